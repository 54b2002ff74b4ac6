package store

// Patient data enters and leaves the database through this file alone.

import (
	"context"
	"database/sql"
	"encoding/json"
	"strings"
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
	scan := func(rows *sql.Rows) (data []byte, err error) {
		err = rows.Scan(&data)
		return data, err
	}
	return first(queryAll(ctx, s.reader, scan, `SELECT data FROM bodies WHERE dedup_key = $1 AND part = $2`, messageKey, part))
}

func (s *Store) saveBodies(ctx context.Context, tx *sql.Tx, messageKey string, bodies map[Part][]byte) error {
	for part, data := range bodies {
		if len(data) == 0 {
			continue
		}
		_, err := tx.ExecContext(ctx, `INSERT INTO bodies (dedup_key, part, data) VALUES ($1, $2, $3)
			ON CONFLICT (dedup_key, part) DO UPDATE SET data = excluded.data`, messageKey, part, data)
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) encodePatient(p Patient) ([]byte, error) { return json.Marshal(p) }

func (s *Store) decodePatient(data []byte) (p Patient, err error) {
	err = json.Unmarshal(data, &p)
	return p, err
}

// keyValue is the form in which a key is stored and looked up. Keys are only ever matched whole.
func (s *Store) keyValue(key Key) string {
	return strings.ToUpper(strings.Join(strings.Fields(key.Value), ""))
}
