package call

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/narrate"
)

// apply journals an ITK request and counts it towards its call, before anything can refuse it.
func (e RequestArrived) apply(d *draft) {
	to, refusal := d.site.route(e)
	e.Refusal = cmp.Or(refusal, e.Refusal)
	if !e.mayOpenCall() && len(d.Call.Cases) == 0 {
		d.turnAway(e.Refusal)
		return
	}
	first := e.firstCopy(d, to)
	switch {
	case first == nil:
		e.takeIn(d, to)
	case e.Refusal != nil:
		d.turnAway(e.Refusal)
	case d.cameBack(e, first):
		d.turnAway(errLoop.WithReference(first.Reference))
	default:
		if k := d.caseOf(first); to.continues(k) {
			k.Peer = to.ODS
		}
		d.takeRepeat(first, false)
	}
}

// firstCopy returns the message that a request repeats, or nil. It gives the request another key
// where it cannot share that of an earlier one.
func (e *RequestArrived) firstCopy(d *draft, to *Peer) *Message {
	copies := d.Call.Messages.where(func(m *Message) bool {
		sameID := e.Request.ID != "" && m.asks() && strings.EqualFold(m.RequestID, e.Request.ID)
		return m.Key == e.Key || sameID && to != nil && d.site.goesTo(d.caseOf(m), to) && !strings.HasPrefix(m.Key, unknownDestination)
	})
	if len(copies) == 0 {
		return nil
	}
	if copies[0].ContentHash != e.Hash {
		e.reuse(copies[0])
		return d.Call.Messages.Message(e.Key)
	}
	first := copies.Last(func(m *Message) bool { return m.ContentHash == e.Hash })
	if to != nil && !first.delivered() && !to.continues(d.caseOf(first)) {
		// What was written for the old way to the service is of no use on the new.
		e.Key += "/" + strconv.Itoa(len(d.Call.Messages))
		return nil
	}
	return first
}

func (e RequestArrived) takeIn(d *draft, to *Peer) {
	r := d.site.MostUrgentFirst(e.Request)
	v := version{request: r, priority: d.site.urgency(r, e.fallback(d)), dangers: narrate.DangersIn(r), key: e.Key}
	if e.reused && !d.raises(v) {
		d.standing.Unseen = true // it may say more in words
		d.turnAway(e.Refusal)
		return
	}
	latest := d.latestVersion()
	linked := d.Call.Messages.Last(func(m *Message) bool { return r.Replaces != "" && strings.EqualFold(m.RequestID, r.Replaces) })
	seenBefore := d.Call.Messages.has(func(m *Message) bool { return m.ContentHash == e.Hash })
	k, rerouted := e.caseFor(d, to, linked)
	outsider, overtaken := e.fromOutsider(d, k, linked), latest != nil && e.overtaken(d, latest)
	weight := Doubted
	if outsider {
		k.raise(OtherSender)
	} else if weight = e.weight(d, k, v, latest); !d.isOwned(k) {
		k.Sender = e.Sender
	}
	if linked != nil && e.givesOtherCaseID(d, k, d.caseOf(linked)) {
		k.raise(OtherCase)
	}

	m := d.journal(k, e.Arrival, NewRequest, Content{Request: e.Request})
	m.RequestID, m.Replaces, m.Weight = r.ID, r.Replaces, weight
	if r.Replaces != "" && (k.Direction == Forwarded || d.journalOf(k).has((*Message).Live)) {
		m.Kind = Update
	}
	if r.Replaces != "" && linked == nil {
		d.addKey(k, ByReplaced, r.Replaces)
	}

	v.by, v.doubted = d.voice(k), weight == Doubted || weight == Full && e.seemsOlder(d, k, latest) || weight == Stale && d.site.inbound(k)
	if outsider {
		v.by = byOther
	}
	var history fhirmap.History
	if rerouted && k.Direction == Forwarded {
		history.Remarks = []string{"This call was sent to you before, by BaRS. Check for an existing incident."}
	}
	next, amended := d.amend(v, &history)
	switch passedOn := latest != nil && latest.ContentHash == e.Hash; {
	case weight != Stale && !passedOn:
		d.count(next, r)
	case !seenBefore && (d.raises(v) || !overtaken):
		// It has come out of order, so nothing shows that the later version meant to take it back.
		if d.raises(v) {
			k.raise(OutOfOrder)
		}
		d.standing = d.site.with(d.standing, d.raising(v.claims())...)
		d.standing.Unseen, d.revised = true, true
	}
	if k.Status == statusFinished && !k.State.Closed() {
		k.raise(AfterClose)
	}
	if e.namesake {
		k.raise(OtherPatient)
	}
	if rerouted {
		k.raise(SecondIncident)
	}
	options := d.site.options(d.now, history)
	if !d.site.inbound(k) {
		options.NoteLimits = fhirmap.NoteLimits{} // those are our own CAD's
	}
	if m.Amended = amended || !options.NoteLimits.Allow(r); m.Amended {
		d.keep(m, Amended, Content{Request: rewrite(v, options)})
	}
	d.describe(k, m, r)
	k.ClockStart = cmp.Or(k.ClockStart, r.Time)

	if e.Refusal != nil {
		d.refuse(m, e.Refusal)
		return
	}
	d.admit(m, true, false)
}

