package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/itkbars/itkbars/internal/call"
)

const caseColumns = `id, created_at, call_id, peer, direction, sender, peer_service_id, use_case, sender_reference,
	receiver_reference, service_request_id, bundle_id, correlation_id, clock_start, priority, state, status, status_at,
	breach_at, timer_at, attention, patient, updated_at, revision`

const nextRevision = ` AND revision + 1 = $24`

var (
	insertCase = insert("cases", caseColumns) + ` ON CONFLICT DO NOTHING`
	moveCase   = update("cases", caseColumns, 2) + nextRevision
	updateCase = update("cases", caseColumns, 4) + nextRevision // it leaves the indexes of calls and peers alone
)

func (s *Store) saveCase(c, was *call.Case) statement {
	query := moveCase
	if c.Revision == 0 {
		query = insertCase
	} else if was != nil && was.CallID == c.CallID && was.Peer == c.Peer {
		query = updateCase
	}
	return statement{query: query, guarded: true, args: []any{
		c.ID, toMicros(c.Created), c.CallID, c.Peer, c.Direction, c.Sender, c.PeerServiceID, c.UseCase, c.SenderReference,
		c.ReceiverReference, c.ServiceRequestID, c.BundleID, c.CorrelationID, c.ClockStart, c.Priority, c.State, c.Status, toMicros(c.StatusAt),
		toMicros(c.Breach), toMicros(c.Timer), c.Attention, s.encodePatient(c), toMicros(c.Updated), c.Revision + 1,
	}}
}

// scanCase gives what it can of a damaged row, so that a list goes on.
func (s *Store) scanCase(rows *sql.Rows) (*call.Case, error) {
	var (
		c       call.Case
		patient []byte
	)
	whole := scanWhatCanBe(rows,
		&c.ID, micros{&c.Created}, &c.CallID, &c.Peer, &c.Direction, &c.Sender, &c.PeerServiceID, &c.UseCase, &c.SenderReference,
		&c.ReceiverReference, &c.ServiceRequestID, &c.BundleID, &c.CorrelationID, &c.ClockStart, &c.Priority, &c.State, &c.Status, micros{&c.StatusAt},
		micros{&c.Breach}, micros{&c.Timer}, &c.Attention, &patient, micros{&c.Updated}, &c.Revision)
	c.Damaged = s.decodePatient(&c, patient) != nil || !whole || !c.IsSound()
	return &c, nil
}

const selectCases = `SELECT ` + caseColumns + ` FROM cases `

func byID(a, b *call.Case) int { return cmp.Compare(a.ID, b.ID) }

// Case returns the case with an id, or ErrNotFound.
func (s *Store) Case(ctx context.Context, id string) (*call.Case, error) {
	return first(queryAll(ctx, s.reader, s.scanCase, selectCases+`WHERE id = $1`, id))
}

// Call returns all that is stored under some call ids, as one call with the first of them.
// If any of it is damaged the error is ErrDamaged, since nothing may be decided from a part.
func (s *Store) Call(ctx context.Context, ids ...string) (call.Call, error) {
	var cases []*call.Case
	var messages []*call.Message
	for _, id := range ids {
		found, err := queryAll(ctx, s.reader, s.scanCase, selectCases+`WHERE call_id = $1`, id)
		if err != nil {
			return call.Call{}, err
		}
		slices.SortFunc(found, byID)
		cases = append(cases, found...)
	}
	for _, c := range cases {
		found, err := s.Messages(ctx, c.ID)
		if err != nil {
			return call.Call{}, err
		}
		if c.Damaged || slices.ContainsFunc(found, func(m *call.Message) bool { return m.Damaged }) {
			return call.Call{}, fmt.Errorf("read the store: case %s: %w", c.ID, ErrDamaged)
		}
		messages = append(messages, found...)
	}
	return call.Assemble(ids[0], cases, messages), nil
}

var (
	insertKey = insert("case_keys", "case_at, case_id, kind, value")
	// The case's own row is written first, so no other writer can add the same key meanwhile.
	insertKeyIfNew = `INSERT INTO case_keys (case_at, case_id, kind, value) SELECT $1, $2, $3, $4
		WHERE NOT EXISTS (SELECT 1 FROM case_keys WHERE case_at = $1 AND case_id = $2 AND kind = $3 AND value = $4)`
)

func (s *Store) saveKeys(c *call.Case, keys []call.Key) (statements []statement) {
	query, saved := insertKeyIfNew, map[call.Key]bool{}
	if c.Revision == 0 {
		query = insertKey
	}
	for _, key := range keys {
		value := s.keyValue(key)
		if stored := (call.Key{Kind: key.Kind, Value: string(value)}); key.Value != "" && !saved[stored] {
			saved[stored] = true
			statements = append(statements, statement{query: query, args: []any{toMicros(c.Created), c.ID, key.Kind, value}})
		}
	}
	return statements
}

// Find returns the cases that have a key, newest first, and no more than most.
func (s *Store) Find(ctx context.Context, key call.Key, most int) (found call.Found, err error) {
	id := key.Value
	switch key.Kind {
	case call.ByMessage:
		if found.Message, err = s.Message(ctx, key.Value); errors.Is(err, ErrNotFound) {
			return found, nil
		} else if err != nil {
			return found, err
		}
		id = found.Message.CaseID
		fallthrough
	case call.ByID:
		found.Cases, err = queryAll(ctx, s.reader, s.scanCase, selectCases+`WHERE id = $1`, id)
	default:
		// This follows an index. A sort in SQL would cost more than the search, even with nothing to sort.
		found.Cases, err = queryAll(ctx, s.reader, s.scanCase, selectCases+`JOIN case_keys ON case_id = id
			WHERE value = $1 AND kind = $2 ORDER BY case_at DESC LIMIT $3`, s.keyValue(key), key.Kind, most)
		slices.SortFunc(found.Cases, func(a, b *call.Case) int { return cmp.Or(b.Created.Compare(a.Created), byID(a, b)) })
	}
	return found, err
}
