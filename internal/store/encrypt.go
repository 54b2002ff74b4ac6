package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"

	"github.com/itkbars/itkbars/internal/call"
)

// Why an encrypted store will not open.
var (
	ErrNeedsKey = errors.New("it is encrypted, and no key was given")
	ErrWrongKey = errors.New("it was encrypted with another key")
)

const dataKeyPlace = "data key"

// dataKey is the store's own key, with which its values are sealed.
type dataKey struct {
	vault    *vault
	unsaved  []byte // of a store that has none yet: the new key, sealed with the one given
	scrubbed bool   // nothing readable is left in the files
}

// readKey opens the store's own key with the one given, and changes nothing. With no key given
// and none needed, the vault is nil.
func (db *database) readKey(ctx context.Context, key []byte) (own dataKey, _ error) {
	var sealed []byte
	err := db.writer.QueryRowContext(ctx, `SELECT sealed, scrubbed FROM data_key`).Scan(&sealed, &own.scrubbed)
	plain := errors.Is(err, sql.ErrNoRows)
	switch {
	case err != nil && !plain:
		return own, err
	case key == nil && plain:
		return own, nil
	case key == nil:
		return own, ErrNeedsKey
	}
	outer, err := newVault(key)
	if err != nil {
		return own, err
	}
	secret := make([]byte, KeySize)
	if plain {
		rand.Read(secret)
		own.unsaved = outer.seal(secret, dataKeyPlace)
	} else if secret, err = outer.open(sealed, dataKeyPlace); err != nil {
		return own, ErrWrongKey
	}
	own.vault, err = newVault(secret)
	return own, err
}

func (k dataKey) needsEncrypting() bool { return k.vault != nil && !k.scrubbed }

// useKey takes up the store's own key, first encrypting a store that has none.
func (s *Store) useKey(ctx context.Context, key []byte) error {
	own, err := s.readKey(ctx, key)
	if s.vault = own.vault; err != nil || !own.needsEncrypting() {
		return err
	}
	release, err := s.alone(ctx)
	if err != nil {
		return fmt.Errorf("it has yet to be encrypted, but %w", err)
	}
	defer release()
	if own.unsaved != nil {
		err = s.encrypt(ctx, own.unsaved)
	}
	if err == nil {
		err = s.scrub(ctx)
	}
	if err == nil { // until this is noted, each start scrubs again
		_, err = s.writer.ExecContext(ctx, `UPDATE data_key SET scrubbed = 1`)
	}
	if err != nil {
		return fmt.Errorf("encrypt it: %w", err)
	}
	return nil
}

// encrypt is one transaction, so a crash leaves the store as it was.
func (s *Store) encrypt(ctx context.Context, sealedKey []byte) error {
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if _, err := tx.ExecContext(ctx, `INSERT INTO data_key (id, sealed, scrubbed) VALUES (1, $1, 0)`, sealedKey); err != nil {
		return err
	}
	for after := ""; ; {
		rows, err := tx.QueryContext(ctx, `SELECT id FROM cases WHERE id > $1 ORDER BY id LIMIT 1000`, after)
		if err != nil {
			return err
		}
		ids, err := scanAll(rows, scanOne[string])
		if err != nil {
			return err
		}
		if len(ids) == 0 {
			return tx.Commit()
		}
		for _, after = range ids {
			if err := s.encryptCase(ctx, tx, after); err != nil {
				return err
			}
		}
	}
}

// privateValue is a value with up to two more columns that, with its case, say where it is.
type privateValue struct {
	data       []byte
	name, part string
}

func (s *Store) encryptCase(ctx context.Context, tx *sql.Tx, id string) error {
	const keysOfCase = `case_at = (SELECT created_at FROM cases WHERE id = $1) AND case_id = $1`
	for _, column := range []struct {
		read, write string
		args        func(privateValue) []any
	}{{
		`SELECT patient, '', '' FROM cases WHERE id = $1`,
		`UPDATE cases SET patient = $1 WHERE id = $2`,
		func(v privateValue) []any { return []any{s.vault.seal(v.data, patientPlace(id)), id} },
	}, {
		`SELECT value, kind, '' FROM case_keys WHERE ` + keysOfCase,
		`UPDATE case_keys SET value = $4 WHERE ` + keysOfCase + ` AND kind = $2 AND value = $3`,
		func(v privateValue) []any { return []any{id, v.name, v.data, s.vault.blind(v.data)} },
	}, {
		`SELECT data, dedup_key, part FROM bodies JOIN messages USING (dedup_key) WHERE case_id = $1`,
		`UPDATE bodies SET data = $1 WHERE dedup_key = $2 AND part = $3`,
		func(v privateValue) []any {
			return []any{s.vault.seal(v.data, bodyPlace(v.name, call.Part(v.part))), v.name, v.part}
		},
	}} {
		rows, err := tx.QueryContext(ctx, column.read, id)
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
			if _, err := tx.ExecContext(ctx, column.write, column.args(v)...); err != nil {
				return err
			}
		}
	}
	return nil
}
