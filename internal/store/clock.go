package store

import (
	"context"
	"time"
)

// Clock returns the time at the database server, or zero if the store is a local file.
func (s *Store) Clock(ctx context.Context) (time.Time, error) {
	if s.reader.network == nil {
		return time.Time{}, nil
	}
	return first(queryAll(ctx, s.reader, scanOne[time.Time], `SELECT clock_timestamp()`))
}
