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
	Queued    Outcome = "queued"    // it is in the outbox
	Dropped   Outcome = "dropped"   // it was taken out of the outbox undelivered
)

// MessageKind is what a message asks of the far side.
type MessageKind string

const (
	NewRequest   MessageKind = "new"
	Update       MessageKind = "update"
	Cancellation MessageKind = "cancellation"
	Response     MessageKind = "response" // from the receiver of a request that we sent

	// These go through the outbox.
	Notice     MessageKind = "notice"     // to our CAD, as a replacement
	Report     MessageKind = "report"     // a response, to the sender of a request that we took
	Withdrawal MessageKind = "withdrawal" // the cancellation of a validation that has been overtaken
)

// IsRequest reports whether a message is a version of the request, carried while its sender waits.
func (k MessageKind) IsRequest() bool { return k == NewRequest || k == Update || k == Cancellation }

// Message is one entry in the journal. It holds no patient data: that is in its bodies.
// Its case, its Sequence and Created stay as they were first saved.
type Message struct {
	Key               string // the same for a message and its repeats, and unique in the store
	CaseID            string
	Sequence          int // its place in the case, from 1
	Kind              MessageKind
	Sender            string // ODS code, as the message gave it
	Recipient         string // of an outbox item: a service id, or "" for our CAD
	ContentHash       string
	RequestID         string // of its HL7 v3 form, whichever way it went
	SentID            string // the X-Request-Id or ITK tracking id that it went out with; "" if nothing was built
	SentCorrelationID string
	Priority          string // the HL7 v3 code
	Status            string // of a response or report: that of the receiver's Encounter
	Attempts          int
	Outcome           Outcome
	Reference         string // the far side's, if it was delivered
	Problem, Reason   string // if it was not: a code, and the words for its sender
	Warnings          []finding.Finding
	Due               time.Time // of the next attempt, while it is queued
	Created, Updated  time.Time
}

const messageColumns = `dedup_key, case_id, sequence, created_at, kind, sender, recipient, content_hash, request_id, sent_id,
	sent_correlation_id, priority, status, attempts, outcome, reference, problem, reason, warnings, due_at, updated_at`

var upsertMessage = upsert("messages", messageColumns, 4) + ` WHERE messages.case_id = excluded.case_id`

func saveMessage(m *Message) statement {
	warnings, _ := json.Marshal(m.Warnings) // they are strings
	return statement{query: upsertMessage, guarded: true, args: []any{
		m.Key, m.CaseID, m.Sequence, toMicros(m.Created), m.Kind, m.Sender, m.Recipient, m.ContentHash, m.RequestID, m.SentID,
		m.SentCorrelationID, m.Priority, m.Status, m.Attempts, m.Outcome, m.Reference, m.Problem, m.Reason,
		string(warnings), toMicros(m.Due), toMicros(m.Updated),
	}}
}

func scanMessage(rows *sql.Rows) (*Message, error) {
	var (
		m        Message
		warnings []byte
	)
	err := rows.Scan(
		&m.Key, &m.CaseID, &m.Sequence, micros{&m.Created}, &m.Kind, &m.Sender, &m.Recipient, &m.ContentHash, &m.RequestID, &m.SentID,
		&m.SentCorrelationID, &m.Priority, &m.Status, &m.Attempts, &m.Outcome, &m.Reference, &m.Problem, &m.Reason,
		&warnings, micros{&m.Due}, micros{&m.Updated})
	if err != nil {
		return nil, err
	}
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
