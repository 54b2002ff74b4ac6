package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/console"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/store"
)

func newServeCommand() *cobra.Command {
	var configFile string
	cmd := &cobra.Command{
		Use:   "serve --config FILE",
		Short: "Run the gateway between a CAD and its BaRS and ITK peers",
		Long: "Run the gateway. It logs JSON to standard error.\n" +
			"SIGTERM or Ctrl-C finishes the messages in flight and then stops it.",
		Example: "  itkbars serve --config itkbars.yaml",
		RunE: func(cmd *cobra.Command, args []string) error {
			if configFile == "" || len(args) > 0 {
				return usageError{errors.New("serve takes --config FILE and no arguments")}
			}
			cfg, err := config.Load(configFile)
			if err != nil {
				return err
			}
			if cfg.Listen.ITK == nil && cfg.Listen.BaRS == nil {
				return fmt.Errorf("%s: there is nothing to serve: set listen.itk or listen.bars", configFile)
			}
			ctx, stop := untilSignal(cmd.Context())
			defer stop()
			log := slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), nil))
			s, err := startServer(ctx, cfg, log, cmd.Root().Version)
			if err != nil {
				return err
			}
			return errors.Join(s.wait(ctx), s.stop())
		},
	}
	cmd.Flags().StringVar(&configFile, "config", "", "the configuration `FILE`")
	return cmd
}

// untilSignal returns a context that the first signal ends. A second one ends the process.
func untilSignal(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// server is a gateway with its store and its listeners.
type server struct {
	cfg     *config.Config
	log     *slog.Logger
	store   *store.Store
	gateway *gateway.Gateway
	token   string           // of the admin API
	ports   map[string]*port // by the listener's key in the config
	failed  chan error
}

type port struct {
	url      string
	listener net.Listener
	http     http.Server
}

func startServer(ctx context.Context, cfg *config.Config, log *slog.Logger, version string) (*server, error) {
	listeners := cfg.Listen.All()
	s := &server{cfg: cfg, log: log, ports: map[string]*port{}, failed: make(chan error, len(listeners))}
	if err := s.open(ctx, version); err != nil {
		return nil, errors.Join(err, s.stop())
	}
	admin := console.New(s.gateway, s.token)
	handlers := map[string]http.Handler{"itk": s.gateway.ITK(), "bars": s.gateway.BaRS(), "admin": admin}

	var urls []any
	for _, l := range listeners {
		p := s.ports[l.Name]
		p.http.Handler = handlers[l.Name]
		p.http.ReadHeaderTimeout, p.http.ReadTimeout = 10*time.Second, 30*time.Second
		p.http.WriteTimeout, p.http.IdleTimeout = cfg.Timeouts.ITK+30*time.Second, 2*time.Minute
		p.http.ErrorLog = slog.NewLogLogger(log.Handler(), slog.LevelWarn)
		go func() { s.failed <- fmt.Errorf("listen.%s: %w", l.Name, p.http.Serve(p.listener)) }()
		urls = append(urls, slog.String(l.Name, p.url))
	}
	log.Info("listening", urls...)
	return s, nil
}

// open takes the ports before the store, so that a second start by mistake leaves the journal alone.
func (s *server) open(ctx context.Context, version string) error {
	for _, l := range s.cfg.Listen.All() {
		p, err := listen(l.Listener)
		if err != nil {
			return fmt.Errorf("listen.%s: %w", l.Name, err)
		}
		s.ports[l.Name] = p
	}
	var err error
	if admin := s.cfg.Listen.Admin; admin != nil {
		if s.token, err = admin.Token(); err != nil {
			return err
		}
	}
	if s.store, err = store.Open(ctx, s.cfg.Store); err != nil {
		return err
	}
	if s.gateway, err = gateway.New(gateway.Options{Config: s.cfg, Store: s.store, Log: s.log, Version: version}); err != nil {
		return err
	}
	return s.gateway.Start(ctx)
}

func listen(l *config.Listener) (*port, error) {
	listener, err := net.Listen("tcp", l.Address)
	if err != nil {
		return nil, err
	}
	if l.TLS == nil {
		return &port{url: "http://" + listener.Addr().String(), listener: listener}, nil
	}
	settings, err := l.TLS.Server()
	if err != nil {
		listener.Close()
		return nil, err
	}
	return &port{url: "https://" + listener.Addr().String(), listener: tls.NewListener(listener, settings)}, nil
}

// wait returns when ctx ends or a listener fails.
func (s *server) wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		s.log.Info("stopping")
		return nil
	case err := <-s.failed:
		return err
	}
}

// stop gives every caller its answer. Late answers get what is left of the same time.
func (s *server) stop() error {
	ctx, cancel := context.WithTimeout(context.Background(), max(s.cfg.Timeouts.ITK, s.cfg.Timeouts.BaRS)+time.Second)
	defer cancel()
	var stopping sync.WaitGroup
	for _, p := range s.ports {
		stopping.Go(func() {
			if p.http.Shutdown(ctx) != nil {
				p.http.Close()
			}
			p.listener.Close() // in case it was never served
		})
	}
	stopping.Wait()
	if s.gateway != nil {
		s.gateway.Close(ctx)
	}
	if s.store == nil {
		return nil
	}
	return s.store.Close()
}
