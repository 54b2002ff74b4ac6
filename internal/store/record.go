package store

import (
	"context"
	"fmt"
	"strings"
)

// These need no key, so their events may have to do without.
const (
	ActionBackup  = "backup"
	ActionRestore = "restore"

	keylessNote = "; recorded without the key"
)

// isKeyless is true of an event that says for itself that no key vouches for it.
func (e Event) isKeyless() bool {
	return (e.Action == ActionBackup || e.Action == ActionRestore) && strings.HasSuffix(e.Detail, keylessNote)
}

// Record adds a command's event to a store of any format, which it neither creates nor upgrades.
// Gateways may go on writing.
func Record(ctx context.Context, location string, o Options, e Event) error {
	db, format, err := connectExisting(ctx, location, o)
	if err != nil {
		return err
	}
	defer db.close()
	if format < chainFormat {
		return db.write(ctx, []statement{{query: insert("audit", eventColumns), args: newEvent(e).args()[:len(columnsOf(eventColumns))]}})
	}
	own, err := db.readKey(ctx, o.Key)
	if err == ErrNeedsKey || err == ErrWrongKey {
		if e.Detail += keylessNote; e.isKeyless() {
			return db.write(ctx, []statement{(*vault)(nil).audit(e)})
		}
	}
	if err != nil {
		return db.openError(err)
	}
	statements := []statement{own.vault.audit(e)}
	if own.vault != nil { // after a rekey in the meantime, our mark would pass for a forgery
		statements = append(statements, statement{query: `UPDATE data_key SET id = id WHERE sealed = $1`, args: []any{own.sealed}, guarded: true})
	}
	if err := db.write(ctx, statements); err != nil {
		return fmt.Errorf("write to the audit trail: %w", err)
	}
	if head, err := readHead(ctx, db.writer); err != nil || head.missing { // an upgrade that was cut short has yet to start the chain
		return err
	}
	return (&Store{database: db, vault: own.vault}).seal(ctx)
}
