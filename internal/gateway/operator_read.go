package gateway

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/store"
)

// Config returns the site's configuration, which the caller must not change.
func (g *Gateway) Config() *config.Config { return g.loop().config }

// Site returns as much of it as a call depends on, likewise.
func (g *Gateway) Site() *call.Site { return g.loop().site }

// Version is that of this program.
func (g *Gateway) Version() string { return g.version }

// Now is the time by the gateway's clock.
func (g *Gateway) Now() time.Time { return g.now() }

// Mapping returns the options with which the site translates now.
func (g *Gateway) Mapping() fhirmap.Options {
	options := g.Site().Mapping
	options.Now = g.now()
	return options
}

// Cases returns a page of cases, those that need attention first, and whether there are more.
func (g *Gateway) Cases(ctx context.Context, q store.Query) ([]*call.Case, bool, error) {
	cases, more, err := g.journal.List(ctx, q)
	if g.flagDamaged(ctx, cases) {
		return g.journal.List(ctx, q)
	}
	return cases, more, err
}

// Activity is how the gateway as a whole is doing. It holds no patient data.
type Activity struct {
	store.Counts
	Traffic     []store.Bucket
	LastContact map[string]time.Time
}

// Activity counts the traffic in steps from since.
func (g *Gateway) Activity(ctx context.Context, since time.Time, step time.Duration) (a Activity, err error) {
	if a.Counts, err = g.journal.Counts(ctx); err != nil {
		return a, err
	}
	if a.Traffic, err = g.journal.Traffic(ctx, since, step); err != nil {
		return a, err
	}
	a.LastContact, err = g.journal.LastContact(ctx)
	return a, err
}

// ValidationDue returns when an open validation runs out of time, whichever side asked for it.
// It is zero for any other case, and if the sender gave no time that can be read.
func (g *Gateway) ValidationDue(ctx context.Context, c *call.Case) (due time.Time) {
	if c.State == call.NotDelivered {
		return due
	}
	if c.Direction != call.FromBaRS || !c.IsValidation() || c.State.Closed() {
		return c.Timer
	}
	messages, _ := g.journal.Messages(ctx, c.ID)
	if last := messages.Last((*call.Message).Live); last != nil {
		if request, _ := g.journal.Content(ctx, last.Key, call.Received); request.Bundle != nil {
			due, _ = time.Parse(time.RFC3339, request.Bundle.ServiceRequest.Get("occurrencePeriod.end"))
		}
	}
	return due
}

// Peek returns a case without an audit event, for a caller that will show none of it.
func (g *Gateway) Peek(ctx context.Context, ref string) (*Case, error) {
	return g.resolve(ctx, ref, "")
}

// View returns a case, and audits that it was seen. What says where, such as "message 2".
func (o Operator) View(ctx context.Context, ref, what string) (*Case, error) {
	c, err := o.g.Peek(ctx, ref)
	if err == nil {
		o.Note(ctx, "view", c.ID, what)
	}
	return c, err
}

// Download returns one of a message's bodies as it is in the journal, and audits that.
func (o Operator) Download(ctx context.Context, ref string, sequence int, part call.Part) ([]byte, error) {
	c, err := o.g.Peek(ctx, ref)
	if err != nil {
		return nil, err
	}
	m, err := c.Message(sequence)
	if err != nil {
		return nil, err
	}
	bodies, err := o.g.Bodies(ctx, m)
	if err != nil {
		return nil, err
	}
	if bodies[part] == nil {
		return nil, call.Fail(call.Missing, "the message has no such body")
	}
	o.Note(ctx, "download", c.ID, fmt.Sprint("message ", sequence, " ", part))
	return bodies[part], nil
}

// Events returns a case's audit trail.
func (g *Gateway) Events(ctx context.Context, c *Case) ([]store.Event, error) {
	return g.journal.Events(ctx, c.ID)
}

// Bodies returns those bodies that a message has, and that can be read.
func (g *Gateway) Bodies(ctx context.Context, m *call.Message) (map[call.Part][]byte, error) {
	bodies := map[call.Part][]byte{}
	for _, part := range []call.Part{call.Received, call.Amended, call.Sent, call.Repeat, call.FarAnswer, call.OurAnswer} {
		body, err := g.journal.Body(ctx, m.Key, part)
		if err == nil {
			bodies[part] = body
		} else if !errors.Is(err, store.ErrNotFound) && !errors.Is(err, store.ErrDamaged) {
			return nil, err
		}
	}
	return bodies, nil
}
