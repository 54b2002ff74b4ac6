package telemetry

import (
	"cmp"
	"context"
	"log/slog"
	"runtime/debug"

	"github.com/itkbars/itkbars/internal/call"
)

// Trace is what the log says of where a message came from. None of it is a sender's free text.
type Trace struct {
	Listener string
	Caller   string // a certificate's name, or an IP address
	ID       string // the sender's X-Correlation-Id or ITK tracking id, if that is a UUID
	Key      string // the message's
}

// ids returns those that are known so far. k may be nil.
func (t Trace) ids(k *call.Case) []slog.Attr {
	k = cmp.Or(k, &call.Case{})
	correlation := cmp.Or(k.CorrelationID, t.ID, k.ID)
	ids := [][2]string{
		{"message", t.Key}, {"case", k.ID}, {"correlation_id", correlation}, {"listener", t.Listener}, {"caller", t.Caller},
	}
	if t.ID != correlation {
		ids = append(ids, [2]string{"sender_correlation_id", t.ID})
	}
	var attrs []slog.Attr
	for _, id := range ids {
		if id[1] != "" {
			attrs = append(attrs, slog.String(id[0], id[1]))
		}
	}
	return attrs
}

// Attempt records what came of an attempt to deliver a message. cause may be nil.
func (t *Telemetry) Attempt(trace Trace, a call.Attempt, cause error) {
	k, m := a.Case, a.Message
	level := slog.LevelInfo
	if m.Outcome != call.Delivered || a.Late || cause != nil {
		level = slog.LevelWarn
	}
	t.countAttempt(a)
	trace.Key = m.Key
	attrs := append(trace.ids(k),
		slog.String("direction", string(k.Direction)),
		slog.String("kind", string(m.Kind)),
		slog.String("outcome", string(m.Outcome)),
		slog.Int("attempts", m.Attempts),
		slog.Int("warnings", len(m.Warnings)),
		slog.Bool("late", a.Late),
	)
	if k.Direction != call.FromBaRS { // there it is the sender's own text
		attrs = append(attrs, slog.String("peer", k.Peer))
	}
	if k.Attention != "" {
		attrs = append(attrs, slog.String("attention", k.Attention.Text()), slog.String("attention_codes", string(k.Attention)))
	}
	if cause != nil {
		attrs = append(attrs, slog.String("error", cause.Error()))
	}
	t.Log.LogAttrs(context.Background(), level, "outcome", attrs...)
}

// Move records a case's change of state, where that is news in itself.
func (t *Telemetry) Move(move call.Move) {
	if move.To == call.Breached {
		t.breaches.Inc()
		t.Log.Warn("validation breached", "case", move.Case.ID, "correlation_id", move.Case.CorrelationID)
	}
}

// Repeat records a copy of a delivered message that was answered from the journal.
func (t *Telemetry) Repeat(trace Trace, k *call.Case, first *call.Message) {
	t.messages.WithLabelValues(flowLabel(k, first), "repeat").Inc()
	trace.Key = first.Key
	t.Log.LogAttrs(context.Background(), slog.LevelInfo, "repeat", trace.ids(k)...)
}

// Refusal records what a sender is told of a message that was not sent on, or whose outcome was
// not recorded. k may be nil.
func (t *Telemetry) Refusal(trace Trace, k *call.Case, err error) {
	problem := call.AsFailure(err).Problem
	level, name := slog.LevelWarn, "reason"
	if problem == call.Broken {
		level, name = slog.LevelError, "error"
	}
	t.refusals.WithLabelValues(cmp.Or(trace.Listener, "admin"), string(problem)).Inc()
	t.Log.LogAttrs(context.Background(), level, "not acknowledged", append(trace.ids(k), slog.String(name, err.Error()))...)
}

// FailedHandshake records a caller that never got as far as a request.
func (t *Telemetry) FailedHandshake(listener, detail string) {
	t.handshakes.WithLabelValues(listener).Inc()
	t.Log.Warn("TLS handshake failed", "listener", listener, "error", detail)
}

// SurvivePanic, when deferred, keeps one message from taking down all the others.
// The panic's value is not logged, as it may hold patient data.
func (t *Telemetry) SurvivePanic(then func()) {
	if recover() != nil {
		t.Log.Error("panic", "stack", string(debug.Stack()))
		then()
	}
}
