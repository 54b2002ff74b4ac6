// Package journal stands between the life of a call and the store. It answers a decision's
// queries, and commits what the decision has changed.
package journal

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/store"
)

// Journal is safe for concurrent use. Whoever commits a call holds its lock from loading it.
type Journal struct{ *store.Store }

// AnySize is for what is in the journal. What has passed the limits once may have grown since, or they may have shrunk.
var AnySize = convert.Limits{Bytes: math.MaxInt32, Depth: 10_000, Elements: math.MaxInt32}

// CancelKey begins the key of an operator's cancellation, whose received body is plain text.
const CancelKey = "cancel/"

// Answer reads what a query asks for, into known.
func (j Journal) Answer(ctx context.Context, q call.Query, known *call.Known) (err error) {
	if known.Found == nil {
		known.Found = map[call.Key]call.Found{}
	}
	switch q := q.(type) {
	case call.Key:
		known.Found[q], err = j.Find(ctx, q, call.MostFound)
	case call.Body:
		known.Bodies[q], err = j.Content(ctx, q.Key, q.Part)
	}
	return err
}

// Content reads one of a message's bodies. It is the zero value if there is none.
func (j Journal) Content(ctx context.Context, key string, part call.Part) (call.Content, error) {
	data, err := j.Body(ctx, key, part)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return call.Content{}, nil
	case err != nil, part == call.Received && strings.HasPrefix(key, CancelKey):
		return call.Content{Bytes: data}, err
	}
	content, err := Parse(data)
	if err != nil {
		// The cause is not wrapped, as it must not pass for a fault in the sender's message.
		return content, fmt.Errorf("the journal's %s body of %s cannot be read (%v): %w", part, key, err, store.ErrDamaged)
	}
	return content, nil
}

// IsDamaged reports whether any row or body of a call cannot be read.
func (j Journal) IsDamaged(ctx context.Context, callID string) bool {
	c, err := j.Call(ctx, callID)
	for _, m := range c.Messages {
		if j.HasLostBody(ctx, m) {
			return true
		}
		for _, part := range []call.Part{call.Received, call.Amended, call.Sent} {
			_, failed := j.Content(ctx, m.Key, part)
			err = errors.Join(err, failed)
		}
	}
	return errors.Is(err, store.ErrDamaged)
}

// Parse reads a message of either standard.
func Parse(data []byte) (call.Content, error) {
	in, err := convert.Read(data, AnySize)
	if err != nil {
		return call.Content{}, err
	}
	content := call.Content{Bytes: data, Request: in.Request}
	if in.Request == nil {
		content.Bundle, err = bars.ReadMessage(in.Bundle)
	}
	return content, err
}

func bytesOf(content call.Content) []byte {
	switch {
	case content.Bytes != nil:
		return content.Bytes
	case content.Request != nil:
		return content.Request.XML()
	}
	return content.Bundle.Bundle.AppendJSON(nil)
}

// Commit saves all that differs from the call as it was loaded, if anything does.
func (j Journal) Commit(ctx context.Context, now time.Time, before call.Call, d call.Decision) error {
	var changes []store.Change
	for _, k := range d.Call.Cases {
		change := store.Change{Case: k, Was: before.Case(k.ID), Entries: changedEntries(now, before, d, k)}
		for _, key := range d.Keys {
			if key.CaseID == k.ID && !slices.Contains(change.Keys, key.Key) {
				change.Keys = append(change.Keys, key.Key)
			}
		}
		if change.Entries != nil || change.Keys != nil || !reflect.DeepEqual(k, change.Was) {
			k.Updated = now
			changes = append(changes, change)
		}
	}
	if changes == nil {
		return nil
	}
	// The first case's revision guards the whole call against a replica that has lost its lock.
	if first := d.Call.Cases[0]; changes[0].Case != first {
		first.Updated = now
		changes = slices.Insert(changes, 0, store.Change{Case: first, Was: before.Case(first.ID)})
	}
	return j.Save(ctx, changes...)
}

func changedEntries(now time.Time, before call.Call, d call.Decision, k *call.Case) (entries []store.Entry) {
	stored := before.Messages.Of(k)
	for i, m := range d.Call.Messages.Of(k) {
		entry := store.Entry{Message: m, Bodies: map[call.Part][]byte{}}
		for body, content := range d.Bodies {
			if body.Key == m.Key {
				entry.Bodies[body.Part] = bytesOf(content)
			}
		}
		if len(entry.Bodies) > 0 || i >= len(stored) || !reflect.DeepEqual(m, stored[i]) {
			m.Updated = now
			entries = append(entries, entry)
		}
	}
	return entries
}
