package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// tablesOf returns a format's tables that are worth keeping, with what they refer to first.
func tablesOf(format int) []string {
	tables := []string{"data_key", "cases", "case_keys", "messages", "bodies", "audit", "contacts"}
	if format >= 3 {
		tables = append(tables, "audit_head")
	}
	return tables
}

// ErrNoStore is matched by the error of a command that needs a store, where none has been made yet.
var ErrNoStore = errors.New("it has none of a store's tables")

// connectExisting creates nothing and upgrades nothing.
func connectExisting(ctx context.Context, location string, o Options) (db *database, format int, err error) {
	if !IsPostgres(location) {
		if info, err := os.Stat(location); errors.Is(err, os.ErrNotExist) {
			return nil, 0, fmt.Errorf("open the store: %w, so %w", err, ErrNoStore)
		} else if err != nil {
			return nil, 0, fmt.Errorf("open the store: %w", err)
		} else if info.Size() == 0 {
			return nil, 0, fmt.Errorf("open the store %s: the file is empty", location)
		}
	}
	if db, err = connect(ctx, location, o); err != nil {
		return nil, 0, err
	}
	if format, err = db.format(ctx); err == nil && format == 0 {
		err = ErrNoStore
	}
	if err != nil {
		db.close()
		return nil, 0, db.openError(err)
	}
	return db, format, nil
}

// Backup copies a store, as it is at one instant, to a new SQLite file, and returns its number of
// cases. Gateways may go on writing. What is encrypted stays so, and no key is needed.
func Backup(ctx context.Context, location string, o Options, file string) (cases int, err error) {
	if _, err := os.Lstat(file); err == nil {
		return 0, fmt.Errorf("%s exists already", file)
	}
	from, format, err := connectExisting(ctx, location, o)
	if err != nil {
		return 0, err
	}
	defer from.close()
	// A file under the final name is always whole.
	scratch, err := os.MkdirTemp(filepath.Dir(file), ".itkbars-backup-")
	if err != nil {
		return 0, fmt.Errorf("write %s: %w", file, errors.Unwrap(err))
	}
	defer os.RemoveAll(scratch)
	partial := filepath.Join(scratch, "partial")
	to, err := connect(ctx, partial, Options{})
	if err != nil {
		return 0, err
	}
	// Without a write-ahead log the copy is written once, and is one file.
	if _, err = to.writer.ExecContext(ctx, `PRAGMA journal_mode = DELETE`); err == nil {
		cases, err = copyStore(ctx, from, to, format)
	}
	if err = errors.Join(err, to.close()); err == nil {
		err = os.Rename(partial, file)
	}
	if err != nil {
		return 0, fmt.Errorf("back up to %s: %w", file, err)
	}
	if folder, err := os.Open(filepath.Dir(file)); err == nil {
		folder.Sync() // Windows has no such call
		folder.Close()
	}
	return cases, nil
}

// Restore copies a backup into an empty store of either engine, all or nothing, and returns its
// number of cases.
func Restore(ctx context.Context, file, location string, o Options) (cases int, err error) {
	from := &database{name: file}
	if err := from.connectBackup(file); err != nil {
		return 0, fmt.Errorf("read the backup: %w", err)
	}
	defer from.close()
	format, err := from.format(ctx)
	if err == nil && format == 0 {
		err = ErrNoStore
	}
	if err != nil {
		return 0, fmt.Errorf("read the backup %s: %w", file, err)
	}
	to, err := connect(ctx, location, o)
	if err != nil {
		return 0, err
	}
	defer to.close()
	if cases, err = copyStore(ctx, from, to, format); err != nil {
		return 0, fmt.Errorf("restore %s to %s: %w", file, to.name, err)
	}
	return cases, nil
}

var errNotEmpty = errors.New("the store is not empty; move it aside, or name a new one")

func copyStore(ctx context.Context, from, to *database, format int) (cases int, err error) {
	if err := to.migrate(ctx, format); err != nil {
		return 0, err
	}
	release, err := to.alone(ctx)
	if err != nil {
		return 0, err
	}
	defer release()
	if has, err := to.format(ctx); err != nil || has != format {
		return 0, cmp.Or(err, errors.New("the store has the tables of a later release than the backup; move it aside, or name a new one"))
	}
	source, err := from.reader.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
	if err != nil {
		return 0, err
	}
	defer source.Rollback()
	target, err := to.writer.BeginTx(ctx, nil)
	if err != nil {
		return 0, err
	}
	defer target.Rollback()
	for _, table := range tablesOf(format) {
		var rows int
		if table == "data_key" || table == "audit_head" { // a store that has only been opened has these, with nothing behind them
			_, err = target.ExecContext(ctx, `DELETE FROM `+table)
		} else {
			err = target.QueryRowContext(ctx, `SELECT count(*) FROM `+table).Scan(&rows)
		}
		if err != nil || rows > 0 {
			return 0, cmp.Or(err, errNotEmpty)
		}
	}
	for _, table := range tablesOf(format) {
		rows, err := copyTable(ctx, source, target, table)
		if err != nil {
			return 0, fmt.Errorf("the table %s: %w", table, err)
		}
		if table == "cases" {
			cases = rows
		}
	}
	return cases, target.Commit()
}

func copyTable(ctx context.Context, source, target *sql.Tx, table string) (copied int, _ error) {
	rows, err := source.QueryContext(ctx, `SELECT * FROM `+table)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return 0, err
	}
	add, err := target.PrepareContext(ctx, insert(table, strings.Join(columns, ", ")))
	if err != nil {
		return 0, err
	}
	values, into := make([]any, len(columns)), make([]any, len(columns))
	for i := range values {
		into[i] = &values[i]
	}
	for ; rows.Next(); copied++ {
		if err := rows.Scan(into...); err != nil {
			return 0, err
		}
		if _, err := add.ExecContext(ctx, values...); err != nil {
			return 0, fmt.Errorf("the row with %s: %w", rowName(columns, values), err)
		}
	}
	return copied, rows.Err()
}

// rowName gives a row's ids, which hold no patient data.
func rowName(columns []string, values []any) string {
	var ids []string
	for i, column := range columns {
		if column == "id" || column == "dedup_key" || column == "case_id" || column == "peer" {
			ids = append(ids, fmt.Sprintf("%s %.100q", column, fmt.Sprint(values[i])))
		}
	}
	return strings.Join(ids, ", ")
}
