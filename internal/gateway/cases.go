package gateway

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/store"
)

// Case is a case with its journal, oldest first.
//
// A method that takes a ref finds the case by its own id, either side's reference, a request id or
// the ServiceRequest's id. [Gateway.Explain] says what to tell an operator of any method's error.
type Case struct {
	*call.Case
	Messages call.Journal
}

// Message returns the message with a number.
func (c *Case) Message(sequence int) (*call.Message, error) {
	if m := c.Messages.Last(func(m *call.Message) bool { return m.Sequence == sequence }); m != nil {
		return m, nil
	}
	return nil, call.Fail(call.Missing, "the case has no message with that number")
}

// mostListed bounds a search by a reference or a patient.
const mostListed = 1000

func (g *Gateway) caseByID(ctx context.Context, id string) (*Case, error) {
	k, err := g.journal.Case(ctx, id)
	if err == nil && g.flagDamaged(ctx, []*call.Case{k}) {
		k, err = g.journal.Case(ctx, id)
	}
	if err != nil {
		return nil, err
	}
	messages, err := g.journal.Messages(ctx, id)
	return &Case{k, messages}, err
}

// resolve finds the one case that ref names. Other services choose their references freely, so
// of several it prefers the direction that the action needs, then our CAD's own reference, then
// a case that is open.
func (g *Gateway) resolve(ctx context.Context, ref string, direction call.Direction) (*Case, error) {
	if c, err := g.caseByID(ctx, strings.ToLower(ref)); !errors.Is(err, store.ErrNotFound) {
		return c, err
	}
	var cases []*call.Case
	for _, kind := range []call.KeyKind{call.ByReference, call.ByRequestID, call.ByServiceRequestID} {
		found, err := g.journal.Find(ctx, call.Key{Kind: kind, Value: ref}, mostListed)
		if err != nil {
			return nil, err
		}
		for _, k := range found.Cases {
			if !slices.ContainsFunc(cases, func(known *call.Case) bool { return known.ID == k.ID }) {
				cases = append(cases, k)
			}
		}
	}
	cases = call.Prefer(cases, func(k *call.Case) bool { return k.Direction == direction })
	cases = call.Prefer(cases, func(k *call.Case) bool { return strings.EqualFold(g.Site().CADReference(k), ref) })
	cases = call.Prefer(cases, func(k *call.Case) bool { return k.State == call.Active || k.State == call.Unconfirmed })
	switch len(cases) {
	case 0:
		return nil, call.Fail(call.Missing, "no case has that reference or id")
	case 1:
		return g.caseByID(ctx, cases[0].ID)
	}
	var ids []string
	for _, k := range cases[:min(len(cases), 10)] {
		ids = append(ids, k.ID)
	}
	return nil, call.Fail(call.Conflict, "%d cases have that reference; name one by its id: %s", len(cases), strings.Join(ids, ", "))
}

// Requests is part of [listener.Gateway].
func (l *loop) Requests(ctx context.Context, who call.Caller, key call.Key) (answers []*bars.Message, _ error) {
	found, err := l.journal.Find(ctx, key, mostListed)
	if err != nil {
		return nil, err
	}
	for _, k := range found.Cases {
		answer, err := l.latestAnswer(ctx, who, k)
		if err != nil {
			return nil, err
		}
		if answer != nil {
			answers = append(answers, answer)
		}
	}
	return answers, nil
}

// latestAnswer returns nil unless the caller opened the case, and it was delivered.
func (l *loop) latestAnswer(ctx context.Context, who call.Caller, k *call.Case) (*bars.Message, error) {
	if k.Direction != call.FromBaRS || k.Damaged {
		return nil, nil
	}
	var known call.Known
	own, query := who.Opened(l.site, known, k)
	for ; query != nil; own, query = who.Opened(l.site, known, k) {
		if err := l.journal.Answer(ctx, query, &known); err != nil {
			return nil, err
		}
	}
	messages, err := l.journal.Messages(ctx, k.ID)
	if err != nil || !own || messages.LastAnswered() == nil {
		return nil, err
	}
	answer, err := l.journal.Content(ctx, messages.LastAnswered().Key, call.OurAnswer)
	if err != nil {
		return nil, err
	}
	answer.Bundle.ServiceRequest.Set("status", k.RequestStatus())
	return answer.Bundle, nil
}
