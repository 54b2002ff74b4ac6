package store

import (
	"context"
	"errors"
	"sync"
	"time"
)

// ErrLocked is TryLock's answer when someone else holds the key. Lock's error matches it too, if
// that is why its time ran out.
var ErrLocked = errors.New("the key is locked")

// Lock waits until no other user of the store holds key, and takes it. Waiters in one process are
// served in the order that they came. A lock ends with its process. The caller must call unlock
// exactly once.
func (s *Store) Lock(ctx context.Context, key string) (unlock func(), err error) {
	l := s.locks.join(key)
	select {
	case l.held <- struct{}{}:
		return s.finishLock(key, l, untilFree(ctx, func() error { return s.tryLock(ctx, key) }))
	case <-ctx.Done():
		s.locks.leave(key, l)
		return nil, errors.Join(ErrLocked, ctx.Err())
	}
}

// TryLock is Lock without the wait.
func (s *Store) TryLock(ctx context.Context, key string) (unlock func(), err error) {
	l := s.locks.join(key)
	select {
	case l.held <- struct{}{}:
		return s.finishLock(key, l, s.tryLock(ctx, key))
	default:
		s.locks.leave(key, l)
		return nil, ErrLocked
	}
}

// finishLock is given what the engine said of a key that is held within this process.
func (s *Store) finishLock(key string, l *lock, err error) (unlock func(), _ error) {
	if err != nil {
		s.locks.release(key, l)
		return nil, err
	}
	return func() {
		s.unlock(key)
		s.locks.release(key, l)
	}, nil
}

// untilFree repeats try for as long as it gives ErrLocked.
func untilFree(ctx context.Context, try func() error) error {
	err := try()
	for wait := 2 * time.Millisecond; err == ErrLocked; wait = min(2*wait, 50*time.Millisecond) {
		if err = pause(ctx, wait); err == nil {
			err = try()
		}
		if err != nil && ctx.Err() != nil {
			return errors.Join(ErrLocked, ctx.Err())
		}
	}
	return err
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// lockTable keeps the locks within one process, so that only one waiter for a key asks the engine.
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
