package store

import (
	"context"
	"errors"
	"fmt"
)

// ErrStale says that a case has been changed or purged since it was read. It is what stops a
// gateway whose lock was lost with its database connection from undoing another's work.
var ErrStale = errors.New("the case has changed since it was read")

// Change is everything that one durable commit writes. Only Case is required.
type Change struct {
	Case    *Case
	Keys    []Key // added to those that the case has; one with no value is left out
	Message *Message
	Bodies  map[Part][]byte // of Message; a part that is left out stays as it is
	Outbox  []Item
}

// Save writes all of a change or none of it, and returns once it is on disk. It adds each new
// outcome of a message to the audit trail, and moves the case's Revision on.
func (s *Store) Save(ctx context.Context, change Change) error {
	// All the encoding is done here, so that the transaction is short.
	c := change.Case
	statements := append([]statement{s.saveCase(c)}, s.saveKeys(c, change.Keys)...)
	for _, item := range change.Outbox {
		statements = append(statements, s.saveEntry(item.Message, map[Part][]byte{Sent: item.Body})...)
	}
	if m := change.Message; m != nil {
		statements = append(statements, s.saveEntry(m, change.Bodies)...)
		statements = append(statements, s.saveContacts(c, m)...)
	}
	if err := s.commit(ctx, statements...); err != nil {
		return fmt.Errorf("write to the store: %w", err)
	}
	c.Revision++
	return nil
}

func (s *Store) saveEntry(m *Message, bodies map[Part][]byte) []statement {
	return append([]statement{auditMessage(m), saveMessage(m)}, s.saveBodies(m.Key, bodies)...)
}
