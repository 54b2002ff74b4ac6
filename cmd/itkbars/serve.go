package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/console"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/telemetry"
)

// heapBallast is never touched. It spaces out garbage collections, which with so small a heap would
// come every few messages. A higher GOGC would also multiply the memory of large ones.
const heapBallast = 40 << 20

// logRoom is how many lines of the log may wait for a slow reader.
const logRoom = 4096

func newServeCommand() *cobra.Command {
	var configFile string
	cmd := &cobra.Command{
		Use:   "serve --config FILE",
		Short: "Run the gateway between a CAD and its BaRS and ITK peers",
		Long: "Run the gateway. It logs JSON to standard error.\n" +
			"SIGHUP reloads its configuration. SIGTERM or Ctrl-C finishes the messages in flight and then stops it.",
		Example: "  itkbars serve --config itkbars.yaml",
		RunE: func(cmd *cobra.Command, args []string) error {
			if configFile == "" || len(args) > 0 {
				return usageError{errors.New("serve takes --config FILE and no arguments")}
			}
			cfg, err := loadServable(configFile)
			if err != nil {
				return err
			}
			ctx, stop := untilSignal(cmd.Context())
			defer stop()
			signal.Ignore(syscall.SIGPIPE) // whoever reads the log may go away
			hangUps := make(chan os.Signal, 1)
			signal.Notify(hangUps, syscall.SIGHUP)
			sink := telemetry.NewSink(cmd.ErrOrStderr(), logRoom)
			defer sink.Close()
			var level slog.Level
			level.UnmarshalText([]byte(cfg.LogLevel))
			log := slog.New(slog.NewJSONHandler(sink, &slog.HandlerOptions{Level: level}))
			if err := cfg.StrayTables(); err != nil {
				log.Warn("a built-in code table is in use, though the mappings folder seems to have one", "error", err.Error())
			}
			defer runtime.KeepAlive(make([]byte, heapBallast))
			s, err := startServer(ctx, gateway.Options{Config: cfg, Log: log, Sink: sink, Version: cmd.Root().Version})
			if err != nil {
				return err
			}
			return errors.Join(s.wait(ctx, hangUps), s.stop())
		},
	}
	cmd.Flags().StringVar(&configFile, "config", "", "the configuration `FILE`")
	return cmd
}

func loadServable(file string) (*config.Config, error) {
	cfg, err := config.Load(file)
	if err == nil && cfg.Listen.ITK == nil && cfg.Listen.BaRS == nil {
		return nil, fmt.Errorf("%s: there is nothing to serve: set listen.itk or listen.bars", file)
	}
	return cfg, err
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

// startServer completes the options with the store and the console's address.
func startServer(ctx context.Context, o gateway.Options) (*server, error) {
	listeners := o.Config.Listen.All()
	s := &server{cfg: o.Config, log: o.Log, ports: map[string]*port{}, failed: make(chan error, len(listeners))}
	if err := s.open(ctx, o); err != nil {
		return nil, errors.Join(err, s.stop())
	}
	admin := console.New(s.gateway, s.token)
	handlers := map[string]http.Handler{"itk": s.gateway.ITK(), "bars": s.gateway.BaRS(), "admin": s.withMetrics(admin)}

	var urls []any
	for _, l := range listeners {
		p := s.ports[l.Name]
		s.prepare(l.Name, p, handlers[l.Name])
		go func() { s.failed <- fmt.Errorf("listen.%s: %w", l.Name, p.http.Serve(p.listener)) }()
		urls = append(urls, slog.String(l.Name, p.url))
	}
	s.log.Info("listening", urls...)
	return s, nil
}

// open takes the ports after the store, so that nobody is left waiting through an upgrade, and before
// the gateway starts, so that a second start by mistake leaves the journal alone.
func (s *server) open(ctx context.Context, o gateway.Options) (err error) {
	if admin := s.cfg.Listen.Admin; admin != nil {
		if s.token, err = admin.Token(); err != nil {
			return err
		}
	}
	slow := time.AfterFunc(2*time.Second, func() {
		s.log.Warn("still opening the store, which may be getting an upgrade or its first encryption; nothing is served until then")
	})
	s.store, err = s.cfg.OpenStore(ctx)
	slow.Stop()
	if err != nil {
		return err
	}
	for _, l := range s.cfg.Listen.All() {
		listener, err := net.Listen("tcp", l.Address)
		if err != nil {
			return fmt.Errorf("listen.%s: %w", l.Name, err)
		}
		s.ports[l.Name] = &port{listener: listener}
	}
	o.Store, o.Console = s.store, s.consoleURL()
	if s.gateway, err = gateway.New(o); err != nil {
		return err
	}
	return s.gateway.Start(ctx)
}

// wait returns when ctx ends or a listener fails. Meanwhile it reloads on each hang-up.
func (s *server) wait(ctx context.Context, hangUps <-chan os.Signal) error {
	for {
		select {
		case <-hangUps:
			s.gateway.As("(signal)").Reload(ctx) // it logs what came of it
		case <-ctx.Done():
			s.gateway.Drain()
			s.log.Info("stopping")
			time.Sleep(s.cfg.Timeouts.Drain)
			return nil
		case err := <-s.failed:
			return err
		}
	}
}

// stop gives every caller its answer. Late answers get what is left of the same time.
func (s *server) stop() error {
	ctx, cancel := context.WithTimeout(context.Background(), max(s.cfg.Timeouts.ITK, s.cfg.Timeouts.BaRS)+time.Second)
	defer cancel()
	var stopping sync.WaitGroup
	stopping.Go(func() { s.ports["itk"].stop(ctx) })
	stopping.Go(func() { s.ports["bars"].stop(ctx) })
	stopping.Wait()
	s.ports["admin"].stop(ctx) // last, so that /readyz and /metrics answer meanwhile
	if s.gateway != nil {
		s.gateway.Close(ctx)
	}
	if s.store == nil {
		return nil
	}
	return s.store.Close()
}
