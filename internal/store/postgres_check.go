package store

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

var errPooled = errors.New("its connections share the server's sessions, as through PgBouncer in transaction mode, " +
	"so locks would not keep a call's messages in order; connect directly, or set pool_mode = session")

// checkServer looks at how a PostgreSQL server is reached and replicated. It prepares no statement
// and changes no setting, since either would stay behind in a pooler's session.
func checkServer(ctx context.Context, location string, o Options) (asynchronous bool, err error) {
	if !IsPostgres(location) {
		return false, nil
	}
	var db database
	defer func() {
		if err != nil {
			err = db.openError(err)
		}
	}()
	config, err := db.postgresConfig(location, o.Password)
	if err != nil {
		return false, err
	}
	config.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol
	var pair [2]*pgx.Conn
	for i := range pair {
		if pair[i], err = pgx.ConnectConfig(ctx, config); err != nil {
			return false, err
		}
		defer pair[i].Close(ctx)
	}
	if err := requireOwnSessions(ctx, pair); err != nil {
		return false, err
	}
	// Any user may count the standbys. One that is away shows by its slot, or by its place in the URL.
	otherHosts := slices.ContainsFunc(config.Fallbacks, func(f *pgconn.FallbackConfig) bool { return f.Host != config.Host || f.Port != config.Port })
	err = pair[0].QueryRow(ctx, `SELECT
		($1 OR EXISTS (SELECT 1 FROM pg_stat_replication) OR EXISTS (SELECT 1 FROM pg_replication_slots WHERE slot_type = 'physical'))
		AND (current_setting('synchronous_standby_names') = '' OR current_setting('synchronous_commit') = 'local')`, otherHosts).Scan(&asynchronous)
	return asynchronous, err
}

// requireOwnSessions asks each connection in turn which process serves it. A pooler that lends out
// its latest session gives both the same, and one that takes turns soon gives one of them another.
func requireOwnSessions(ctx context.Context, pair [2]*pgx.Conn) error {
	var seen [2]int32
	for _, i := range []int{0, 0, 1, 1, 0, 1} {
		var pid int32
		if err := pair[i].QueryRow(ctx, `SELECT pg_backend_pid()`).Scan(&pid); err != nil {
			return err
		}
		if pid == seen[1-i] || seen[i] != 0 && pid != seen[i] {
			return errPooled
		}
		seen[i] = pid
	}
	return nil
}
