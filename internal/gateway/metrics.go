package gateway

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/store"
)

// Every label's value is a constant or comes from the configuration, never from a message.
// Each series starts at zero, since Prometheus sees no increase in one that appears at 1.
var (
	flowLabels    = []string{string(store.ToBaRS), string(store.FromBaRS), string(store.Forwarded), "response", "notice", "report", "withdrawal"}
	outcomeLabels = []string{"delivered", "refused", "failed", "unknown", "late", "repeat", "queued", "dropped"}
	refusalLabels = []problem{invalid, refused, unreachable, unconfirmed, inFlight, conflict, broken, missing, denied, tooLarge, tooFast, overloaded}

	// The buckets include the two times that BaRS sets: 2.1 s and 5 s.
	latencyBuckets = []float64{.005, .01, .025, .05, .1, .25, .5, 1, 2.1, 5, 10, 20, 60}
)

type metrics struct {
	registry                     *prometheus.Registry
	messages, refusals, warnings *prometheus.CounterVec
	handshakes                   *prometheus.CounterVec
	requests, calls              *prometheus.HistogramVec
	inFlight                     *prometheus.GaugeVec
	breaches                     prometheus.Counter
}

func newMetrics(g *Gateway, version string) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), state{g})
	add := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	gauge := func(name, help, label string) *prometheus.GaugeVec {
		return add.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, []string{label})
	}
	histogram := func(name, help, label string) *prometheus.HistogramVec {
		return add.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: latencyBuckets}, []string{label})
	}
	m := &metrics{
		registry:   registry,
		messages:   counter("itkbars_messages_total", "Outcomes of attempts to deliver a message.", "flow", "outcome"),
		refusals:   counter("itkbars_refusals_total", "Requests that the gateway itself turned down.", "listener", "reason"),
		warnings:   counter("itkbars_warnings_total", "Warnings about the content of delivered messages.", "kind"),
		handshakes: counter("itkbars_tls_handshake_failures_total", "Callers whose TLS handshake failed.", "listener"),
		breaches:   counter("itkbars_validation_breaches_total", "Validations that had no outcome in time.").WithLabelValues(),
		requests:   histogram("itkbars_request_duration_seconds", "Time from a request's headers to its answer.", "listener"),
		calls:      histogram("itkbars_call_duration_seconds", "Time until a far side began to answer, or the call failed.", "peer"),
		inFlight:   gauge("itkbars_requests_in_flight", "Requests that are waiting for their answer.", "listener"),
	}
	gauge("itkbars_build_info", "Always 1.", "version").WithLabelValues(version).Set(1)
	for _, flow := range flowLabels {
		for _, outcome := range outcomeLabels {
			m.messages.WithLabelValues(flow, outcome)
		}
	}
	for _, l := range g.config.Listen.All() {
		m.handshakes.WithLabelValues(l.Name)
		for _, reason := range refusalLabels {
			m.refusals.WithLabelValues(l.Name, string(reason))
		}
	}
	m.warnings.WithLabelValues(finding.Priority)
	return m
}

// Metrics returns the handler of /metrics.
func (g *Gateway) Metrics() http.Handler {
	return promhttp.HandlerFor(g.metrics.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8})
}

// NoteFailedHandshake records a caller that never got as far as a request.
func (g *Gateway) NoteFailedHandshake(listener, detail string) {
	g.metrics.handshakes.WithLabelValues(listener).Inc()
	g.log.Warn("TLS handshake failed", "listener", listener, "error", detail)
}

func flowLabel(direction store.Direction, kind store.MessageKind) string {
	if kind == "" || kind.IsRequest() {
		return string(direction)
	}
	return string(kind)
}

func (m *metrics) countOutcome(x *exchange, late bool) {
	outcome := string(x.message.Outcome)
	if delivered(x.message) {
		for _, warning := range x.message.Warnings {
			m.warnings.WithLabelValues(warning.Kind).Inc()
		}
	}
	if late {
		if !delivered(x.message) {
			return // it has been counted as unknown
		}
		outcome = "late"
	}
	m.messages.WithLabelValues(flowLabel(x.kase.Direction, x.message.Kind), outcome).Inc()
}

func (m *metrics) countRefusal(listener string, err error) {
	reason := asFailure(err).problem
	if e, ok := errors.AsType[*bars.Error](err); ok {
		switch {
		case e.Is(bars.Unauthorized):
			reason = denied
		case e.Is(bars.NotFound):
			reason = missing
		case e.Is(bars.Conflict):
			reason = conflict
		case e.Is(barsProblems[tooLarge]):
			reason = tooLarge
		default:
			reason = invalid
		}
	}
	m.refusals.WithLabelValues(cmp.Or(listener, "admin"), string(reason)).Inc()
}

// state reads the store and the certificates at each scrape.
type state struct{ g *Gateway }

var (
	storeUp      = prometheus.NewDesc("itkbars_store_up", "1 if the store can be read and written.", nil, nil)
	attention    = prometheus.NewDesc("itkbars_cases_needing_attention", "Cases that an operator should look at.", nil, nil)
	outboxLength = prometheus.NewDesc("itkbars_outbox_messages", "Messages in the outbox.", nil, nil)
	outboxAge    = prometheus.NewDesc("itkbars_outbox_oldest_age_seconds", "Age of the oldest message in the outbox, or 0.", nil, nil)
	expiry       = prometheus.NewDesc("itkbars_certificate_expiry_timestamp_seconds",
		"When a certificate or a CA expires, or a revocation list is due for renewal.", []string{"section", "part"}, nil)
	staleFiles = prometheus.NewDesc("itkbars_certificate_reload_failed", "1 if changed files could not be used.", []string{"section"}, nil)
)

func (s state) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{storeUp, attention, outboxLength, outboxAge, expiry, staleFiles} {
		out <- desc
	}
}

func (s state) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	for section, set := range s.g.certificates {
		gauge(staleFiles, oneIf(set.Stale()), section)
		for _, v := range set.Validities() {
			gauge(expiry, float64(v.Until.Unix()), section, v.Part)
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	counts, err := s.g.store.Counts(ctx)
	gauge(storeUp, oneIf(err == nil && s.g.store.Ready(ctx) == nil))
	if err != nil {
		return // no figure is better than a false zero
	}
	gauge(attention, float64(counts.Attention))
	gauge(outboxLength, float64(counts.Outbox))
	now := s.g.now()
	gauge(outboxAge, max(now.Sub(cmp.Or(counts.OldestQueued, now)).Seconds(), 0))
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
