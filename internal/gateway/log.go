package gateway

import (
	"context"
	"errors"
	"log/slog"
	"runtime/debug"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/store"
)

func (g *Gateway) logOutcome(x *exchange, late bool, err error) {
	level := slog.LevelInfo
	if x.message.Outcome != store.Delivered || late || err != nil {
		level = slog.LevelWarn
	}
	attrs := []slog.Attr{
		slog.String("message", x.key),
		slog.String("case", x.kase.ID),
		slog.String("correlation_id", x.kase.CorrelationID),
		slog.String("direction", string(x.kase.Direction)),
		slog.String("kind", string(x.message.Kind)),
		slog.String("outcome", string(x.message.Outcome)),
		slog.Int("attempts", x.message.Attempts),
		slog.Int("warnings", len(x.message.Warnings)),
		slog.Bool("late", late),
	}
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

// logRefusal logs what a sender is told. The key is "" if the message could not be read.
func (g *Gateway) logRefusal(key string, err error) {
	_, ours := errors.AsType[*failure](err)
	_, rule := errors.AsType[*bars.Error](err)
	if ours || rule {
		g.log.Warn("not acknowledged", "message", key, "reason", err.Error())
	} else {
		g.log.Error("not acknowledged", "message", key, "error", err.Error())
	}
}

// survivePanic, when deferred, keeps one message from taking down all the others.
// The panic's value is not logged, as it may hold patient data.
func (g *Gateway) survivePanic(then func()) {
	if recover() != nil {
		g.log.Error("panic", "stack", string(debug.Stack()))
		then()
	}
}
