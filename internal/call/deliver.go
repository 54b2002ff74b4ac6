package call

import (
	"cmp"
	"slices"
	"strconv"
)

// This file takes a message whose turn has come to the far side: look up, write, send, record.

func (e TurnCame) apply(d *draft) {
	k, m := d.subject(e.Subject)
	if m.Kind.isItem() {
		d.sendItem(k, m)
		return
	}
	if d.answerFromJournal(m) {
		return
	}
	if f := d.obstacle(k, m); f != nil {
		d.refuse(m, f)
		return
	}
	m.Attempts++
	live := d.journalOf(k).without(m).Last((*Message).Live)
	if k.Direction == ToBaRS && m.Kind == NewRequest && m.Outcome == Failed && live != nil {
		m.SentID = "" // it was written as new, but the peer has had the call since
	}
	if m.SentID != "" {
		d.send(k, m)
		return
	}
	m.Outcome = Sending
	if k.Direction == ToBaRS && live != nil {
		d.Effect = LookUp{Subject: m.subject(), Case: k, Sent: live, Within: max(k.Timer.Sub(d.now), 0)}
		return
	}
	d.write(k, m, nil)
}

// apply is the check that the standard puts before an update or a cancellation.
func (e LookedUp) apply(d *draft) {
	k, m := d.subject(e.Subject)
	d.learnServiceRequestID(k, e.ServiceRequestID)
	others := d.journalOf(k).without(m)
	var f *Failure
	switch unfound := e.Holding == NotFound || e.Holding == SearchFailed; {
	case e.Holding == HoldsClosed:
		f = Fail(Gone, "not delivered: the earlier request is no longer active at %s", k.Peer)
	case e.Holding == Forgotten:
		f = Fail(Gone, "not delivered: %s no longer knows the earlier request", k.Peer)
	case e.Holding == StatusUnread, e.Holding == SearchFailed && !m.asks():
		f = Fail(Unreachable, "not delivered: %s did not say whether the request is still active", k.Peer)
	case unfound && (others.LastAnswered() != nil || k.State == Active):
		f = Fail(Unreachable, "not delivered: %s has the original request, but has not given the id that a change needs", k.Peer)
	case unfound && !m.asks():
		f = Fail(Declined, "not cancelled: it is not known that %s has the request", k.Peer)
	case unfound:
		others = nil // the original may never have arrived, and two referrals are safer than none
	}
	if f != nil {
		f = f.WithReference(k.ReceiverReference)
	}
	if m.Kind.IsRequest() {
		f = cmp.Or(d.obstacle(k, m), f)
	}
	if f != nil {
		d.giveUp(k, m, f)
		return
	}
	if others == nil {
		k.raise(SecondIncident)
	}
	d.write(k, m, others)
}

// giveUp ends an attempt before anything has been sent.
func (d *draft) giveUp(k *Case, m *Message, f *Failure) {
	if m.Kind.isItem() {
		d.noteAttempt(k, m, Receipt{Failure: f})
	} else {
		d.refuse(m, f)
	}
}

// write asks for a message's bytes. For a BaRS peer, earlier is what it follows on from.
func (d *draft) write(k *Case, m *Message, earlier Journal) {
	w := Write{Subject: m.subject(), Case: k, Message: m, Earlier: earlier, From: d.itkSender(k, m), To: d.itkRecipient(k, m)}
	switch part := k.V3Part(m); {
	case m.Kind == Withdrawal:
		w.Reason = withdrawalReason(k)
	case k.Direction == ToBaRS && m.Kind == Cancellation:
		if earlier == nil {
			d.refuse(m, Fail(Conflict, "there is nothing to cancel: the case is %s", k.State))
			return
		}
		reason, _ := d.read(m, Received)
		w.Reason = string(reason.Bytes)
	case k.Direction == Forwarded && !m.Amended:
	default:
		content, ok := d.read(m, part)
		if !ok {
			return
		}
		w.Request = content.Request
	}

	switch {
	case k.Direction == ToBaRS && m.asks() && earlier == nil:
		m.Kind = NewRequest
	case k.Direction == ToBaRS && m.asks():
		m.Kind = Update
	case k.Direction == FromBaRS && m.Kind != NewRequest:
		held := d.journalOf(k).without(m).RequestIDs()
		if held == nil {
			d.refuse(m, ErrNoSuchRequest)
			return
		}
		w.Request = new(*w.Request)
		m.Replaces, w.Request.Replaces = held[len(held)-1], held[len(held)-1]
	}
	d.Effect = w
}

func (e Written) apply(d *draft) {
	k, m := d.subject(e.Subject)
	if e.Failure != nil {
		d.giveUp(k, m, e.Failure)
		return
	}
	d.keep(m, Sent, e.Content)
	if m.Kind == Withdrawal {
		d.sendItem(k, m)
		return
	}
	m.SentID, m.Warnings = e.TrackingID, slices.Concat(m.Warnings, e.Warnings)
	if k.Direction == ToBaRS {
		// A peer may remember an id that it refused, so what is written afresh has one of its own.
		m.SentID, m.SentCorrelationID = deriveID("request", m.Key, m.ContentHash, strconv.Itoa(m.Attempts)), k.CorrelationID
	}
	if k.Direction == ToBaRS && m.Kind == NewRequest {
		k.BundleID = e.BundleID
		d.addKey(k, ByBundleID, e.BundleID)
	}
	m.Outcome = "" // so that this is not taken for an earlier attempt
	d.send(k, m)
}

