package call

import (
	"strings"
	"time"
)

// apply sends a cancellation while its operator waits.
func (e CancelAsked) apply(d *draft) {
	k := d.Call.Case(e.CaseID)
	last := d.journalOf(k).Last(func(m *Message) bool { return m.Kind.IsRequest() && m.MayHaveArrived() })
	switch {
	case strings.TrimSpace(e.Reason) == "":
		d.turnAway(Fail(Invalid, "a cancellation needs a reason"))
	case k.Direction != ToBaRS:
		d.turnAway(Fail(Conflict, "only a request that was sent to a BaRS peer can be cancelled here"))
	case last != nil && last.Kind == Cancellation:
		d.takeRepeat(last, false) // it goes again as it was, so that the peer can confirm it
	case d.cannotCancel(k) != nil:
		d.turnAway(d.cannotCancel(k))
	default:
		m := d.journal(k, Arrival{Key: e.Key, Sender: d.site.Service.ODS, Body: []byte(e.Reason)}, Cancellation, Content{})
		m.Priority = k.Priority
		d.admit(m, true, false)
	}
}

// CanCancel reports whether a case is one that an operator can cancel.
func (k *Case) CanCancel() bool {
	return k.Direction == ToBaRS && (k.State == Active || k.State == Unconfirmed)
}

func (d *draft) cannotCancel(k *Case) *Failure {
	if !k.CanCancel() {
		return Fail(Conflict, "there is nothing to cancel: the case is %s", k.State)
	}
	return d.site.noWayTo(k.PeerServiceID)
}

func (e DismissAsked) apply(d *draft) {
	d.Call.Case(e.CaseID).clear(Reason.Dismissible)
	d.Effect = Answer{}
}

func isUndeliveredItem(m *Message) bool { return m.Kind.isItem() && !m.delivered() }

var errNoItem = Fail(Conflict, "the message is no undelivered item of the outbox")

// CanRetry reports whether an operator can have a message of the journal tried again.
func (j Journal) CanRetry(m *Message) bool {
	return isUndeliveredItem(m) && (m.queued() || !j.after(m).has(func(later *Message) bool { return later.Kind == m.Kind }))
}

func (e RetryAsked) apply(d *draft) {
	switch _, m := d.subject(e.Subject); {
	case !isUndeliveredItem(m):
		d.turnAway(errNoItem)
	case !d.Call.Messages.CanRetry(m):
		d.turnAway(Fail(Conflict, "a later message has overtaken this one"))
	default:
		if m.Outcome == Refused {
			m.SentID = deriveID("retry", m.SentID) // a peer answers a repeat as it did before
		}
		// Nothing has kept a dropped notice up to date.
		d.revised = m.Kind == Notice && m.Outcome == Dropped && d.Call.Messages.after(m).has(d.isVersion)
		m.Outcome, m.Due = Queued, d.now
		d.Effect = Answer{}
	}
}

func (e DropAsked) apply(d *draft) {
	_, m := d.subject(e.Subject)
	if !isUndeliveredItem(m) {
		d.turnAway(errNoItem)
		return
	}
	m.Outcome, m.Due = Dropped, time.Time{}
	d.Effect = Answer{}
}
