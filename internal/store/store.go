// Package store is the gateway's durable memory: cases, the keys that find them, the journal of
// their messages, the outbox and the timers. Its SQL keeps to what SQLite and PostgreSQL share.
//
// A Store is safe for concurrent use. Whoever changes a case holds its Lock from reading it to saving it.
package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/pressly/goose/v3"
	_ "modernc.org/sqlite" // registers the driver
)

//go:embed migrations/*.sql
var migrations embed.FS

// ErrNotFound says that there is no such case, message or body.
var ErrNotFound = errors.New("not found in the store")

const readConnections = 4

// Store is an open database.
type Store struct {
	writer *sql.DB // one connection, so that writers queue here and not in SQLite's busy loop
	reader *sql.DB
	locks  lockTable
}

// Open opens the SQLite file at path, creating it if need be, and brings its tables up to date.
func Open(ctx context.Context, path string) (*Store, error) {
	s, err := openSQLite(path)
	if err == nil {
		if err = migrate(ctx, s.writer); err != nil {
			s.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("open the store %s: %w", path, err)
	}
	return s, nil
}

func openSQLite(path string) (*Store, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// SQLite would create the file world-readable. Its side files copy this one's mode.
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	file.Close()

	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	source := location.String() + "?_pragma=busy_timeout(2000)"
	writer, err := sql.Open("sqlite", source+
		"&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)&_txlock=immediate")
	if err != nil {
		return nil, err
	}
	reader, err := sql.Open("sqlite", source+"&_pragma=query_only(1)")
	if err != nil {
		writer.Close()
		return nil, err
	}
	writer.SetMaxOpenConns(1)
	reader.SetMaxOpenConns(readConnections)
	reader.SetMaxIdleConns(readConnections)
	return &Store{writer: writer, reader: reader}, nil
}

func migrate(ctx context.Context, db *sql.DB) error {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectSQLite3, db, files)
	if err != nil {
		return err
	}
	found, known, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if found > known {
		return fmt.Errorf("it was written by a newer release (format %d; this one knows %d)", found, known)
	}
	_, err = provider.Up(ctx)
	return err
}

// Close closes the database.
func (s *Store) Close() error { return errors.Join(s.reader.Close(), s.writer.Close()) }

// Ready reports whether a write could begin now.
func (s *Store) Ready(ctx context.Context) error {
	_, err := s.writer.ExecContext(ctx, `DELETE FROM cases WHERE id = ''`)
	return err
}

// Change is everything that one durable commit writes. Only Case is required.
type Change struct {
	Case    *Case
	Keys    []Key // added to those that the case has; one with no value is left out
	Message *Message
	Bodies  map[Part][]byte // of Message; a part that is left out stays as it is
	Outbox  []Item
}

// Save writes all of a change or none of it, and returns once it is on disk.
func (s *Store) Save(ctx context.Context, change Change) error {
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return fmt.Errorf("write to the store: %w", err)
	}
	defer tx.Rollback()
	if err = s.apply(ctx, tx, change); err == nil {
		err = tx.Commit()
	}
	if err != nil {
		return fmt.Errorf("write to the store: %w", err)
	}
	return nil
}

func (s *Store) apply(ctx context.Context, tx *sql.Tx, change Change) error {
	if err := s.saveCase(ctx, tx, change.Case); err != nil {
		return err
	}
	if err := s.saveKeys(ctx, tx, change.Case.ID, change.Keys); err != nil {
		return err
	}
	for _, item := range change.Outbox {
		if err := s.saveEntry(ctx, tx, item.Message, map[Part][]byte{Sent: item.Body}); err != nil {
			return err
		}
	}
	if change.Message == nil {
		return nil
	}
	return s.saveEntry(ctx, tx, change.Message, change.Bodies)
}

func (s *Store) saveEntry(ctx context.Context, tx *sql.Tx, m *Message, bodies map[Part][]byte) error {
	if err := saveMessage(ctx, tx, m); err != nil {
		return err
	}
	return s.saveBodies(ctx, tx, m.Key, bodies)
}
