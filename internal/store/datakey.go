package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// Why an encrypted store will not open.
var (
	ErrNeedsKey = errors.New("it is encrypted, and no key was given")
	ErrWrongKey = errors.New("it was encrypted with another key")
)

// The place that a store's own key is sealed with says whether its audit trail has a chain.
const (
	dataKeyPlace   = "data key, with a chain"
	unchainedPlace = "data key"
)

// dataKey is the store's own key, with which its values are sealed.
type dataKey struct {
	vault    *vault // nil if the store is not encrypted
	sealed   []byte // with the key in the key file
	scrubbed bool   // nothing from before it is left in the files
	chained  bool
}

// readKey opens the store's own key with the one given, and changes nothing.
func (db *database) readKey(ctx context.Context, key []byte) (own dataKey, _ error) {
	if key != nil && len(key) != KeySize {
		return own, fmt.Errorf("the key must be of %d bytes", KeySize)
	}
	err := db.writer.QueryRowContext(ctx, `SELECT sealed, scrubbed FROM data_key`).Scan(&own.sealed, &own.scrubbed)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return own, nil
	case err != nil:
		return own, err
	case key == nil:
		return own, ErrNeedsKey
	}
	outer := newVault(key)
	secrets, err := outer.open(own.sealed, dataKeyPlace)
	if own.chained = err == nil; !own.chained {
		if secrets, err = outer.open(own.sealed, unchainedPlace); err != nil {
			return own, ErrWrongKey
		}
	}
	own.vault = newVault(secrets)
	return own, nil
}

func saveKey(ctx context.Context, tx *sql.Tx, key []byte, own *vault, scrubbed bool) error {
	flag := 0 // SQLite has no booleans
	if scrubbed {
		flag = 1
	}
	_, err := tx.ExecContext(ctx, upsert("data_key", "id, sealed, scrubbed", 1), 1, newVault(key).seal(own.secrets, dataKeyPlace), flag)
	return err
}

func (k dataKey) needsEncrypting(key []byte) bool { return key != nil && !k.scrubbed }

// useKey takes up the store's own key, first encrypting a store that has none.
func (s *Store) useKey(ctx context.Context, key []byte) error {
	own, err := s.readKey(ctx, key)
	if s.key, s.vault = key, own.vault; err != nil || !own.needsEncrypting(key) {
		return err
	}
	release, err := s.alone(ctx)
	if err != nil {
		return fmt.Errorf("it has yet to be encrypted, but %w", err)
	}
	defer release()
	if own.vault == nil {
		_, err = s.encrypt(ctx, key, nil)
	}
	if err == nil {
		err = s.finishEncrypting(ctx)
	}
	if err != nil {
		return fmt.Errorf("encrypt it: %w", err)
	}
	return nil
}
