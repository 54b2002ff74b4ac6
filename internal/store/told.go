package store

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// This file is the webhook's outbox. A reason for attention is in it from the commit that raises it
// until it has been told or has ended.

// Untold is a case of which the webhook has something to hear.
type Untold struct {
	*call.Case
	Told     call.Attention // the reasons that it has heard
	RemindAt time.Time      // zero for never

	garbled bool // its attention is not stored as plain text, so would never equal what was told
}

// Untold returns the cases with a new reason for attention, or a reminder that is due, newest first.
func (s *Store) Untold(ctx context.Context, now time.Time) ([]Untold, error) {
	scan := func(rows *sql.Rows) (Untold, error) {
		u, isText := Untold{Case: &call.Case{}}, false
		scanWhatCanBe(rows, &u.ID, &u.Direction, &u.Peer, &u.PeerServiceID, &u.UseCase, &u.SenderReference, &u.ReceiverReference,
			&u.Priority, &u.Attention, &u.Told, micros{&u.RemindAt}, &u.Revision, &isText)
		plain := call.Attention(storableText(string(u.Attention)))
		u.Attention, u.garbled = plain, !isText || plain != u.Attention
		return u, nil
	}
	return queryAll(ctx, s.reader, scan, `SELECT id, direction, peer, peer_service_id, use_case, sender_reference, receiver_reference,
		priority, attention, told, remind_at, revision, attention = CAST(attention AS TEXT) FROM cases
		WHERE `+needsAttention+` AND (attention <> told OR remind_at > 0 AND remind_at <= $1) ORDER BY created_at DESC`, toMicros(now))
}

// MarkTold saves Told and RemindAt, for each case whose attention is still as it was read.
func (s *Store) MarkTold(ctx context.Context, cases []Untold) error {
	var statements []statement
	for _, u := range cases {
		if u.garbled {
			statements = append(statements, statement{
				query: `UPDATE cases SET attention = $1 WHERE id = $2 AND revision = $3`, args: []any{u.Attention, u.ID, u.Revision},
			})
		}
		statements = append(statements, statement{
			query: `UPDATE cases SET told = $1, remind_at = $2 WHERE id = $3 AND attention = $4`,
			args:  []any{u.Told, toMicros(u.RemindAt), u.ID, u.Attention},
		})
	}
	if err := s.commit(ctx, statements...); err != nil {
		return fmt.Errorf("write to the store: %w", err)
	}
	return nil
}

// forgetTold covers each reason that has ended. Should it come back, the webhook is told afresh.
func forgetTold(c, was *call.Case) (statements []statement) {
	if was == nil {
		return nil
	}
	for _, reason := range slices.DeleteFunc(was.Attention.Reasons(), c.Attention.Has) {
		statements = append(statements, statement{
			query: `UPDATE cases SET told = trim(replace(',' || told || ',', $1, ','), ',') WHERE id = $2 AND told <> ''`,
			args:  []any{"," + string(reason) + ",", c.ID},
		})
	}
	return statements
}
