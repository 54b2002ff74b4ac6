package gateway

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/words"
)

// Case is a case with its journal, oldest first.
//
// A method that takes a ref finds the case by its own id, either side's reference, a request id or
// the ServiceRequest's id. [Gateway.Explain] says what to tell an operator of any method's error.
type Case struct {
	*store.Case
	Messages []*store.Message
}

// auditTime is the longest that a store in trouble may keep an operator waiting.
const auditTime = 5 * time.Second

// Operator is the gateway as one person, or the holder of the API's token, uses it. The audit
// trail records what they see and do.
type Operator struct {
	g    *Gateway
	name string
}

// As returns the gateway for someone who has proved their name.
func (g *Gateway) As(name string) Operator { return Operator{g, name} }

// Note audits what changes nothing, such as a viewing. Neither action nor detail may hold patient
// data. A store that cannot be written must not hide a case from a dispatcher who now has to
// phone it through, so the event then goes to the log.
func (o Operator) Note(ctx context.Context, action, caseID, detail string) {
	if err := o.audit(ctx, action, caseID, detail); err != nil {
		o.g.log.Error("an event is missing from the audit trail",
			"actor", o.name, "action", action, "case", caseID, "detail", detail, "error", err.Error())
	}
}

func (o Operator) audit(ctx context.Context, action, caseID, detail string) error {
	event := store.Event{At: o.g.now(), Actor: o.name, Action: action, CaseID: caseID, Detail: detail}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), auditTime)
	defer cancel()
	return o.g.store.Audit(ctx, event)
}

// act audits an action before it is taken, so that no crash can hide it, and again if it fails.
func (o Operator) act(ctx context.Context, ref string, direction store.Direction, action, detail string, do func(*Case) (*Case, error)) (*Case, error) {
	c, err := o.g.resolve(ctx, ref, direction)
	if err != nil {
		return nil, err
	}
	if err := o.audit(ctx, action, c.ID, detail); err != nil {
		return nil, err
	}
	after, err := do(c)
	if err != nil {
		o.Note(ctx, action+"-failed", c.ID, string(asFailure(err).problem))
	}
	return after, err
}

// Report is [Gateway.Report], audited.
func (o Operator) Report(ctx context.Context, ref string, s Status) (*Case, error) {
	// Nothing has been checked yet, so only what is plainly a code may go into the trail.
	status := strings.ToLower(strings.TrimSpace(s.Status))
	if !slices.Contains([]string{"planned", "in-progress", "arrived", "finished", "cancelled"}, status) {
		status = ""
	}
	_, category := o.g.mapping.Tables.Priority(s.Priority)
	return o.act(ctx, ref, store.FromBaRS, "status", words.Join(" ", status, string(category)), func(c *Case) (*Case, error) {
		return o.g.Report(ctx, c.ID, s)
	})
}

// Cancel is [Gateway.Cancel], audited.
func (o Operator) Cancel(ctx context.Context, ref, reason string) (*Case, error) {
	return o.act(ctx, ref, store.ToBaRS, "cancel", "", func(c *Case) (*Case, error) { return o.g.Cancel(ctx, c.ID, reason) })
}

// Dismiss marks a case as dealt with. It goes on needing attention while its outbox is stuck.
func (o Operator) Dismiss(ctx context.Context, ref string) (*Case, error) {
	return o.act(ctx, ref, "", "dismiss", "", func(c *Case) (*Case, error) {
		return o.g.operate(ctx, c.ID, "", func(x *exchange) error {
			x.kase.Attention = ""
			return nil
		})
	})
}

// Retry has the outbox try one of a case's items now, even if a peer has refused it.
func (o Operator) Retry(ctx context.Context, ref string, sequence int) (*Case, error) {
	defer o.g.scheduler.nudge()
	return o.actOnItem(ctx, ref, "retry", sequence, func(x *exchange) error {
		m := x.message
		if overtaken(m, x.side) {
			return fail(conflict, "a later message has overtaken this one")
		}
		if m.Outcome == store.Refused {
			m.SentID = deriveID("retry", m.SentID) // a peer answers a repeat as it did before
		}
		m.Outcome, m.Due = store.Queued, o.g.now()
		return nil
	})
}

// Drop takes an item out of the outbox, for an operator who has passed it on some other way.
func (o Operator) Drop(ctx context.Context, ref string, sequence int) (*Case, error) {
	return o.actOnItem(ctx, ref, "drop", sequence, func(x *exchange) error {
		x.message.Outcome, x.message.Due = store.Dropped, time.Time{}
		return nil
	})
}

// FlushPeers is [Gateway.FlushPeers], audited.
func (o Operator) FlushPeers(ctx context.Context) {
	o.Note(ctx, "flush-peers", "", "")
	o.g.FlushPeers()
}

// CanRetry reports whether Retry would take one of the case's messages.
func (c *Case) CanRetry(m *store.Message) bool {
	return undeliveredItem(m) && !overtaken(m, c.Messages)
}

func undeliveredItem(m *store.Message) bool {
	return !m.Kind.IsRequest() && m.Kind != store.Response && !delivered(m)
}

func overtaken(m *store.Message, others []*store.Message) bool {
	last := latest(others, func(other *store.Message) bool { return other.Kind == m.Kind })
	return m.Outcome != store.Queued && last != nil && last.Sequence > m.Sequence
}

// Message returns the message with a number.
func (c *Case) Message(sequence int) (*store.Message, error) {
	if m := latest(c.Messages, func(m *store.Message) bool { return m.Sequence == sequence }); m != nil {
		return m, nil
	}
	return nil, fail(missing, "the case has no message with that number")
}

func (o Operator) actOnItem(ctx context.Context, ref, action string, sequence int, change func(*exchange) error) (*Case, error) {
	return o.act(ctx, ref, "", action, fmt.Sprint("message ", sequence), func(c *Case) (*Case, error) {
		item, err := c.Message(sequence)
		if err != nil {
			return nil, err
		}
		waiting, cancel := context.WithTimeout(ctx, o.g.config.Timeouts.ITK)
		defer cancel()
		unlock, err := o.g.store.Lock(waiting, messageLock(item.Key))
		if err != nil {
			return nil, fail(conflict, "the message is being sent now")
		}
		defer unlock()
		return o.g.operate(ctx, c.ID, item.Key, func(x *exchange) error {
			if !undeliveredItem(x.message) {
				return fail(conflict, "the message is no undelivered item of the outbox")
			}
			return change(x)
		})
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
