package store

// Patient data enters and leaves the database through this file alone, unless encrypt.go is sealing it.

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/itkbars/itkbars/internal/call"
)

// Body returns one of a message's bodies, or ErrNotFound.
func (s *Store) Body(ctx context.Context, messageKey string, part call.Part) ([]byte, error) {
	data, err := first(queryAll(ctx, s.reader, scanOne[[]byte], `SELECT data FROM bodies WHERE dedup_key = $1 AND part = $2`, messageKey, part))
	if err != nil {
		return nil, err
	}
	if data, err = s.vault.open(data, bodyPlace(messageKey, part)); err == nil {
		data, err = decompress(data)
	}
	if err != nil {
		return nil, fmt.Errorf("read the store: the %s body of %s: %w", part, messageKey, ErrDamaged)
	}
	return data, nil
}

const upsertBody = `INSERT INTO bodies (dedup_key, part, data) VALUES ($1, $2, $3)
	ON CONFLICT (dedup_key, part) DO UPDATE SET data = excluded.data`

// saveBodies compresses them, since a commit takes as long as its bytes do.
func (s *Store) saveBodies(messageKey string, bodies map[call.Part][]byte) (statements []statement) {
	for part, data := range bodies {
		if len(data) > 0 {
			sealed := s.vault.seal(compress(data), bodyPlace(messageKey, part))
			statements = append(statements, statement{query: upsertBody, args: []any{messageKey, part, sealed}})
		}
	}
	return statements
}

// A value is sealed with its place, so that it cannot be passed off as another patient's.
func bodyPlace(messageKey string, part call.Part) string {
	return "body " + string(part) + " " + messageKey
}

func patientPlace(caseID string) string { return "patient " + caseID }

// private is the part of a case that is patient data.
type private struct {
	call.Patient
	Standing *call.Standing `json:"standing,omitempty"`
}

func (s *Store) encodePatient(c *call.Case) []byte {
	data, _ := json.Marshal(private{c.Patient, c.Standing}) // it is strings and a time
	return s.vault.seal(data, patientPlace(c.ID))
}

func (s *Store) decodePatient(c *call.Case, data []byte) (err error) {
	var p private
	if data, err = s.vault.open(data, patientPlace(c.ID)); err != nil || json.Unmarshal(data, &p) != nil {
		return fmt.Errorf("the patient of case %s: %w", c.ID, ErrDamaged)
	}
	c.Patient, c.Standing = p.Patient, p.Standing
	return nil
}

// keyValue is the form in which a key is stored and looked up. Keys are only ever matched whole,
// so a digest will do, and it fits an index however long the value is.
func (s *Store) keyValue(key call.Key) []byte {
	digest := sha256.Sum256([]byte(strings.ToUpper(strings.Join(strings.Fields(key.Value), ""))))
	return s.vault.blind(digest[:digestSize])
}
