package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/itkbars/itkbars/internal/call"
)

// This file keeps the harm of a damaged row to its own call.

// ErrDamaged says that a row cannot be read.
var ErrDamaged = errors.New("it is damaged, or has been altered")

// scanWhatCanBe leaves out the columns that cannot be scanned, and reports whether there were none.
func scanWhatCanBe(rows *sql.Rows, into ...any) (whole bool) {
	if rows.Scan(into...) == nil {
		return true
	}
	for i := range into {
		one := slices.Repeat([]any{new(any)}, len(into))
		one[i] = into[i]
		rows.Scan(one...)
	}
	return false
}

// HasLostBody is true of a delivered request whose body has gone, since each is journalled with it.
func (s *Store) HasLostBody(ctx context.Context, m *call.Message) bool {
	if m.Kind != call.NewRequest && m.Kind != call.Update || m.Outcome != call.Delivered {
		return false
	}
	_, err := s.Body(ctx, m.Key, call.Received)
	return errors.Is(err, ErrNotFound)
}

// A damaged case cannot be saved whole, so these change only the columns that they must.
const raiseDamaged = `UPDATE cases SET damaged = 1, revision = revision + 1, attention = rtrim('` + string(call.Damaged) + `,' || attention, ',')
	WHERE attention NOT LIKE '` + string(call.Damaged) + `%' AND `

// FlagCall gives attention to the cases of a call that something could not be done for, as it is damaged.
func (s *Store) FlagCall(ctx context.Context, callID string) error {
	return s.commit(ctx, statement{query: raiseDamaged + `call_id = $1`, args: []any{callID}})
}

// FlagCase gives attention to a case that has been seen to be damaged, unless it has had that before.
// It reports whether it did.
func (s *Store) FlagCase(ctx context.Context, id string) bool {
	return s.commit(ctx, statement{query: raiseDamaged + `id = $1 AND damaged = 0`, args: []any{id}, guarded: true}) == nil
}

// SetAside ends the attention, the timer and the outbox items of a damaged case.
func (s *Store) SetAside(ctx context.Context, id string) error {
	return s.commit(ctx,
		statement{query: `UPDATE cases SET damaged = 1, attention = '', told = '', timer_at = 0, revision = revision + 1 WHERE id = $1`, args: []any{id}},
		statement{query: `UPDATE messages SET outcome = CASE outcome WHEN 'queued' THEN 'dropped' ELSE 'unknown' END, due_at = 0
			WHERE case_id = $1 AND outcome IN ('queued', 'sending')`, args: []any{id}})
}

// Damaged returns the id of each case whose row, or one of whose messages' rows, cannot be read.
// It reads the bodies only of cases with a timer or an outbox item. It changes nothing, and needs the present format.
func Damaged(ctx context.Context, location string, o Options) (ids []string, _ error) {
	db, _, err := connectExisting(ctx, location, o)
	if err != nil {
		return nil, err
	}
	defer db.close()
	own, err := db.readKey(ctx, o.Key)
	if err != nil {
		return nil, db.openError(err)
	}
	s := &Store{database: db, vault: own.vault}
	_, caseErr := queryAll(ctx, s.reader, func(rows *sql.Rows) (none struct{}, _ error) {
		if c, _ := s.scanCase(rows); c.Damaged {
			ids = append(ids, c.ID)
		}
		return none, nil
	}, selectCases)
	_, messageErr := queryAll(ctx, s.reader, func(rows *sql.Rows) (none struct{}, _ error) {
		if m, _ := scanMessage(rows); m.Damaged {
			ids = append(ids, m.CaseID)
		}
		return none, nil
	}, selectMessages)
	waiting, err := queryAll(ctx, s.reader, scanMessage, selectMessages+`WHERE case_id IN (
		SELECT id FROM cases WHERE timer_at > 0 UNION SELECT case_id FROM messages WHERE outcome = 'queued')`)
	if err := errors.Join(caseErr, messageErr, err); err != nil {
		return nil, fmt.Errorf("look for damage: %w", err)
	}
	for _, m := range waiting {
		if s.HasLostBody(ctx, m) {
			ids = append(ids, m.CaseID)
		}
		for _, part := range []call.Part{call.Received, call.Amended, call.Sent} {
			if _, err := s.Body(ctx, m.Key, part); errors.Is(err, ErrDamaged) {
				ids = append(ids, m.CaseID)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}
