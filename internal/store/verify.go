package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"
)

// chainFormat is the first with a chain.
const chainFormat = 3

// mostFaults bounds a verdict on a trail that has been rewritten from end to end.
const mostFaults = 50

// Verdict is what Verify found.
type Verdict struct {
	Faults     []string // none if the trail is as it was written
	MoreFaults int      // beyond those

	Head     Head
	Unsealed int       // events that are not yet in the chain
	Keyed    bool      // without a key, anyone who can write to the store can forge the whole chain
	Keyless  int       // events of a keyed chain that a command wrote without the key
	Started  time.Time // when the events of an earlier format were taken on trust; zero if none were
}

func (v *Verdict) fault(format string, args ...any) {
	if len(v.Faults) == mostFaults {
		v.MoreFaults++
		return
	}
	v.Faults = append(v.Faults, fmt.Sprintf(format, args...))
}

// Verify checks a store's audit trail, and that it still has some heads from earlier exports.
// It changes nothing, and gateways may go on writing.
func Verify(ctx context.Context, location string, o Options, earlier ...Head) (*Verdict, error) {
	db, format, err := connectExisting(ctx, location, o)
	if err != nil {
		return nil, err
	}
	defer db.close()
	own, err := db.readKey(ctx, o.Key)
	switch {
	case err != nil:
		return nil, db.openError(err)
	case format < chainFormat || own.vault != nil && !own.chained:
		return nil, errors.New("the audit trail has no chain; a gateway makes one when it upgrades the store")
	case o.Key != nil && own.vault == nil:
		return nil, errors.New("a key is set, but the store is not encrypted, so its chain is not keyed; a gateway encrypts it at its next start")
	}
	tx, err := db.reader.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	w := &chainWalk{vault: own.vault, wanted: slices.Clone(earlier)}
	if err := errors.Join(w.checkTriggers(ctx, tx, db.dialect()), w.walk(ctx, tx)); err != nil {
		return nil, fmt.Errorf("read the audit trail: %w", err)
	}
	return &w.Verdict, nil
}

// chainWalk goes through the events in order. Its Head is that of the last, as stored, so that one
// fault does not condemn all that follows.
type chainWalk struct {
	Verdict
	vault  *vault
	wanted []Head // not yet met
}

func (w *chainWalk) checkTriggers(ctx context.Context, tx *sql.Tx, d dialect) error {
	rows, err := tx.QueryContext(ctx, d.workingAuditTriggers)
	if err != nil {
		return err
	}
	working, err := scanAll(rows, scanOne[string])
	for _, name := range d.auditTriggers {
		if !slices.Contains(working, name) {
			w.fault("the trigger %s, which guards the trail, has been dropped or disabled", name)
		}
	}
	return err
}

func (w *chainWalk) walk(ctx context.Context, tx *sql.Tx) error {
	w.Keyed = w.vault != nil
	head, err := readHead(ctx, tx)
	if err != nil {
		return err
	}
	rows, err := tx.QueryContext(ctx, `SELECT `+storedEventColumns+` FROM audit ORDER BY sequence, at, id`)
	if err != nil {
		return err
	}
	_, err = scanAll(rows, func(rows *sql.Rows) (none struct{}, _ error) {
		e, err := scanStoredEvent(rows)
		if err == nil {
			w.visit(e)
		}
		return none, err
	})
	switch {
	case !w.vault.signed(head):
		w.fault("the head of the chain is missing or has been changed")
	case head.Sequence > w.Head.Sequence:
		w.missing(head.Sequence)
	case !sameHead(head.Head, w.Head):
		w.fault("the chain does not end at its signed head, %s", head)
	}
	for _, h := range w.wanted {
		w.fault("the chain no longer has the head %s: its end has been cut or rewritten, or an older backup restored", h)
	}
	return err
}

func sameHead(a, b Head) bool { return a.Sequence == b.Sequence && bytes.Equal(a.Hash, b.Hash) }

func (w *chainWalk) missing(last int64) {
	if first := w.Head.Sequence + 1; first == last {
		w.fault("event %d is missing", first)
	} else {
		w.fault("events %d to %d are missing", first, last)
	}
}

func (w *chainWalk) visit(e storedEvent) {
	if w.Keyed && e.isKeyless() {
		w.Keyless++
	}
	stored := Head{e.sequence, e.hash}
	switch {
	case e.sequence == 0:
		if w.Unsealed++; !w.vault.marked(e) {
			w.fault("the unsealed event of %s has been inserted or changed", e.when())
		}
		return
	case e.sequence <= w.Head.Sequence:
		w.fault("there is an extra event %d, of %s", e.sequence, e.when())
		return
	case e.sequence > w.Head.Sequence+1:
		w.missing(e.sequence - 1)
	case !sameHead(stored, w.Head.then(e)):
		w.fault("event %d, of %s, has been changed", e.sequence, e.when())
	case e.Actor == chainActor && e.Action == actionAltered:
		w.fault("found at %s: %s", e.when(), e.Detail)
	case e.Actor == chainActor && e.Action == actionStarted:
		w.Started = e.At
	}
	w.Head = stored
	w.wanted = slices.DeleteFunc(w.wanted, func(h Head) bool { return sameHead(h, stored) })
}
