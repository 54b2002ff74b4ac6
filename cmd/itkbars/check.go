package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/store"
)

func newCheckCommand() *cobra.Command {
	var configFile string
	var wait time.Duration
	var post bool
	cmd := &cobra.Command{
		Use:   "check --config FILE",
		Short: "Test a configuration, its certificates, its store and the way to each peer",
		Long: "Test a configuration, its secrets, its certificates and their expiry, its store, and the way to the CAD and each peer.\n" +
			"It sends them only GETs, never a request for an ambulance, and may be run beside a serving gateway.\n" +
			"The exit status is 1 if anything fails. A warning is no failure.",
		Example: "  itkbars check --config itkbars.yaml",
		RunE: func(cmd *cobra.Command, args []string) error {
			if configFile == "" || len(args) > 0 || wait <= 0 {
				return usageError{errors.New("check takes --config FILE, a positive --timeout and no arguments")}
			}
			cfg, err := loadServable(configFile)
			if err != nil {
				return err
			}
			failed := false
			for _, v := range checkSite(cmd.Context(), cfg, wait, post, cmd.Root().Version) {
				failed = failed || v.err != nil
				fmt.Fprintln(cmd.OutOrStdout(), v)
			}
			if failed {
				return errReported
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&configFile, "config", "", "the configuration `FILE`")
	cmd.Flags().DurationVar(&wait, "timeout", 10*time.Second, "how long to wait for the store, and for each far side")
	cmd.Flags().BoolVar(&post, "notify", false, "also post a test message to the webhook")
	return cmd
}

// verdict is one line of the report.
type verdict struct {
	what, fine, doubt string
	err               error
}

func (v verdict) String() string {
	switch {
	case v.err != nil:
		return printable("FAIL  " + v.what + ": " + strings.TrimPrefix(v.err.Error(), v.what+": "))
	case v.doubt != "":
		return printable("warn  " + v.what + ": " + v.doubt)
	}
	return printable("ok    " + v.what + ": " + v.fine)
}

func checkSite(ctx context.Context, cfg *config.Config, wait time.Duration, post bool, version string) []verdict {
	verdicts := append([]verdict{{what: "configuration", fine: "valid"}}, checkSettings(cfg)...)
	verdicts = append(verdicts, checkValidators(cfg)...)
	verdicts = append(verdicts, checkSignIn(ctx, cfg.Listen.Admin, wait)...)
	verdicts = append(verdicts, checkValidationSettings(cfg)...)
	for _, files := range cfg.Certificates() {
		verdicts = append(verdicts, checkCertificates(files, time.Now())...)
	}
	verdicts = append(verdicts, checkStore(ctx, cfg, wait)...)
	g, err := gateway.New(gateway.Options{Config: cfg, Version: version})
	if err != nil {
		return append(verdicts, verdict{what: "far sides", err: fmt.Errorf("not tried, as the gateway would not start: %w", err)})
	}
	defer g.Close(ctx)
	switch {
	case post && cfg.Notify == nil:
		verdicts = append(verdicts, verdict{what: "notify", err: errors.New("is not set, so there is no webhook to test")})
	case post:
		verdicts = append(verdicts, verdict{what: "notify", fine: "took a test message", err: g.TestWebhook(ctx)})
	}
	return append(verdicts, checkFarSides(ctx, cfg, g, wait)...)
}

func checkSettings(cfg *config.Config) (verdicts []verdict) {
	if cfg.Mappings != "" {
		_, err := cfg.Mapping()
		verdicts = append(verdicts, verdict{what: "mappings", fine: "valid", err: err})
	}
	if admin := cfg.Listen.Admin; admin != nil && admin.TokenFile+admin.TokenEnv != "" {
		v := verdict{what: "admin token", fine: "readable"}
		if _, err := os.Stat(admin.TokenFile); admin.TokenFile != "" && errors.Is(err, fs.ErrNotExist) {
			v.fine, v.err = "will be created at the first start", checkCreatable(admin.TokenFile)
		} else {
			_, v.err = admin.Token()
		}
		verdicts = append(verdicts, v)
	}
	if proxy := cfg.Proxy; proxy != nil {
		v := verdict{what: "proxy keys", fine: "readable"}
		if _, _, v.err = proxy.Credentials(); proxy.APIKey != "" {
			v.doubt = "api_key is in the configuration; use api_key_file or api_key_env"
		}
		verdicts = append(verdicts, v)
	}
	for _, far := range cfg.FarSides() {
		if _, err := far.Credentials(); err != nil {
			verdicts = append(verdicts, verdict{what: far.Section + " passwords", err: err})
		}
		if inClear(far.URL) || far.ForwardProxy != nil && strings.HasPrefix(strings.ToLower(far.URL), "http:") && inClear(far.ForwardProxy.URL) {
			v := verdict{what: far.Section + ".url", doubt: "patient data will cross the network unencrypted"}
			if far.BasicAuth != nil || far.UsernameToken != nil {
				v.doubt += ", and so will the login"
			}
			verdicts = append(verdicts, v)
		}
	}
	return verdicts
}

func inClear(address string) bool {
	u, err := url.Parse(address)
	return err == nil && u.Scheme == "http" && !config.IsLoopback(u.Hostname())
}

func checkStore(ctx context.Context, cfg *config.Config, wait time.Duration) []verdict {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	pending, err := cfg.CheckStore(ctx)
	v := verdict{what: "store", fine: "can be written", err: err}
	var changes []string
	if pending.Upgrade {
		changes = append(changes, "upgraded")
	}
	if pending.Encryption {
		changes = append(changes, "encrypted")
	}
	if pending.Creation {
		if !store.IsPostgres(cfg.Store) {
			v.err = cmp.Or(v.err, checkCreatable(cfg.Store))
		}
		v.fine = "will be created at the first start"
	} else if changes != nil {
		v.doubt = "will be " + strings.Join(changes, " and ") + " at the next start; take a backup, and stop every gateway first"
	}
	verdicts := []verdict{v}
	if pending.Asynchronous {
		verdicts = append(verdicts, verdict{what: "store", doubt: "replication is asynchronous, so a failover can lose acknowledged requests " +
			"and their timers; set synchronous_standby_names, and synchronous_commit to on"})
	}
	if err != nil || pending.Creation {
		return verdicts
	}
	verdicts = append(verdicts, checkOpenCases(ctx, cfg)...)
	if changes == nil {
		verdicts = append(verdicts, checkDamage(ctx, cfg)...)
	}
	return verdicts
}

func checkCreatable(file string) error {
	trial, err := os.CreateTemp(filepath.Dir(file), ".itkbars-check-")
	if err != nil {
		return fmt.Errorf("%s cannot be created: %w", file, errors.Unwrap(err))
	}
	return errors.Join(trial.Close(), os.Remove(trial.Name()))
}

// checkFarSides tries them all at once, so that the dead ones cost one wait between them.
func checkFarSides(ctx context.Context, cfg *config.Config, g *gateway.Gateway, wait time.Duration) []verdict {
	var codes []string
	if cfg.CAD.URL != "" {
		codes = append(codes, cfg.Service.ODS)
	}
	for _, peer := range cfg.Peers {
		codes = append(codes, peer.ODS)
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	verdicts := make([]verdict, len(codes))
	var probes sync.WaitGroup
	for i, ods := range codes {
		v := &verdicts[i]
		if v.what, v.fine = "peer "+ods, "answers"; ods == cfg.Service.ODS {
			v.what = "cad"
		}
		probes.Go(func() { v.doubt, v.err = g.Probe(ctx, ods) })
	}
	probes.Wait()
	return verdicts
}
