package gateway

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/store"
)

// journalled reads what has passed the limits once. It may have grown since, or they may have shrunk.
var journalled = fhir.Parser{MaxDepth: 10_000, MaxElements: math.MaxInt32}

func caseLock(id string) string { return "case " + id }

func messageLock(key string) string { return "message " + key }

// ifLocked tells a lock that someone holds from a store that cannot be reached.
func ifLocked(err error, held *failure) error {
	if errors.Is(err, store.ErrLocked) {
		return held
	}
	return err
}

// load reads the case and, if x has a key, that message. It makes them if they are new.
func (g *Gateway) load(ctx context.Context, x *exchange, caseID string) (err error) {
	now := g.now()
	var messages []*store.Message
	if x.kase, err = g.store.Case(ctx, caseID); errors.Is(err, store.ErrNotFound) && x.flow != nil {
		x.kase = &store.Case{ID: caseID, Direction: x.direction, State: store.NotDelivered, Created: now}
	} else if err != nil {
		return err
	} else if messages, err = g.store.Messages(ctx, caseID); err != nil {
		return err
	}
	x.length = len(messages)
	for _, m := range messages {
		switch {
		case m.Key == x.key:
			x.message = m
		case m.Kind.IsRequest():
			x.others = append(x.others, m)
		default:
			x.side = append(x.side, m)
		}
	}
	if x.message == nil && x.key != "" {
		x.length++
		x.message = &store.Message{
			Key: x.key, CaseID: caseID, Sequence: x.length, Sender: x.sender, ContentHash: x.hash, Created: now,
		}
	}
	return nil
}

// keep has the next save store one of the message's bodies.
func (x *exchange) keep(part store.Part, body []byte) {
	if x.bodies == nil {
		x.bodies = map[store.Part][]byte{}
	}
	x.bodies[part] = body
}

// save commits the exchange as it stands, whether or not its sender is still there.
func (g *Gateway) save(ctx context.Context, x *exchange) error {
	x.kase.Updated, x.kase.Backlog = g.now(), x.backlog()
	if x.message != nil {
		x.message.Updated = x.kase.Updated
	}
	change := store.Change{Case: x.kase, Keys: x.keys, Message: x.message, Bodies: x.bodies, Outbox: x.outbox}
	x.keys, x.bodies, x.outbox = nil, nil, nil
	err := g.store.Save(context.WithoutCancel(ctx), change)
	if len(change.Outbox) > 0 {
		g.scheduler.nudge()
	}
	return err
}

// amend changes a case outside the pipeline: it locks, loads, calls change and saves.
// The key names one of the case's messages to change too, or is "".
func (g *Gateway) amend(ctx context.Context, caseID, key string, change func(*exchange) error) error {
	unlock, err := g.store.Lock(ctx, caseLock(caseID))
	if err != nil {
		return ifLocked(err, errBusy)
	}
	defer unlock()
	x := &exchange{key: key}
	if err := g.load(ctx, x, caseID); err != nil {
		return err
	}
	if err := change(x); err != nil {
		return err
	}
	return g.save(ctx, x)
}

// findCases returns the cases of one direction that have a key, newest first.
func (g *Gateway) findCases(ctx context.Context, direction store.Direction, key store.Key) ([]*store.Case, error) {
	cases, err := g.store.Find(ctx, key)
	return slices.DeleteFunc(cases, func(c *store.Case) bool { return c.Direction != direction }), err
}

// prefer returns the cases that pass a test, or all of them if none does.
func prefer(cases []*store.Case, test func(*store.Case) bool) []*store.Case {
	if !slices.ContainsFunc(cases, test) {
		return cases
	}
	return slices.DeleteFunc(cases, func(c *store.Case) bool { return !test(c) })
}

// storedMessage reads a BaRS message back from the journal.
func (g *Gateway) storedMessage(ctx context.Context, m *store.Message, part store.Part) (*bars.Message, error) {
	body, err := g.store.Body(ctx, m.Key, part)
	if err != nil {
		return nil, err
	}
	message, err := parseBaRS(body)
	if err != nil {
		return nil, unreadable(m, part, err)
	}
	return message, nil
}

// storedRequest reads an Ambulance Request back from the journal. Its most urgent priority is put
// first, since that is the one that a notice made from it states.
func (g *Gateway) storedRequest(ctx context.Context, m *store.Message, part store.Part) (*hl7v3.Request, error) {
	body, err := g.store.Body(ctx, m.Key, part)
	if err != nil {
		return nil, err
	}
	in, err := convert.Read(body, convert.Limits{Bytes: math.MaxInt32, Depth: journalled.MaxDepth, Elements: journalled.MaxElements})
	if err != nil {
		return nil, unreadable(m, part, err)
	}
	most := g.mostUrgent(in.Request)
	in.Request.Priority, *most = *most, in.Request.Priority
	return in.Request, nil
}

// unreadable does not wrap its cause, which must not pass for a fault in the sender's message.
func unreadable(m *store.Message, part store.Part, cause error) error {
	return fmt.Errorf("the journal's %s body of %s cannot be read: %v", part, m.Key, cause)
}

func parseBaRS(data []byte) (*bars.Message, error) {
	bundle, _, err := journalled.Parse(data)
	if err != nil {
		return nil, err
	}
	return bars.ReadMessage(bundle)
}