// fallback returns the priority that stands if the request states none. Where a version has gone
// missing, it may have been more urgent than the last that we know.
func (e RequestArrived) fallback(d *draft) string {
	replaces := e.Request.Replaces
	switch {
	case d.standing.Priority == "":
		return ""
	case replaces != "" && d.Call.Messages.has(func(m *Message) bool { return strings.EqualFold(m.RequestID, replaces) }):
		return d.standing.Priority
	case d.Call.Messages.has(func(m *Message) bool { return m.Kind == Notice }) && d.isOfCall(d.find(ByRequestID, replaces).Cases):
		return d.standing.Priority // it names a notice that has since been built again
	}
	return d.site.mostUrgent(d.standing.Priority, d.site.defaultPriority())
}

// caseFor returns the case that a new request joins or opens. rerouted means that its service has
// the call already, but in a way that cannot be continued.
func (e RequestArrived) caseFor(d *draft, to *Peer, linked *Message) (k *Case, rerouted bool) {
	if to == nil {
		// It has nowhere to go, and is kept only so that it counts.
		fromCAD := d.Call.lastCase(func(k *Case) bool { return k.Direction != FromBaRS && !d.site.inbound(k) })
		if fromCAD != nil {
			return fromCAD, false
		}
		to = &Peer{}
	}
	r := e.Request
	k = d.Call.lastCase(func(k *Case) bool {
		return d.site.goesTo(k, to) && (r.Replaces != "" || d.journalOf(k).has(func(m *Message) bool {
			return r.ID != "" && (strings.EqualFold(m.Replaces, r.ID) || strings.EqualFold(m.RequestID, r.ID))
		}))
	})
	if linked != nil && d.site.goesTo(d.caseOf(linked), to) && to.continues(d.caseOf(linked)) {
		k = d.caseOf(linked)
	}
	if k != nil && to.continues(k) {
		k.Peer = to.ODS
		return k, false
	}
	rerouted = k != nil && !k.timed() && !k.State.Closed() && d.journalOf(k).has((*Message).Live)
	k = d.addCase(&Case{
		ID: deriveID("case", e.Key), Direction: to.direction(), Sender: e.Sender,
		Peer: to.ODS, PeerServiceID: to.ServiceID, UseCase: to.UseCase,
	})
	if k.Direction == ToBaRS {
		k.CorrelationID = deriveID("correlation", k.ID)
		d.addKey(k, ByCorrelationID, k.CorrelationID)
	}
	return k, rerouted
}

func (e RequestArrived) weight(d *draft, k *Case, v version, latest *Message) Weight {
	switch {
	case e.reused:
		return Doubted
	case latest == nil, latest.ContentHash == e.Hash:
	case e.overtaken(d, latest):
		return Stale
	case !e.seemsOlder(d, k, latest), d.site.outranks(v.priority, d.standing.Priority):
	case d.raises(v):
		return Doubted
	default:
		return Stale
	}
	return Full
}

// isOwned is false of a case that has had nothing but an outsider's requests.
func (d *draft) isOwned(k *Case) bool {
	return d.journalOf(k).has(func(m *Message) bool { return m.asks() && m.Weight != Doubted && m.Weight != Barred })
}

