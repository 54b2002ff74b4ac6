package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/regress"
	"github.com/itkbars/itkbars/mappings"
)

func newTestCommand() *cobra.Command {
	var tables, junit string
	var update, updateWording, coverage bool
	cmd := &cobra.Command{
		Use:   "test DIR",
		Short: "Run regression cases",
		Long: "Run the regression cases in and below DIR. A case is a folder with an input, and its\n" +
			"expected output, its expected refusal, or assertions. A folder with no case in it fails.",
		Example: "  itkbars test add cases/chest-pain request.xml\n" +
			"  itkbars test cases --mappings site-mappings --junit report.xml",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if update && updateWording {
				return usageError{errors.New("give either --update or --update-wording")}
			}
			o := regress.Options{Update: update, UpdateWording: updateWording, Skip: []string{tables, junit}}
			if tables != "" {
				if o.Tables, err = mappings.Load(tables); err != nil {
					return err
				}
			}
			report, out := regress.Run(args[0], o), cmd.OutOrStdout()
			if junit == "-" {
				out = cmd.ErrOrStderr()
			}
			report.Print(out, coverage)
			if junit != "" {
				document, err := report.JUnit()
				if err == nil {
					err = writeOutput(cmd, junit, document)
				}
				if err != nil {
					return err
				}
			}
			if report.Failed() > 0 {
				return errReported
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&update, "update", false, "rewrite each expected output that differs, and show what changed")
	cmd.Flags().BoolVar(&updateWording, "update-wording", false, "as --update, but only for cases that differ in nothing but wording")
	cmd.Flags().StringVar(&tables, "mappings", "", "a `DIR` of tables that replace the built-in ones")
	cmd.Flags().StringVar(&junit, "junit", "", "write a JUnit XML report to `FILE`")
	cmd.Flags().BoolVar(&coverage, "coverage", false, "list each mapping rule with the cases that exercise it")
	cmd.AddCommand(newTestAddCommand())
	return cmd
}

func newTestAddCommand() *cobra.Command {
	var flags conversionFlags
	cmd := &cobra.Command{
		Use:   "add CASE FILE|-",
		Short: "Make a case from a message",
		Long: "Make the folder CASE, with a copy of the message and what it gives today:\n" +
			"its output and warnings, or its refusal. The copy keeps any patient data.",
		Example: "  itkbars test add cases/chest-pain request.xml --config itkbars.yaml",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			o, err := flags.options()
			if err != nil {
				return err
			}
			_, message, err := readInput(cmd, args[1])
			if err != nil {
				return err
			}
			refusal, err := regress.Add(args[0], message, o)
			switch {
			case err != nil:
				return err
			case refusal != nil:
				fmt.Fprintf(cmd.OutOrStdout(), "Added %s, which expects this REFUSAL: %v\n", args[0], refusal)
			default:
				fmt.Fprintf(cmd.OutOrStdout(), "Added %s. Check that its expected output is right.\n", args[0])
			}
			return nil
		},
	}
	flags.register(cmd)
	return cmd
}
