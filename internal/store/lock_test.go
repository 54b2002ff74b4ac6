package store

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"testing"
)

func TestLockExcludesOthersAndIsForgotten(t *testing.T) {
	s, _ := openTemp(t)
	var group sync.WaitGroup
	count := 0
	for range 50 {
		group.Go(func() {
			unlock, err := s.Lock(t.Context(), "a")
			if err != nil {
				t.Error(err)
				return
			}
			defer unlock()
			seen := count
			runtime.Gosched()
			count = seen + 1
		})
	}
	group.Wait()
	if count != 50 || len(s.locks.byKey) != 0 {
		t.Errorf("counted %d of 50, and %d locks remain", count, len(s.locks.byKey))
	}
}

func TestHeldLock(t *testing.T) {
	s, _ := openTemp(t)
	unlock, _ := s.Lock(t.Context(), "a")
	defer unlock()
	if _, err := s.TryLock(t.Context(), "a"); !errors.Is(err, ErrLocked) {
		t.Errorf("same key: %v", err)
	}
	if _, err := s.TryLock(t.Context(), "b"); err != nil {
		t.Errorf("other key: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Lock(ctx, "a"); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled wait: %v", err)
	}
}
