package main

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	api "github.com/itkbars/itkbars"
	"github.com/itkbars/itkbars/internal/xsd"
)

const requestSchema = "REPC_MT200001GB02.xsd"

func newValidateCommand() *cobra.Command {
	var schemaDir string
	var strict bool
	cmd := &cobra.Command{
		Use:   "validate FILE...",
		Short: "Check messages against their standard",
		Long: "Check messages. HL7 v3 is checked for what a request must hold, and with --xsd against the\n" +
			"official schema. FHIR (R4 or STU3) is checked for element names, cardinality and formats, and BaRS for its rules.\n" +
			"A breach of a required code list, a reference, an invariant or a profile is a warning, which fails only with --strict.",
		Example: "  itkbars validate referral.json request.xml\n  itkbars validate --xsd Schemas request.xml",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (result error) {
			var schema *xsd.Schema
			if schemaDir != "" {
				var err error
				if schema, err = loadSchema(schemaDir); err != nil {
					return err
				}
				defer schema.Close()
			}
			for _, path := range paths {
				if !validateFile(cmd, path, schema, strict) {
					result = errReported
				}
			}
			return result
		},
	}
	cmd.Flags().StringVar(&schemaDir, "xsd", "", "check HL7 v3 against the official schemas in or below `DIR` (needs a build with libxml2)")
	cmd.Flags().BoolVar(&strict, "strict", false, "count a warning as an error")
	return cmd
}

func loadSchema(dir string) (*xsd.Schema, error) {
	if !xsd.Available {
		return nil, usageError{xsd.ErrUnavailable}
	}
	var found []string
	err := filepath.WalkDir(dir+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && strings.EqualFold(entry.Name(), requestSchema) {
			found = append(found, path)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(found) != 1 {
		return nil, fmt.Errorf("%s: expected one %s in or below this folder, and found %d", dir, requestSchema, len(found))
	}
	return xsd.Load(found[0])
}

func validateFile(cmd *cobra.Command, path string, schema *xsd.Schema, strict bool) (valid bool) {
	var report *api.Report
	_, data, err := readInput(cmd, path)
	if err == nil {
		report, err = api.Validate(data)
	}
	out := cmd.OutOrStdout()
	if err != nil {
		fmt.Fprintf(out, "%s: error: %v\n", path, err)
		return false
	}
	if schema != nil && report.RequestXML != nil {
		report.Faults = append(report.Faults, schema.Validate(report.RequestXML)...)
	}
	printFindings(out, path+": error", report.Faults)
	printFindings(out, path+": warning", report.Warnings)
	if valid = report.Valid() && (!strict || len(report.Warnings) == 0); valid {
		fmt.Fprintf(out, "%s: valid %s\n", path, report.Format)
	}
	return valid
}
