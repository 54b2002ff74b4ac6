package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
)

// Rekeyed is what Rekey did.
type Rekeyed struct {
	Already bool // an earlier run had changed the key
	Cases   int
	Damaged int // values that the old key would not open either, and were left as they are
}

// Rekey encrypts a store afresh, so that only a new key opens it. No gateway may be running.
// The change is one transaction: if it is cut short, exactly one of the keys opens the whole store,
// and a second run finishes the work. The actor goes in the audit trail.
func Rekey(ctx context.Context, location string, o Options, newKey []byte, actor string) (done Rekeyed, _ error) {
	db, _, err := connectExisting(ctx, location, o)
	if err != nil {
		return done, err
	}
	s := &Store{database: db}
	defer s.Close()
	own, err := db.readKey(ctx, newKey)
	switch {
	case err == nil && own.vault == nil:
		return done, errors.New("the store is not encrypted; set store_key_file and start a gateway to encrypt it")
	case err == nil && own.scrubbed && bytes.Equal(o.Key, newKey):
		return done, errors.New("the new key is the one in use")
	case err == nil:
		if err := s.setUp(ctx, newKey); err != nil {
			return done, db.openError(err)
		}
		return Rekeyed{Already: true}, nil
	case err != ErrWrongKey:
		return done, db.openError(err)
	}
	if _, err = db.readKey(ctx, o.Key); err == nil { // before an upgrade, which could not be undone
		err = s.setUp(ctx, o.Key)
	}
	if err != nil {
		return done, db.openError(err)
	}
	release, err := s.alone(ctx)
	if err != nil {
		return done, fmt.Errorf("stop every gateway first: %w", db.openError(err))
	}
	defer release()
	if done, err = s.encrypt(ctx, newKey, &Event{Actor: actor, Action: "rekey"}); err == nil {
		err = s.finishEncrypting(ctx)
	}
	if err != nil {
		return done, fmt.Errorf("change the key: %w; run this again to finish", err)
	}
	return done, nil
}
