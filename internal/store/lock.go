package store

import (
	"context"
	"errors"
	"sync"
)

// ErrLocked is TryLock's answer when someone else holds the key.
var ErrLocked = errors.New("the key is locked")

// Lock waits until no other user of the store holds key, and takes it. Waiters are served in the
// order that they came. A lock ends with its process. The caller must call unlock exactly once.
func (s *Store) Lock(ctx context.Context, key string) (unlock func(), err error) {
	l := s.locks.join(key)
	select {
	case l.held <- struct{}{}:
		return func() { s.locks.release(key, l) }, nil
	case <-ctx.Done():
		s.locks.leave(key, l)
		return nil, ctx.Err()
	}
}

// TryLock is Lock without the wait.
func (s *Store) TryLock(_ context.Context, key string) (unlock func(), err error) {
	l := s.locks.join(key)
	select {
	case l.held <- struct{}{}:
		return func() { s.locks.release(key, l) }, nil
	default:
		s.locks.leave(key, l)
		return nil, ErrLocked
	}
}

// lockTable keeps locks in memory, which is enough for SQLite, where one process has the file.
type lockTable struct {
	mu    sync.Mutex
	byKey map[string]*lock
}

type lock struct {
	held  chan struct{}
	users int // the holder and the waiters
}

func (t *lockTable) join(key string) *lock {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byKey == nil {
		t.byKey = map[string]*lock{}
	}
	l := t.byKey[key]
	if l == nil {
		l = &lock{held: make(chan struct{}, 1)}
		t.byKey[key] = l
	}
	l.users++
	return l
}

func (t *lockTable) release(key string, l *lock) {
	<-l.held
	t.leave(key, l)
}

func (t *lockTable) leave(key string, l *lock) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if l.users--; l.users == 0 {
		delete(t.byKey, key)
	}
}
