package call

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/words"
)

// maxPostcodes bounds the rows that one message adds while it holds the store's writer.
const maxPostcodes = 20

var barsKinds = map[bars.Kind]Kind{bars.NewRequest: NewRequest, bars.Update: Update, bars.Cancellation: Cancellation}

// apply takes a BaRS request for our CAD. Each update or cancellation goes as a replacement of the one before.
func (e ReferralArrived) apply(d *draft) {
	k, first := d.subject(Subject{e.caseID, e.Key})
	kind := barsKinds[e.Message.Kind]
	switch {
	case first != nil && (first.Outcome != Refused || first.SentID != "") && e.Refusal == nil:
		d.takeRepeat(first, true)
		return
	case k == nil && (!e.mayOpenCall() || kind != NewRequest):
		d.turnAway(cmp.Or(e.Refusal, ErrNoSuchRequest))
		return
	case k == nil:
		k = d.addCase(&Case{ID: e.caseID, Direction: FromBaRS})
	}

	weight, refusal := e.weigh(d, k, first)
	switch refusal = cmp.Or(e.Refusal, refusal); {
	case d.wanted != nil:
	case first != nil && refusal == nil && first.Weight == Barred:
		d.turnAway(errReusedID) // someone else sent it first
	case first != nil && refusal == nil:
		d.takeRepeat(first, true)
	case first != nil, kind == Cancellation && refusal != nil:
		d.turnAway(refusal)
	case kind == Cancellation:
		e.cancel(d, k)
	default:
		e.takeIn(d, k, weight, refusal)
	}
}

// weigh applies the rules that need the case.
func (e ReferralArrived) weigh(d *draft, k *Case, first *Message) (Weight, *Failure) {
	m, others := e.Message, d.journalOf(k).without(first)
	if m.Kind == bars.NewRequest {
		if !others.has(func(m *Message) bool { return m.Live() || m.Outcome == Sending }) {
			return e.fullUnlessReused(), nil
		}
		reused := Fail(Invalid, "has been used for an earlier request").WithReference(k.ReceiverReference)
		return Doubted, AsFailure(bars.BrokenRule.At("Bundle.id", reused.Reason))
	}

	notTheirs := AsFailure(bars.Unauthorized.At(m.Header.Path()+".source.endpoint", "only the service that made a request may change it"))
	if m.SourceID() != k.PeerServiceID || !e.Caller.sameCertificate(d.site, &d.reader, k) {
		k.raise(OtherSender)
		return Barred, notTheirs
	}
	weight := e.fullUnlessReused()
	if !e.Caller.sameOrganisation(d.site, &d.reader, k) {
		weight = Doubted
		k.raise(OtherSender)
	}
	if k.State.Closed() || k.Status == statusFinished {
		if k.State != Cancelled || m.Kind != bars.Cancellation {
			k.raise(AfterClose)
		}
	}
	if m.Kind == bars.Cancellation && weight != Full {
		return weight, notTheirs
	}
	stale := e.checkStamps(d, others)
	if stale != nil {
		weight = Doubted
	}
	switch {
	case m.Kind == bars.Update && m.Validation != k.IsValidation():
		return weight, AsFailure(bars.BrokenRule.At(m.ServiceRequest.Path()+".category", "an update cannot change between referral and validation"))
	case k.State.Closed() || k.Status == statusFinished && m.Kind == bars.Cancellation:
		return weight, d.closed(k)
	}
	return weight, stale
}

func (e ReferralArrived) fullUnlessReused() Weight {
	if e.reused {
		return Doubted
	}
	return Full
}

// checkStamps refuses a message that is older than the last that was delivered, or than a later one that was not.
func (e ReferralArrived) checkStamps(d *draft, others Journal) *Failure {
	if answered := others.LastAnswered(); answered != nil {
		if answer, ok := d.read(answered, OurAnswer); !ok {
			return nil
		} else if err := e.Message.CheckStamps(answer.Bundle); err != nil {
			return AsFailure(err)
		}
	}
	latest := others.Last(func(m *Message) bool { return m.asks() && m.Weight == Full })
	if latest == nil || latest.delivered() {
		return nil
	}
	received, _ := d.read(latest, Received)
	return AsFailure(e.Message.CheckStamps(received.Bundle))
}

// takeIn counts a version towards its call even if it is refused. One that its own sender has
// overtaken, or that reuses an id, is kept only if it raises the call.
func (e ReferralArrived) takeIn(d *draft, k *Case, weight Weight, refusal *Failure) {
	history := fhirmap.History{Priority: d.standing.Priority}
	if e.Message.Kind == bars.Update {
		history.Held = d.held(k)
	} else if history.Priority != "" {
		history.Priority = d.site.mostUrgent(history.Priority, d.site.defaultPriority())
	}
	for _, m := range d.journalOf(k) {
		if m.RequestID != "" && (e.Message.Kind != bars.NewRequest || m.MayHaveArrived()) {
			history.RequestIDs = append(history.RequestIDs, m.RequestID)
		}
	}
	// Whatever must be fetched is asked for first, or the translation would be made twice.
	owners := e.Caller.sameOrganisation(d.site, &d.reader, k)
	if d.wanted != nil {
		return
	}
	v, ledger, err := d.site.translate(e.Message, d.now, history)
	if err != nil {
		refusal = cmp.Or(refusal, Fail(Invalid, "%v", err))
	}
	if refusal != nil && weight == Doubted && !d.raises(v) && owners {
		d.standing.Unseen = d.standing.Unseen || e.reused
		d.turnAway(refusal)
		return
	}
	if e.Message.Kind == bars.NewRequest && weight == Full {
		e.open(d, k)
	}
	m := d.journal(k, e.Arrival, barsKinds[e.Message.Kind], Content{Bundle: e.Message})
	m.Weight, m.Priority, m.Warnings = weight, v.priority, slices.Concat(e.Warnings, ledger.Warnings)
	v.key, v.by, v.doubted = m.Key, d.voice(k), weight == Doubted
	if v.doubted && !owners {
		v.by = byOther
	}
	switch {
	case weight == Barred:
	case err != nil:
		// It cannot be given to the CAD, but nothing that follows may be less urgent by silence.
		e.addKeys(d, k)
		d.standing, d.revised = d.site.with(d.standing, d.raising(v.claims())...), true
	default:
		e.addKeys(d, k)
		if m.Kind == Update && d.isNewCaseID(k, v.request.CaseID()) {
			k.raise(OtherCase)
		}
		next, more := d.amend(v, &history)
		if more {
			v.request = rewrite(v, d.site.options(d.now, history))
		}
		d.count(next, v.request)
		m.RequestID = v.request.ID
		d.keep(m, Sent, Content{Request: v.request})
		d.describe(k, m, v.request)
	}
	if refusal != nil {
		d.refuse(m, refusal)
		return
	}
	d.admit(m, true, true)
}

