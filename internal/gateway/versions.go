package gateway

import (
	"context"
	"errors"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/store"
)

// This file works out again what the journal does not keep: changes, uncut notes and ledgers.

// A Version is the HL7 v3 form of a request, update or notice, whichever way it went.
type Version struct {
	Request *hl7v3.Request
	Changes []fhirmap.Change // from the request or update before it
	Uncut   []*hl7v3.Note    // its sender's notes in full, if our CAD has limits

	facts []fhirmap.Fact
}

// Versions returns those of a case by message number.
func (g *Gateway) Versions(ctx context.Context, c *Case) (map[int]*Version, error) {
	versions := map[int]*Version{}
	var before *Version
	for _, m := range c.Messages {
		v, err := g.readVersion(ctx, c, m)
		if err != nil && !errors.Is(err, store.ErrDamaged) {
			return nil, err
		} else if v == nil {
			continue
		}
		versions[m.Sequence] = v
		if m.Kind == call.NewRequest || m.Kind == call.Update {
			if before != nil {
				v.Changes = fhirmap.Changes(v.facts, before.facts)
			}
			before = v
		}
	}
	return versions, nil
}

// readVersion returns nil for a message that has no HL7 v3 form.
func (g *Gateway) readVersion(ctx context.Context, c *Case, m *call.Message) (*Version, error) {
	part := c.V3Part(m)
	if part == "" {
		return nil, nil
	}
	content, err := g.journal.Content(ctx, m.Key, part)
	if err != nil || content.Request == nil {
		return nil, err
	}
	v, received := &Version{Request: g.Site().MostUrgentFirst(content.Request)}, content
	if m.Kind != call.NewRequest && m.Kind != call.Update {
		return v, nil
	}
	if part != call.Received {
		if received, err = g.journal.Content(ctx, m.Key, call.Received); err != nil {
			return nil, err
		}
	}
	v.facts = g.Site().Facts(m, received.Bundle, v.Request)
	v.Uncut = g.Site().Uncut(c.Case, m, received)
	return v, nil
}

// Retranslate translates a message again for its ledger. Both results are nil for a message that
// was not translated.
func (g *Gateway) Retranslate(ctx context.Context, c *Case, m *call.Message, bodies map[call.Part][]byte) (*convert.Message, *convert.Result) {
	if c.Direction == call.Forwarded || m.Kind != call.NewRequest && m.Kind != call.Update || m.SentID == "" {
		return nil, nil
	}
	var earlier call.Journal
	if m.Kind == call.Update {
		earlier = c.Messages[:m.Sequence-1]
	}
	options := g.loop().callers.MappingFor(c.Case, earlier)
	if c.Direction == call.FromBaRS {
		options = g.Site().Mapping
		options.Receiver, options.History = g.Site().Service, g.historyOf(ctx, c, earlier)
	}
	options.Now = m.Created
	source := bodies[call.Received]
	if m.Amended {
		source = bodies[call.Amended]
	}
	in, err := convert.Read(source, convert.Limits{Bytes: len(source)})
	if err != nil {
		return nil, nil
	}
	result, err := in.Convert(convert.Options{Mapping: options})
	if err != nil {
		return nil, nil
	}
	return in, result
}

func (g *Gateway) historyOf(ctx context.Context, c *Case, earlier call.Journal) *fhirmap.History {
	h := &fhirmap.History{RequestIDs: earlier.RequestIDs()}
	if last := earlier.Last(func(m *call.Message) bool { return m.Priority != "" && m.Weight != call.Barred }); last != nil {
		h.Priority = last.Priority
	}
	if last := earlier.Last((*call.Message).Live); last != nil {
		if held, _ := g.readVersion(ctx, c, last); held != nil {
			h.Held = [][]fhirmap.Fact{held.facts}
		}
	}
	return h
}
