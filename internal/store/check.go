package store

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// Pending is what Open would do to a store. None of it can be undone.
type Pending struct {
	Creation, Upgrade, Encryption bool
	// Asynchronous says that the server has standbys, and confirms a commit before any of them has it.
	Asynchronous bool
}

// Check reports whether a store could be opened and written, and leaves its format and its data as they are.
func Check(ctx context.Context, location string, o Options) (Pending, error) {
	// A file made now might belong to another user than the gateway's.
	if _, err := os.Stat(location); !IsPostgres(location) && errors.Is(err, fs.ErrNotExist) {
		return Pending{Creation: true}, nil
	}
	asynchronous, err := checkServer(ctx, location, o)
	if err != nil {
		return Pending{}, err
	}
	db, err := connect(ctx, location, o)
	if err != nil {
		return Pending{}, err
	}
	defer db.close()
	pending, err := db.check(ctx, o.Key)
	if err != nil {
		return Pending{}, db.openError(err)
	}
	pending.Asynchronous = asynchronous
	return pending, nil
}

func (db *database) check(ctx context.Context, key []byte) (Pending, error) {
	format, err := db.format(ctx)
	if err != nil {
		return Pending{}, err
	}
	if format == 0 {
		return Pending{Creation: true}, db.tryCreating(ctx)
	}
	own, err := db.readKey(ctx, key)
	if err != nil {
		return Pending{}, err
	}
	return Pending{Upgrade: format < len(migrations), Encryption: own.needsEncrypting(key)}, (&Store{database: db}).Ready(ctx)
}

// tryCreating makes the first tables, and rolls back.
func (db *database) tryCreating(ctx context.Context) error {
	tx, err := db.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	return db.runMigration(ctx, tx, migrations[0])
}

// OpenCases returns the far sides of the cases that are open, and have a timer or changed within
// some time of the newest case. Each is there once, with only its direction, peer and use case. It reads a store of any
// format, needs no key, and changes nothing.
func OpenCases(ctx context.Context, location string, o Options, within time.Duration) ([]*call.Case, error) {
	db, _, err := connectExisting(ctx, location, o)
	if err != nil {
		return nil, err
	}
	defer db.close()
	scan := func(rows *sql.Rows) (*call.Case, error) {
		var c call.Case
		return &c, rows.Scan(&c.Direction, &c.Peer, &c.PeerServiceID, &c.UseCase)
	}
	return queryAll(ctx, db.reader, scan, `SELECT DISTINCT direction, peer, peer_service_id, use_case FROM cases
		WHERE timer_at > 0 OR state IN ('active', 'unconfirmed') AND status <> 'finished' AND 
		updated_at >= (SELECT max(created_at) FROM cases) - $1
		OR id IN (SELECT case_id FROM messages WHERE outcome = 'queued')
		ORDER BY direction, peer, peer_service_id, use_case`, within.Microseconds())
}
