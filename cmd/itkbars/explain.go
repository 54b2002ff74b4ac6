package main

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/fhir"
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

var structureRules = map[string]bool{
	"v3-structure": true, "uec-structure": true, "bars-structure": true, "null-flavor": true, "reference": true, "code-wording": true, "questionnaire-form": true,
}

func explain(out io.Writer, m *convert.Message, result *convert.Result, all bool) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "FATE\tVALUE\tSOURCE\tTARGET\tRULE")
	counts, hidden := map[fhirmap.Fate]int{}, 0
	for _, e := range result.Ledger.Entries() {
		if structureRules[e.Rule] && !all {
			hidden++
			continue
		}
		counts[e.Fate]++
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", e.Fate, excerpt(e.Value), shortPath(e.Source, cmp.Or(m.Bundle, m.STU3)), shortPath(e.Target, result.Bundle), e.Rule)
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
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, words.OneLine(text)))
	if len(runes) > most {
		return string(runes[:most-3]) + "..."
	}
	return string(runes)
}

var (
	entryPath = regexp.MustCompile(`^Bundle\.entry\[(\d+)\]\.resource`)
	fhirNames = strings.NewReplacer("[0]", "", "CodeableConcept", "")
	v3Wrapper = regexp.MustCompile(`^.*/AmbulanceRequest/|pertinentInformation[0-689]?/|COCD_TP\w+\.\w+/|pertinent`)
	v3Names   = strings.NewReplacer("EncounterEvent/recordTarget/", "patient/", "EncounterEvent/informant", "informant", "EncounterEvent/location/location", "location",
		"EncounterEvent/location", "location", "EncounterEvent", "case", "patientPatient/", "", "representedOrganization", "organization")
)

// shortPath names a FHIR entry by its type, and leaves out v3's wrappers.
func shortPath(path string, bundle *fhir.Element) string {
	if m := entryPath.FindStringSubmatch(path); m != nil {
		if i, _ := strconv.Atoi(m[1]); i < len(bundle.All("entry")) {
			return bundle.All("entry")[i].Child("resource").ResourceType + fhirNames.Replace(path[len(m[0]):])
		}
	}
	return cmp.Or(v3Names.Replace(v3Wrapper.ReplaceAllString(path, "")), "-")
}