func (d *draft) send(k *Case, m *Message) {
	content, _ := d.read(m, Sent)
	s := Send{Subject: m.subject(), Case: k, Message: m, Content: content, To: d.itkRecipient(k, m), inDoubt: m.MayHaveArrived()}
	s.From = d.itkSender(k, m)
	if s.To != "" && d.mayRepeat(k, m) {
		k.raise(PossibleRepeat)
		s.Marked = d.markRepeat(k, m, s.To)
	}
	if m.Kind.IsRequest() {
		m.Outcome = Sending
	}
	d.Effect = s
}

// itkRecipient returns the ODS code that a message goes to, or "" if it goes by BaRS.
func (d *draft) itkRecipient(k *Case, m *Message) string {
	switch {
	case m.Kind == Notice, m.Kind.IsRequest() && d.site.inbound(k):
		return d.site.Service.ODS
	case k.Direction == Forwarded:
		return d.site.PeerOf(k).ODS
	}
	return ""
}

// itkSender returns the ODS code of whoever an ITK message is from, or "" if that is not known.
// Only what goes to another service, or is our own news, goes in our name.
func (d *draft) itkSender(k *Case, m *Message) string {
	switch {
	case m.Kind == Notice && m.Key != noticeKeyOf(k.ID, nil):
		return k.Peer
	case m.Kind == Notice, !d.site.inbound(k):
		return d.site.Service.ODS
	case k.Direction == FromBaRS:
		return cmp.Or(m.Sender, k.Peer)
	}
	return m.Sender
}

func (e Overdue) apply(d *draft) {
	_, m := d.subject(e.Subject)
	d.noteFailure(m, ErrSilent, false)
	d.Effect = Answer{Subject: m.subject(), Keep: true, Failure: ErrSilent, FromFar: true}
}

func (e Answered) apply(d *draft) {
	k, m := d.subject(e.Subject)
	if m.Kind.isItem() {
		e.applyToItem(d, k, m)
		return
	}
	if d.answerFromJournal(m) {
		return // the turn was lost in mid-call, and another replica has settled it
	}
	d.keep(m, FarAnswer, Content{Bytes: e.Receipt.Body})
	if f := e.Receipt.Failure; f != nil {
		if e.inDoubt && f.Problem != InDoubt {
			f = Fail(InDoubt, "an earlier attempt may have arrived, but this one was %s", f.Reason)
		}
		d.noteFailure(m, f, e.Late)
		d.Effect = Answer{Subject: m.subject(), Keep: true, Failure: f, FromFar: true}
		return
	}

	d.noteDelivery(k, m, e)
	answer := Answer{Subject: m.subject(), Keep: true, Reference: m.Reference}
	if k.Direction == FromBaRS {
		answer.Echo = d.echo(k, m)
	} else if k.State != Completed {
		// The case may have closed while this was on its way. An outcome speaks for itself.
		answer.Failure = d.noLongerHeld(m)
	}
	d.Effect = answer
}

func (d *draft) noteDelivery(k *Case, m *Message, e Answered) {
	m.Outcome, m.Problem, m.Reason = Delivered, "", ""
	if !k.State.Closed() {
		k.Priority = m.Priority
	}
	if m.Kind == Cancellation {
		d.move(k, cancelled)
	} else {
		d.move(k, acknowledged)
	}
	k.ReceiverReference = cmp.Or(e.Receipt.Reference, k.ReceiverReference)
	m.Reference = k.ReceiverReference
	d.addKey(k, ByReference, e.Receipt.Reference)
	d.learnServiceRequestID(k, e.Receipt.ServiceRequestID)
	if e.Late {
		k.raise(Late)
	}
	d.revised = d.revised || !d.site.inbound(k)
	d.Attempts = append(d.Attempts, Attempt{k, m, e.Late})
}

func (d *draft) noteFailure(m *Message, f *Failure, late bool) {
	k := d.caseOf(m)
	m.Outcome, m.Problem, m.Reason = f.outcome(), f.Problem, f.Reason
	if m.Outcome == Unknown {
		k.raise(OutcomeUnknown)
		d.move(k, noAnswer)
		d.revised = d.revised || !d.site.inbound(k)
	} else if m.Weight != Barred {
		k.raise(Undelivered)
	}
	if !d.journalOf(k).has((*Message).Live) {
		d.move(k, lateRefusal)
	}
	d.Attempts = append(d.Attempts, Attempt{k, m, late})
}

func (d *draft) learnServiceRequestID(k *Case, id string) {
	if id != "" && id != k.ServiceRequestID {
		k.ServiceRequestID = id
		d.addKey(k, ByServiceRequestID, id)
	}
}

// apply sends nothing again: the sender had no answer, and will have retried or phoned.
func (e Interrupted) apply(d *draft) {
	switch _, m := d.subject(e.Subject); {
	case m == nil || m.Outcome != Sending:
	case m.Kind == Response:
		m.Outcome = Delivered // before store format 3, a response took two commits
	case m.SentID == "":
		d.noteFailure(m, Fail(Unreachable, "not delivered: the gateway stopped before it could be sent"), false)
	default:
		d.noteFailure(m, Fail(InDoubt, "the gateway stopped while it was waiting for the receiving system"), false)
	}
}

func (e Unheard) apply(d *draft) { d.Call.Case(e.CaseID).raise(Late) }
