package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/xsd"
)

// version is set by the linker in a release build.
var version string

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  itkbars version",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			schemas := "without"
			if xsd.Available {
				schemas = "with"
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "itkbars %s (%s, %s/%s, %s libxml2)\n",
				buildVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH, schemas)
			return err
		},
	}
}
