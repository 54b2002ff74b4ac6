package store

import (
	"context"
	"crypto/rand"
	"errors"
	mathrand "math/rand/v2"
	"time"
)

// paddingSize is about what a message's two commits write.
const paddingSize = 256 << 10

var (
	upsertProbe       = upsert("probe", "id, at", 1)
	upsertPaddedProbe = upsert("probe", "id, at, padding", 1)
)

// probeRow is seldom another replica's, which might be cut off while it has its row locked.
var probeRow = 3 + mathrand.IntN(100)

// Ready reports whether a lock could be taken and a message saved now. It returns when ctx ends,
// even if the disk or the server hangs.
func (s *Store) Ready(ctx context.Context) error {
	select {
	case result := <-s.probes.DoChan("", func() (any, error) { return nil, s.probe() }):
		return result.Err
	case <-ctx.Done():
		return errors.New("the store has not answered in time")
	}
}

func (s *Store) probe() error {
	ctx, cancel := context.WithTimeout(context.Background(), callTimeout)
	defer cancel()
	if unlock, err := s.TryLock(ctx, "ready"); err == nil {
		unlock()
	} else if !errors.Is(err, ErrLocked) {
		return err
	}
	now := toMicros(time.Now())
	if !s.failing.Swap(false) {
		return s.commit(ctx, statement{query: upsertProbe, args: []any{probeRow, now}})
	}
	// A disk that is too full for a message can still have room for a few bytes.
	padding := make([]byte, paddingSize)
	rand.Read(padding)
	return s.commit(ctx, statement{query: upsertPaddedProbe, args: []any{2, now, padding}})
}

// commit is the engine's write, with a note for Ready if it fails.
func (s *Store) commit(ctx context.Context, statements ...statement) error {
	err := s.write(ctx, statements)
	if err != nil && !errors.Is(err, ErrStale) {
		s.failing.Store(true)
	}
	return err
}
