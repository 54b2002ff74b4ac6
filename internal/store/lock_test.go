package store

import (
	"context"
	"errors"
	"fmt"
	"net"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/testkit"
)

// replicaOf returns what a second gateway would use. With SQLite there can be none.
func replicaOf(t *testing.T, s *Store, location string) *Store {
	if IsPostgres(location) {
		return open(t, location, nil)
	}
	return s
}

func TestLockExcludesOthersAndIsForgotten(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s := open(t, location, nil)
		replicas := []*Store{s, replicaOf(t, s, location)}
		var group sync.WaitGroup
		var count atomic.Int32
		for i := range 50 {
			group.Go(func() {
				unlock, err := replicas[i%2].Lock(t.Context(), "a")
				if err != nil {
					t.Error(err)
					return
				}
				defer unlock()
				seen := count.Load()
				runtime.Gosched()
				count.Store(seen + 1)
			})
		}
		group.Wait()
		if count.Load() != 50 || len(s.locks.byKey) != 0 {
			t.Errorf("counted %d of 50, and %d locks remain", count.Load(), len(s.locks.byKey))
		}
	})
}

func TestHeldLock(t *testing.T) {
	atEachLocation(t, func(t *testing.T, location string) {
		s := open(t, location, nil)
		other := replicaOf(t, s, location)
		unlock, err := s.Lock(t.Context(), "a")
		succeed(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		if _, err := other.Lock(ctx, "a"); !errors.Is(err, context.DeadlineExceeded) || !errors.Is(err, ErrLocked) {
			t.Errorf("a wait that ran out: %v", err)
		}
		if _, err := other.TryLock(t.Context(), "a"); !errors.Is(err, ErrLocked) {
			t.Errorf("same key: %v", err)
		}
		_, err = other.TryLock(t.Context(), "b")
		succeed(t, err)
		unlock()
		_, err = other.TryLock(t.Context(), "a")
		succeed(t, err)
	})
}

func TestSecondGatewayOnOneFileIsRefused(t *testing.T) {
	t.Parallel()
	path := engines["sqlite"](t)
	first := open(t, path, nil)
	succeed(t, first.Claim(t.Context()))
	second := open(t, path, nil)
	wantError(t, second.Claim(t.Context()), "a running gateway is using it; replicas need PostgreSQL")
	first.Close()
	succeed(t, second.Claim(t.Context()))
}

func TestManyLocksShareOneConnectionAndEndWithIt(t *testing.T) {
	t.Parallel()
	location := testkit.Postgres(t)
	s, other := open(t, location, nil), open(t, location, nil)
	for i := range 200 {
		_, err := s.Lock(t.Context(), fmt.Sprint(i))
		succeed(t, err)
	}
	save(t, s, sampleChange("one"))
	var locks, connections int
	err := other.reader.QueryRow(`SELECT count(*), count(DISTINCT pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
		WHERE locktype = 'advisory' AND application_name = current_setting('application_name')`).Scan(&locks, &connections)
	same(t, []int{locks, connections}, err, []int{200, 1})

	_, err = open(t, testkit.Postgres(t), nil).TryLock(t.Context(), "7") // a store in another schema
	succeed(t, err)
	s.Close()
	_, err = other.Lock(t.Context(), "7")
	succeed(t, err)
}

func TestLocksAreTakenBackAfterTheConnectionIsCut(t *testing.T) {
	t.Parallel()
	location := testkit.Postgres(t)
	s := open(t, location, nil)
	unlock, err := s.Lock(t.Context(), "a")
	succeed(t, err)
	testkit.CutPostgres(t, location)
	_, err = s.Lock(t.Context(), "b")
	succeed(t, err)

	other := open(t, location, nil)
	if _, err := other.TryLock(t.Context(), "a"); !errors.Is(err, ErrLocked) {
		t.Errorf("the lock was not taken back: %v", err)
	}
	unlock()
	_, err = other.TryLock(t.Context(), "a")
	succeed(t, err)
}

func TestCommitsAreDurableWhateverTheServerSays(t *testing.T) {
	t.Parallel()
	var got string
	err := open(t, testkit.Postgres(t)+"&synchronous_commit=off", nil).writer.QueryRow(`SHOW synchronous_commit`).Scan(&got)
	same(t, got, err, "on")
}

func TestErrorsHoldNoPassword(t *testing.T) {
	t.Parallel()
	closed, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	closed.Close()
	for _, location := range []string{
		"postgres://me:s3cret@HOST/db", "postgres://me@HOST/db?password=s3cret", "postgres://me:s3cret%@HOST/db",
		"postgres://me:s3cret@HOST/db?sslmode=odd", "postgres://me:s3cret@HOST/db?sslmode=verify-full&sslrootcert=/no/such.pem",
	} {
		_, err := Open(t.Context(), strings.Replace(location, "HOST", closed.Addr().String(), 1), Options{})
		if err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: %v", location, err)
		}
	}
}
