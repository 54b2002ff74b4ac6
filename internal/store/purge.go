package store

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// purgeBatch is small, since live messages wait behind each commit.
const purgeBatch = 20

// Purge removes, with their messages and bodies, the cases that have not changed since before and
// for which nothing is outstanding. A referral's receiver need never report its end, so the state
// plays no part. Each removal is audited as of now. It returns how many there were.
func (s *Store) Purge(ctx context.Context, before, now time.Time) (purged int, _ error) {
	const expired = `created_at < $1 AND updated_at < $1 AND timer_at = 0 AND NOT ` + needsAttention + ` AND NOT EXISTS (
		SELECT 1 FROM messages WHERE case_id = cases.id AND outcome IN ('queued', 'sending'))`
	for ctx.Err() == nil {
		ids, err := queryAll(ctx, s.reader, scanOne[string], `SELECT id FROM cases WHERE `+expired+` ORDER BY created_at LIMIT $2`, toMicros(before), purgeBatch)
		if err != nil || len(ids) == 0 {
			return purged, err
		}
		var statements []statement
		for _, id := range ids {
			statements = append(statements,
				statement{query: `DELETE FROM cases WHERE id = $2 AND ` + expired, args: []any{toMicros(before), id}, guarded: true},
				s.vault.audit(Event{At: now, Actor: "retention", Action: "purge", CaseID: id}))
		}
		if err := s.commit(ctx, statements...); err == nil {
			purged += len(ids)
		} else if !errors.Is(err, ErrStale) { // if one has just changed, choose again
			return purged, fmt.Errorf("purge the store: %w", err)
		}
	}
	return purged, ctx.Err()
}
