package gateway

import (
	"context"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/store"
)

// notCompleted begins every notice that hands a call back to the CAD without an outcome.
const notCompleted = "VALIDATION NOT COMPLETED"

// attentionBreach outlasts the CAD's acknowledgement, which does not show that a dispatcher has read the notice.
const attentionBreach = "The validation ran out of time. Check that the call is being dispatched."

var errBreached = fail(refused, "not delivered: the time allowed for the validation has passed")

func (g *Gateway) pastBreach(kase *store.Case) bool {
	return !kase.Breach.IsZero() && !g.now().Before(kase.Breach)
}

// setBreach sets the timer before anything is sent, so that no crash can lose it. An update may
// bring the breach time forward, and never puts it back.
func (f *toBaRS) setBreach(x *exchange) error {
	kase := x.kase
	if kase.State.Closed() {
		return nil
	}
	allowed := f.peer.BaRS.BreachFor(string(f.g.category(f.in.Request)))
	if allowed == 0 {
		// The CAD is being told to dispatch, so the call is no longer the validator's.
		if latest(x.others, standing) != nil {
			kase.State, kase.Priority, kase.Timer = store.Cancelled, x.message.Priority, time.Time{}
			f.g.withdraw(x)
		}
		return fail(refused, "not delivered: only %s may go to %s for validation",
			strings.Join(f.peer.BaRS.Priorities, ", "), f.peer.ODS)
	}
	if kase.Breach.IsZero() {
		kase.Breach = x.message.Created.Add(allowed)
	} else if sooner := kase.Created.Add(allowed); sooner.Before(kase.Breach) {
		kase.Breach = sooner
	}
	kase.Timer = kase.Breach
	return nil
}

// untilTimer ends a call to the peer when the case's timer is due, since its caller holds the lock that the
// timer needs.
func (g *Gateway) untilTimer(ctx context.Context, kase *store.Case) (context.Context, context.CancelFunc) {
	if kase.Timer.IsZero() {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, kase.Timer.Sub(g.now()))
}

// fireTimer hands back a call whose validation has run out of time. One commit clears the timer
// and queues the notice, so it fires once.
func (g *Gateway) fireTimer(ctx context.Context, caseID string) error {
	return g.amend(ctx, caseID, "", func(x *exchange) error {
		if x.kase.Timer.IsZero() {
			return nil // an outcome got there first
		}
		x.kase.Timer = time.Time{}
		if latest(x.others, standing) == nil {
			return nil // the CAD had a fault, and has the call still
		}
		x.kase.State, x.kase.Attention = store.Breached, attentionBreach
		g.metrics.breaches.Inc()
		g.log.Warn("validation breached", "case", caseID, "correlation_id", x.kase.CorrelationID)
		notice := notCompleted + ": no outcome from " + g.peerName(x.kase) + " in time. Dispatch at this priority."
		if x.kase.Status == "in-progress" {
			notice += " A clinician there has started, and an outcome may follow."
		}
		if err := g.queueNotice(ctx, x, "breach "+caseID, notice); err != nil {
			return err
		}
		g.withdraw(x)
		return nil
	})
}

// withdraw queues the cancellation of a validation, unless a clinician has started on it.
func (g *Gateway) withdraw(x *exchange) {
	if x.kase.Status == "" {
		g.enqueue(x, &store.Message{Key: "withdrawal/" + x.kase.ID, Kind: store.Withdrawal, Recipient: x.kase.PeerServiceID}, nil)
	}
}

// buildWithdrawal waits until the item is sent, since it has to ask the peer first.
func (g *Gateway) buildWithdrawal(ctx context.Context, x *exchange, peer *barsPeer) ([]byte, error) {
	reason := "The priority has risen, and the ambulance service has taken the call back."
	if x.kase.State == store.Breached {
		reason = "The breach time has passed, and the ambulance service has taken the call back."
	}
	body, err := g.buildCancellation(ctx, x, peer, reason)
	if err != nil {
		return nil, err
	}
	id := x.kase.ServiceRequestID
	return body, g.amend(ctx, x.kase.ID, x.key, func(x *exchange) error {
		x.learnServiceRequestID(id)
		x.keep(store.Sent, body)
		return nil
	})
}
