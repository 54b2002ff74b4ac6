package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/mappings"
)

func newMappingsCommand() *cobra.Command {
	const example = "  itkbars mappings export site-mappings\n  itkbars convert --mappings site-mappings request.xml"
	cmd := &cobra.Command{Use: "mappings", Short: "Work with the code tables", Example: example}
	cmd.AddCommand(&cobra.Command{
		Use:     "export DIR",
		Short:   "Write the built-in tables, as a starting point for a site's own",
		Example: example,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			paths, err := mappings.Export(args[0])
			for _, path := range paths {
				fmt.Fprintln(cmd.OutOrStdout(), path)
			}
			return err
		},
	})
	return cmd
}
