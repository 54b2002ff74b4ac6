package main

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/store"
)

func newVerifyCommand() *cobra.Command {
	var configFile string
	var headTexts []string
	cmd := &cobra.Command{
		Use:   "verify --config FILE",
		Short: "Find a changed, missing or inserted event",
		Long: "Check the audit trail's chain, and the triggers that guard it. The gateway may go on serving.\n" +
			"Only --head shows that the store has been put back to an earlier state, or rewritten by someone who has the key.\n" +
			"The exit status is 1 if the trail was altered, or could not be checked.",
		Example: "  itkbars audit verify --config itkbars.yaml",
		RunE: func(cmd *cobra.Command, args []string) error {
			if configFile == "" || len(args) > 0 {
				return usageError{errors.New("audit verify takes --config FILE and no arguments")}
			}
			var heads []store.Head
			for _, text := range headTexts {
				head, err := store.ParseHead(text)
				if err != nil {
					return usageError{fmt.Errorf("--head: %w", err)}
				}
				heads = append(heads, head)
			}
			cfg, err := config.Load(configFile)
			if err != nil {
				return err
			}
			v, err := cfg.VerifyAudit(cmd.Context(), heads...)
			if err != nil {
				return err
			}
			return printVerdict(cmd.OutOrStdout(), v)
		},
	}
	cmd.Flags().StringVar(&configFile, "config", "", "the configuration `FILE`")
	cmd.Flags().StringArrayVar(&headTexts, "head", nil, "a `HEAD` from an earlier export, which the chain must still have; may be repeated")
	return cmd
}

func printVerdict(out io.Writer, v *store.Verdict) error {
	if len(v.Faults) > 0 {
		fmt.Fprintln(out, "The audit trail has been altered:")
		for _, fault := range v.Faults {
			fmt.Fprintln(out, printable("  "+fault))
		}
		if v.MoreFaults > 0 {
			fmt.Fprintf(out, "  and %d more\n", v.MoreFaults)
		}
		return errReported
	}
	fmt.Fprintf(out, "The audit trail is whole. Sealed events: %d. Not yet sealed: %d.\n", v.Head.Sequence, v.Unsealed)
	if v.Head.Sequence > 0 {
		fmt.Fprintln(out, "Head:", v.Head)
	}
	if !v.Started.IsZero() {
		fmt.Fprintf(out, "The chain was started at %s, and took the earlier events on trust.\n", v.Started.Format(time.RFC3339))
	}
	if v.Keyless > 0 {
		fmt.Fprintf(out, "Backups and restores that were recorded without the key, so that it does not vouch for them: %d.\n", v.Keyless)
	}
	if !v.Keyed {
		fmt.Fprintln(out, "The store has no key, so whoever can write to it could forge the whole chain. Use --head to rule that out.")
	}
	return nil
}
