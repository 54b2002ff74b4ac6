package call

import (
	"slices"
	"time"
)

// Call is the state that [Decide] works on. One with no cases has yet to begin.
type Call struct {
	ID       string
	Cases    []*Case // oldest first
	Messages Journal // of all its cases
}

// Journal is a list of messages, in the order in which they reached us.
type Journal []*Message

// Assemble makes a call from its stored rows. The messages of each case must be in their own order.
func Assemble(id string, cases []*Case, messages []*Message) Call {
	slices.SortStableFunc(cases, func(a, b *Case) int { return a.Created.Compare(b.Created) })
	// A clock that went back must not change the order within a case.
	at, latest := make(map[*Message]time.Time, len(messages)), map[string]time.Time{}
	for _, m := range messages {
		if m.Created.After(latest[m.CaseID]) {
			latest[m.CaseID] = m.Created
		}
		at[m] = latest[m.CaseID]
	}
	c := Call{id, cases, messages}
	// Before store format 3, two cases could tie. A validation is then the earlier, so that it lowers nothing.
	place := func(m *Message) int {
		if c.Case(m.CaseID).timed() {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(messages, func(a, b *Message) int {
		if order := at[a].Compare(at[b]); order != 0 {
			return order
		}
		return place(a) - place(b)
	})
	return c
}

// Case returns one of the call's cases, or nil.
func (c Call) Case(id string) *Case {
	return c.lastCase(func(k *Case) bool { return k.ID == id })
}

func (c Call) lastCase(test func(*Case) bool) *Case {
	for _, k := range slices.Backward(c.Cases) {
		if test(k) {
			return k
		}
	}
	return nil
}

func (c Call) clone() Call { return Call{c.ID, cloneAll(c.Cases), cloneAll(c.Messages)} }

func cloneAll[T Case | Message](items []*T) []*T {
	values, copies := make([]T, len(items)), make([]*T, len(items), len(items)+2)
	for i, item := range items {
		values[i], copies[i] = *item, &values[i]
	}
	return copies
}

// Last returns the last message that passes a test, or nil.
func (j Journal) Last(test func(*Message) bool) *Message {
	for _, m := range slices.Backward(j) {
		if test(m) {
			return m
		}
	}
	return nil
}

// Message returns the message with a key, or nil.
func (j Journal) Message(key string) *Message {
	return j.Last(func(m *Message) bool { return m.Key == key })
}

// Of returns the messages of one case.
func (j Journal) Of(k *Case) Journal {
	return j.where(func(m *Message) bool { return m.CaseID == k.ID })
}

func (j Journal) has(test func(*Message) bool) bool { return slices.ContainsFunc(j, test) }

func (j Journal) where(test func(*Message) bool) Journal {
	found := make(Journal, 0, len(j))
	for _, m := range j {
		if test(m) {
			found = append(found, m)
		}
	}
	return found
}

func (j Journal) after(m *Message) Journal { return j[slices.Index(j, m)+1:] }

func (j Journal) without(m *Message) Journal {
	return j.where(func(other *Message) bool { return other != m })
}

// RequestIDs returns the HL7 v3 ids of the requests that the far side of a case may hold, oldest
// first. A case that had to start afresh counts from there.
func (j Journal) RequestIDs() (ids []string) {
	for _, m := range j {
		if !m.Kind.IsRequest() || !m.MayHaveArrived() || m.RequestID == "" {
			continue
		}
		if m.Kind == NewRequest {
			ids = nil
		}
		ids = append(ids, m.RequestID)
	}
	return ids
}

// LastAnswered returns the last request of a case that the far side acknowledged, or nil.
func (j Journal) LastAnswered() *Message {
	return j.Last(func(m *Message) bool { return m.Kind.IsRequest() && m.delivered() })
}
