package store

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// The audit trail is a chain. An event is written with a keyed mark, so that one which is planted
// shows before it is sealed. Sealing replaces the mark with a hash of the event and the one before
// it, and signs the new head with the key. The hashes themselves use no key, so a head in an export
// still holds after a rekey.

// The events that the chain writes of itself.
const (
	chainActor    = "itkbars"
	actionStarted = "chain started"
	actionAltered = "trail altered"
	actionHead    = "chain head" // only in an export
)

// sealBatch is small, since on SQLite live messages wait behind each commit.
const sealBatch = 50

// Head names the last event of the chain at some moment, and vouches for all up to it.
type Head struct {
	Sequence int64
	Hash     []byte
}

func (h Head) String() string { return fmt.Sprintf("%d:%x", h.Sequence, h.Hash) }

// ParseHead reads what String wrote.
func ParseHead(text string) (Head, error) {
	number, digits, _ := strings.Cut(strings.TrimSpace(text), ":")
	sequence, err := strconv.ParseInt(number, 10, 64)
	hash, hexErr := hex.DecodeString(digits)
	if err != nil || hexErr != nil || sequence < 1 || len(hash) != sha256.Size {
		return Head{}, errors.New("a head is a number, a colon and 64 hex digits, as in the last row of an export")
	}
	return Head{sequence, hash}, nil
}

// then returns the head of the chain with one more event.
func (h Head) then(e storedEvent) Head {
	sum := sha256.Sum256(append([]byte(h.String()+"\n"), e.encode()...))
	return Head{h.Sequence + 1, sum[:]}
}

// signedHead is the row of audit_head.
type signedHead struct {
	Head
	at        time.Time // of its event
	signature []byte
	missing   bool
}

func (v *vault) signHead(h Head) []byte { return v.sign("head", []byte(h.String())) }

func (v *vault) signed(h signedHead) bool { return hmac.Equal(h.signature, v.signHead(h.Head)) }

// querier is a pool or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func readHead(ctx context.Context, q querier) (h signedHead, _ error) {
	err := q.QueryRowContext(ctx, `SELECT at, sequence, hash, signature FROM audit_head WHERE id = 1`).
		Scan(micros{&h.at}, &h.Sequence, &h.Hash, &h.signature)
	if h.missing = errors.Is(err, sql.ErrNoRows); h.missing {
		return h, nil
	}
	return h, err
}

// moveHead fails with ErrStale if another sealer has got there first.
func (v *vault) moveHead(from signedHead, to Head, at time.Time) statement {
	args := []any{toMicros(at), to.Sequence, append([]byte{}, to.Hash...), v.signHead(to)}
	if from.missing {
		return statement{guarded: true, args: args, query: `INSERT INTO audit_head (id, at, sequence, hash, signature)
			VALUES (1, $1, $2, $3, $4) ON CONFLICT DO NOTHING`}
	}
	return statement{guarded: true, args: append(args, from.signature), query: `UPDATE audit_head
		SET at = $1, sequence = $2, hash = $3, signature = $4 WHERE id = 1 AND signature = $5`}
}

// storedEvent is a row of the audit table.
type storedEvent struct {
	Event
	id       string
	sequence int64  // 0 until it is sealed
	hash     []byte // its mark, until then
}

const storedEventColumns = eventColumns + `, sequence, hash`

func scanStoredEvent(rows *sql.Rows) (e storedEvent, err error) {
	scanWhatCanBe(rows, micros{&e.At}, &e.id, &e.Actor, &e.Action, &e.CaseID, &e.Detail, &e.sequence, &e.hash) // its hash shows any damage
	return e, nil
}

// encode gives each field its length, so that no text can be moved from one to the next.
func (e storedEvent) encode() []byte {
	data := binary.BigEndian.AppendUint64(make([]byte, 0, 256), uint64(toMicros(e.At)))
	for _, field := range []string{e.id, e.Actor, e.Action, e.CaseID, e.Detail} {
		data = append(binary.BigEndian.AppendUint32(data, uint32(len(field))), field...)
	}
	return data
}

func (e storedEvent) when() string { return e.At.Format("2006-01-02T15:04:05.000000Z07:00") }

func (v *vault) mark(e storedEvent) []byte { return v.sign("event", e.encode()) }

