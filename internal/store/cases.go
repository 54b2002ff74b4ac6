package store

import (
	"context"
	"database/sql"
	"slices"
	"strings"
	"time"
)

// Direction says which way a case crossed the gateway.
type Direction string

const (
	ToBaRS    Direction = "to-bars"   // an ITK request, sent to a BaRS peer
	FromBaRS  Direction = "from-bars" // a BaRS request, sent to our CAD
	Forwarded Direction = "forwarded" // an ITK request, sent on as ITK
)

// State says whether the far side has the case.
type State string

const (
	NotDelivered State = "not-delivered"
	Unconfirmed  State = "unconfirmed" // it was sent, and no answer has said whether it arrived
	Active       State = "active"
	Cancelled    State = "cancelled"
	Rejected     State = "rejected"
	Completed    State = "completed" // a validation has its outcome
	Breached     State = "breached"  // a validation had no outcome in time
)

// Closed reports whether the case takes no more updates.
func (s State) Closed() bool { return s != NotDelivered && s != Unconfirmed && s != Active }

// Case is one request for an ambulance with all its updates.
type Case struct {
	ID                string
	Direction         Direction
	Peer              string // ODS code: of the sender of a FromBaRS case, else of the destination
	PeerServiceID     string
	UseCase           string
	SenderReference   string
	ReceiverReference string
	ServiceRequestID  string
	BundleID          string
	CorrelationID     string
	ClockStart        string // as HL7 v3 writes a time
	Priority          string // the HL7 v3 code
	State             State
	Status            string    // of the receiver's Encounter, as last reported
	StatusAt          time.Time // by the receiver's clock
	Breach            time.Time // of a validation that we asked for
	Timer             time.Time // when the fail-safe is due; zero once it has fired or is not needed
	Attention         string    // why an operator should look; "" if there is no need
	Backlog           string    // the same for the outbox, which alone clears it
	Patient           Patient
	Created, Updated  time.Time // Created never changes
	Revision          int       // how many times it has been saved
}

const caseColumns = `id, created_at, direction, peer, peer_service_id, use_case, sender_reference, receiver_reference,
	service_request_id, bundle_id, correlation_id, clock_start, priority, state, status, status_at,
	breach_at, timer_at, attention, backlog, patient, updated_at, revision`

var (
	insertCase = insert("cases", caseColumns) + ` ON CONFLICT DO NOTHING`
	updateCase = update("cases", caseColumns, 2) + ` AND revision + 1 = $23`
)

func (s *Store) saveCase(c *Case) statement {
	query := updateCase
	if c.Revision == 0 {
		query = insertCase
	}
	return statement{query: query, guarded: true, args: []any{
		c.ID, toMicros(c.Created), c.Direction, c.Peer, c.PeerServiceID, c.UseCase, c.SenderReference, c.ReceiverReference,
		c.ServiceRequestID, c.BundleID, c.CorrelationID, c.ClockStart, c.Priority, c.State, c.Status, toMicros(c.StatusAt),
		toMicros(c.Breach), toMicros(c.Timer), c.Attention, c.Backlog, s.encodePatient(c), toMicros(c.Updated),
		c.Revision + 1,
	}}
}

func (s *Store) scanCase(rows *sql.Rows) (*Case, error) {
	var (
		c       Case
		patient []byte
	)
	err := rows.Scan(
		&c.ID, micros{&c.Created}, &c.Direction, &c.Peer, &c.PeerServiceID, &c.UseCase, &c.SenderReference, &c.ReceiverReference,
		&c.ServiceRequestID, &c.BundleID, &c.CorrelationID, &c.ClockStart, &c.Priority, &c.State, &c.Status, micros{&c.StatusAt},
		micros{&c.Breach}, micros{&c.Timer}, &c.Attention, &c.Backlog, &patient, micros{&c.Updated},
		&c.Revision)
	if err != nil {
		return nil, err
	}
	c.Patient, err = s.decodePatient(c.ID, patient)
	return &c, err
}

// Case returns the case with an id, or ErrNotFound.
func (s *Store) Case(ctx context.Context, id string) (*Case, error) {
	return first(queryAll(ctx, s.reader, s.scanCase, `SELECT `+caseColumns+` FROM cases WHERE id = $1`, id))
}

// KeyKind names a way to find a case.
type KeyKind string

const (
	ByRequestID        KeyKind = "request-id" // of an HL7 v3 request, or an X-Request-Id
	ByCaseID           KeyKind = "case-id"
	ByServiceRequestID KeyKind = "service-request-id"
	ByRequestURL       KeyKind = "request-url" // the ServiceRequest's fullUrl, which its sender chose
	ByCorrelationID    KeyKind = "correlation-id"
	ByBundleID         KeyKind = "bundle-id"
	ByReference        KeyKind = "reference" // the sender's or the receiver's
	ByNHSNumber        KeyKind = "nhs-number"
	ByPostcode         KeyKind = "postcode"
)

// Key finds cases. Letter case and spaces in its value do not matter. Several cases may share one.
type Key struct {
	Kind  KeyKind
	Value string
}

const insertKey = `INSERT INTO case_keys (case_at, case_id, kind, value) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`

func (s *Store) saveKeys(c *Case, keys []Key) (statements []statement) {
	for i, key := range keys {
		if key.Value != "" && !slices.Contains(keys[:i], key) {
			statements = append(statements, statement{query: insertKey, args: []any{toMicros(c.Created), c.ID, key.Kind, s.keyValue(key)}})
		}
	}
	return statements
}

// Find returns the cases that have a key, newest first.
func (s *Store) Find(ctx context.Context, key Key) ([]*Case, error) {
	return queryAll(ctx, s.reader, s.scanCase, `SELECT `+caseColumns+` FROM cases
		WHERE id IN (SELECT case_id FROM case_keys WHERE value = $1 AND kind = $2)
		ORDER BY created_at DESC, id`, s.keyValue(key), key.Kind)
}

// IsValidation reports whether the case is of BaRS Application 4.
func (c *Case) IsValidation() bool { return strings.HasPrefix(c.UseCase, "a4") }
