package store

import (
	"context"
	"crypto/rand"
	"fmt"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

func TestReadyNeedsAWritableStore(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s := open(t, location, nil)
		succeed(t, s.Ready(t.Context()))
		s.writer.SetMaxOpenConns(1)
		if IsPostgres(location) {
			exec(t, s, "SET default_transaction_read_only = on")
		} else {
			exec(t, s, "PRAGMA query_only = 1")
		}
		wantError(t, s.Ready(t.Context()), "only")
	})
}

func TestNotReadyWhileThereIsNoRoomForAMessage(t *testing.T) {
	t.Parallel()
	s, change := open(t, engines["sqlite"](t), nil), sampleChange("one")
	exec(t, s, "VACUUM")
	var pages int
	succeed(t, s.writer.QueryRow("PRAGMA page_count").Scan(&pages))
	exec(t, s, fmt.Sprint("PRAGMA max_page_count = ", pages))
	succeed(t, s.Ready(t.Context()))

	change.Entries[0].Bodies[call.Sent] = make([]byte, 20_000)
	rand.Read(change.Entries[0].Bodies[call.Sent])
	wantError(t, s.Save(t.Context(), change), "full")
	for range 2 {
		wantError(t, s.Ready(t.Context()), "full")
	}
	exec(t, s, "PRAGMA max_page_count = 100000")
	succeed(t, s.Ready(t.Context()))
	save(t, s, change)
}

func TestReadyAgainAfterABadSave(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *Store) {
		change := sampleChange("one")
		change.Entries[0].Message.CaseID = "no such case"
		wantError(t, s.Save(t.Context(), change), "write to the store")
		succeed(t, s.Ready(t.Context()))
	})
}

func TestReadyDoesNotWaitForAHungDisk(t *testing.T) {
	t.Parallel()
	s := open(t, engines["sqlite"](t), nil)
	committing := s.engine.(*sqlite).committing
	committing <- struct{}{}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	wantError(t, s.Ready(ctx), "not answered in time")
	<-committing
	succeed(t, s.Ready(t.Context()))
}
