package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/store"
)

func newBackupCommand() *cobra.Command {
	return copyCommand(store.ActionBackup, &cobra.Command{
		Use:   "backup --config FILE BACKUP",
		Short: "Copy the store to a file, while the gateway runs",
		Long: "Copy the store, as it is at one instant, to a new file. The gateway may go on serving.\n" +
			"The file holds patient data. If the store is encrypted, so is the backup, and it is useless without the key file.",
		Example: "  itkbars backup --config itkbars.yaml monday.db",
	}, func(ctx context.Context, location string, o store.Options, file string) (string, error) {
		cases, err := store.Backup(ctx, location, o, file)
		return fmt.Sprintf("Backed up to %s. Cases: %d.", file, cases), err
	})
}

func newRestoreCommand() *cobra.Command {
	return copyCommand(store.ActionRestore, &cobra.Command{
		Use:     "restore --config FILE BACKUP",
		Short:   "Fill an empty store from a backup",
		Long:    "Fill the configured store, which must be new or empty, from a backup of either SQLite or PostgreSQL.",
		Example: "  itkbars restore --config itkbars.yaml monday.db",
	}, func(ctx context.Context, location string, o store.Options, file string) (string, error) {
		cases, err := store.Restore(ctx, file, location, o)
		return fmt.Sprintf("Restored from %s. Cases: %d.\n"+
			"Once started, the gateway will send what was in the outbox, and fire the timers that were running, when the backup was made.",
			file, cases), err
	})
}

func copyCommand(action string, cmd *cobra.Command, copyStore func(ctx context.Context, location string, o store.Options, file string) (string, error)) *cobra.Command {
	var configFile string
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if configFile == "" || len(args) != 1 {
			return usageError{errors.New(cmd.Name() + " takes --config FILE and the name of the backup")}
		}
		location, access, err := locateStore(configFile)
		if err != nil {
			return err
		}
		ctx, stop := untilSignal(cmd.Context())
		defer stop()
		result, err := copyStore(ctx, location, access, args[0])
		if err == nil {
			fmt.Fprintln(cmd.OutOrStdout(), result)
			recordEvent(cmd, configFile, action, args[0])
		}
		return err
	}
	cmd.Flags().StringVar(&configFile, "config", "", "the configuration `FILE`")
	return cmd
}

func locateStore(configFile string) (location string, access store.Options, err error) {
	cfg, err := config.Load(configFile)
	if err != nil {
		return "", access, err
	}
	access, err = cfg.StoreAccess()
	return cfg.Store, access, err
}