func (e ReferralArrived) open(d *draft, k *Case) {
	m := e.Message
	k.Peer, k.PeerServiceID = cmp.Or(m.SenderODS(), e.Headers.ODS), m.SourceID()
	k.Sender, k.UseCase, k.SenderReference = k.Peer, m.UseCase, m.SenderReference()
	k.BundleID, k.CorrelationID = m.ID(), e.Headers.CorrelationID
	d.addKey(k, ByCaller, e.Caller.certificateKey(k))
	d.addKey(k, ByCaller, e.Caller.organisationKey(k))
}

func (e ReferralArrived) addKeys(d *draft, k *Case) {
	d.addKey(k, ByRequestID, e.Headers.RequestID)
	d.addKey(k, ByBundleID, e.Message.ID())
	d.addKey(k, ByCorrelationID, e.Headers.CorrelationID)
	d.addKey(k, ByRequestURL, requestURL(e.Message))
	d.addKey(k, ByNHSNumber, e.Message.NHSNumber())
	postcodes := e.Message.Patient().All("address.postalCode")
	for _, postcode := range postcodes[:min(len(postcodes), maxPostcodes)] {
		d.addKey(k, ByPostcode, postcode.Value)
	}
}

// cancel tells the CAD by a notice, since HL7 v3 has no message for it.
func (e ReferralArrived) cancel(d *draft, k *Case) {
	if !d.journalOf(k).has((*Message).Live) {
		d.turnAway(ErrNoSuchRequest)
		return
	}
	v, history := d.current()
	if v.request == nil {
		return
	}
	m := d.journal(k, e.Arrival, Cancellation, Content{Bundle: e.Message})
	e.addKeys(d, k)
	if differ(k.Patient.NHSNumber, e.Message.NHSNumber()) {
		k.raise(OtherPatient)
	}
	if d.site.CancelByPhone {
		d.refuse(m, Fail(Declined, "not cancelled: this service takes cancellations by phone only").WithReference(k.ReceiverReference))
		return
	}
	var reasons []string
	for _, path := range []string{"reasonCode.text", "reasonCode.coding.display"} {
		for _, reason := range e.Message.ServiceRequest.All(path) {
			reasons = append(reasons, reason.Value)
		}
	}
	const cancelled = "CANCELLED BY SENDER"
	history.Notices = slices.Insert(history.Notices, 0, fhirmap.Notice{Text: words.Join(": ", cancelled, words.Distinct("; ", reasons...)), Short: cancelled})
	r := rewrite(v, d.site.options(d.now, history))
	r.ID, r.Time = noticeID(m.Key), v3Time(d.now)
	m.RequestID, m.Priority = r.ID, r.Priority.Code
	d.keep(m, Sent, Content{Request: r})
	d.addKey(k, ByRequestID, r.ID)
	d.admit(m, true, true)
}

// echo returns the synchronous answer to a BaRS request that our CAD has taken.
func (d *draft) echo(k *Case, m *Message) *bars.Message {
	received, ok := d.read(m, Received)
	var previous Content
	if last := d.journalOf(k).without(m).LastAnswered(); ok && last != nil {
		previous, ok = d.read(last, OurAnswer)
	}
	if !ok {
		return nil
	}
	answer, err := bars.ReadMessage(received.Bundle.Answer(bars.Acceptance{
		Seed: strings.TrimPrefix(m.Key, barsKeyPrefix), Now: d.now, CaseReference: k.ReceiverReference, Previous: previous.Bundle,
	}))
	if err != nil {
		panic(err) // it is a copy of a message that has been read
	}
	if encounter := answer.ReceiverEncounter(); encounter != nil {
		encounter.Set("status", cmp.Or(k.Status, "planned"))
	}
	d.learnServiceRequestID(k, answer.ServiceRequestID())
	return answer
}

const barsKeyPrefix = "bars/"

// BaRSKey returns the key of a BaRS message. It leaves out the correlation id, which some senders
// change on a repeat.
func BaRSKey(requestID string) string { return barsKeyPrefix + requestID }

// RequestStatus returns what the sender of a case reads as its ServiceRequest's status, or "" if
// that is as in our last answer.
func (k *Case) RequestStatus() string {
	switch {
	case k.State == Completed, k.State == Active && k.Status == statusFinished:
		return "completed"
	case k.State == Rejected:
		return "revoked"
	}
	return ""
}
