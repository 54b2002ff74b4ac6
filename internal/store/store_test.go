package store

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

func TestEverythingSurvivesReopening(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s, ctx, want := open(t, location, nil), t.Context(), sampleChange("one")
		save(t, s, want)
		flying, err := s.InFlight(ctx)
		same(t, flying, err, []*call.Message{want.Entries[0].Message})
		want.Entries[0].Message.Outcome = call.Delivered
		save(t, s, Change{Case: want.Case, Keys: want.Keys, Entries: []Entry{{Message: want.Entries[0].Message}}})
		s.Close()

		s = open(t, location, nil)
		wantWhole(t, s, want)
		flying, err = s.InFlight(ctx)
		same(t, len(flying), err, 0)
		for _, key := range []call.Key{{Kind: call.ByNHSNumber, Value: ""}, {Kind: call.ByReference, Value: "LS1 4AB"}} {
			cases, err := find(t, s, key.Kind, key.Value)
			same(t, len(cases), err, 0)
		}
	})
}

func TestBadSaveIsUndoneAndSpoilsNoOther(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		var group sync.WaitGroup
		for i := range 30 {
			group.Go(func() {
				change, bad := sampleChange(fmt.Sprint(i)), i%3 == 0
				if bad {
					change.Entries[0].Message.CaseID = "no such case"
				}
				saved := s.Save(t.Context(), change)
				_, read := s.Case(t.Context(), change.Case.ID)
				if bad && (saved == nil || !errors.Is(read, ErrNotFound)) || !bad && (saved != nil || read != nil) {
					t.Errorf("change %d: save gave %v, and reading it %v", i, saved, read)
				}
			})
		}
		group.Wait()
	})
}

func TestStaleCaseIsNotSaved(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		want := sampleChange("one")
		save(t, s, want)
		stale, thief := sampleChange("one"), sampleChange("two")
		stale.Case.Revision, stale.Case.Priority = want.Case.Revision, "G4"
		thief.Entries[0].Message.Key = want.Entries[0].Message.Key
		save(t, s, want)
		for name, change := range map[string]Change{"read earlier": stale, "made twice": sampleChange("one"), "another case's message": thief} {
			if err := s.Save(t.Context(), change); !errors.Is(err, ErrStale) {
				t.Errorf("%s: %v", name, err)
			}
		}
		wantWhole(t, s, want)
	})
}

func TestAnyTextCanBeStoredAndSought(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		change, odd := sampleChange("one"), "a\x00b\xFF"
		var long strings.Builder // random, or PostgreSQL would compress it into its index
		for range 500 {
			long.WriteString(rand.Text())
		}
		change.Case.SenderReference, change.Keys = odd, []call.Key{{Kind: call.ByReference, Value: odd}, {Kind: call.ByPostcode, Value: long.String()}}
		save(t, s, change)
		for _, text := range []string{odd, long.String()} {
			page, _, err := s.List(t.Context(), Query{Text: text, Limit: 5})
			if err != nil || len(page) != 1 || page[0].SenderReference != "a\uFFFDb\uFFFD" {
				t.Errorf("%d cases, %v", len(page), err)
			}
		}
	})
}

// A search reads only so many of a peer's or a key's cases, which must be enough for every page.
func TestPagesOfASearchHaveEachMatchOnce(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		for i, id := range strings.Split("abcdefgh", "") {
			change := sampleChange(id)
			change.Case.Created = change.Case.Created.Add(time.Duration(i/2) * time.Hour)
			change.Keys = append(change.Keys, call.Key{Kind: call.ByReference, Value: "LS1 4AB"})
			if id != "a" && id != "h" {
				change.Case.Attention = ""
			}
			if id == "e" {
				change.Case.Peer, change.Keys = "AMB999", nil
			}
			save(t, s, change)
		}
		for _, text := range []string{"AMB123", "LS1 4AB"} {
			for limit := 1; limit <= 4; limit++ {
				got := ""
				for more := true; more; {
					page, next, err := s.List(t.Context(), Query{Text: text, Offset: len(got), Limit: limit})
					succeed(t, err)
					for _, c := range page {
						got += c.ID
					}
					more = next
				}
				same(t, got, nil, "hagfcdb")
			}
		}
	})
}

func TestKeyThatIsSavedAgainFindsItsCaseOnce(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		change := sampleChange("one")
		change.Keys = append(change.Keys, call.Key{Kind: call.ByPostcode, Value: "ls14ab"})
		save(t, s, change, change)
		wantWhole(t, s, change)
	})
}

// Only the indexes of calls and peers are left alone when neither has changed.
func TestCaseCanMoveToAnotherCallOrPeer(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		change := sampleChange("one")
		save(t, s, change)
		for _, field := range []*string{&change.Case.CallID, &change.Case.Peer, &change.Case.Priority} {
			change.Was, *field = new(*change.Case), "other"
			save(t, s, change)
			wantWhole(t, s, change)
		}
	})
}

func TestList(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		day := func(n int) time.Time { return time.Date(2026, 3, n, 0, 0, 0, 0, time.UTC) }
		for i, id := range []string{"a", "b", "c", "d"} {
			change := sampleChange(id)
			change.Case.Created = day(i + 1)
			if id != "b" {
				change.Case.Attention, change.Keys = "", nil
			}
			save(t, s, change)
		}
		for want, q := range map[string]Query{
			"bdca": {Limit: 4},
			"bd+":  {Limit: 2, Text: "amb123"},
			"ca":   {Limit: 2, Offset: 2},
			"b":    {Limit: 4, Text: " ls1 4ab"},
			"bc":   {Limit: 4, From: day(2), Until: day(4)},
			"":     {Limit: 4, From: day(3), AttentionOnly: true},
		} {
			page, more, err := s.List(t.Context(), q)
			got := ""
			for _, c := range page {
				got += c.ID
			}
			if more {
				got += "+"
			}
			same(t, got, err, want)
		}
	})
}

func TestFilesArePrivateAndDurable(t *testing.T) {
	path := engines["sqlite"](t)
	succeed(t, os.WriteFile(path, nil, 0o644)) // as if it had been copied into place
	s := open(t, path, nil)
	for pragma, want := range map[string]string{"journal_mode": "wal", "synchronous": "2"} {
		var got string
		err := s.writer.QueryRow("PRAGMA " + pragma).Scan(&got)
		same(t, got, err, want)
	}
	for _, suffix := range []string{"", "-wal", "-shm", ".lock"} {
		wantPrivate(t, path+suffix)
	}
}

func wantPrivate(t *testing.T, file string) {
	t.Helper()
	if info, err := os.Stat(file); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("%s: %v, %v", file, info, err)
	}
}

// BenchmarkMessage makes the two commits that one message costs, from several senders at once.
func BenchmarkMessage(b *testing.B) {
	for name, locate := range engines {
		b.Run(name, func(b *testing.B) {
			s := open(b, locate(b), testKey)
			var body []byte // it compresses about as a message does
			for len(body) < 20_000 {
				body = append(append(body, rand.Text()...), bytes.Repeat([]byte("markup"), 15)...)
			}
			var next atomic.Int64
			b.SetParallelism(4)
			b.ResetTimer()
			b.RunParallel(func(pb *testing.PB) {
				for pb.Next() {
					change := sampleChange(fmt.Sprint(next.Add(1)))
					for _, change.Entries[0].Bodies = range []map[call.Part][]byte{{call.Received: body, call.Sent: body}, {call.FarAnswer: body, call.OurAnswer: body[:500]}} {
						succeed(b, s.Save(b.Context(), change))
					}
				}
			})
		})
	}
}
