package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
)

func newRekeyCommand() *cobra.Command {
	var configFile, newKeyFile string
	cmd := &cobra.Command{
		Use:   "rekey --config FILE --new-key-file KEY",
		Short: "Encrypt the store afresh with a new key",
		Long: "Encrypt the store afresh, so that only the new key opens it. Stop every gateway first.\n" +
			"If it is cut short, nothing is lost: run it again. It changes neither the key files nor the configuration.",
		Example: "  itkbars rekey --config itkbars.yaml --new-key-file new.key",
		RunE: func(cmd *cobra.Command, args []string) error {
			if configFile == "" || newKeyFile == "" || len(args) > 0 {
				return usageError{errors.New("rekey takes --config FILE, --new-key-file KEY and no arguments")}
			}
			cfg, err := config.Load(configFile)
			if err != nil {
				return err
			}
			done, err := cfg.Rekey(cmd.Context(), newKeyFile, commandActor())
			if err != nil {
				return err
			}
			out := cmd.OutOrStdout()
			if done.Already {
				fmt.Fprintln(out, "An earlier run had changed the key, and its work is now finished.")
			} else {
				fmt.Fprintf(out, "Changed the key. Cases: %d.\n", done.Cases)
			}
			if done.Damaged > 0 {
				fmt.Fprintf(out, "Values that were already damaged, and have been left as they are: %d.\n", done.Damaged)
			}
			fmt.Fprintf(out, "Set store_key_file to %s for every gateway. Keep the old key for as long as you keep backups made with it.\n", newKeyFile)
			return nil
		},
	}
	cmd.Flags().StringVar(&configFile, "config", "", "the configuration `FILE`, which names the old key")
	cmd.Flags().StringVar(&newKeyFile, "new-key-file", "", "the file that holds the new `KEY`: 32 random bytes in hex or base64")
	return cmd
}
