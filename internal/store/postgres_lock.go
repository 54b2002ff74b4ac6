package store

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	sessionTimeout = 3 * time.Second
	heartbeat      = 250 * time.Millisecond
	// silenceLimit is when the server frees the locks of a gateway whose machine has frozen or gone.
	silenceLimit = 10 * time.Second
	// regainGrace is how long after a new connection no new lock is taken, so that every replica
	// that lost its locks at the same moment can take them back.
	regainGrace = 3 * heartbeat

	// presence is held, shared, by every running gateway.
	presence = "presence"
)

var errClosed = errors.New("the store is closed")

// lockSession keeps all of a process's advisory locks on one connection, however many there are.
// It never waits for a lock there. If the connection breaks, it makes another and takes its locks
// again; should another replica have got to one first, Case.Revision settles who may write.
type lockSession struct {
	config  *pgx.ConnConfig
	schema  string // advisory locks are shared by the whole database, and a store has one schema
	stop    context.CancelFunc
	network network

	turn      chan struct{} // whoever fills it has the fields below
	conn      *pgx.Conn     // nil while it is down
	down      error         // why
	backend   backend       // of the latest connection
	nextTry   time.Time
	graceEnds time.Time
	held      map[int64]bool // true if shared
}

// backend is a server's process. Its id alone could have been given to another.
type backend struct {
	pid   int32
	start time.Time
}

func newLockSession(ctx context.Context, config *pgx.ConnConfig) (*lockSession, error) {
	s := &lockSession{config: config, turn: make(chan struct{}, 1), held: map[int64]bool{}}
	if err := s.connect(ctx); err != nil {
		return nil, err
	}
	beating, stop := context.WithCancel(context.Background())
	s.stop = stop
	go func() {
		for ticks := time.Tick(heartbeat); beating.Err() == nil; <-ticks {
			s.do(beating, func(ctx context.Context) error { return s.conn.Ping(ctx) })
		}
	}()
	return s, nil
}

func (s *lockSession) connect(ctx context.Context) (err error) {
	if s.conn, err = s.network.lead(ctx, s.config); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, sessionTimeout)
	defer cancel()
	if s.stop != nil {
		// A server that has not heard of the old connection's end still holds our locks for it. If we may
		// not end it, they go at silenceLimit.
		s.conn.Exec(ctx, `SELECT pg_terminate_backend(pid, $3) FROM pg_stat_activity WHERE pid = $1 AND backend_start = $2`,
			s.backend.pid, s.backend.start, patience.Milliseconds())
	}
	var schema string
	err = s.conn.QueryRow(ctx, `SELECT coalesce(current_schema(), ''), set_config('idle_session_timeout', $1, false), pg_backend_pid(),
		coalesce((SELECT backend_start FROM pg_stat_activity WHERE pid = pg_backend_pid()), now())`,
		fmt.Sprint(silenceLimit.Milliseconds())).Scan(&schema, nil, &s.backend.pid, &s.backend.start)
	if s.stop == nil { // the first connection
		s.schema = schema
	}
	for id, shared := range s.held {
		if err == nil {
			_, err = s.take(ctx, id, shared)
		}
	}
	if err != nil {
		s.disconnect()
	}
	return err
}

func (s *lockSession) disconnect() {
	if s.conn != nil {
		s.network.silences.Add(1) // what befell this connection has probably befallen the rest
		ctx, cancel := context.WithTimeout(context.Background(), heartbeat)
		defer cancel()
		s.conn.Close(ctx)
		s.conn = nil
	}
}

// do runs call with the connection to itself. ctx bounds only the wait for that, since cancelling
// a query would close the connection, and with it everyone's locks.
func (s *lockSession) do(ctx context.Context, call func(context.Context) error) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if s.conn != nil {
		calling, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		if s.down = call(calling); s.down == nil {
			return nil
		}
		s.disconnect() // what the server made of the call is unknown
	}
	if s.down == errClosed || time.Now().Before(s.nextTry) {
		return s.down
	}
	if s.down = s.connect(context.Background()); s.down != nil {
		s.nextTry = time.Now().Add(heartbeat / 2)
		return s.down
	}
	s.graceEnds = time.Now().Add(regainGrace)
	return errReconnected
}

var errReconnected = errors.New("the connection to PostgreSQL was lost")

func (s *lockSession) id(key string) int64 {
	sum := sha256.Sum256([]byte("itkbars\x00" + s.schema + "\x00" + key))
	return int64(binary.BigEndian.Uint64(sum[:]))
}

func (s *lockSession) take(ctx context.Context, id int64, shared bool) (got bool, err error) {
	query := `SELECT pg_try_advisory_lock($1)`
	if shared {
		query = `SELECT pg_try_advisory_lock_shared($1)`
	}
	if err = s.conn.QueryRow(ctx, query, id).Scan(&got); got {
		s.held[id] = shared
	}
	return got, err
}

func (s *lockSession) try(ctx context.Context, key string, shared bool) error {
	for {
		var got bool
		var grace time.Duration
		err := s.do(ctx, func(ctx context.Context) (err error) {
			if grace = time.Until(s.graceEnds); grace <= 0 {
				got, err = s.take(ctx, s.id(key), shared)
			}
			return err
		})
		switch {
		case err == errReconnected:
			continue
		case err != nil:
			return fmt.Errorf("lock in the store: %w", err)
		case got:
			return nil
		case grace <= 0:
			return ErrLocked
		}
		if err := pause(ctx, grace); err != nil {
			return err
		}
	}
}

func (s *lockSession) tryLock(ctx context.Context, key string) error { return s.try(ctx, key, false) }

func (s *lockSession) unlock(key string) {
	s.turn <- struct{}{}
	defer func() { <-s.turn }()
	delete(s.held, s.id(key))
	if s.conn == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if _, s.down = s.conn.Exec(ctx, `SELECT pg_advisory_unlock($1)`, s.id(key)); s.down != nil {
		s.disconnect()
	}
}

func (s *lockSession) claim(ctx context.Context) error {
	return untilFree(ctx, func() error { return s.try(ctx, presence, true) })
}

func (s *lockSession) alone(ctx context.Context) (release func(), err error) {
	waiting, cancel := context.WithTimeout(ctx, claimWait)
	defer cancel()
	err = untilFree(waiting, func() error { return s.tryLock(ctx, presence) })
	if errors.Is(err, ErrLocked) {
		err = errInUse
	}
	return func() { s.unlock(presence) }, err
}

func (s *lockSession) close() {
	s.stop()
	s.turn <- struct{}{}
	defer func() { <-s.turn }()
	s.disconnect()
	s.down = errClosed
}
