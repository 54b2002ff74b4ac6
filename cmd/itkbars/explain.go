package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/words"
)

func newExplainCommand() *cobra.Command {
	var flags conversionFlags
	var all, screen bool
	cmd := &cobra.Command{
		Use:   "explain [FILE|-]",
		Short: "Show what a translation does with each value",
		Long: "Show the ledger of a translation as a table: each value, its fate, and the rule.\n" +
			"Paths and values are shortened; 'convert --ledger' writes them in full.\n" +
			"With --screen, show the translation as a CAD would, within the cad.notes of --config.",
		Example: "  itkbars explain request.xml\n  itkbars explain --screen --config itkbars.yaml referral.json",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return flags.withInput(cmd, args, func(data []byte, o convert.Options) error {
				o.Mapping.Now = time.Now()
				m, err := convert.Read(data, convert.Limits{})
				if err != nil {
					return err
				}
				result, err := m.Convert(o)
				if err != nil {
					return err
				}
				if screen {
					return showScreen(cmd.OutOrStdout(), result, o.Mapping)
				}
				return explain(cmd.OutOrStdout(), m, result, all)
			})
		},
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&all, "all", false, "also list what is only the structure of a message")
	cmd.Flags().BoolVar(&screen, "screen", false, "show the priority, place, flags and notes as a CAD would")
	cmd.MarkFlagsMutuallyExclusive("all", "screen")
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

func showScreen(out io.Writer, result *convert.Result, o fhirmap.Options) error {
	screen, err := result.Screen(o)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	show := func(label, text string) {
		for line := range strings.Lines(text) {
			fmt.Fprintf(table, "%s\t%s\n", printable(label), printable(strings.TrimSpace(line)))
			label = ""
		}
	}
	fmt.Fprintln(table, screen.Caption)
	for _, fields := range [][]convert.Field{screen.Fields, screen.Notes} {
		fmt.Fprintln(table)
		for _, field := range fields {
			show(field.Label, field.Value)
		}
	}
	if screen.Cut != nil {
		fmt.Fprintln(table, "\nThese did not fit, in whole or in part:")
		show("", strings.Join(screen.Cut, "\n"))
	}
	if err := table.Flush(); err != nil {
		return err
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
