package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"strings"
	"time"
)

func columnsOf(list string) []string { return strings.Fields(strings.ReplaceAll(list, ",", " ")) }

// insert returns a statement that inserts a row.
func insert(table, columnList string) string {
	var values []string
	for i := range columnsOf(columnList) {
		values = append(values, fmt.Sprintf("$%d", i+1))
	}
	return fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s)", table, columnList, strings.Join(values, ", "))
}

// update returns a statement that updates the row with the same first columns, of which there are fixed.
// SQLite writes an index's page again for any of its columns that is set, changed or not.
func update(table, columnList string, fixed int) string {
	var terms []string
	for i, column := range columnsOf(columnList) {
		terms = append(terms, fmt.Sprintf("%s = $%d", column, i+1))
	}
	return fmt.Sprintf("UPDATE %s SET %s WHERE %s", table, strings.Join(terms[fixed:], ", "), strings.Join(terms[:fixed], " AND "))
}

// upsert returns a statement that inserts a row, or updates the one with the same first column
// in all but its first fixed columns.
func upsert(table, columnList string, fixed int) string {
	columns := columnsOf(columnList)
	var updates []string
	for _, column := range columns[fixed:] {
		updates = append(updates, column+" = excluded."+column)
	}
	return fmt.Sprintf("%s ON CONFLICT (%s) DO UPDATE SET %s", insert(table, columnList), columns[0], strings.Join(updates, ", "))
}

// queryAll runs a query and scans each of its rows.
func queryAll[T any](ctx context.Context, db *pool, scan func(*sql.Rows) (T, error), query string, args ...any) (all []T, err error) {
	err = db.read(ctx, query, args, func(rows *sql.Rows) (err error) {
		all, err = scanAll(rows, scan)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("read the store: %w", err)
	}
	return all, nil
}

func scanAll[T any](rows *sql.Rows, scan func(*sql.Rows) (T, error)) (all []T, _ error) {
	defer rows.Close()
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}

// scanOne scans a row of one column.
func scanOne[T any](rows *sql.Rows) (value T, err error) {
	err = rows.Scan(&value)
	return value, err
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

// upperBound is toMicros for the end of a range, where no time means no end.
func upperBound(t time.Time) int64 {
	if t.IsZero() {
		return math.MaxInt64
	}
	return t.UnixMicro()
}
