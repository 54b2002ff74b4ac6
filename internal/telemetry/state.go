package telemetry

import (
	"cmp"
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/store"
)

// State is what is read at each scrape.
type State struct {
	Store   *store.Store
	Now     func() time.Time
	Process func() Process
}

// Process is what one gateway knows of itself.
type Process struct {
	Certificates  map[string]*certs.Set // by section of the configuration
	Unjournalled  int
	LostLines     int64
	SinceTimers   time.Duration // since it last looked for those that are due
	ClockSkew     time.Duration
	NotifyFailing bool
	ReloadFailed  bool
}

var (
	storeUp      = prometheus.NewDesc("itkbars_store_up", "1 if the store can be read and written.", nil, nil)
	attention    = prometheus.NewDesc("itkbars_cases_needing_attention", "Cases that an operator should look at.", nil, nil)
	reasons      = prometheus.NewDesc("itkbars_attention_reasons", "Cases that have each reason for attention.", []string{"reason"}, nil)
	unjournalled = prometheus.NewDesc("itkbars_unjournalled_messages", "Messages that are held in memory until the store can take them.", nil, nil)
	outboxLength = prometheus.NewDesc("itkbars_outbox_messages", "Messages in the outbox.", nil, nil)
	outboxAge    = prometheus.NewDesc("itkbars_outbox_oldest_age_seconds", "Age of the oldest message in the outbox, or 0.", nil, nil)
	expiry       = prometheus.NewDesc("itkbars_certificate_expiry_timestamp_seconds",
		"When a certificate or a CA expires, or a revocation list is due for renewal.", []string{"section", "part"}, nil)
	overdue       = prometheus.NewDesc("itkbars_timer_overdue_seconds", "How long the most overdue fail-safe has been due, or 0.", nil, nil)
	sinceTimers   = prometheus.NewDesc("itkbars_scheduler_idle_seconds", "Time since this gateway last looked for timers that are due.", nil, nil)
	lostLines     = prometheus.NewDesc("itkbars_log_lines_lost_total", "Lines of the log that could not be written.", nil, nil)
	clockSkew     = prometheus.NewDesc("itkbars_clock_skew_seconds", "How far this machine's clock is ahead of the database's.", nil, nil)
	notifyFailing = prometheus.NewDesc("itkbars_notify_failing", "1 if the last post to the webhook failed.", nil, nil)
	reloadFailed  = prometheus.NewDesc("itkbars_config_reload_failed", "1 if the last reload was refused.", nil, nil)
	staleFiles    = prometheus.NewDesc("itkbars_certificate_reload_failed", "1 if changed files could not be used.", []string{"section"}, nil)
)

// Describe is part of [prometheus.Collector].
func (s State) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{
		storeUp, attention, reasons, unjournalled, outboxLength, outboxAge, expiry, staleFiles,
		overdue, sinceTimers, lostLines, clockSkew, notifyFailing, reloadFailed,
	} {
		out <- desc
	}
}

// Collect is part of [prometheus.Collector].
func (s State) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	process := s.Process()
	for section, set := range process.Certificates {
		gauge(staleFiles, oneIf(set.Stale()), section)
		for _, v := range set.Validities() {
			gauge(expiry, float64(v.Until.Unix()), section, v.Part)
		}
	}
	gauge(unjournalled, float64(process.Unjournalled))
	gauge(sinceTimers, process.SinceTimers.Seconds())
	gauge(clockSkew, process.ClockSkew.Seconds())
	gauge(notifyFailing, oneIf(process.NotifyFailing))
	gauge(reloadFailed, oneIf(process.ReloadFailed))
	out <- prometheus.MustNewConstMetric(lostLines, prometheus.CounterValue, float64(process.LostLines))
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	counts, err := s.Store.Counts(ctx)
	var byReason map[call.Reason]int
	if err == nil {
		byReason, err = s.Store.Reasons(ctx)
	}
	gauge(storeUp, oneIf(err == nil && s.Store.Ready(ctx) == nil))
	if err != nil {
		return // no figure is better than a false zero
	}
	gauge(attention, float64(counts.Attention))
	for _, reason := range call.Reasons() {
		gauge(reasons, float64(byReason[reason]), string(reason))
	}
	gauge(outboxLength, float64(counts.Outbox))
	now := s.Now()
	gauge(outboxAge, max(now.Sub(cmp.Or(counts.OldestQueued, now)).Seconds(), 0))
	gauge(overdue, max(now.Sub(cmp.Or(counts.FirstTimer, now)).Seconds(), 0))
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
