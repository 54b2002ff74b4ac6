package store

import (
	"context"
	"database/sql"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// ContactCAD is LastContact's name for our own dispatch system.
const ContactCAD = "cad"

// LastContact returns when a message was last delivered to or from each peer, by its ODS code.
// What another replica has delivered shows after its next Upkeep.
func (s *Store) LastContact(ctx context.Context) (map[string]time.Time, error) {
	contacts := s.contacts.copy()
	scan := func(rows *sql.Rows) (peer string, err error) {
		var at time.Time
		err = rows.Scan(&peer, micros{&at})
		if at.After(contacts[peer]) {
			contacts[peer] = at
		}
		return peer, err
	}
	_, err := queryAll(ctx, s.reader, scan, `SELECT peer, at FROM contacts`)
	return contacts, err
}

const upsertContact = `INSERT INTO contacts (peer, at) VALUES ($1, $2)
	ON CONFLICT (peer) DO UPDATE SET at = excluded.at WHERE contacts.at < excluded.at`

func (s *Store) contactsOf(c *call.Case, m *call.Message) (peers []string) {
	if m.Outcome != call.Delivered {
		return nil
	}
	switch {
	case m.Kind == call.Notice:
		peers = []string{ContactCAD}
	case !m.Kind.IsRequest(), m.Kind == call.Cancellation && c.Direction == call.ToBaRS:
		peers = []string{odsCode(c.Peer)}
	case c.Direction == call.FromBaRS:
		peers = []string{odsCode(c.Peer), ContactCAD}
	default:
		peers = []string{odsCode(c.Peer), odsCode(m.Sender)}
	}
	for i, peer := range peers {
		if peer != "" && strings.EqualFold(peer, s.ods) {
			peers[i] = ContactCAD
		}
	}
	return peers
}

// unsavedContacts keeps a peer's row off the path of its messages. There, a replica that was cut off
// with the row locked would hold up every other case of that peer.
type unsavedContacts struct {
	mu     sync.Mutex
	byPeer map[string]time.Time
}

func (u *unsavedContacts) note(peers []string, at time.Time) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.byPeer == nil {
		u.byPeer = map[string]time.Time{}
	}
	for _, peer := range peers {
		if peer != "" && at.After(u.byPeer[peer]) {
			u.byPeer[peer] = at.UTC().Truncate(time.Microsecond)
		}
	}
}

func (u *unsavedContacts) copy() map[string]time.Time {
	u.mu.Lock()
	defer u.mu.Unlock()
	return maps.Collect(maps.All(u.byPeer))
}

func (u *unsavedContacts) forget(saved map[string]time.Time) {
	u.mu.Lock()
	defer u.mu.Unlock()
	maps.DeleteFunc(u.byPeer, func(peer string, at time.Time) bool { return at.Equal(saved[peer]) })
}

func (s *Store) saveContacts(ctx context.Context) error {
	contacts := s.contacts.copy()
	if len(contacts) == 0 {
		return nil
	}
	var statements []statement
	for _, peer := range slices.Sorted(maps.Keys(contacts)) { // rows that are always locked in one order cannot deadlock
		statements = append(statements, statement{query: upsertContact, args: []any{peer, toMicros(contacts[peer])}})
	}
	err := s.commit(ctx, statements...)
	if err == nil {
		s.contacts.forget(contacts)
	}
	return err
}
