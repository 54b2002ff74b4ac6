package gateway

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/itk"
)

// longestPause is the most that the outbox waits between attempts. The first pause is a second.
const longestPause = 30 * time.Second

// Why the outbox needs an operator's attention.
const (
	backlogCAD  = "The dispatch system has not yet taken a notice about this call. Tell the dispatcher."
	backlogPeer = "A message to the other service has not got through, and is being retried."
)

// enqueue adds an item to the outbox, in the same commit as whatever gave rise to it.
func (g *Gateway) enqueue(x *exchange, m *store.Message, body []byte) {
	now := g.now()
	x.length++
	m.CaseID, m.Sequence, m.Sender = x.kase.ID, x.length, g.config.Service.ODS
	m.Outcome, m.Due, m.Created, m.Updated = store.Queued, now, now, now
	if m.Kind != store.Notice {
		m.SentID, m.SentCorrelationID = deriveID("request", m.Key), x.kase.CorrelationID
	}
	x.side, x.outbox = append(x.side, m), append(x.outbox, store.Item{Message: m, Body: body})
}

func (x *exchange) backlog() (why string) {
	for _, m := range append(slices.Clip(x.side), x.message) {
		switch {
		case m == nil || m.Outcome != store.Queued:
		case m.Kind == store.Notice:
			return backlogCAD
		case m.Attempts > 0:
			why = backlogPeer
		}
	}
	return why
}

// sendItem makes one attempt at an item, whose lock the caller holds. The case is locked only to
// record it, so that a slow far side holds up no update and no timer. After a crash in mid-call
// the item goes again, under the same ids.
func (g *Gateway) sendItem(ctx context.Context, item *store.Message) error {
	x := &exchange{key: item.Key}
	if err := g.load(ctx, x, item.CaseID); err != nil || x.message.Outcome != store.Queued || x.message.Due.After(g.now()) {
		return err // it may have been tried since it was listed
	}
	calling, cancel := context.WithTimeout(ctx, g.config.Timeouts.Late)
	r := g.attempt(calling, x)
	cancel()
	return g.amend(context.WithoutCancel(ctx), item.CaseID, item.Key, func(x *exchange) error {
		if x.message.Outcome != store.Queued && r.failure != nil {
			return nil // the item's lock was lost in mid-call, and another replica has settled it
		}
		g.noteAttempt(x, r)
		x.keep(store.FarAnswer, r.answer)
		g.logOutcome(x, false, r.cause)
		return nil
	})
}

func (g *Gateway) attempt(ctx context.Context, x *exchange) receipt {
	m := x.message
	if m.Kind == store.Notice {
		body, err := g.noticeBody(ctx, x)
		// The wrapper is made afresh, with the same ids, since its timestamp expires.
		if err == nil {
			err = g.wrapITK(x, itk.Request{Payload: body}, g.config.Service.ODS, g.config.CAD.URL)
		}
		if err != nil {
			return receipt{failure: asFailure(err), cause: err}
		}
		return g.sendITK(ctx, x.sent, g.config.Service.ODS)
	}

	peer, unknown := g.peerByServiceID(m.Recipient)
	if unknown != nil {
		return receipt{failure: unknown}
	}
	body, err := g.store.Body(ctx, m.Key, store.Sent)
	if m.Kind == store.Withdrawal && errors.Is(err, store.ErrNotFound) {
		if x.kase.Status != "" {
			return receipt{failure: errOvertaken}
		}
		body, err = g.buildWithdrawal(ctx, x, peer)
	}
	if err != nil {
		return receipt{failure: asFailure(err), cause: err}
	}
	return peer.send(ctx, m, body, nil)
}

var errOvertaken = fail(refused, "not sent: the validator has responded since")

// noteAttempt gives up only on what a peer refuses outright. The CAD must hear of its notice.
func (g *Gateway) noteAttempt(x *exchange, r receipt) {
	m, f := x.message, r.failure
	m.Attempts++
	m.Due = time.Time{}
	if f == nil {
		m.Outcome, m.Reference, m.Problem, m.Reason = store.Delivered, r.reference, "", ""
		return
	}
	m.Problem, m.Reason = string(f.problem), f.reason
	switch {
	case f == errOvertaken:
		m.Outcome = store.Dropped
	case f.problem == refused && m.Kind != store.Notice:
		m.Outcome, x.kase.Attention = store.Refused, attentionRefused
	default:
		m.Due = g.now().Add(min(time.Second<<min(m.Attempts-1, 10), longestPause))
	}
}
