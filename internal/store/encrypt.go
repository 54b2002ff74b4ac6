package store

import (
	"context"
	"database/sql"

	"github.com/itkbars/itkbars/internal/call"
)

// encrypt gives the store a new key of its own, sealed with the one given, and seals every value
// with that. It is one transaction, so a crash leaves the store as it was. The caller must be alone.
func (s *Store) encrypt(ctx context.Context, key []byte, event *Event) (Rekeyed, error) {
	own, err := s.readKey(ctx, s.key) // another process may have changed it before this one was alone
	if err != nil {
		return Rekeyed{}, err
	}
	e := &encryption{from: own.vault, to: own.vault.next()}
	err = s.transact(ctx, func(tx *sql.Tx) error {
		e.tx = tx
		if err := saveKey(ctx, tx, key, e.to, false); err != nil {
			return err
		}
		if err := e.allCases(ctx); err != nil {
			return err
		}
		return e.chain(ctx, event)
	})
	if err == nil {
		s.key, s.vault = key, e.to
	}
	return e.Rekeyed, err
}

// finishEncrypting removes the old values from the files. Until that is noted, each start tries again.
func (s *Store) finishEncrypting(ctx context.Context) error {
	if err := s.scrub(ctx); err != nil {
		return err
	}
	_, err := s.writer.ExecContext(ctx, `UPDATE data_key SET scrubbed = 1`)
	return err
}

// encryption moves a store from one vault, which may be nil, to the next.
type encryption struct {
	Rekeyed
	tx       *sql.Tx
	from, to *vault
}

// chain seals what the old key has marked, and then signs the head with the new one.
func (e *encryption) chain(ctx context.Context, event *Event) error {
	if event != nil {
		if err := execAll(ctx, e.tx, e.from.audit(*event)); err != nil {
			return err
		}
	}
	if err := e.from.sealWithin(ctx, e.tx, false); err != nil {
		return err
	}
	head, err := readHead(ctx, e.tx)
	if err != nil {
		return err
	}
	return execAll(ctx, e.tx, e.to.moveHead(head, head.Head, head.at))
}

func (e *encryption) allCases(ctx context.Context) error {
	for after := ""; ; {
		rows, err := e.tx.QueryContext(ctx, `SELECT id FROM cases WHERE id > $1 ORDER BY id LIMIT 1000`, after)
		if err != nil {
			return err
		}
		ids, err := scanAll(rows, scanOne[string])
		if err != nil || len(ids) == 0 {
			return err
		}
		for _, after = range ids {
			if err := e.oneCase(ctx, after); err != nil {
				return err
			}
			e.Cases++
		}
	}
}

// reseal leaves a damaged value as it is, since one must not keep a leaked key in use for all the rest.
func (e *encryption) reseal(sealed []byte, place string) []byte {
	data, err := e.from.open(sealed, place)
	if err != nil {
		e.Damaged++
		return sealed
	}
	return e.to.seal(data, place)
}

// privateValue is a value with up to two more columns that, with its case, say where it is.
type privateValue struct {
	data       []byte
	name, part string
}

func (e *encryption) oneCase(ctx context.Context, id string) error {
	const keysOfCase = `case_at = (SELECT created_at FROM cases WHERE id = $1) AND case_id = $1`
	for _, column := range []struct {
		read, write string
		args        func(privateValue) []any
	}{{
		`SELECT patient, '', '' FROM cases WHERE id = $1`,
		`UPDATE cases SET patient = $1 WHERE id = $2`,
		func(v privateValue) []any { return []any{e.reseal(v.data, patientPlace(id)), id} },
	}, {
		`SELECT value, kind, '' FROM case_keys WHERE ` + keysOfCase,
		`UPDATE case_keys SET value = $4 WHERE ` + keysOfCase + ` AND kind = $2 AND value = $3`,
		func(v privateValue) []any { return []any{id, v.name, v.data, e.to.blindAgain(v.data)} },
	}, {
		`SELECT data, dedup_key, part FROM bodies JOIN messages USING (dedup_key) WHERE case_id = $1`,
		`UPDATE bodies SET data = $1 WHERE dedup_key = $2 AND part = $3`,
		func(v privateValue) []any {
			return []any{e.reseal(v.data, bodyPlace(v.name, call.Part(v.part))), v.name, v.part}
		},
	}} {
		rows, err := e.tx.QueryContext(ctx, column.read, id)
		if err != nil {
			return err
		}
		values, err := scanAll(rows, func(rows *sql.Rows) (v privateValue, err error) {
			err = rows.Scan(&v.data, &v.name, &v.part)
			return v, err
		})
		if err != nil {
			return err
		}
		for _, v := range values {
			if _, err := e.tx.ExecContext(ctx, column.write, column.args(v)...); err != nil {
				return err
			}
		}
	}
	return nil
}
