package gateway

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/journal"
	"github.com/itkbars/itkbars/internal/listener"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/words"
)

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
		o.g.telemetry.Log.Error("an event is missing from the audit trail",
			"actor", o.name, "action", action, "case", caseID, "detail", detail, "error", err.Error())
	}
}

func (o Operator) audit(ctx context.Context, action, caseID, detail string) error {
	event := store.Event{At: o.g.now(), Actor: o.name, Action: action, CaseID: caseID, Detail: detail}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), auditTime)
	defer cancel()
	return o.g.journal.Audit(ctx, event)
}

// act audits an action before it is taken, so that no crash can hide it, and again if it fails.
func (o Operator) act(ctx context.Context, ref string, direction call.Direction, action, detail string, do func(*Case) error) (*Case, error) {
	c, err := o.g.resolve(ctx, ref, direction)
	if err != nil {
		return nil, err
	}
	if err := o.audit(ctx, action, c.ID, detail); err != nil {
		return nil, err
	}
	if err := do(c); err != nil {
		o.Note(ctx, action+"-failed", c.ID, string(call.AsFailure(err).Problem))
		return nil, err
	}
	return o.g.caseByID(ctx, c.ID)
}

// Report queues a response to the sender of a case. It returns once that is on disk.
func (o Operator) Report(ctx context.Context, ref string, s call.Status) (*Case, error) {
	// Nothing has been checked yet, so only what is plainly a code may go into the trail.
	status := strings.ToLower(strings.TrimSpace(s.Status))
	if !slices.Contains([]string{"planned", "in-progress", "arrived", "finished", "cancelled"}, status) {
		status = ""
	}
	_, category := o.g.Site().Mapping.Tables.Priority(s.Priority)
	return o.act(ctx, ref, call.FromBaRS, "status", words.Join(" ", status, string(category)), func(c *Case) error {
		return o.do(ctx, call.ReportAsked{Subject: call.Subject{CaseID: c.ID, Key: "report/" + uuid.NewString()}, Status: s})
	})
}

// Cancel withdraws a request that we sent to a BaRS peer. It returns nil only once the peer has
// the cancellation.
func (o Operator) Cancel(ctx context.Context, ref, reason string) (*Case, error) {
	return o.act(ctx, ref, call.ToBaRS, "cancel", "", func(c *Case) error {
		return o.do(ctx, call.CancelAsked{Subject: call.Subject{CaseID: c.ID, Key: journal.CancelKey + uuid.NewString()}, Reason: reason})
	})
}

// Dismiss marks a case as dealt with. It goes on needing attention while its outbox is stuck.
// A case that is still damaged loses its timer and its outbox items, which could never go.
func (o Operator) Dismiss(ctx context.Context, ref string) (*Case, error) {
	return o.act(ctx, ref, "", "dismiss", "", func(c *Case) error {
		if c.Attention.Has(call.Damaged) && o.g.journal.IsDamaged(ctx, c.CallID) {
			return o.g.journal.SetAside(ctx, c.ID)
		}
		return o.do(ctx, call.DismissAsked{Subject: call.Subject{CaseID: c.ID}})
	})
}

// Retry has the outbox try one of a case's items now, even if a peer has refused it.
func (o Operator) Retry(ctx context.Context, ref string, sequence int) (*Case, error) {
	defer o.g.nudge()
	return o.actOnItem(ctx, ref, "retry", sequence, func(item call.Subject) call.Event { return call.RetryAsked{Subject: item} })
}

// Drop takes an item out of the outbox, for an operator who has passed it on some other way.
func (o Operator) Drop(ctx context.Context, ref string, sequence int) (*Case, error) {
	return o.actOnItem(ctx, ref, "drop", sequence, func(item call.Subject) call.Event { return call.DropAsked{Subject: item} })
}

// FlushPeers forgets what the peers' metadata said, so that the next request asks again.
func (o Operator) FlushPeers(ctx context.Context) {
	o.Note(ctx, "flush-peers", "", "")
	o.g.loop().callers.Flush()
}

func (o Operator) actOnItem(ctx context.Context, ref, action string, sequence int, event func(call.Subject) call.Event) (*Case, error) {
	return o.act(ctx, ref, "", action, fmt.Sprint("message ", sequence), func(c *Case) error {
		item, err := c.Message(sequence)
		if err != nil {
			return err
		}
		waiting, cancel := context.WithTimeout(ctx, o.g.Config().Timeouts.ITK)
		defer cancel()
		unlock, err := o.g.journal.Lock(waiting, itemLock(item.Key))
		if err != nil {
			return call.Fail(call.Conflict, "the message is being sent now")
		}
		defer unlock()
		return o.do(ctx, event(call.Subject{CaseID: c.ID, Key: item.Key}))
	})
}

// do takes an operator's event through the loop, as any sender's.
func (o Operator) do(ctx context.Context, event call.Event) error {
	waiting, cancel := context.WithTimeout(ctx, o.g.Config().Timeouts.ITK)
	defer cancel()
	word := func(a call.Answer) listener.Reply { return listener.Reply{Failure: a.Failure} }
	if f := o.g.loop().Carry(waiting, listener.Incoming{Event: event, Word: word}).Failure; f != nil {
		return f
	}
	return nil
}

var operatorStatuses = map[call.Problem]int{
	call.Invalid:     http.StatusBadRequest,
	call.Missing:     http.StatusNotFound,
	call.Conflict:    http.StatusConflict,
	call.InFlight:    http.StatusConflict,
	call.Declined:    http.StatusConflict,
	call.Gone:        http.StatusConflict,
	call.Unreachable: http.StatusBadGateway,
	call.InDoubt:     http.StatusGatewayTimeout,
	call.Broken:      http.StatusInternalServerError,
}

// Explain returns an HTTP status for an error, and words that hold no patient data. An error that
// is the gateway's own fault is logged, since those words say nothing of it.
func (g *Gateway) Explain(err error) (status int, text string) {
	f := call.AsFailure(err)
	if f.Problem == call.Broken {
		g.telemetry.Log.Error("an operator's request failed", "error", err.Error())
	}
	return operatorStatuses[f.Problem], f.Reason
}