// marked reports whether an unsealed event is as we wrote it.
func (v *vault) marked(e storedEvent) bool {
	if e.isKeyless() {
		v = nil
	}
	return hmac.Equal(e.hash, v.mark(e))
}

// sealing returns the statements that seal the next few events, or nil if there is nothing to do.
// Its signature would hide what is wrong with an event or the old head, so it puts that in the
// chain, for good. With trust it checks nothing, as events from before the chain have no marks.
func (v *vault) sealing(ctx context.Context, q querier, trust bool) ([]statement, error) {
	old, err := readHead(ctx, q)
	if err != nil {
		return nil, err
	}
	// In SQLite a damaged key may be of another type. That row could not be found again, and would hold up the rest.
	rows, err := q.QueryContext(ctx, `SELECT `+storedEventColumns+` FROM audit
		WHERE sequence = 0 AND at = CAST(at AS BIGINT) AND id = CAST(id AS TEXT) ORDER BY at, id LIMIT $1`, sealBatch)
	if err != nil {
		return nil, err
	}
	events, err := scanAll(rows, scanStoredEvent)
	if err != nil {
		return nil, err
	}
	head, at, seals := old.Head, old.at, []statement(nil)
	noteAltered := func(detail string) {
		e := newEvent(Event{Actor: chainActor, Action: actionAltered, Detail: detail})
		head, at = head.then(e), e.At
		e.sequence, e.hash = head.Sequence, head.Hash
		seals = append(seals, statement{query: insertEvent, args: e.args()})
	}
	if !trust && !v.signed(old) {
		noteAltered("the head of the chain was missing or had been changed")
	}
	for _, e := range events {
		head, at = head.then(e), e.At
		seals = append(seals, statement{guarded: true, args: []any{head.Sequence, head.Hash, toMicros(e.At), e.id},
			query: `UPDATE audit SET sequence = $1, hash = $2 WHERE at = $3 AND id = $4 AND sequence = 0`})
		if !trust && !v.marked(e) {
			noteAltered(fmt.Sprintf("event %d, of %s, was inserted or changed before it was sealed", head.Sequence, e.when()))
		}
	}
	if seals == nil && !old.missing {
		return nil, nil
	}
	// The head comes first, so that sealers queue for that one row.
	return append([]statement{v.moveHead(old, head, at)}, seals...), nil
}

// seal adds to the chain all that has been written, by any replica.
func (s *Store) seal(ctx context.Context) error {
	for more := true; more; {
		reading, cancel := context.WithTimeout(ctx, writeTimeout)
		statements, err := s.vault.sealing(reading, s.reader, false)
		cancel()
		if err == nil && statements != nil {
			err = s.commit(ctx, statements...)
		}
		if err != nil && !errors.Is(err, ErrStale) {
			return fmt.Errorf("seal the audit trail: %w", err)
		}
		more = err == nil && len(statements) > sealBatch
	}
	return nil
}

// sealWithin is seal for a transaction that has the store to itself.
func (v *vault) sealWithin(ctx context.Context, tx *sql.Tx, trust bool) error {
	for {
		statements, err := v.sealing(ctx, tx, trust)
		if err != nil || statements == nil {
			return err
		}
		if err := execAll(ctx, tx, statements...); err != nil {
			return err
		}
	}
}

// startChain seals what an earlier format has left, unless that has been done. An encrypted store
// notes it with its key, so that nobody can have an altered trail taken on trust by removing the head.
func (db *database) startChain(ctx context.Context, key []byte) error {
	own, err := db.readKey(ctx, key)
	if err != nil || own.chained {
		return err
	}
	if head, err := readHead(ctx, db.writer); err != nil || !head.missing && own.vault == nil {
		return err
	}
	return db.transact(ctx, func(tx *sql.Tx) error {
		var earlier int
		err := tx.QueryRowContext(ctx, `SELECT count(*) FROM audit`).Scan(&earlier)
		if err == nil && earlier > 0 {
			err = execAll(ctx, tx, own.vault.audit(Event{Actor: chainActor, Action: actionStarted, Detail: fmt.Sprintf("earlier events: %d", earlier)}))
		}
		if err == nil && own.vault != nil {
			err = saveKey(ctx, tx, key, own.vault, own.scrubbed)
		}
		if err != nil {
			return err
		}
		return own.vault.sealWithin(ctx, tx, true)
	})
}
