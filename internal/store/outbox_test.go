package store

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

func TestDueItemsKeepTheirOrderForEachRecipient(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		now := time.Date(2026, 3, 1, 10, 0, 0, 0, time.UTC)
		change := Change{Case: sampleChange("one").Case}
		for i, m := range []*call.Message{
			{Key: "sent", Recipient: "222", Outcome: call.Delivered},
			{Key: "paused", Recipient: "222", Outcome: call.Queued, Due: now.Add(time.Second)},
			{Key: "behind", Recipient: "222", Outcome: call.Queued, Due: now},
			{Key: "notice", Outcome: call.Queued, Due: now},
		} {
			m.CaseID, m.Sequence = "one", i+1
			change.Entries = append(change.Entries, Entry{Message: m})
		}
		if err := s.Save(t.Context(), change); err != nil {
			t.Fatal(err)
		}
		for after, want := range map[time.Duration]string{-1000: "", 0: "notice", time.Second: "notice paused"} {
			items, err := s.DueItems(t.Context(), now.Add(after))
			var keys []string
			for _, m := range items {
				keys = append(keys, m.Key)
			}
			if got := strings.Join(keys, " "); got != want || err != nil {
				t.Errorf("after %s: got %q, %v, want %q", after, got, err, want)
			}
		}
	})
}

func TestDueTimers(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		timed, untimed := sampleChange("timed"), sampleChange("untimed")
		untimed.Case.Timer = time.Time{}
		for _, change := range []Change{timed, untimed} {
			if err := s.Save(t.Context(), change); err != nil {
				t.Fatal(err)
			}
		}
		for after, want := range map[time.Duration]int{-time.Microsecond: 0, 0: 1} {
			if due, err := s.DueTimers(t.Context(), timed.Case.Timer.Add(after)); len(due) != want || err != nil {
				t.Errorf("after %s: %d due, %v", after, len(due), err)
			}
		}
	})
}

func TestLongQueueHidesNoOtherRecipient(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		now := time.Date(2026, 3, 1, 10, 0, 0, 0, time.UTC)
		var group sync.WaitGroup
		for i := range 106 {
			change := sampleChange(fmt.Sprint(i))
			change.Entries[0].Message.Outcome, change.Entries[0].Message.Due = call.Queued, now.Add(-time.Hour)
			if i == 0 {
				change.Entries[0].Message.Recipient, change.Entries[0].Message.Due = "", now
			}
			group.Go(func() { succeed(t, s.Save(t.Context(), change)) })
		}
		group.Wait()
		items, err := s.DueItems(t.Context(), now)
		if err != nil || len(items) != 101 || items[100].Key != "key-0" {
			t.Errorf("%d items, %v", len(items), err)
		}
	})
}
