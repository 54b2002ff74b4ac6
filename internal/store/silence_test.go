package store

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/testkit"
)

// beforeTheServerNotices ends before PostgreSQL would free a silent connection's locks by itself.
func beforeTheServerNotices(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), silenceLimit-time.Second)
	t.Cleanup(cancel)
	return ctx
}

// fill opens all of a pool's connections, and leaves them idle.
func fill(t *testing.T, p *pool) {
	for range p.Stats().MaxOpenConnections {
		conn, err := p.Conn(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
	}
}

func TestSilentConnectionsFailNothing(t *testing.T) {
	t.Parallel()
	for _, first := range []string{"read", "write", "lock"} {
		t.Run(first, func(t *testing.T) {
			t.Parallel()
			location := testkit.Postgres(t)
			relay := testkit.NewRelay(t, location)
			s, other := open(t, relay.URL, nil), open(t, location, nil)
			save(t, s, sampleChange("one"))
			unlock, err := s.Lock(t.Context(), "held")
			succeed(t, err)
			fill(t, s.reader)
			fill(t, s.writer)

			relay.Silence()
			ctx := beforeTheServerNotices(t)
			steps := map[string]func(id string) error{
				"read":  func(string) error { _, err := s.Case(ctx, "one"); return err },
				"write": func(id string) error { return s.Save(ctx, sampleChange(id)) },
				"lock":  func(id string) error { _, err := s.Lock(ctx, id); return err },
			}
			succeed(t, steps[first]("first"))
			for name, step := range steps {
				succeed(t, step(name))
			}
			if _, err := other.TryLock(ctx, "held"); !errors.Is(err, ErrLocked) {
				t.Errorf("the lock was not taken back: %v", err)
			}
			unlock()
			_, err = other.Lock(ctx, "held")
			succeed(t, err)
		})
	}
}

func TestWriteThatFallsSilentHalfWayIsMadeOnce(t *testing.T) {
	t.Parallel()
	relay := testkit.NewRelay(t, testkit.Postgres(t))
	s, change := open(t, relay.URL, nil), sampleChange("one")
	relay.SilenceAt(change.Entries[0].Message.SentCorrelationID) // by when the case's row is locked
	succeed(t, s.Save(beforeTheServerNotices(t), change))
	wantWhole(t, s, change)
	events, err := s.Events(t.Context(), "one")
	same(t, len(events), err, 1)
}

func TestReplicaCutOffAtItsCommitHoldsUpNoOtherCase(t *testing.T) {
	t.Parallel()
	location := testkit.Postgres(t)
	relay := testkit.NewRelay(t, location)
	cut, other := open(t, relay.URL, nil), open(t, location+"&lock_timeout=1", nil) // so any wait for a row is an error
	delivered := func(id string) Change {
		change := sampleChange(id)
		change.Entries[0].Message.Outcome = call.Delivered
		return change
	}
	relay.SilenceAt("commit\x00")
	result := make(chan error)
	go func() { result <- cut.Save(t.Context(), delivered("one")) }()
	for !relay.Silenced() {
		time.Sleep(time.Millisecond)
	}
	save(t, other, delivered("two"))
	wantError(t, <-result, "has not confirmed a commit")

	succeed(t, other.Upkeep(t.Context()))
	contacts, err := cut.LastContact(t.Context())
	same(t, contacts["AMB123"], err, delivered("two").Entries[0].Message.Updated)
}

func TestWritesDoNotWaitForAHostThatIsDown(t *testing.T) {
	t.Parallel()
	relay := testkit.NewRelay(t, testkit.Postgres(t))
	mute, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer mute.Close()
	s := open(t, strings.Replace(relay.URL, "127.0.0.1:", mute.Addr().String()+",127.0.0.1:", 1), nil)
	relay.Silence()
	_, err = s.Lock(t.Context(), "a")
	succeed(t, err)
	save(t, s, sampleChange("one"))
}
