package store

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/testkit"
)

var testKey = []byte("0123456789abcdef0123456789abcdef")

var engines = map[string]func(testing.TB) string{
	"sqlite":   func(t testing.TB) string { return filepath.Join(t.TempDir(), "my #1 100% store.db") },
	"postgres": testkit.Postgres,
}

// atEachLocation runs a test with somewhere new on each engine.
func atEachLocation(t *testing.T, test func(t *testing.T, location string)) {
	t.Parallel()
	for name, locate := range engines {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, locate(t))
		})
	}
}

// onEachEngine runs a test with a new, encrypted store on each engine.
func onEachEngine(t *testing.T, test func(t *testing.T, s *Store)) {
	atEachLocation(t, func(t *testing.T, location string) { test(t, open(t, location, testKey)) })
}

func open(t testing.TB, location string, key []byte) *Store {
	t.Helper()
	s, err := Open(t.Context(), location, Options{Key: key, ODS: "RX9"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func save(t testing.TB, s *Store, changes ...Change) {
	t.Helper()
	for _, change := range changes {
		if err := s.Save(t.Context(), change); err != nil {
			t.Fatal(err)
		}
	}
}

func find(t testing.TB, s *Store, kind call.KeyKind, value string) ([]*call.Case, error) {
	found, err := s.Find(t.Context(), call.Key{Kind: kind, Value: value}, call.MostFound)
	return found.Cases, err
}

func exec(t testing.TB, s *Store, query string) {
	t.Helper()
	if _, err := s.writer.Exec(query); err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("want an error saying %q, got %v", words, err)
	}
}

func same[T any](t testing.TB, got T, err error, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

// wantWhole requires all of a sampleChange to be in the store, and to be found by its postcode.
func wantWhole(t testing.TB, s *Store, want Change) {
	t.Helper()
	cases, err := find(t, s, call.ByPostcode, "ls14ab")
	same(t, slices.DeleteFunc(cases, func(c *call.Case) bool { return c.ID != want.Case.ID }), err, []*call.Case{want.Case})
	message, err := s.Message(t.Context(), want.Entries[0].Message.Key)
	same(t, message, err, want.Entries[0].Message)
	for part, body := range want.Entries[0].Bodies {
		got, err := s.Body(t.Context(), want.Entries[0].Message.Key, part)
		same(t, got, err, body)
	}
}

func sampleChange(id string) Change {
	created := time.Date(2026, 3, 1, 9, 30, 0, 123456000, time.UTC)
	return Change{
		Case: &call.Case{
			ID: id, CallID: id, Sender: "Y99001", Direction: call.ToBaRS, Peer: "AMB123", PeerServiceID: "0222", UseCase: "a6t1",
			SenderReference: "007", ReceiverReference: "O'Neil; --", ServiceRequestID: "sr", BundleID: "bundle",
			CorrelationID: "correlation", ClockStart: "20260301093000", Priority: "R2", State: call.Active, Attention: "stuck,look",
			Status: "arrived", StatusAt: created.Add(time.Minute), Breach: created.Add(time.Hour), Timer: created.Add(2 * time.Hour),
			Patient: call.Patient{NHSNumber: "9990000018", Postcode: "LS1 4AB", Complaint: "Chest pain"}, Created: created, Updated: created.Add(time.Second),
		},
		Keys: []call.Key{{Kind: call.ByPostcode, Value: "LS1 4AB"}, {Kind: call.ByNHSNumber, Value: ""}},
		Entries: []Entry{{Message: &call.Message{
			Key: "key-" + id, CaseID: id, Sequence: 1, Kind: call.Update, Sender: "Y99001", ContentHash: "hash",
			RequestID: "request", SentID: "sent", SentCorrelationID: "sent-correlation", Priority: "R1", Attempts: 2,
			Recipient: "222", Status: "planned", Due: created.Add(time.Hour),
			Outcome: call.Sending, Reference: "reference", Problem: "problem", Reason: "reason",
			Warnings: []finding.Finding{{Kind: "invalid", Path: "a.b", Message: "odd"}},
			Created:  created, Updated: created.Add(time.Minute),
		},
			Bodies: map[call.Part][]byte{call.Received: {0xFF, 0xFE, '<', 0}, call.Sent: []byte("0012")}}},
	}
}

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Error(err)
	}
}
