package winservice

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/mgr"
)

const serviceName = "itkbars"

// Install registers this program as the service, to be started with args.
func Install(args ...string) error {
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
	}, args...)
	if err != nil {
		return err
	}
	defer service.Close()
	restart := []mgr.RecoveryAction{{Type: mgr.ServiceRestart, Delay: 2 * time.Second}}
	return errors.Join(service.SetRecoveryActions(restart, 3600), service.SetRecoveryActionsOnNonCrashFailures(true))
}

// Remove unregisters the service.
func Remove() error {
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

// Run calls serve under the service manager, and ends its context when told to stop. serve returns an exit status.
func Run(serve func(context.Context) int) error { return svc.Run(serviceName, handler(serve)) }

type handler func(context.Context) int

func (serve handler) Execute(_ []string, requests <-chan svc.ChangeRequest, status chan<- svc.Status) (bool, uint32) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	exited := make(chan int, 1)
	go func() { exited <- serve(ctx) }()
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
