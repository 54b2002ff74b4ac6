package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/itkbars/itkbars/internal/finding"
)

// Outcome is what became of a message.
type Outcome string

const (
	Sending   Outcome = "sending"   // journalled; the call is under way, or a crash cut it short
	Delivered Outcome = "delivered" // the far side acknowledged it
	Refused   Outcome = "refused"   // it did not arrive, and sending it again would not help
	Failed    Outcome = "failed"    // it did not arrive, and its sender may try again
	Unknown   Outcome = "unknown"   // it may have arrived, and its sender may try again
)

// MessageKind is what a message asks of the far side.
type MessageKind string

const (
	NewRequest   MessageKind = "new"
	Update       MessageKind = "update"
	Cancellation MessageKind = "cancellation"
)

// Message is one entry in the journal. It holds no patient data: that is in its bodies.
type Message struct {
	Key               string // the same for a message and its repeats, and unique in the store
	CaseID            string
	Sequence          int // its place in the case, from 1
	Kind              MessageKind
	Sender            string // ODS code, as the message gave it
	ContentHash       string
	RequestID         string // of its HL7 v3 form, whichever way it went
	SentID            string // the X-Request-Id or ITK tracking id that it went out with; "" if nothing was built
	SentCorrelationID string
	Priority          string // the HL7 v3 code
	Attempts          int
	Outcome           Outcome
	Reference         string // the far side's, if it was delivered
	Problem, Reason   string // if it was not: a code, and the words for its sender
	Warnings          []finding.Finding
	Created, Updated  time.Time
}

const messageColumns = `dedup_key, case_id, sequence, kind, sender, content_hash, request_id, sent_id,
	sent_correlation_id, priority, attempts, outcome, reference, problem, reason, warnings, created_at, updated_at`

var upsertMessage = upsert("messages", messageColumns)

func saveMessage(ctx context.Context, tx *sql.Tx, m *Message) error {
	warnings, err := json.Marshal(m.Warnings)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, upsertMessage,
		m.Key, m.CaseID, m.Sequence, m.Kind, m.Sender, m.ContentHash, m.RequestID, m.SentID,
		m.SentCorrelationID, m.Priority, m.Attempts, m.Outcome, m.Reference, m.Problem, m.Reason,
		string(warnings), m.Created.UnixMicro(), m.Updated.UnixMicro())
	return err
}

func scanMessage(rows *sql.Rows) (*Message, error) {
	var (
		m                Message
		warnings         []byte
		created, updated int64
	)
	err := rows.Scan(
		&m.Key, &m.CaseID, &m.Sequence, &m.Kind, &m.Sender, &m.ContentHash, &m.RequestID, &m.SentID,
		&m.SentCorrelationID, &m.Priority, &m.Attempts, &m.Outcome, &m.Reference, &m.Problem, &m.Reason,
		&warnings, &created, &updated)
	if err != nil {
		return nil, err
	}
	m.Created, m.Updated = fromMicros(created), fromMicros(updated)
	return &m, json.Unmarshal(warnings, &m.Warnings)
}

const selectMessages = `SELECT ` + messageColumns + ` FROM messages `

// Message returns the message with a de-duplication key, or ErrNotFound.
func (s *Store) Message(ctx context.Context, key string) (*Message, error) {
	return first(queryAll(ctx, s.reader, scanMessage, selectMessages+`WHERE dedup_key = $1`, key))
}

// Messages returns the messages of a case, oldest first.
func (s *Store) Messages(ctx context.Context, caseID string) ([]*Message, error) {
	return queryAll(ctx, s.reader, scanMessage, selectMessages+`WHERE case_id = $1 ORDER BY sequence`, caseID)
}

// InFlight returns the messages whose outcome is Sending, oldest first.
func (s *Store) InFlight(ctx context.Context) ([]*Message, error) {
	return queryAll(ctx, s.reader, scanMessage, selectMessages+`WHERE outcome = 'sending' ORDER BY created_at`)
}
