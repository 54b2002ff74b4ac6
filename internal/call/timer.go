package call

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// This file keeps a patient from waiting for a validation that will not come.

func (d *draft) pastBreach(k *Case) bool {
	return !k.State.Closed() && !k.Breach.IsZero() && !d.now.Before(k.Breach)
}

// allowed returns how long the validation of a priority may take, or 0 if it may not be validated.
func (d *draft) allowed(k *Case, priority string) time.Duration {
	peer := d.site.PeerOf(k)
	if peer == nil {
		return 0
	}
	return peer.Breach[d.site.category(priority)]
}

// startTimer sets the timer before anything is sent, so that no crash can lose it. An update may
// bring the breach time forward, and never puts it back.
func (d *draft) startTimer(k *Case, m *Message) *Failure {
	content, ok := d.read(m, k.V3Part(m))
	if !ok {
		return nil
	}
	allowed := d.allowed(k, d.site.mostUrgent(m.Priority, d.standing.Priority))
	if allowed == 0 || !d.site.statesPriority(content.Request) {
		// The CAD is being told to dispatch, so the call is no longer the validator's.
		if m.Weight == Full && m == d.latestVersion() && d.isOpen(k) {
			d.withdraw(k)
		}
		var categories []string
		for _, category := range slices.Sorted(maps.Keys(d.site.PeerOf(k).Breach)) {
			categories = append(categories, string(category))
		}
		return Fail(Declined, "not delivered: only %s may go to %s for validation", strings.Join(categories, ", "), k.Peer)
	}
	if k.Breach.IsZero() {
		k.Breach = d.now.Add(allowed)
	} else if sooner := k.Created.Add(allowed); sooner.Before(k.Breach) {
		k.Breach = sooner
	}
	k.Timer = k.Breach
	if d.pastBreach(k) {
		return errBreached
	}
	return nil
}

// isOpen is true of a case that the far side may be working on.
func (d *draft) isOpen(k *Case) bool {
	return !k.State.Closed() && (k.State != NotDelivered || d.journalOf(k).has((*Message).Live))
}

// apply hands back a call whose validation has run out of time. One commit clears the timer and
// queues the notice, so it fires once.
func (e TimerDue) apply(d *draft) {
	k := d.Call.Case(e.CaseID)
	switch {
	case !d.pastBreach(k):
	case !d.isOpen(k):
		k.Timer = time.Time{} // the CAD has had a fault, and has the call still
	case !d.hasLeft(k):
		d.move(k, timeRanOut)
		k.raise(WasBreached)
		d.queueNotice(k, nil)
		d.queueWithdrawal(k)
	}
}

// watch withdraws a validation that its call has left, and gives any other that is open a timer.
func (d *draft) watch(k *Case) {
	if d.isOpen(k) && d.hasLeft(k) {
		d.withdraw(k)
	}
	if d.isOpen(k) {
		k.Timer = k.Breach
	} else if k.State.Closed() {
		k.Timer = time.Time{}
	}
}

// hasLeft reports whether a call has gone to another service, or has risen beyond validation, since
// the validator was last sent it. Either way our CAD knows that it is not to wait.
func (d *draft) hasLeft(k *Case) bool {
	asked := d.journalOf(k).Last((*Message).Live)
	if asked == nil {
		asked = d.journalOf(k)[0]
	}
	since := slices.Clone(d.Call.Messages.after(asked))
	for _, a := range d.Attempts {
		if a.Message.delivered() && !a.Late {
			since = append(since, a.Message) // it may be a retry of something older
		}
	}
	return since.has(func(m *Message) bool {
		theirs := d.caseOf(m)
		if m.Kind == Notice {
			cause := d.causeOf(theirs, m) // a stranger's outcome may raise a call, but closes nothing
			return m.delivered() && (cause == nil || cause.Weight == Full) && d.site.outranks(m.Priority, asked.Priority) && d.beyondValidation(k, m.Priority)
		}
		if !m.asks() || m.Weight == Barred || m.Weight == Doubted && differ(m.Sender, k.Sender) {
			return false
		}
		risen := m.Weight == Full && d.site.outranks(m.Priority, asked.Priority) && d.beyondValidation(k, m.Priority)
		if d.site.inbound(theirs) {
			return risen && m.delivered()
		}
		elsewhere := theirs.Peer != k.Peer || !theirs.timed()
		return risen || elsewhere && (m.delivered() || m.Outcome == Unknown)
	})
}

// beyondValidation does not turn on a table of categories that the site has since cut, or has lost
// with its peer. To withdraw on that would leave the CAD waiting with no timer.
func (d *draft) beyondValidation(k *Case, priority string) bool {
	return d.site.isEmergency(priority) && d.allowed(k, priority) == 0
}

func (d *draft) withdraw(k *Case) {
	d.move(k, withdrawn)
	k.Priority = d.standing.Priority
	d.queueWithdrawal(k)
}

// queueWithdrawal leaves a validation alone once a clinician has started on it.
func (d *draft) queueWithdrawal(k *Case) {
	if k.Status == "" {
		d.enqueue(k, &Message{Key: "withdrawal/" + k.ID, Kind: Withdrawal, Recipient: k.PeerServiceID})
	}
}

func withdrawalReason(k *Case) string {
	if k.State == Breached {
		return "The breach time has passed, and the ambulance service has taken the call back."
	}
	return "The priority has risen or the call has been passed on, and the ambulance service has taken it back."
}
