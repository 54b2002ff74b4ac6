package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/mgr"

	"github.com/itkbars/itkbars/internal/config"
)

const serviceName = "itkbars"

func platformCommands() []*cobra.Command {
	const example = `  itkbars service install C:\itkbars\itkbars.yaml` + "\n  sc start itkbars"
	cmd := &cobra.Command{Use: "service", Short: "Run the gateway as a Windows service", Example: example}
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
		RunE:    func(*cobra.Command, []string) error { return removeService() },
	}, &cobra.Command{
		Use:    "run CONFIG",
		Hidden: true, // the service manager runs it
		Args:   cobra.ExactArgs(1),
		RunE:   func(_ *cobra.Command, args []string) error { return svc.Run(serviceName, windowsService{args[0]}) },
	})
	return []*cobra.Command{cmd}
}

func installService(configFile string) error {
	configFile, err := filepath.Abs(configFile)
	if err != nil {
		return err
	}
	if _, err := config.Load(configFile); err != nil {
		return err
	}
	program, err := os.Executable()
	if err != nil {
		return err
	}
	manager, err := mgr.Connect()
	if err != nil {
		return fmt.Errorf("run this as an administrator: %w", err)
	}
	defer manager.Disconnect()
	service, err := manager.CreateService(serviceName, program, mgr.Config{
		DisplayName: "itkbars", Description: "Translates ambulance requests between ITK and BaRS",
		StartType: mgr.StartAutomatic, ServiceStartName: `NT SERVICE\` + serviceName, // a virtual account, with no rights of its own
	}, "service", "run", configFile)
	if err != nil {
		return err
	}
	defer service.Close()
	restart := []mgr.RecoveryAction{{Type: mgr.ServiceRestart, Delay: 2 * time.Second}}
	return errors.Join(service.SetRecoveryActions(restart, 3600), service.SetRecoveryActionsOnNonCrashFailures(true))
}

func removeService() error {
	manager, err := mgr.Connect()
	if err != nil {
		return fmt.Errorf("run this as an administrator: %w", err)
	}
	defer manager.Disconnect()
	service, err := manager.OpenService(serviceName)
	if err != nil {
		return err
	}
	defer service.Close()
	return service.Delete()
}

type windowsService struct{ configFile string }

func (s windowsService) Execute(_ []string, requests <-chan svc.ChangeRequest, status chan<- svc.Status) (bool, uint32) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	exited := make(chan int, 1)
	go func() { exited <- s.serve(ctx) }()
	status <- svc.Status{State: svc.Running, Accepts: svc.AcceptStop | svc.AcceptShutdown}
	for {
		select {
		case code := <-exited:
			return code != 0, uint32(code)
		case request := <-requests:
			switch request.Cmd {
			case svc.Interrogate:
				status <- request.CurrentStatus
			case svc.Stop, svc.Shutdown:
				status <- svc.Status{State: svc.StopPending, WaitHint: uint32(time.Minute.Milliseconds())}
				stop() // finishes what is in flight
			}
		}
	}
}

// serve logs to a file, since a service has no standard error.
func (s windowsService) serve(ctx context.Context) int {
	log, err := os.OpenFile(filepath.Join(filepath.Dir(s.configFile), "itkbars.log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return 1
	}
	defer log.Close()
	return runContext(ctx, []string{"serve", "--config", s.configFile}, nil, log, log)
}
