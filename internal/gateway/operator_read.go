package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/store"
)

// Config returns the site's configuration, which the caller must not change.
func (g *Gateway) Config() *config.Config { return g.config }

// Now is the time by the gateway's clock.
func (g *Gateway) Now() time.Time { return g.now() }

// Mapping returns the options with which the site translates now.
func (g *Gateway) Mapping() fhirmap.Options {
	options := g.mapping
	options.Now = g.now()
	return options
}

// Cases returns a page of cases, those that need attention first, and whether there are more.
func (g *Gateway) Cases(ctx context.Context, q store.Query) ([]*store.Case, bool, error) {
	return g.store.List(ctx, q)
}

// Activity is how the gateway as a whole is doing. It holds no patient data.
type Activity struct {
	store.Counts
	Traffic     []store.Bucket
	LastContact map[string]time.Time
}

// Activity counts the traffic in steps from since.
func (g *Gateway) Activity(ctx context.Context, since time.Time, step time.Duration) (a Activity, err error) {
	if a.Counts, err = g.store.Counts(ctx); err != nil {
		return a, err
	}
	if a.Traffic, err = g.store.Traffic(ctx, since, step); err != nil {
		return a, err
	}
	a.LastContact, err = g.store.LastContact(ctx)
	return a, err
}

// ValidationDue returns when an open validation runs out of time, whichever side asked for it.
// It is zero for any other case, and if the sender gave no time that can be read.
func (g *Gateway) ValidationDue(ctx context.Context, c *store.Case) (due time.Time) {
	if c.State == store.NotDelivered {
		return due
	}
	if c.Direction != store.FromBaRS || !c.IsValidation() || c.State.Closed() {
		return c.Timer
	}
	messages, _ := g.store.Messages(ctx, c.ID)
	if last := latest(messages, func(m *store.Message) bool { return m.Kind.IsRequest() && standing(m) }); last != nil {
		if request, err := g.storedMessage(ctx, last, store.Received); err == nil {
			due, _ = time.Parse(time.RFC3339, request.ServiceRequest.Get("occurrencePeriod.end"))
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
func (o Operator) Download(ctx context.Context, ref string, sequence int, part store.Part) ([]byte, error) {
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
		return nil, fail(missing, "the message has no such body")
	}
	o.Note(ctx, "download", c.ID, fmt.Sprint("message ", sequence, " ", part))
	return bodies[part], nil
}

// Events returns a case's audit trail.
func (g *Gateway) Events(ctx context.Context, c *Case) ([]store.Event, error) {
	return g.store.Events(ctx, c.ID)
}

// Bodies returns those bodies that a message has.
func (g *Gateway) Bodies(ctx context.Context, m *store.Message) (map[store.Part][]byte, error) {
	bodies := map[store.Part][]byte{}
	for _, part := range []store.Part{store.Received, store.Sent, store.FarAnswer, store.OurAnswer} {
		body, err := g.store.Body(ctx, m.Key, part)
		if err == nil {
			bodies[part] = body
		} else if !errors.Is(err, store.ErrNotFound) {
			return nil, err
		}
	}
	return bodies, nil
}

// AsV3 returns the HL7 v3 form of a request, update or notice, whichever way it went. It is nil
// if the message has none.
func (g *Gateway) AsV3(ctx context.Context, c *Case, m *store.Message) (*hl7v3.Request, error) {
	part := store.Received
	switch {
	case m.Kind == store.Notice, m.Kind.IsRequest() && c.Direction == store.FromBaRS:
		part = store.Sent
	case m.Kind != store.NewRequest && m.Kind != store.Update:
		return nil, nil
	}
	r, err := g.storedRequest(ctx, m, part)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return r, err
}

// Retranslate translates a message again for its ledger, which the journal does not keep. Both
// results are nil for a message that was not translated.
func (g *Gateway) Retranslate(c *Case, m *store.Message, received []byte) (*convert.Message, *convert.Result) {
	if c.Direction == store.Forwarded || m.Kind != store.NewRequest && m.Kind != store.Update || m.SentID == "" {
		return nil, nil
	}
	before := &exchange{others: slices.DeleteFunc(slices.Clone(c.Messages), func(other *store.Message) bool {
		return !other.Kind.IsRequest() || other.Sequence >= m.Sequence || m.Kind == store.NewRequest
	})}
	options := g.mapping
	options.Now, options.History = m.Created, &fhirmap.History{RequestIDs: before.requestIDs(), ClockStart: c.ClockStart}
	options.Receiver = fhirmap.Service(g.config.Service)
	if c.Direction == store.ToBaRS {
		peer := cmp.Or(g.config.Peer(c.Peer), &config.Peer{})
		options.UseCase, options.Breach = c.UseCase, c.Breach
		options.Receiver = fhirmap.Service{ODS: c.Peer, Name: peer.Name, ServiceID: c.PeerServiceID}
	}
	in, err := convert.Read(received, convert.Limits{Bytes: len(received)})
	if err != nil {
		return nil, nil
	}
	result, err := in.Convert(convert.Options{Mapping: options})
	if err != nil {
		return nil, nil
	}
	return in, result
}
