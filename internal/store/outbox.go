package store

import (
	"context"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// DueItems returns the outbox items to try now, longest due first, and no more than 100 for one
// recipient. An item waits behind any earlier one of its case for the same recipient. The caller
// must claim one with TryLock.
func (s *Store) DueItems(ctx context.Context, now time.Time) ([]*call.Message, error) {
	return queryAll(ctx, s.reader, scanMessage, `SELECT `+messageColumns+` FROM (
			SELECT item.*, row_number() OVER (PARTITION BY recipient ORDER BY due_at) AS place FROM messages AS item
			WHERE outcome = 'queued' AND due_at <= $1 AND NOT EXISTS (
				SELECT 1 FROM messages AS earlier
				WHERE earlier.case_id = item.case_id AND earlier.sequence < item.sequence
				AND earlier.recipient = item.recipient AND earlier.outcome = 'queued')
		) AS due WHERE place <= 100 ORDER BY due_at`, toMicros(now))
}

// DueTimers returns the cases whose Timer has come, longest due first. With no time, it returns all that have one.
func (s *Store) DueTimers(ctx context.Context, now time.Time) ([]*call.Case, error) {
	// In SQLite a damaged time may be text, which without the cast would never come.
	return queryAll(ctx, s.reader, s.scanCase,
		`SELECT `+caseColumns+` FROM cases WHERE timer_at > 0 AND CAST(timer_at AS BIGINT) <= $1 ORDER BY timer_at`, upperBound(now))
}
