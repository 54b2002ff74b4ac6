package gateway

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/store"
)

// Case is a case with its journal, oldest first.
//
// A method that takes a ref finds the case by its own id, either side's reference, a request id or
// the ServiceRequest's id. [Gateway.Explain] says what to tell an operator of any method's error.
type Case struct {
	*store.Case
	Messages []*store.Message
}

// Cases returns a page of cases, those that need attention first, and whether there are more.
func (g *Gateway) Cases(ctx context.Context, q store.Query) ([]*store.Case, bool, error) {
	return g.store.List(ctx, q)
}

// Case returns one case.
func (g *Gateway) Case(ctx context.Context, ref string) (*Case, error) {
	return g.resolve(ctx, ref, "")
}

// Dismiss marks a case as dealt with. It goes on needing attention while its outbox is stuck.
func (g *Gateway) Dismiss(ctx context.Context, ref string) (*Case, error) {
	c, err := g.Case(ctx, ref)
	if err != nil {
		return nil, err
	}
	return g.operate(ctx, c.ID, "", func(x *exchange) error {
		x.kase.Attention = ""
		return nil
	})
}

// Retry has the outbox try one of a case's items now, even if a peer has refused it.
func (g *Gateway) Retry(ctx context.Context, ref string, sequence int) (*Case, error) {
	defer g.scheduler.nudge()
	return g.operateOnItem(ctx, ref, sequence, func(x *exchange) error {
		m := x.message
		if m.Outcome != store.Queued {
			last := latest(x.side, func(other *store.Message) bool { return other.Kind == m.Kind })
			if last != nil && last.Sequence > m.Sequence {
				return fail(conflict, "a later message has overtaken this one")
			}
			if m.Outcome == store.Refused {
				m.SentID = deriveID("retry", m.SentID) // a peer answers a repeat as it did before
			}
		}
		m.Outcome, m.Due = store.Queued, g.now()
		return nil
	})
}

// Drop takes an item out of the outbox, for an operator who has passed it on some other way.
func (g *Gateway) Drop(ctx context.Context, ref string, sequence int) (*Case, error) {
	return g.operateOnItem(ctx, ref, sequence, func(x *exchange) error {
		x.message.Outcome, x.message.Due = store.Dropped, time.Time{}
		return nil
	})
}

func (g *Gateway) operateOnItem(ctx context.Context, ref string, sequence int, change func(*exchange) error) (*Case, error) {
	c, err := g.Case(ctx, ref)
	if err != nil {
		return nil, err
	}
	item := latest(c.Messages, func(m *store.Message) bool { return m.Sequence == sequence })
	if item == nil {
		return nil, fail(missing, "the case has no message with that number")
	}
	waiting, cancel := context.WithTimeout(ctx, g.config.Timeouts.ITK)
	defer cancel()
	unlock, err := g.store.Lock(waiting, messageLock(item.Key))
	if err != nil {
		return nil, fail(conflict, "the message is being sent now")
	}
	defer unlock()
	return g.operate(ctx, c.ID, item.Key, func(x *exchange) error {
		if m := x.message; m.Kind.IsRequest() || m.Kind == store.Response || delivered(m) {
			return fail(conflict, "the message is no undelivered item of the outbox")
		}
		return change(x)
	})
}

// operate is amend for an operator, who is shown the result.
func (g *Gateway) operate(ctx context.Context, caseID, key string, change func(*exchange) error) (*Case, error) {
	waiting, cancel := context.WithTimeout(ctx, g.config.Timeouts.ITK)
	defer cancel()
	if err := g.amend(waiting, caseID, key, change); err != nil {
		return nil, err
	}
	return g.caseByID(ctx, caseID)
}

func (g *Gateway) caseByID(ctx context.Context, id string) (*Case, error) {
	kase, err := g.store.Case(ctx, id)
	if err != nil {
		return nil, err
	}
	messages, err := g.store.Messages(ctx, id)
	return &Case{kase, messages}, err
}

// resolve finds the one case that ref names. Other services choose their references freely, so
// of several it prefers the direction that the action needs, then our CAD's own reference, then
// a case that is open.
func (g *Gateway) resolve(ctx context.Context, ref string, direction store.Direction) (*Case, error) {
	if c, err := g.caseByID(ctx, strings.ToLower(ref)); !errors.Is(err, store.ErrNotFound) {
		return c, err
	}
	var cases []*store.Case
	for _, kind := range []store.KeyKind{store.ByReference, store.ByRequestID, store.ByServiceRequestID} {
		found, err := g.store.Find(ctx, store.Key{Kind: kind, Value: ref})
		if err != nil {
			return nil, err
		}
		for _, c := range found {
			if !slices.ContainsFunc(cases, func(known *store.Case) bool { return known.ID == c.ID }) {
				cases = append(cases, c)
			}
		}
	}
	cases = prefer(cases, func(c *store.Case) bool { return c.Direction == direction })
	cases = prefer(cases, func(c *store.Case) bool { return strings.EqualFold(g.cadReference(c), ref) })
	cases = prefer(cases, func(c *store.Case) bool { return c.State == store.Active || c.State == store.Unconfirmed })
	switch len(cases) {
	case 0:
		return nil, fail(missing, "no case has that reference or id")
	case 1:
		return g.caseByID(ctx, cases[0].ID)
	}
	var ids []string
	for _, c := range cases[:min(len(cases), 10)] {
		ids = append(ids, c.ID)
	}
	return nil, fail(conflict, "%d cases have that reference; name one by its id: %s", len(cases), strings.Join(ids, ", "))
}

func (g *Gateway) cadReference(c *store.Case) string {
	if c.Direction == store.FromBaRS || c.Peer == g.config.Service.ODS {
		return c.ReceiverReference
	}
	return c.SenderReference
}

var operatorStatuses = map[problem]int{
	invalid:     http.StatusBadRequest,
	missing:     http.StatusNotFound,
	conflict:    http.StatusConflict,
	inFlight:    http.StatusConflict,
	refused:     http.StatusConflict,
	unreachable: http.StatusBadGateway,
	unconfirmed: http.StatusGatewayTimeout,
	broken:      http.StatusInternalServerError,
}

// Explain returns an HTTP status for an error, and words that hold no patient data. An error that
// is the gateway's own fault is logged, since those words say nothing of it.
func (g *Gateway) Explain(err error) (status int, text string) {
	f := asFailure(err)
	if f.problem == broken {
		g.log.Error("an operator's request failed", "error", err.Error())
	}
	return operatorStatuses[f.problem], f.reason
}
