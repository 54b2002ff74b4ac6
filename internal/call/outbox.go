package call

import (
	"slices"
	"time"
)

// The outbox carries what no sender is waiting for. After a crash in mid-call an item goes again,
// under the same ids.

// longestPause is the most that the outbox waits between attempts. The first pause is a second.
const longestPause = 30 * time.Second

// enqueue adds an item, in the same commit as whatever gave rise to it.
func (d *draft) enqueue(k *Case, m *Message) *Message {
	m.Sender, m.Outcome, m.Due = d.site.Service.ODS, Queued, d.now
	if m.Kind != Notice {
		m.SentID, m.SentCorrelationID = deriveID("request", m.Key), k.CorrelationID
	}
	return d.addMessage(k, m)
}

func (e ItemDue) apply(d *draft) {
	k, m := d.subject(e.Subject)
	if m == nil || !m.queued() || m.Due.After(d.now) {
		return // it has been tried since it was listed
	}
	// A notice must not cross a request on its way to the CAD, nor a withdrawal one on its way to the peer.
	var turn *Case
	switch m.Kind {
	case Notice:
		turn = d.Call.lastCase(d.site.inbound)
	case Withdrawal:
		turn = k
	}
	if turn != nil {
		d.Effect = TakeTurn{Subject: e.Subject, Turn: turn.ID}
		return
	}
	d.sendItem(k, m)
}

func (d *draft) sendItem(k *Case, m *Message) {
	d.renewNotices()
	if !m.queued() || d.wanted != nil {
		return
	}
	if f := d.site.noWayTo(m.Recipient); f != nil {
		d.noteAttempt(k, m, Receipt{Failure: f})
		return
	}
	if m.Kind == Notice && d.Call.Messages.where(isQueuedNotice)[0] != m {
		m.Due = d.now.Add(time.Second / 4) // behind a notice of another of the call's cases
		return
	}
	content, ok := d.read(m, Sent)
	live := d.journalOf(k).Last((*Message).Live)
	switch {
	case !ok:
	case content.exists():
		d.send(k, m)
	case k.Status != "":
		d.drop(k, m, "not sent: the validator has responded since")
	case live == nil:
		d.drop(k, m, "not sent: the validator never had the request")
	default:
		d.Effect = LookUp{Subject: m.subject(), Case: k, Sent: live} // a withdrawal is written once the peer has been asked
	}
}

func (d *draft) drop(k *Case, m *Message, reason string) {
	m.Outcome, m.Due, m.Problem, m.Reason = Dropped, time.Time{}, Declined, reason
	d.Attempts = append(d.Attempts, Attempt{Case: k, Message: m})
}

func (e Answered) applyToItem(d *draft, k *Case, m *Message) {
	// The call may have moved on while the item was on its way. A notice built since goes next.
	if !m.queued() || m.RequestID != e.Message.RequestID {
		return
	}
	d.keep(m, FarAnswer, Content{Bytes: e.Receipt.Body})
	d.noteAttempt(k, m, e.Receipt)
	if isQueuedNotice(m) && isInterim(d.causeOf(k, m)) && d.Call.Messages.after(m).has(isQueuedNotice) {
		d.drop(k, m, "given up: later news was waiting behind it")
	}
	// A downgrade counts only now that the CAD has it.
	if m.Kind == Notice && m.delivered() && !d.Call.Messages.has(isQueuedNotice) && d.site.outranks(d.standing.Priority, m.Priority) {
		d.standing.Claims = slices.DeleteFunc(slices.Clone(d.standing.Claims), func(c Claim) bool { return !c.isDanger() })
		d.standing = d.site.with(d.standing, Claim{By: byClinician, From: m.Key, Priority: m.Priority})
	}
}

// noteAttempt gives up only on what a peer refuses outright. The CAD must hear of its notice.
func (d *draft) noteAttempt(k *Case, m *Message, r Receipt) {
	m.Attempts++
	m.Due = time.Time{}
	d.Attempts = append(d.Attempts, Attempt{Case: k, Message: m})
	f := r.Failure
	if f == nil {
		m.Outcome, m.Reference, m.Problem, m.Reason = Delivered, r.Reference, "", ""
		return
	}
	m.Problem, m.Reason = f.Problem, f.Reason
	if (f.Problem == Declined || f.Problem == Gone) && m.Kind != Notice {
		m.Outcome = Refused
		k.raise(OutboxRefused)
		return
	}
	m.Due = d.now.Add(min(time.Second<<min(m.Attempts-1, 10), longestPause))
}
