package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/itkbars/itkbars/internal/finding"
)

func openTemp(t testing.TB) (*Store, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my #1 100% store.db")
	s, err := Open(t.Context(), path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s, path
}

func sampleChange(id string) Change {
	created := time.Date(2026, 3, 1, 9, 30, 0, 123456000, time.UTC)
	return Change{
		Case: &Case{
			ID: id, Direction: ToBaRS, Peer: "AMB123", PeerServiceID: "0222", UseCase: "a6t1",
			SenderReference: "007", ReceiverReference: "O'Neil; --", ServiceRequestID: "sr", BundleID: "bundle",
			CorrelationID: "correlation", ClockStart: "20260301093000", Priority: "R2", State: Active, Attention: "look",
			Status: "arrived", StatusAt: created.Add(time.Minute), Breach: created.Add(time.Hour), Timer: created.Add(2 * time.Hour), Backlog: "stuck",
			Patient: Patient{"9990000018", "LS1 4AB", "Chest pain"}, Created: created, Updated: created.Add(time.Second),
		},
		Keys: []Key{{ByPostcode, "LS1 4AB"}, {ByNHSNumber, ""}},
		Message: &Message{
			Key: "key-" + id, CaseID: id, Sequence: 1, Kind: Update, Sender: "Y99001", ContentHash: "hash",
			RequestID: "request", SentID: "sent", SentCorrelationID: "sent-correlation", Priority: "R1", Attempts: 2,
			Recipient: "222", Status: "planned", Due: created.Add(time.Hour),
			Outcome: Sending, Reference: "reference", Problem: "problem", Reason: "reason",
			Warnings: []finding.Finding{{Kind: "invalid", Path: "a.b", Message: "odd"}},
			Created:  created, Updated: created.Add(time.Minute),
		},
		Bodies: map[Part][]byte{Received: {0xFF, 0xFE, '<', 0}, Sent: []byte("0012")},
	}
}

func TestEverythingSurvivesReopening(t *testing.T) {
	s, path := openTemp(t)
	ctx, want := t.Context(), sampleChange("one")
	if err := s.Save(ctx, want); err != nil {
		t.Fatal(err)
	}
	if flying, err := s.InFlight(ctx); err != nil || len(flying) != 1 {
		t.Errorf("%d in flight, %v", len(flying), err)
	}
	want.Message.Outcome = Delivered
	if err := s.Save(ctx, Change{Case: want.Case, Keys: want.Keys, Message: want.Message}); err != nil {
		t.Fatal(err)
	}
	s.Close()
	s, err := Open(ctx, path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()

	cases, err := s.Find(ctx, Key{ByPostcode, "ls14ab"})
	if diff := cmp.Diff([]*Case{want.Case}, cases); err != nil || diff != "" {
		t.Error(err, diff)
	}
	messages, err := s.Messages(ctx, "one")
	if diff := cmp.Diff([]*Message{want.Message}, messages); err != nil || diff != "" {
		t.Error(err, diff)
	}
	for part, body := range want.Bodies {
		if got, err := s.Body(ctx, "key-one", part); err != nil || !bytes.Equal(got, body) {
			t.Errorf("%s: got %q, %v", part, got, err)
		}
	}
	if flying, _ := s.InFlight(ctx); len(flying) != 0 {
		t.Error("a delivered message is in flight")
	}
	for _, key := range []Key{{ByNHSNumber, ""}, {ByReference, "LS1 4AB"}} {
		if cases, _ := s.Find(ctx, key); len(cases) != 0 {
			t.Errorf("%v found a case", key)
		}
	}
}

func TestSaveIsAllOrNothing(t *testing.T) {
	s, _ := openTemp(t)
	change := sampleChange("one")
	change.Message.CaseID = "no such case"
	if err := s.Save(t.Context(), change); err == nil {
		t.Fatal("a message without its case was saved")
	}
	if _, err := s.Case(t.Context(), "one"); !errors.Is(err, ErrNotFound) {
		t.Errorf("half of the change was saved: %v", err)
	}
}

func TestFilesArePrivateAndDurable(t *testing.T) {
	s, path := openTemp(t)
	for pragma, want := range map[string]string{"journal_mode": "wal", "synchronous": "2"} {
		var got string
		if err := s.writer.QueryRow("PRAGMA " + pragma).Scan(&got); err != nil || got != want {
			t.Errorf("%s is %q, %v", pragma, got, err)
		}
	}
	for _, suffix := range []string{"", "-wal", "-shm"} {
		info, err := os.Stat(path + suffix)
		if err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("%q: %v, %v", suffix, info, err)
		}
	}
}

func TestReadyNeedsAWritableStore(t *testing.T) {
	s, _ := openTemp(t)
	if err := s.Ready(t.Context()); err != nil {
		t.Fatal(err)
	}
	if _, err := s.writer.Exec("PRAGMA query_only = 1"); err != nil {
		t.Fatal(err)
	}
	if s.Ready(t.Context()) == nil {
		t.Error("a read-only store is ready")
	}
}

func TestNewerStoreIsRefused(t *testing.T) {
	s, path := openTemp(t)
	if _, err := s.writer.Exec("INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, true)"); err != nil {
		t.Fatal(err)
	}
	s.Close()
	if _, err := Open(t.Context(), path, Options{}); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkMessage makes the two commits that one message costs.
func BenchmarkMessage(b *testing.B) {
	s, _ := openTemp(b)
	body := bytes.Repeat([]byte("x"), 20_000)
	for i := 0; b.Loop(); i++ {
		change := sampleChange(fmt.Sprint(i))
		for _, bodies := range []map[Part][]byte{{Received: body, Sent: body}, {FarAnswer: body, OurAnswer: body[:500]}} {
			change.Bodies = bodies
			if err := s.Save(b.Context(), change); err != nil {
				b.Fatal(err)
			}
		}
	}
}
