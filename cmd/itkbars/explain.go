package main

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/words"
)

func newExplainCommand() *cobra.Command {
	var flags conversionFlags
	var all bool
	cmd := &cobra.Command{
		Use:   "explain [FILE|-]",
		Short: "Show what a translation does with each value",
		Long: "Show the ledger of a translation as a table: each value, its fate, and the rule.\n" +
			"Paths and values are shortened; 'convert --ledger' writes them in full.",
		Example: "  itkbars explain request.xml",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			m, result, err := flags.convertFile(cmd, args)
			if err != nil {
				return err
			}
			return explain(cmd.OutOrStdout(), m, result, all)
		},
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&all, "all", false, "also list what is only the structure of a message")
	return cmd
}

func explain(out io.Writer, m *convert.Message, result *convert.Result, all bool) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "FATE\tVALUE\tSOURCE\tTARGET\tRULE")
	counts, hidden := map[fhirmap.Fate]int{}, 0
	for _, e := range m.Explain(result) {
		if e.Structure && !all {
			hidden++
			continue
		}
		counts[e.Fate]++
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", e.Fate, excerpt(e.Value), cmp.Or(e.From, "-"), cmp.Or(e.To, "-"), e.Rule)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(out, "\n%d mapped, %d carried as text, %d ignored by rule, %d derived, %d defaulted.\n", counts[fhirmap.Mapped],
		counts[fhirmap.Narrative], counts[fhirmap.Ignored], counts[fhirmap.Derived], counts[fhirmap.Defaulted])
	if hidden > 0 {
		fmt.Fprintf(out, "%d more are only the structure of a message; --all lists them.\n", hidden)
	}
	printFindings(out, "warning", result.Ledger.Warnings)
	return nil
}

// excerpt keeps a value to one short line, with nothing that a terminal would act on.
func excerpt(text string) string {
	const most = 32
	runes := []rune(printable(words.OneLine(text)))
	if len(runes) > most {
		return string(runes[:most-3]) + "..."
	}
	return string(runes)
}
