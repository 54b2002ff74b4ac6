package store

// Patient data enters and leaves the database through this file alone, unless encrypt.go is sealing it.

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/klauspost/compress/s2"
)

// Patient is what a list of cases shows of the patient and the incident.
type Patient struct {
	NHSNumber string `json:"nhs_number,omitempty"`
	Postcode  string `json:"postcode,omitempty"`
	Complaint string `json:"complaint,omitempty"`
}

// Part names one of a message's bodies.
type Part string

const (
	Received  Part = "received"   // as it came in
	Sent      Part = "sent"       // as it went out
	FarAnswer Part = "far-answer" // the far side's latest answer
	OurAnswer Part = "our-answer" // what its sender was told about the latest attempt
)

// Body returns one of a message's bodies, or ErrNotFound.
func (s *Store) Body(ctx context.Context, messageKey string, part Part) ([]byte, error) {
	data, err := first(queryAll(ctx, s.reader, scanOne[[]byte], `SELECT data FROM bodies WHERE dedup_key = $1 AND part = $2`, messageKey, part))
	if err != nil {
		return nil, err
	}
	if data, err = s.vault.open(data, bodyPlace(messageKey, part)); err == nil {
		data, err = s2.Decode(nil, data)
	}
	if err != nil {
		return nil, fmt.Errorf("read the store: the %s body of %s: %w", part, messageKey, err)
	}
	return data, nil
}

const upsertBody = `INSERT INTO bodies (dedup_key, part, data) VALUES ($1, $2, $3)
	ON CONFLICT (dedup_key, part) DO UPDATE SET data = excluded.data`

// saveBodies compresses them, since a commit takes as long as its bytes do.
func (s *Store) saveBodies(messageKey string, bodies map[Part][]byte) (statements []statement) {
	for part, data := range bodies {
		if len(data) > 0 {
			sealed := s.vault.seal(s2.Encode(nil, data), bodyPlace(messageKey, part))
			statements = append(statements, statement{query: upsertBody, args: []any{messageKey, part, sealed}})
		}
	}
	return statements
}

// A value is sealed with its place, so that it cannot be passed off as another patient's.
func bodyPlace(messageKey string, part Part) string { return "body " + string(part) + " " + messageKey }

func patientPlace(caseID string) string { return "patient " + caseID }

func (s *Store) encodePatient(c *Case) []byte {
	data, _ := json.Marshal(c.Patient) // its fields are strings
	return s.vault.seal(data, patientPlace(c.ID))
}

func (s *Store) decodePatient(caseID string, data []byte) (p Patient, err error) {
	if data, err = s.vault.open(data, patientPlace(caseID)); err != nil || json.Unmarshal(data, &p) != nil {
		return p, fmt.Errorf("the patient of case %s: %w", caseID, errDamaged)
	}
	return p, nil
}

// keyValue is the form in which a key is stored and looked up. Keys are only ever matched whole,
// so a digest will do, and it fits an index however long the value is.
func (s *Store) keyValue(key Key) []byte {
	digest := sha256.Sum256([]byte(strings.ToUpper(strings.Join(strings.Fields(key.Value), ""))))
	return s.vault.blind(digest[:digestSize])
}