// fromOutsider reports whether a request's sender has no part in the call, or not this part.
func (e RequestArrived) fromOutsider(d *draft, k *Case, linked *Message) bool {
	owned := slices.DeleteFunc(slices.Clone(d.Call.Cases), func(other *Case) bool { return !d.isOwned(other) })
	outbound := slices.IndexFunc(owned, func(other *Case) bool { return !d.site.inbound(other) })
	switch {
	case e.Sender == "" || d.site.isUs(e.Sender) || len(owned) == 0:
		return false
	case !d.site.inbound(k) && outbound >= 0:
		return differ(owned[outbound].Sender, e.Sender)
	case !d.site.inbound(k) && linked != nil && d.caseOf(linked).Direction == FromBaRS:
		return false // it replaces a request that was written for our CAD alone
	case d.site.inbound(k) && slices.Contains(owned, k):
		return differ(k.Sender, e.Sender)
	}
	return !slices.ContainsFunc(owned, func(other *Case) bool {
		return !differ(other.Sender, e.Sender) || d.site.inbound(k) && strings.EqualFold(other.Peer, e.Sender)
	})
}

// overtaken reports whether a later version than this one has reached us already.
func (e RequestArrived) overtaken(d *draft, latest *Message) bool {
	isOwn := func(id string) bool { return id != "" && strings.EqualFold(id, e.Request.ID) }
	return d.Call.Messages.has(func(m *Message) bool {
		// One that was overtaken itself is still later than the one that it replaces.
		return m.asks() && m.Weight == Stale && isOwn(m.Replaces) ||
			d.isVersion(m) && (m.ContentHash == e.Hash || isOwn(m.Replaces) || isOwn(m.RequestID) && !isOwn(latest.RequestID))
	})
}

// seemsOlder goes by the sender's own clock, where the chain does not lead from the latest version.
func (e RequestArrived) seemsOlder(d *draft, k *Case, latest *Message) bool {
	r := e.Request
	made, err := hl7v3.ParseTime(r.Time, time.UTC)
	return latest != nil && err == nil && made.Instant.Before(d.standing.At) && d.voice(k) == d.voice(d.caseOf(latest)) &&
		r.Replaces != "" && !strings.EqualFold(r.Replaces, latest.RequestID)
}

// givesOtherCaseID allows for a CAD that puts its own number on a call that it was sent.
func (e RequestArrived) givesOtherCaseID(d *draft, k, earlier *Case) bool {
	return d.site.inbound(k) == d.site.inbound(earlier) && d.isNewCaseID(earlier, e.Request.CaseID())
}

func (d *draft) isNewCaseID(earlier *Case, id string) bool {
	if id == "" || earlier.SenderReference == "" {
		return false
	}
	having := d.find(ByCaseID, id).Cases
	return len(having) < MostFound && !d.isOfCall(having)
}

// isOfCall reports whether any of the cases belongs to this call.
func (d *draft) isOfCall(cases []*Case) bool {
	return slices.ContainsFunc(cases, func(k *Case) bool { return d.Call.Case(k.ID) != nil })
}

// describe notes what an operator will know a version and its case by.
func (d *draft) describe(k *Case, m *Message, r *hl7v3.Request) {
	m.Priority = r.Priority.Code
	previous := d.Call.Messages.without(m).Last(d.isVersion)
	if differ(k.Patient.NHSNumber, r.NHSNumber()) || previous != nil && differ(d.caseOf(previous).Patient.NHSNumber, r.NHSNumber()) {
		k.raise(OtherPatient) // it stops nothing: the number may be a correction
	}
	if m.Weight == Full || m.Sequence == 1 {
		k.Patient = Patient{
			NHSNumber: cmp.Or(r.NHSNumber(), k.Patient.NHSNumber), BirthDate: cmp.Or(birthDate(r), k.Patient.BirthDate),
			Postcode: r.Postcode(), Complaint: r.Complaint(),
		}
	}
	if k.State == NotDelivered {
		k.Priority = m.Priority
	}
	k.SenderReference = cmp.Or(k.SenderReference, r.CaseReference())
	d.addKey(k, ByRequestID, r.ID)
	d.addKey(k, ByCaseID, r.CaseID())
	d.addKey(k, ByReference, k.SenderReference)
	d.addKey(k, ByNHSNumber, r.NHSNumber())
	d.addKey(k, ByPostcode, r.Postcode())
}
