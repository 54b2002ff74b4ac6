package main

import (
	"bytes"
	"encoding/json"
	"os"

	"github.com/spf13/cobra"

	api "github.com/itkbars/itkbars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
)

func newConvertCommand() *cobra.Command {
	var flags conversionFlags
	var output, ledger string
	cmd := &cobra.Command{
		Use:   "convert [FILE|-]",
		Short: "Translate one message",
		Long: "Translate one message. Its format and encoding are detected, and it may lie in a log, a table, JSON or XML.\n" +
			"The result goes to standard output, and warnings to standard error.",
		Example: "  itkbars convert request.xml -o referral.json\n" +
			"  itkbars convert referral.json --to soap --ledger ledger.json",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var result *api.Result
			err := flags.withInput(cmd, args, func(data []byte, o convert.Options) (err error) {
				result, err = api.Convert(data, api.Options(o))
				return err
			})
			if err != nil {
				return err
			}
			printFindings(cmd.ErrOrStderr(), "warning", result.Warnings)
			if ledger != "" {
				if err := writeLedger(cmd, ledger, result.Ledger); err != nil {
					return err
				}
			}
			return writeOutput(cmd, output, result.Output)
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "-", "write the result to `FILE`")
	cmd.Flags().StringVar(&ledger, "ledger", "", "write what became of each value to `FILE`, as JSON")
	return cmd
}

// writeOutput makes a file that only its owner can read, since it holds patient data.
func writeOutput(cmd *cobra.Command, path string, data []byte) error {
	if path != "-" {
		return os.WriteFile(path, data, 0o600)
	}
	_, err := cmd.OutOrStdout().Write(data)
	return err
}

func writeLedger(cmd *cobra.Command, path string, ledger *fhirmap.Ledger) error {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(struct {
		Warnings []fhirmap.Finding `json:"warnings"`
		Entries  []fhirmap.Entry   `json:"entries"`
	}{append([]fhirmap.Finding{}, ledger.Warnings...), append([]fhirmap.Entry{}, ledger.Entries()...)})
	if err != nil {
		return err
	}
	return writeOutput(cmd, path, out.Bytes())
}
