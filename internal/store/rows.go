package store

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"time"
)

// upsert returns a statement that inserts a row, or updates the one with the same first column.
func upsert(table, columnList string) string {
	columns := strings.Fields(strings.ReplaceAll(columnList, ",", " "))
	var values, updates []string
	for i, column := range columns {
		values = append(values, fmt.Sprintf("$%d", i+1))
		updates = append(updates, column+" = excluded."+column)
	}
	return fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s) ON CONFLICT (%s) DO UPDATE SET %s",
		table, columnList, strings.Join(values, ", "), columns[0], strings.Join(updates[1:], ", "))
}

// queryAll runs a query and scans each of its rows.
func queryAll[T any](ctx context.Context, db *sql.DB, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, fmt.Errorf("read the store: %w", err)
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return nil, fmt.Errorf("read the store: %w", err)
		}
		all = append(all, item)
	}
	return all, rows.Err()
}

// first turns the result of queryAll into one row, or ErrNotFound.
func first[T any](all []T, err error) (item T, _ error) {
	if err != nil {
		return item, err
	}
	if len(all) == 0 {
		return item, ErrNotFound
	}
	return all[0], nil
}

func toMicros(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMicro()
}

// micros scans a column that toMicros wrote.
type micros struct{ into *time.Time }

func (m micros) Scan(value any) error {
	n, ok := value.(int64)
	if !ok {
		return fmt.Errorf("a time is stored as %T", value)
	}
	if n != 0 {
		*m.into = time.UnixMicro(n).UTC()
	}
	return nil
}
