// Package store is the gateway's durable memory: cases, the keys that find them, the journal of
// their messages, the outbox, the timers and the audit trail. Its SQL keeps to what SQLite and
// PostgreSQL share.
//
// A Store is safe for concurrent use. Whoever changes a call holds its Lock from reading it to saving it.
package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"
)

// ErrNotFound says that there is no such case, message or body.
var ErrNotFound = errors.New("not found in the store")

// callTimeout ends a read that a database server would hold for ever.
const callTimeout = 15 * time.Second

// Options are what a store is opened with. The zero value will do.
type Options struct {
	Key      []byte // of KeySize bytes; nil means no encryption
	Password string // of the PostgreSQL user, in place of any in the URL
	ODS      string // our own, by which LastContact knows our CAD
}

// Store is an open database.
type Store struct {
	*database
	locks lockTable
	key   []byte // that it was opened with
	vault *vault // nil if the store is not encrypted
	ods   string

	contacts unsavedContacts
	failing  atomic.Bool // a write has failed, and no large probe has been committed since
	probes   singleflight.Group
}

// database is the tables, without the means to make sense of what is in them.
type database struct {
	engine
	name           string // for errors; it holds no secret
	reader, writer *pool
}

// An engine is what SQLite and PostgreSQL do differently.
type engine interface {
	dialect() dialect
	// write commits all of the statements or none, and returns once they are on disk.
	write(ctx context.Context, statements []statement) error
	// tryLock takes a key from other processes, or returns ErrLocked. The caller has it within this one.
	tryLock(ctx context.Context, key string) error
	unlock(key string)
	// claim marks the database as in use by a gateway, until it is closed.
	claim(ctx context.Context) error
	// alone keeps gateways out until release is called. It fails if one is running.
	alone(ctx context.Context) (release func(), err error)
	// scrub removes from the files what has been overwritten in the tables.
	scrub(ctx context.Context) error
	close() error
}

var errInUse = errors.New("a running gateway is using it")

// IsPostgres reports whether a location is a PostgreSQL URL, and not the path of an SQLite file.
func IsPostgres(location string) bool {
	return strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://")
}

// Open opens a store, creating it if need be. It brings the tables up to date and, given a key for
// the first time, encrypts them. It does neither while a gateway is running on them.
func Open(ctx context.Context, location string, o Options) (*Store, error) {
	db, err := connect(ctx, location, o)
	if err != nil {
		return nil, err
	}
	s := &Store{database: db, ods: o.ODS}
	if err := s.setUp(ctx, o.Key); err != nil {
		s.Close()
		return nil, db.openError(err)
	}
	return s, nil
}

func connect(ctx context.Context, location string, o Options) (db *database, err error) {
	db = &database{name: location}
	if IsPostgres(location) {
		err = db.connectPostgres(ctx, location, o.Password)
	} else {
		err = db.connectSQLite(location)
	}
	if err != nil {
		return nil, db.openError(err)
	}
	return db, nil
}

func (db *database) openError(err error) error {
	return fmt.Errorf("open the store %s: %w", db.name, err)
}

func (s *Store) setUp(ctx context.Context, key []byte) error {
	unlock, err := s.Lock(ctx, "set-up") // replicas that start together take turns
	if err != nil {
		return err
	}
	defer unlock()
	if err := s.migrate(ctx, len(migrations)); err != nil {
		return err
	}
	if err := s.startChain(ctx, key); err != nil {
		return err
	}
	return s.useKey(ctx, key)
}

// Claim must come before a gateway's first Lock. It refuses a second gateway on an SQLite file,
// whose locks would not see those of the first. Other readers need no claim.
func (s *Store) Claim(ctx context.Context) error {
	err := s.claim(ctx)
	if err == nil {
		_, err = s.readKey(ctx, s.key) // another process may have encrypted it, or changed its key, since Open
	}
	if err != nil {
		return s.openError(err)
	}
	return nil
}

// Upkeep does what is kept off the path of messages. A gateway calls it every second or so, and as it stops.
func (s *Store) Upkeep(ctx context.Context) error {
	return errors.Join(s.seal(ctx), s.saveContacts(ctx))
}

// Close closes the database.
func (s *Store) Close() error { return s.close() }
