package store

import (
	"context"
	"database/sql"
	"strings"
	"sync"
	"unicode/utf8"
)

// pool is connections that prepare each query once. So a query's text must not vary with its values.
type pool struct {
	*sql.DB
	prepared sync.Map // *sql.Stmt by query
	network  *network // nil if there is no server that could fall silent
}

func newPool(db *sql.DB, connections int, network *network) *pool {
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return &pool{DB: db, network: network}
}

// read runs a query, and hands its rows to use, at most once.
func (p *pool) read(ctx context.Context, query string, args []any, use func(*sql.Rows) error) error {
	try := func(ctx context.Context, settle func() error) error {
		prepared, err := p.prepare(ctx, query)
		if err != nil {
			return err
		}
		rows, err := prepared.QueryContext(ctx, storable(args)...)
		if err != nil {
			return err
		}
		defer rows.Close()
		if err := settle(); err != nil {
			return err
		}
		return use(rows)
	}
	if p.network != nil {
		return p.network.call(ctx, callTimeout, try)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return try(context.Background(), goOn) // on a local file, watching a context costs more than most reads do
}

func goOn() error { return nil }

func (p *pool) prepare(ctx context.Context, query string) (*sql.Stmt, error) {
	if known, ok := p.prepared.Load(query); ok {
		return known.(*sql.Stmt), nil
	}
	fresh, err := p.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}
	known, raced := p.prepared.LoadOrStore(query, fresh)
	if raced {
		fresh.Close()
	}
	return known.(*sql.Stmt), nil
}

type statement struct {
	query   string
	args    []any
	guarded bool // it must change a row, or the write fails with ErrStale
}

// check is given what came of running the statement.
func (s statement) check(result sql.Result, err error) error {
	if err != nil || !s.guarded {
		return err
	}
	if changed, _ := result.RowsAffected(); changed == 0 {
		return ErrStale
	}
	return nil
}

// commit runs statements in one transaction, which settle may stop at the last moment.
func (p *pool) commit(ctx context.Context, statements []statement, settle func() error) (err error) {
	// They are prepared first, since that takes a connection of its own.
	prepared := make([]*sql.Stmt, len(statements))
	for i, s := range statements {
		if prepared[i], err = p.prepare(ctx, s.query); err != nil {
			return err
		}
	}
	tx, err := p.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	for i, s := range statements {
		if err := s.check(tx.StmtContext(ctx, prepared[i]).ExecContext(ctx, storable(s.args)...)); err != nil {
			return err
		}
	}
	if err := settle(); err != nil {
		return err
	}
	return tx.Commit()
}

// storable replaces what PostgreSQL refuses in text, so that a stray byte in a reference cannot
// stop a request. SQLite is given the same.
func storable(args []any) []any {
	for i, arg := range args {
		if text, ok := arg.(string); ok && storableText(text) != text {
			args[i] = storableText(text)
		}
	}
	return args
}

func storableText(text string) string {
	if utf8.ValidString(text) && !strings.Contains(text, "\x00") {
		return text
	}
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD")
}

// transact is for long work, with no time limit, on a store that no gateway is using.
func (db *database) transact(ctx context.Context, work func(*sql.Tx) error) error {
	tx, err := db.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}

func execAll(ctx context.Context, tx *sql.Tx, statements ...statement) error {
	for _, s := range statements {
		if err := s.check(tx.ExecContext(ctx, s.query, storable(s.args)...)); err != nil {
			return err
		}
	}
	return nil
}
