package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/simulate"
)

func newSimulateCommand() *cobra.Command {
	var listen string
	command := &cobra.Command{
		Use:   "simulate cad|bars",
		Short: "Run a stand-in CAD or BaRS peer",
		Long: `Run a stand-in for a CAD (SOAP and ITK) or for a BaRS peer, until interrupted.

It checks each message, answers with a case reference or an error, and prints a
line. It has no TLS or authentication and keeps every message in memory, so send
it test data only.`,
		Example: `  itkbars simulate cad
  itkbars simulate bars --listen 127.0.0.1:9003`,
		ValidArgs: []string{"cad", "bars"},
		Args: func(command *cobra.Command, args []string) error {
			if len(args) != 1 || cobra.OnlyValidArgs(command, args) != nil {
				return usageError{errors.New("name one stand-in: cad or bars")}
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			return runStandIn(ctx, args[0], listen, command.OutOrStdout())
		},
	}
	command.Flags().StringVar(&listen, "listen", "", "`address` to listen on (default 127.0.0.1:9001 for cad, 127.0.0.1:9002 for bars)")
	return command
}

func runStandIn(ctx context.Context, kind, listen string, out io.Writer) error {
	var handler http.Handler = &simulate.CAD{Log: out}
	name, address, path := "CAD", "127.0.0.1:9001", "/itk"
	if kind == "bars" {
		handler = &simulate.Peer{Log: out}
		name, address, path = "BaRS peer", "127.0.0.1:9002", ""
	}
	if listen != "" {
		host, port, err := net.SplitHostPort(listen)
		if err != nil {
			return usageError{fmt.Errorf("--listen must be host:port, such as %s", address)}
		}
		if host == "" {
			host = "127.0.0.1" // other machines get in only when asked for by address
		}
		address = net.JoinHostPort(host, port)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "Stand-in %s at http://%s%s\n", name, listener.Addr(), path)

	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
