package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"
)

//go:embed migrations/*.sql
var migrationFiles embed.FS

// migrations make format 1, 2 and so on. Each is NAME.sql and then, if there is one, NAME.ENGINE.sql,
// in one transaction. One that has been released is never changed.
var migrations = []string{"00001_journal", "00002_time_order", "00003_calls"}

type dialect struct {
	name               string
	goose              goose.Dialect
	countVersionTables string

	auditTriggers        []string
	workingAuditTriggers string // a query for the names of those that are in force
}

// format returns the number of migrations applied, and writes nothing.
func (db *database) format(ctx context.Context) (format int, err error) {
	var tables int
	if err := db.writer.QueryRowContext(ctx, db.dialect().countVersionTables).Scan(&tables); err != nil || tables == 0 {
		return 0, err
	}
	err = db.writer.QueryRowContext(ctx, `SELECT coalesce(max(version_id), 0) FROM goose_db_version`).Scan(&format)
	if format > len(migrations) {
		return 0, fmt.Errorf("it was written by a newer release (format %d; this one knows %d)", format, len(migrations))
	}
	return format, err
}

// migrate brings the tables up to a format.
func (db *database) migrate(ctx context.Context, to int) error {
	if format, err := db.format(ctx); err != nil || format >= to {
		return err
	}
	release, err := db.alone(ctx)
	if err != nil {
		return fmt.Errorf("its tables need an upgrade, but %w", err)
	}
	defer release()
	var steps []*goose.Migration
	for i, name := range migrations[:to] {
		up := func(ctx context.Context, tx *sql.Tx) error { return db.runMigration(ctx, tx, name) }
		steps = append(steps, goose.NewGoMigration(int64(i+1), &goose.GoFunc{RunTx: up}, nil))
	}
	provider, err := goose.NewProvider(db.dialect().goose, db.writer.DB, nil, goose.WithGoMigrations(steps...))
	if err == nil {
		_, err = provider.Up(ctx)
	}
	if step, ok := errors.AsType[*goose.PartialError](err); ok {
		return fmt.Errorf("the change to format %d failed, and was undone: %w", step.Failed.Source.Version, step.Err)
	}
	return err
}

func (db *database) runMigration(ctx context.Context, tx *sql.Tx, name string) error {
	for _, file := range []string{name, name + "." + db.dialect().name} {
		script, err := migrationFiles.ReadFile("migrations/" + file + ".sql")
		if errors.Is(err, fs.ErrNotExist) && file != name {
			continue
		}
		if err == nil {
			_, err = tx.ExecContext(ctx, string(script))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
