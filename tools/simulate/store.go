package main

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// store holds what has been committed, and nothing else outlasts a crash.
type store struct {
	down     bool
	cases    []*call.Case
	messages call.Journal
	keys     []call.CaseKey
	bodies   map[call.Body]call.Content
}

func (s *store) answer(q call.Query, known *call.Known) {
	switch q := q.(type) {
	case call.Body:
		known.Bodies[q] = s.bodies[q]
	case call.Key:
		var found call.Found
		if q.Kind == call.ByMessage {
			found.Message = s.messages.Message(q.Value)
		}
		for _, k := range slices.Backward(s.cases) {
			if q.Kind == call.ByID && k.ID == q.Value || found.Message != nil && found.Message.CaseID == k.ID ||
				slices.ContainsFunc(s.keys, func(key call.CaseKey) bool {
					return key.Kind == q.Kind && key.CaseID == k.ID && strings.EqualFold(key.Value, q.Value)
				}) {
				found.Cases = append(found.Cases, k)
			}
		}
		known.Found[q] = found
	}
}

// load gives the rows case by case, as the real store does.
func (s *store) load(calls []string) call.Call {
	var cases []*call.Case
	var messages call.Journal
	for _, k := range s.cases {
		if slices.Contains(calls, k.CallID) {
			cases, messages = append(cases, k), append(messages, s.messages.Of(k)...)
		}
	}
	return call.Assemble(calls[0], cases, messages)
}

func (s *store) commit(d call.Decision, now time.Time) {
	for _, k := range d.Call.Cases {
		k.Updated = now
		s.cases = put(s.cases, k, func(old *call.Case) bool { return old.ID == k.ID })
	}
	for _, m := range d.Call.Messages {
		s.messages = put(s.messages, m, func(old *call.Message) bool {
			if old.Key == m.Key && (old.CaseID != m.CaseID || old.Sequence != m.Sequence) {
				panic("two messages have the key " + m.Key)
			}
			return old.Key == m.Key
		})
	}
	s.keys = append(s.keys, d.Keys...)
	maps.Copy(s.bodies, d.Bodies)
}

func put[T call.Case | call.Message](rows []*T, row *T, same func(*T) bool) []*T {
	i := slices.IndexFunc(rows, same)
	if i < 0 {
		return append(rows, row)
	}
	rows[i] = row
	return rows
}

// dueItems leaves out an item that is behind another of its case for the same recipient.
func (s *store) dueItems(now time.Time) (due []*call.Message) {
	for i, m := range s.messages {
		if m.Outcome == call.Queued && !m.Due.After(now) && s.messages[:i].Last(func(earlier *call.Message) bool {
			return earlier.Outcome == call.Queued && earlier.CaseID == m.CaseID && earlier.Recipient == m.Recipient
		}) == nil {
			due = append(due, m)
		}
	}
	return due
}
