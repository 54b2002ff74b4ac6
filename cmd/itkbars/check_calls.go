package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/config"
)

// openFor is how long after its last message a referral is taken to be open. Its receiver need never report its end.
const openFor = 24 * time.Hour

// checkOpenCases warns of each way in which the configuration has left open cases behind.
func checkOpenCases(ctx context.Context, cfg *config.Config) (verdicts []verdict) {
	site, err := cfg.Site()
	if err != nil {
		return nil // the mappings have a line of their own
	}
	cases, err := cfg.OpenCases(ctx, openFor)
	if err != nil {
		return []verdict{{what: "open cases", err: err}}
	}
	for _, k := range cases {
		if v := (verdict{what: "open cases", doubt: site.Strands(k)}); v.doubt != "" && !slices.Contains(verdicts, v) {
			verdicts = append(verdicts, v)
		}
	}
	return verdicts
}

func checkDamage(ctx context.Context, cfg *config.Config) []verdict {
	const mostNamed = 10
	ids, err := cfg.DamagedCases(ctx)
	switch {
	case err != nil:
		return []verdict{{what: "cases", doubt: "not all could be looked at for damage; try a longer --timeout: " + err.Error()}}
	case ids != nil:
		named := strings.Join(ids[:min(len(ids), mostNamed)], ", ")
		return []verdict{{what: "cases", err: fmt.Errorf("%d damaged, for which nothing more will be sent: %s", len(ids), named)}}
	}
	return nil
}

// checkValidators warns of a validator that others could answer for, since an outcome can lower a call.
func checkValidators(cfg *config.Config) (verdicts []verdict) {
	for _, peer := range cfg.Peers {
		if peer.BaRS == nil || !peer.BaRS.Validation() || cfg.Listen.BaRS == nil {
			continue
		}
		v := verdict{what: "peer " + peer.ODS + " client_names"}
		switch tls := cfg.Listen.BaRS.TLS; {
		case tls == nil || tls.ClientCA == "":
			v.doubt = "listen.bars asks for no certificate, so whoever can reach it could answer for this validator"
		case peer.ClientNames == nil:
			v.doubt = "is not set, so anyone with a certificate that listen.bars takes could answer for this validator"
		default:
			continue
		}
		verdicts = append(verdicts, v)
	}
	return verdicts
}

// checkValidationSettings warns of what Application 4 requires of a requester, and only a setting can give.
func checkValidationSettings(cfg *config.Config) (verdicts []verdict) {
	if !slices.ContainsFunc(cfg.Peers, func(p config.Peer) bool { return p.BaRS != nil && p.BaRS.Validation() }) {
		return nil
	}
	if cfg.CAD.TriageSystem.Name == "" {
		verdicts = append(verdicts, verdict{what: "cad.triage_system", doubt: "is not set, and a validator may refuse a request that names none; give its name and version"})
	}
	if !cfg.ShowsInterim() {
		verdicts = append(verdicts, verdict{what: "cad.interim", doubt: "nobody will see that a validator has started; set it to note, or set listen.admin for the console"})
	}
	return verdicts
}
