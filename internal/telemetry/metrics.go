// Package telemetry is the gateway's log and metrics. They hold ids and codes, never patient data.
package telemetry

import (
	"log/slog"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/finding"
)

// Every label's value is a constant or comes from the configuration, never from a message.
// Each series starts at zero, since Prometheus sees no increase in one that appears at 1.
var (
	flowLabels    = []string{string(call.ToBaRS), string(call.FromBaRS), string(call.Forwarded), "response", "notice", "report", "withdrawal"}
	outcomeLabels = []string{"delivered", "refused", "failed", "unknown", "late", "repeat", "queued", "dropped"}

	// The buckets include the two times that BaRS sets: 2.1 s and 5 s.
	latencyBuckets = []float64{.005, .01, .025, .05, .1, .25, .5, 1, 2.1, 5, 10, 20, 60}
)

// Telemetry is safe for concurrent use.
type Telemetry struct {
	Log *slog.Logger

	registry                     *prometheus.Registry
	messages, refusals, warnings *prometheus.CounterVec
	handshakes                   *prometheus.CounterVec
	requests, calls              *prometheus.HistogramVec
	inFlight                     *prometheus.GaugeVec
	breaches                     prometheus.Counter
}

// New returns the telemetry of a gateway with some listeners. Each scrape reads state.
func New(log *slog.Logger, version string, listeners []string, state State) *Telemetry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), state)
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
	t := &Telemetry{
		Log:        log,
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
			t.messages.WithLabelValues(flow, outcome)
		}
	}
	for _, listener := range listeners {
		t.handshakes.WithLabelValues(listener)
		for _, problem := range call.Problems {
			t.refusals.WithLabelValues(listener, string(problem))
		}
	}
	t.warnings.WithLabelValues(finding.Priority)
	return t
}

// Metrics returns the handler of /metrics.
func (t *Telemetry) Metrics() http.Handler {
	return promhttp.HandlerFor(t.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8})
}

// Listener returns the gauge of a listener's requests in flight, and the histogram of their times.
func (t *Telemetry) Listener(name string) (prometheus.Gauge, prometheus.Observer) {
	return t.inFlight.WithLabelValues(name), t.requests.WithLabelValues(name)
}

// FarSide returns the histogram of the calls to a far side.
func (t *Telemetry) FarSide(name string) prometheus.Observer { return t.calls.WithLabelValues(name) }

func flowLabel(k *call.Case, m *call.Message) string {
	if m.Kind.IsRequest() {
		return string(k.Direction)
	}
	return string(m.Kind)
}

func (t *Telemetry) countAttempt(a call.Attempt) {
	outcome, delivered := string(a.Message.Outcome), a.Message.Outcome == call.Delivered
	if delivered {
		for _, warning := range a.Message.Warnings {
			t.warnings.WithLabelValues(warning.Kind).Inc()
		}
	}
	if a.Late {
		if !delivered {
			return // it has been counted as unknown
		}
		outcome = "late"
	}
	t.messages.WithLabelValues(flowLabel(a.Case, a.Message), outcome).Inc()
}
