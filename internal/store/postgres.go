package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/pressly/goose/v3"
)

const (
	// No connection is held while a far side is called. Reads have their own, so that they go on
	// while commits hang.
	postgresReaders, postgresWriters = 4, 6
	// writeTimeout is short, since a sender that is refused will phone and one that waits will not.
	writeTimeout = 2 * time.Second
)

// postgres is a database that replicas share.
type postgres struct {
	*lockSession
	reader, writer *pool
}

func (db *database) connectPostgres(ctx context.Context, location, password string) error {
	config, err := db.postgresConfig(location, password)
	if err != nil {
		return err
	}
	session, err := newLockSession(ctx, config)
	if err != nil {
		return err
	}
	connector := session.network.connector(config)
	db.reader = newPool(sql.OpenDB(connector), postgresReaders, &session.network)
	db.writer = newPool(sql.OpenDB(connector), postgresWriters, &session.network)
	db.engine = &postgres{session, db.reader, db.writer}
	return nil
}

// postgresConfig reads a URL, and names the database after it.
func (db *database) postgresConfig(location, password string) (*pgx.ConnConfig, error) {
	// Neither parser's own error is shown, as each repeats the URL.
	db.name = "in PostgreSQL"
	u, err := url.Parse(location)
	if err != nil {
		return nil, errors.New("its URL cannot be read; a password in it must be percent-encoded")
	}
	config, err := pgx.ParseConfig(location)
	if err != nil {
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			return nil, cause
		}
		return nil, errors.New("its URL, or a PG variable in the environment, has a setting that is not valid")
	}
	db.name = u.Scheme + "://" + u.Host + u.Path
	config.Password = cmp.Or(password, config.Password)
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, writeTimeout)
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], "itkbars")
	if config.ValidateConnect == nil { // a lock on a standby would exclude nobody
		config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	return config, nil
}

// requireDurability overrides a server that would confirm a commit before it is on disk.
func requireDurability(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, `SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`)
	return err
}

func (e *postgres) dialect() dialect {
	return dialect{
		name: "postgres", goose: goose.DialectPostgres,
		countVersionTables: `SELECT count(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'goose_db_version'`,
		auditTriggers:      []string{"audit_append_only", "audit_sealed_once"},
		workingAuditTriggers: `SELECT tgname FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
			WHERE tgrelid = 'audit'::regclass AND tgenabled IN ('O', 'A') AND prosrc LIKE '%RAISE EXCEPTION%'`,
	}
}

// write may fail although its commit takes effect: a server that waits for a standby has already
// made the change on its own disk. So an error never shows that nothing was written.
func (e *postgres) write(ctx context.Context, statements []statement) error {
	statements = append([]statement{limitIdleTransaction}, statements...)
	committing := false
	err := e.network.call(ctx, writeTimeout, func(ctx context.Context, settle func() error) error {
		return e.writer.commit(ctx, statements, func() error {
			err := settle()
			committing = err == nil
			return err
		})
	})
	if committing && err == errSilent {
		return errUnconfirmed
	}
	return err
}

var errUnconfirmed = errors.New("PostgreSQL has not confirmed a commit in time; it may be waiting for a synchronous standby")

// The server ends a transaction whose connection has gone silent, in time for the second try to
// have its rows.
var limitIdleTransaction = statement{
	query: fmt.Sprintf(`SET LOCAL idle_in_transaction_session_timeout = %d`, writeTimeout.Milliseconds()),
}

func (e *postgres) scrub(ctx context.Context) error {
	_, err := e.writer.ExecContext(ctx, `VACUUM (FULL, ANALYZE) cases, case_keys, bodies`)
	return err
}

func (e *postgres) close() error {
	e.lockSession.close()
	return errors.Join(e.reader.Close(), e.writer.Close())
}
