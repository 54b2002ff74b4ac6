package main

import (
	_ "embed"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

//go:embed init.yaml
var starterConfig []byte

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "init [FILE|-]",
		Short:   "Write a commented configuration to start from",
		Long:    "Write a commented configuration, by default to itkbars.yaml. An existing file is never overwritten.",
		Example: "  itkbars init\n  itkbars check --config itkbars.yaml",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := append(args, "itkbars.yaml")[0]
			if path == "-" {
				return writeOutput(cmd, path, starterConfig)
			}
			file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
			if err != nil {
				return err
			}
			_, err = file.Write(starterConfig)
			if err = errors.Join(err, file.Close()); err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Edit it, then run: itkbars check --config %s\n", path, path)
			}
			return err
		},
	}
}
