//go:build !windows

// Package winservice runs the gateway under the Windows service manager. Elsewhere each function fails.
package winservice

import (
	"context"
	"errors"
)

var errNotWindows = errors.New("this is only for Windows")

// Install registers this program as the service, to be started with args.
func Install(...string) error { return errNotWindows }

// Remove unregisters the service.
func Remove() error { return errNotWindows }

// Run calls serve under the service manager.
func Run(func(context.Context) int) error { return errNotWindows }
