package store

import (
	"context"
	"database/sql"
	"encoding/json"

	"github.com/itkbars/itkbars/internal/call"
)

const messageColumns = `dedup_key, case_id, sequence, created_at, kind, sender, recipient, content_hash, request_id, sent_id,
	sent_correlation_id, priority, status, attempts, outcome, reference, problem, reason, warnings, due_at, updated_at,
	replaces, weight, amended, found_state, version, tables_digest`

var upsertMessage = upsert("messages", messageColumns, 4) + ` WHERE messages.case_id = excluded.case_id`

func saveMessage(m *call.Message) statement {
	warnings, _ := json.Marshal(m.Warnings) // they are strings
	amended := 0                            // SQLite has no booleans, and a backup restores on either engine
	if m.Amended {
		amended = 1
	}
	return statement{query: upsertMessage, guarded: true, args: []any{
		m.Key, m.CaseID, m.Sequence, toMicros(m.Created), m.Kind, m.Sender, m.Recipient, m.ContentHash, m.RequestID, m.SentID,
		m.SentCorrelationID, m.Priority, m.Status, m.Attempts, m.Outcome, m.Reference, m.Problem, m.Reason,
		string(warnings), toMicros(m.Due), toMicros(m.Updated),
		m.Replaces, m.Weight, amended, m.FoundState, m.Version, m.TablesDigest,
	}}
}

func scanMessage(rows *sql.Rows) (*call.Message, error) {
	var (
		m        call.Message
		warnings []byte
	)
	whole := scanWhatCanBe(rows,
		&m.Key, &m.CaseID, &m.Sequence, micros{&m.Created}, &m.Kind, &m.Sender, &m.Recipient, &m.ContentHash, &m.RequestID, &m.SentID,
		&m.SentCorrelationID, &m.Priority, &m.Status, &m.Attempts, &m.Outcome, &m.Reference, &m.Problem, &m.Reason,
		&warnings, micros{&m.Due}, micros{&m.Updated},
		&m.Replaces, &m.Weight, &m.Amended, &m.FoundState, &m.Version, &m.TablesDigest)
	json.Unmarshal(warnings, &m.Warnings) // no decision rests on them
	m.Damaged = !whole || !m.IsSound()
	return &m, nil
}

const selectMessages = `SELECT ` + messageColumns + ` FROM messages `

// Message returns the message with a de-duplication key, or ErrNotFound.
func (s *Store) Message(ctx context.Context, key string) (*call.Message, error) {
	return first(queryAll(ctx, s.reader, scanMessage, selectMessages+`WHERE dedup_key = $1`, key))
}

// Messages returns the messages of a case, oldest first.
func (s *Store) Messages(ctx context.Context, caseID string) (call.Journal, error) {
	return queryAll(ctx, s.reader, scanMessage, selectMessages+`WHERE case_id = $1 ORDER BY sequence`, caseID)
}

// InFlight returns the messages whose outcome is Sending, oldest first.
func (s *Store) InFlight(ctx context.Context) ([]*call.Message, error) {
	return queryAll(ctx, s.reader, scanMessage, selectMessages+`WHERE outcome = 'sending' ORDER BY created_at`)
}
