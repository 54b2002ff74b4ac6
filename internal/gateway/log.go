package gateway

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"runtime/debug"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/store"
)

// trace is what the log says of where a message came from. None of it is a sender's free text.
type trace struct {
	listener string
	caller   string // a certificate's name, or an IP address
	id       string // the sender's X-Correlation-Id or ITK tracking id, if that is a UUID
}

// logIDs returns the ids that are known so far.
func (x *exchange) logIDs() []slog.Attr {
	kase := cmp.Or(x.kase, &store.Case{})
	correlation := cmp.Or(kase.CorrelationID, x.trace.id, kase.ID)
	ids := [][2]string{
		{"message", x.key}, {"case", kase.ID}, {"correlation_id", correlation}, {"listener", x.trace.listener}, {"caller", x.trace.caller},
	}
	if x.trace.id != correlation {
		ids = append(ids, [2]string{"sender_correlation_id", x.trace.id})
	}
	var attrs []slog.Attr
	for _, id := range ids {
		if id[1] != "" {
			attrs = append(attrs, slog.String(id[0], id[1]))
		}
	}
	return attrs
}

func (g *Gateway) logOutcome(x *exchange, late bool, err error) {
	level := slog.LevelInfo
	if x.message.Outcome != store.Delivered || late || err != nil {
		level = slog.LevelWarn
	}
	g.metrics.countOutcome(x, late)
	attrs := append(x.logIDs(),
		slog.String("direction", string(x.kase.Direction)),
		slog.String("kind", string(x.message.Kind)),
		slog.String("outcome", string(x.message.Outcome)),
		slog.Int("attempts", x.message.Attempts),
		slog.Int("warnings", len(x.message.Warnings)),
		slog.Bool("late", late),
	)
	if x.kase.Direction != store.FromBaRS { // there it is the sender's own text
		attrs = append(attrs, slog.String("peer", x.kase.Peer))
	}
	if x.kase.Attention != "" {
		attrs = append(attrs, slog.String("attention", x.kase.Attention))
	}
	if err != nil {
		attrs = append(attrs, slog.String("error", err.Error()))
	}
	g.log.LogAttrs(context.Background(), level, "outcome", attrs...)
}

func (g *Gateway) logRepeat(x *exchange, first *store.Message) {
	g.metrics.messages.WithLabelValues(flowLabel(x.direction, first.Kind), "repeat").Inc()
	g.log.LogAttrs(context.Background(), slog.LevelInfo, "repeat", append(x.logIDs(), slog.String("case", first.CaseID))...)
}

// logRefusal logs what a sender is told of a message that was not sent on, or whose outcome was not recorded.
func (g *Gateway) logRefusal(x *exchange, err error) {
	_, ours := errors.AsType[*failure](err)
	_, rule := errors.AsType[*bars.Error](err)
	level, name := slog.LevelError, "error"
	if ours || rule {
		level, name = slog.LevelWarn, "reason"
	}
	g.metrics.countRefusal(x.trace.listener, err)
	g.log.LogAttrs(context.Background(), level, "not acknowledged", append(x.logIDs(), slog.String(name, err.Error()))...)
}

// survivePanic, when deferred, keeps one message from taking down all the others.
// The panic's value is not logged, as it may hold patient data.
func (g *Gateway) survivePanic(then func()) {
	if recover() != nil {
		g.log.Error("panic", "stack", string(debug.Stack()))
		then()
	}
}
