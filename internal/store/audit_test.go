package store

import (
	"bytes"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

func TestAuditTrail(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		change := sampleChange("one")
		at := change.Entries[0].Message.Updated
		save(t, s, change, change) // an outcome that has not changed is not news
		change.Entries[0].Message.Outcome, change.Entries[0].Message.Sender = call.Delivered, "Edwin Thorne"
		save(t, s, change)
		viewing := Event{At: at, Actor: "jo", Action: "view", CaseID: "one", Detail: "body"}
		succeed(t, s.Audit(t.Context(), viewing))
		succeed(t, s.Audit(t.Context(), Event{Actor: "jo", Action: "sign-in"}))

		for _, query := range []string{`UPDATE audit SET actor = 'sam'`, `DELETE FROM audit`} {
			_, err := s.writer.Exec(query)
			wantError(t, err, "append-only")
		}
		events, err := s.Events(t.Context(), "one")
		same(t, events, err, []Event{
			{at, "Y99001", "message sending", "one", "1 update key-one"},
			{at, "unknown", "message delivered", "one", "1 update key-one"},
			viewing,
		})
	})
}

func TestPurge(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s, cutoff := open(t, location, nil), time.Date(2026, 4, 1, 0, 0, 0, 0, time.UTC)
		settled := func(id string) Change {
			c := sampleChange(id)
			c.Case.Attention, c.Case.Timer, c.Entries[0].Message.Outcome = "", time.Time{}, call.Delivered
			return c
		}
		var kept []Change
		for id, outstanding := range map[string]func(Change){
			"recent":    func(c Change) { c.Case.Updated = cutoff },
			"attention": func(c Change) { c.Case.Attention = "look" },
			"timer":     func(c Change) { c.Case.Timer = cutoff },
			"queued":    func(c Change) { c.Entries[0].Message.Outcome = call.Queued },
			"sending":   func(c Change) { c.Entries[0].Message.Outcome = call.Sending },
		} {
			kept = append(kept, settled(id))
			outstanding(kept[len(kept)-1])
		}
		save(t, s, kept...)
		var old Change
		for i := range purgeBatch + 1 {
			old = settled(fmt.Sprint(i))
			old.Entries[0].Bodies[call.Sent] = []byte(bodyMarker)
			save(t, s, old)
		}

		purged, err := s.Purge(t.Context(), cutoff, cutoff.Add(time.Hour))
		same(t, purged, err, purgeBatch+1)
		for _, change := range kept {
			wantWhole(t, s, change)
		}
		if err := s.Save(t.Context(), old); !errors.Is(err, ErrStale) {
			t.Errorf("saving a purged case: %v", err)
		}
		events, err := s.Events(t.Context(), old.Case.ID)
		same(t, events[1:], err, []Event{{cutoff.Add(time.Hour), "retention", "purge", old.Case.ID, ""}})
		if !IsPostgres(location) {
			s.Close()
		}
		if bytes.Contains(onDisk(t, s, location), []byte(bodyMarker)) {
			t.Error("a purged body is still there")
		}
	})
}

func TestFigures(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		ctx, start := t.Context(), time.Date(2026, 3, 1, 9, 0, 0, 0, time.UTC)
		minute := func(n int) time.Time { return start.Add(time.Duration(n) * time.Minute) }
		counts, err := s.Counts(ctx)
		same(t, counts, err, Counts{})
		for i, m := range []struct {
			minute       int
			outcome      call.Outcome
			direction    call.Direction
			peer, sender string
		}{
			{-1, call.Delivered, call.FromBaRS, "RYD", "RYD"},
			{9, call.Delivered, call.ToBaRS, "AMB123", "RX9"},
			{0, call.Delivered, call.ToBaRS, "AMB123", "y99001"},
			{5, call.Unknown, call.ToBaRS, "CAS01", "RX9"},
			{20, call.Queued, call.ToBaRS, "CAS01", "RX9"},
			{25, call.Refused, call.ToBaRS, "AMB123", "RX9"},
		} {
			c := sampleChange(fmt.Sprint(i))
			c.Case.Direction, c.Case.Peer, c.Entries[0].Message.Sender, c.Entries[0].Message.Outcome = m.direction, m.peer, m.sender, m.outcome
			c.Entries[0].Message.Created, c.Entries[0].Message.Updated = minute(m.minute), minute(m.minute)
			if m.outcome == call.Delivered {
				c.Case.Attention = ""
			}
			save(t, s, c)
		}
		counts, err = s.Counts(ctx)
		same(t, counts, err, Counts{Attention: 3, Outbox: 1, OldestQueued: minute(20), FirstTimer: sampleChange("one").Case.Timer})
		traffic, err := s.Traffic(ctx, start, 10*time.Minute)
		same(t, traffic, err, []Bucket{{start, 2, 1}, {minute(10), 0, 0}, {minute(20), 0, 1}})
		contacts, err := s.LastContact(ctx)
		same(t, contacts, err, map[string]time.Time{"RYD": minute(-1), "AMB123": minute(9), "Y99001": start, "cad": minute(9)})
	})
}
