package call

import (
	"maps"
	"slices"
	"time"

	"github.com/itkbars/itkbars/internal/ids"
)

// Decision is what follows from an event. Call, Keys and Bodies are to be committed together.
type Decision struct {
	// Query is set if nothing could be decided yet. Answer it, and decide again.
	Query Query

	Call   Call
	Keys   []CaseKey
	Bodies map[Body]Content
	Effect Effect // nil if there is nothing more to do

	// These are for the log and the metrics.
	Moves    []Move
	Attempts []Attempt
}

// Then returns a decision and the one that followed from it, as one.
func (d Decision) Then(next Decision) Decision {
	bodies := make(map[Body]Content, len(d.Bodies)+len(next.Bodies)+1)
	maps.Copy(bodies, d.Bodies)
	maps.Copy(bodies, next.Bodies)
	next.Bodies, next.Keys = bodies, slices.Concat(d.Keys, next.Keys)
	next.Moves, next.Attempts = slices.Concat(d.Moves, next.Moves), slices.Concat(d.Attempts, next.Attempts)
	return next
}

// CaseKey is a key to add to a case.
type CaseKey struct {
	CaseID string
	Key
}

// Attempt is a message that has just got an outcome.
type Attempt struct {
	Case    *Case
	Message *Message
	Late    bool
}

// Decide applies an event to the call that [Match] found for it.
func Decide(site *Site, now time.Time, known Known, before Call, e Event) Decision {
	d := &draft{site: site, now: now, reader: reader{known: known}}
	d.Call = before.clone()
	d.loadStanding()
	if d.wanted == nil {
		e.apply(d)
	}
	if d.wanted == nil {
		d.settle()
	}
	if d.wanted != nil {
		return Decision{Query: d.wanted}
	}
	d.saveStanding()
	return d.Decision
}

// reader answers from what is known. Once it has met something that is not, the step in hand must
// only return: its work is thrown away.
type reader struct {
	known  Known
	wanted Query
}

func (r *reader) want(q Query) {
	if r.wanted == nil {
		r.wanted = q
	}
}

func (r *reader) find(kind KeyKind, value string) Found {
	if value == "" {
		return Found{}
	}
	found, ok := r.known.Found[Key{kind, value}]
	if !ok {
		r.want(Key{kind, value})
	}
	return found
}

// draft is a decision in the making.
type draft struct {
	Decision
	reader
	site *Site
	now  time.Time

	standing Standing
	revised  bool // the call has a new version or has gone elsewhere, so the notices in the outbox are out of date
}

// settle applies the rules that hold whatever the event was.
func (d *draft) settle() {
	for _, k := range d.Call.Cases {
		if k.timed() {
			d.watch(k)
		}
	}
	d.renewNotices()
	for _, k := range d.Call.Cases {
		k.review(d.site, d.journalOf(k))
	}
}

// read returns one of a message's bodies. It is false if that has yet to be read from the store.
func (d *draft) read(m *Message, part Part) (Content, bool) {
	body := Body{m.Key, part}
	content, ok := d.Bodies[body]
	if !ok {
		content, ok = d.known.Bodies[body]
	}
	if !ok {
		d.want(body)
	}
	return content, ok
}

func (d *draft) keep(m *Message, part Part, content Content) {
	if d.Bodies == nil {
		d.Bodies = map[Body]Content{}
	}
	if content.exists() {
		d.Bodies[Body{m.Key, part}] = content
	}
}

func (d *draft) addKey(k *Case, kind KeyKind, value string) {
	if key := (CaseKey{k.ID, Key{kind, value}}); value != "" && !slices.Contains(d.Keys, key) {
		d.Keys = append(d.Keys, key)
	}
}

func (d *draft) caseOf(m *Message) *Case { return d.Call.Case(m.CaseID) }

func (d *draft) journalOf(k *Case) Journal { return d.Call.Messages.Of(k) }

// subject returns what an event is about. The message is nil if the event names none that exists.
func (d *draft) subject(s Subject) (*Case, *Message) {
	return d.Call.Case(s.CaseID), d.Call.Messages.Message(s.Key)
}

func (d *draft) addCase(k *Case) *Case {
	k.CallID, k.State, k.Created = d.Call.ID, NotDelivered, d.nextInstant()
	d.Call.Cases = append(d.Call.Cases, k)
	return k
}

func (d *draft) addMessage(k *Case, m *Message) *Message {
	m.CaseID, m.Sequence, m.Created = k.ID, len(d.journalOf(k))+1, d.nextInstant()
	d.Call.Messages = append(d.Call.Messages, m)
	return m
}

// nextInstant is now, unless that would put a new entry before another case's. The store keeps the
// order of a call by these times, and clocks can stand still or differ between replicas.
func (d *draft) nextInstant() time.Time {
	next := d.now.Truncate(time.Microsecond)
	for _, m := range d.Call.Messages {
		if !next.After(m.Created) {
			next = m.Created.Add(time.Microsecond)
		}
	}
	return next
}

// journal adds a message that has arrived, with the body that it came in.
func (d *draft) journal(k *Case, a Arrival, kind Kind, content Content) *Message {
	m := d.addMessage(k, &Message{Key: a.Key, Kind: kind, Sender: a.Sender, ContentHash: a.Hash, Outcome: Sending, Warnings: a.Warnings})
	content.Bytes = a.Body
	d.keep(m, Received, content)
	return m
}

// turnAway answers with a failure, and leaves the journal as it is.
func (d *draft) turnAway(f *Failure) { d.Effect = Answer{Failure: f} }

var deriveID = ids.In("gateway")
