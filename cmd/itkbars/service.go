package main

import (
	"context"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/winservice"
)

func newServiceCommand() *cobra.Command {
	const example = `  itkbars service install C:\itkbars\itkbars.yaml` + "\n  sc start itkbars"
	cmd := &cobra.Command{Use: "service", Short: "Run the gateway as a Windows service", Example: example, Hidden: runtime.GOOS != "windows"}
	cmd.AddCommand(&cobra.Command{
		Use:     "install CONFIG",
		Short:   "Register the service. It logs to itkbars.log beside the configuration",
		Example: example,
		Args:    cobra.ExactArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return installService(args[0]) },
	}, &cobra.Command{
		Use:     "remove",
		Short:   "Unregister the service. The configuration and the store stay",
		Example: "  sc stop itkbars\n  itkbars service remove",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return winservice.Remove() },
	}, &cobra.Command{
		Use:    "run CONFIG",
		Hidden: true, // the service manager runs it
		Args:   cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			return winservice.Run(func(ctx context.Context) int { return serveAsService(ctx, args[0]) })
		},
	})
	return cmd
}

func installService(configFile string) error {
	configFile, err := filepath.Abs(configFile)
	if err != nil {
		return err
	}
	if _, err := config.Load(configFile); err != nil {
		return err
	}
	return winservice.Install("service", "run", configFile)
}

// serveAsService logs to a file, since a service has no standard error.
func serveAsService(ctx context.Context, configFile string) int {
	log, err := os.OpenFile(filepath.Join(filepath.Dir(configFile), "itkbars.log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return 1
	}
	defer log.Close()
	return runContext(ctx, []string{"serve", "--config", configFile}, nil, log, log)
}
