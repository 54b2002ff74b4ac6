package call

import "strings"

// This file decides whether a journalled request, update or cancellation may go.

var (
	errInFlight   = Fail(InFlight, "an earlier copy of this request is still being delivered, and its outcome is not yet known")
	errBusy       = Fail(Unreachable, "not delivered: an earlier message of this case is still waiting for an answer")
	errSuperseded = Fail(Conflict, "not delivered: a later version of this request has been received")
	errOutdone    = Fail(Conflict, "not delivered: an earlier version has come in since, and is more urgent or tells of a new danger")
	errBreached   = Fail(Declined, "not delivered: the time allowed for the validation has passed")
)

// takeRepeat answers a copy of a journalled message, or has it sent again. A BaRS sender is told at
// once that its first copy is in flight; an ITK sender has no word for that, and waits.
func (d *draft) takeRepeat(first *Message, viaBaRS bool) {
	if !d.answerFromJournal(first) {
		d.admit(first, false, viaBaRS)
	}
}

// answerFromJournal reports whether the far side has had its say on a message already.
func (d *draft) answerFromJournal(m *Message) bool {
	switch {
	case m.delivered():
		d.Effect = Answer{Subject: m.subject(), Repeat: true, Reference: m.Reference, Failure: d.noLongerHeld(m)}
	case m.Outcome == Refused && m.SentID != "":
		d.turnAway(&Failure{Problem: m.Problem, Reason: m.Reason})
	default:
		return false
	}
	return true
}

// noLongerHeld says why a message that was delivered cannot be acknowledged now, or is nil if it can.
func (d *draft) noLongerHeld(m *Message) *Failure {
	k := d.caseOf(m)
	if m.Kind == Cancellation {
		return nil
	}
	if k.State.Closed() || d.pastBreach(k) {
		return d.closed(k)
	}
	for _, later := range d.journalOf(k).after(m) {
		switch {
		case later.Status == statusFinished && k.Status == statusFinished:
			return d.closed(k)
		case later.Problem == Gone && !d.journalOf(k).after(later).has((*Message).Live):
			return Fail(Gone, "not delivered: the request is no longer active at %s", k.Peer).WithReference(k.ReceiverReference)
		case later.Kind == Cancellation && later.MayHaveArrived():
			return Fail(InDoubt, "the request was delivered, but may have been cancelled since").WithReference(k.ReceiverReference)
		}
	}
	return nil
}

// closed says why a case takes no more.
func (d *draft) closed(k *Case) *Failure {
	how := string(k.State)
	if !k.State.Closed() {
		how = "closed as finished"
	}
	switch {
	case k.Direction == FromBaRS:
		return Fail(Conflict, "not delivered: the request has been %s", how)
	case k.State == Breached, d.pastBreach(k):
		return errBreached
	}
	f := Fail(Declined, "not delivered: the earlier request has been %s", how).WithReference(k.ReceiverReference)
	if k.State == Completed {
		f.Advice = "Do not wait for another validation: act on its outcome, and dispatch as usual if the patient is worse."
	}
	return f
}

// admit refuses a message, or has it wait for its turn.
func (d *draft) admit(m *Message, first, viaBaRS bool) {
	k := d.caseOf(m)
	inFlight := !first && (m.Outcome == Sending || m.Outcome == Unknown)
	// A copy that is under way may yet be acknowledged, whatever has come since.
	if first || m.Outcome != Sending {
		if f := d.obstacle(k, m); f != nil {
			d.refuse(m, f)
			return
		}
	}
	d.Effect = TakeTurn{Subject: m.subject(), Turn: k.ID, NoWait: viaBaRS && inFlight, first: first}
}

// obstacle says why a message may not go now. It is asked again after every wait.
func (d *draft) obstacle(k *Case, m *Message) *Failure {
	switch {
	case k.Direction == ToBaRS && m.Kind == Cancellation:
		return d.cannotCancel(k)
	case k.State.Closed() || d.pastBreach(k):
		return d.closed(k)
	case d.superseded(k, m):
		if m == d.latestVersion() && !d.Call.Messages.after(m).has(func(later *Message) bool { return later.Weight != Stale || later.MayHaveArrived() }) {
			return errOutdone.WithReference(k.ReceiverReference)
		}
		return errSuperseded.WithReference(k.ReceiverReference)
	case d.site.inbound(k) && !d.site.HasCAD:
		return errNoCAD
	case k.Direction == FromBaRS:
		open := d.journalOf(k).without(m).has(func(other *Message) bool { return other.Live() || other.Outcome == Sending })
		if m.Kind != NewRequest && !open {
			return ErrNoSuchRequest
		}
		return nil
	}
	if peer := d.site.PeerOf(k); !d.site.inbound(k) && (peer == nil || !peer.continues(k)) {
		return errNoDestination
	}
	if f := d.crossesCopy(k, m); f != nil {
		return f
	}
	if k.timed() {
		return d.startTimer(k, m)
	}
	return nil
}

// superseded reports whether sending a message would undo a later one.
func (d *draft) superseded(k *Case, m *Message) bool {
	if m.Weight == Stale {
		// A CAD may pass a call on version by version, so only the order within the case matters.
		own := d.journalOf(k)
		before := own[:m.Sequence-1].Last((*Message).asks)
		if before != nil && !strings.EqualFold(before.RequestID, m.Replaces) {
			return true
		}
	}
	return d.Call.Messages.after(m).has(func(later *Message) bool {
		theirs := d.caseOf(later)
		switch {
		case later.Weight == Barred || later.ContentHash == m.ContentHash:
			return false
		case later.Kind == Notice:
			return d.site.inbound(k) && d.site.outranks(later.Priority, m.Priority)
		case !later.Kind.IsRequest(), theirs != k && (!later.asks() || later.Weight == Stale):
			return false
		case theirs != k && later.Replaces == "" && theirs.Direction != FromBaRS && !d.site.inbound(k):
			return false // only a case id ties them, so each is a request in its own right
		case later.asks() && (d.site.outranks(later.Priority, m.Priority) || m.asks() && d.firstToldOfDanger(later, m)):
			return true
		}
		return later.MayHaveArrived() && (theirs == k || !d.site.inbound(k) && !d.site.inbound(theirs))
	})
}

// refuse answers with a failure of our own. It leaves alone the record of an attempt that has been made.
func (d *draft) refuse(m *Message, f *Failure) {
	if m.SentID != "" {
		if m.MayHaveArrived() {
			f = &Failure{Problem: f.Problem, Reason: "an earlier attempt may have arrived, but this one was " + f.Reason, Advice: f.Advice}
		}
		d.turnAway(f)
		return
	}
	d.noteFailure(m, f, false)
	d.Effect = Answer{Subject: m.subject(), Keep: true, Failure: f}
}

func (e TurnMissed) apply(d *draft) {
	_, m := d.subject(e.Subject)
	switch {
	case m.Kind.isItem(), d.answerFromJournal(m):
	case e.first && m.SentID == "":
		d.refuse(m, errBusy)
	case m.Outcome == Sending || m.Outcome == Unknown:
		d.turnAway(errInFlight)
	default:
		d.turnAway(errBusy)
	}
}
