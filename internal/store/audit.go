package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/internal/call"
)

// Event is one entry in the audit trail. It never holds patient data.
type Event struct {
	At                            time.Time // zero is now
	Actor, Action, CaseID, Detail string
}

const eventColumns = `at, id, actor, action, case_id, detail`

var insertEvent = insert("audit", storedEventColumns)

// newEvent returns an event just as it will be read back, since that is what gets hashed.
func newEvent(e Event) storedEvent {
	if e.At.IsZero() {
		e.At = time.Now().UTC()
	}
	for _, field := range []*string{&e.Actor, &e.Action, &e.CaseID, &e.Detail} {
		*field = storableText(*field)
	}
	// These ids rise within a process, which orders the events of one instant.
	return storedEvent{Event: e, id: uuid.Must(uuid.NewV7()).String()}
}

func (e storedEvent) args() []any {
	return []any{toMicros(e.At), e.id, e.Actor, e.Action, e.CaseID, e.Detail, e.sequence, e.hash}
}

// audit returns the statement that adds an event, marked and as yet unsealed.
func (v *vault) audit(event Event) statement {
	e := newEvent(event)
	e.hash = v.mark(e)
	return statement{query: insertEvent, args: e.args()}
}

// Audit adds an event to the trail, and returns once it is on disk. Nothing changes or removes one.
func (s *Store) Audit(ctx context.Context, e Event) error {
	if err := s.commit(ctx, s.vault.audit(e)); err != nil {
		return fmt.Errorf("write to the audit trail: %w", err)
	}
	return nil
}

var odsPattern = regexp.MustCompile(`^[A-Za-z0-9]{2,9}$`)

// odsCode returns "" for anything else that a sender has put in its place, since the audit trail
// and the contacts are neither encrypted nor purged.
func odsCode(text string) string {
	if !odsPattern.MatchString(text) {
		return ""
	}
	return strings.ToUpper(text)
}

// auditMessage records a message's outcome if it is new, so it must come before the message is saved.
func (v *vault) auditMessage(m *call.Message) statement {
	e := Event{
		At: m.Updated, Actor: cmp.Or(odsCode(m.Sender), "unknown"), Action: "message " + string(m.Outcome), CaseID: m.CaseID,
		Detail: fmt.Sprintf("%d %s %s", m.Sequence, m.Kind, m.Key),
	}
	return statement{args: append(v.audit(e).args, m.Key, m.Outcome), query: `INSERT INTO audit (` + storedEventColumns + `)
		SELECT $1, $2, $3, $4, $5, $6, $7, $8 WHERE NOT EXISTS (SELECT 1 FROM messages WHERE dedup_key = $9 AND outcome = $10)`}
}

func scanEvent(rows *sql.Rows) (e Event, err error) {
	var id string
	err = rows.Scan(micros{&e.At}, &id, &e.Actor, &e.Action, &e.CaseID, &e.Detail)
	return e, err
}

// Events returns the audit trail of a case, oldest first. The case "" has the events of no case.
func (s *Store) Events(ctx context.Context, caseID string) ([]Event, error) {
	return queryAll(ctx, s.reader, scanEvent, `SELECT `+eventColumns+` FROM audit WHERE case_id = $1 ORDER BY at, id`, caseID)
}

// EventQuery chooses events. Its zero value is all of them.
type EventQuery struct {
	CaseID      string
	From, Until time.Time // at or after From, and before Until
}

// ExportEvents calls each for the events in a store, oldest first. Unless they are of one case,
// a last one gives the head of the chain, if anything is sealed. It needs no key, and changes nothing.
func ExportEvents(ctx context.Context, location string, o Options, q EventQuery, each func(Event) error) error {
	db, format, err := connectExisting(ctx, location, o)
	if err != nil {
		return err
	}
	defer db.close()
	var head signedHead // read first, so that it vouches for nothing later than the export
	if format >= chainFormat && q.CaseID == "" {
		if head, err = readHead(ctx, db.reader); err != nil {
			return fmt.Errorf("read the audit trail: %w", err)
		}
	}
	matches, args := `at >= $1 AND at < $2`, []any{toMicros(q.From), upperBound(q.Until)}
	if q.CaseID != "" {
		matches, args = matches+` AND case_id = $3`, append(args, q.CaseID)
	}
	rows, err := db.reader.QueryContext(ctx, `SELECT `+eventColumns+` FROM audit WHERE `+matches+` ORDER BY at, id`, storable(args)...)
	if err != nil {
		return fmt.Errorf("read the audit trail: %w", err)
	}
	_, err = scanAll(rows, func(rows *sql.Rows) (none struct{}, _ error) {
		e, err := scanEvent(rows)
		if err != nil {
			return none, err
		}
		return none, each(e)
	})
	if err != nil || head.Sequence == 0 {
		return err
	}
	return each(Event{At: head.at, Actor: chainActor, Action: actionHead, Detail: head.String()})
}
