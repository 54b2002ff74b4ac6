package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/itkbars/itkbars/internal/call"
)

// ErrStale says that a case has been changed or purged since it was read. It is what stops a
// gateway whose lock was lost with its database connection from undoing another's work.
var ErrStale = errors.New("the case has changed since it was read")

// Change is what is new in one case.
type Change struct {
	Case    *call.Case
	Was     *call.Case // as it was read; nil if it is new
	Keys    []call.Key // added to those that the case has; one with no value is left out
	Entries []Entry
}

// Entry is a message that is new or has changed.
type Entry struct {
	Message *call.Message
	Bodies  map[call.Part][]byte // a part that is left out stays as it is
}

// Save writes all of the changes or none, and returns once they are on disk. It adds each new
// outcome of a message to the audit trail, and moves each case's Revision on. It touches no row
// but those of its own cases, so no other case can hold it up.
func (s *Store) Save(ctx context.Context, changes ...Change) error {
	// All the encoding is done here, so that the transaction is short.
	var statements []statement
	for _, change := range changes {
		statements = append(append(statements, s.saveCase(change.Case, change.Was)), s.saveKeys(change.Case, change.Keys)...)
		statements = append(statements, forgetTold(change.Case, change.Was)...)
		for _, entry := range change.Entries {
			m := entry.Message
			statements = append(append(statements, s.vault.auditMessage(m), saveMessage(m)), s.saveBodies(m.Key, entry.Bodies)...)
		}
	}
	if err := s.commit(ctx, statements...); err != nil {
		return fmt.Errorf("write to the store: %w", err)
	}
	for _, change := range changes {
		change.Case.Revision++
		for _, entry := range change.Entries {
			s.contacts.note(s.contactsOf(change.Case, entry.Message), entry.Message.Updated)
		}
	}
	return nil
}
