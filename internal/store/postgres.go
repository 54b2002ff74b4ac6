package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

// postgresConnections is for reads and writes. None is held while a far side is called.
const postgresConnections = 10

// postgres is a database that replicas share.
type postgres struct {
	*lockSession
	pool *pool
}

func (db *database) connectPostgres(ctx context.Context, location, password string) error {
	// Neither parser's own error is shown, as each repeats the URL.
	db.name = "in PostgreSQL"
	u, err := url.Parse(location)
	if err != nil {
		return errors.New("its URL cannot be read; a password in it must be percent-encoded")
	}
	config, err := pgx.ParseConfig(location)
	if err != nil {
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			return cause
		}
		return errors.New("its URL, or a PG variable in the environment, has a setting that is not valid")
	}
	db.name = u.Scheme + "://" + u.Host + u.Path
	config.Password = cmp.Or(password, config.Password)
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, sessionTimeout)
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], "itkbars")
	if config.ValidateConnect == nil { // a lock on a standby would exclude nobody
		config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}

	session, err := newLockSession(ctx, config)
	if err != nil {
		return err
	}
	db.reader = newPool(stdlib.OpenDB(*config, stdlib.OptionAfterConnect(requireDurability)), postgresConnections)
	db.writer = db.reader
	db.engine = &postgres{session, db.reader}
	return nil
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
	}
}

func (e *postgres) write(ctx context.Context, statements []statement) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	// The server ends the transaction of a gateway that has vanished, whose rows would stay locked.
	return e.pool.commit(ctx, append([]statement{limitIdleTransaction}, statements...))
}

var limitIdleTransaction = statement{
	query: fmt.Sprintf(`SET LOCAL idle_in_transaction_session_timeout = %d`, silenceLimit/time.Millisecond),
}

func (e *postgres) scrub(ctx context.Context) error {
	_, err := e.pool.ExecContext(ctx, `VACUUM (FULL, ANALYZE) cases, case_keys, bodies`)
	return err
}

func (e *postgres) close() error {
	e.lockSession.close()
	return e.pool.Close()
}
