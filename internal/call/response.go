package call

import (
	"cmp"
	"time"

	"github.com/itkbars/itkbars/bars"
)

var (
	errNoSuchBundle  = AsFailure(bars.NotFound.At("MessageHeader.response.identifier", "names no one request that was sent from here"))
	errNoticeWaiting = Fail(InDoubt,
		"this response is recorded, but the dispatch system has not confirmed that it has it; the gateway will go on trying")
	errNoticeDropped = Fail(Declined, "this response is recorded, but an operator has kept it from the dispatch system")
)

// apply takes in a response in one commit. A rejection or an outcome becomes a notice to our CAD.
func (e ResponseArrived) apply(d *draft) {
	k, first := d.subject(Subject{e.caseID, e.Key})
	if first != nil && first.Outcome != Refused {
		d.answerResponse(first, true, false)
		return
	}
	report := e.Message.Report()
	weight, refusal := e.weigh(d, k)
	if refusal = cmp.Or(e.Refusal, refusal); refusal != nil {
		e.keepRefused(d, k, first, weight, refusal)
		return
	}

	m := first
	if m == nil {
		m = d.journal(k, e.Arrival, Response, Content{Bundle: e.Message})
	}
	m.Outcome, m.Problem, m.Reason, m.Attempts = Delivered, "", "", m.Attempts+1
	m.Weight, m.Status, m.FoundState = weight, e.status(), k.State
	if d.pastBreach(k) {
		m.FoundState = Breached
	} else if !k.State.Closed() && d.journalOf(k).has(func(m *Message) bool { return m.Kind == Cancellation && m.MayHaveArrived() }) {
		m.FoundState = Cancelled // the two have crossed
	}
	d.Attempts = append(d.Attempts, Attempt{Case: k, Message: m})
	if differ(k.Patient.NHSNumber, e.Message.NHSNumber()) {
		k.raise(OtherPatient)
	}
	if weight == Full {
		e.learn(d, k)
	}

	stamp := e.stamp(d)
	switch {
	case weight == Stale:
		d.queueNotice(k, m)
	case weight == Doubted:
		k.raise(OtherSender)
		d.queueNotice(k, m)
	case report.Stage == bars.Final:
		k.Status, k.StatusAt = m.Status, stamp
		d.move(k, concluded)
		d.queueNotice(k, m)
	case report.Stage == bars.Rejection:
		e.reject(d, k, m)
	case stamp.Before(k.StatusAt): // overtaken on the way
	case k.State == Completed, k.State == Rejected:
		k.raise(AfterClose)
	case report.Stage == bars.Interim && d.site.InterimByNotice && m.FoundState == Active && k.Status != statusStarted:
		k.Status, k.StatusAt = m.Status, stamp
		d.queueNotice(k, m)
	default:
		k.Status, k.StatusAt = m.Status, stamp
	}
	d.answerResponse(m, false, false)
}

func (e ResponseArrived) status() string {
	switch report := e.Message.Report(); report.Stage {
	case bars.Rejection:
		return statusRejected
	case bars.Final:
		return statusFinished
	case "":
		return "" // it is the sender's own text
	default:
		return report.Status
	}
}

// stamp is when the responder last changed its Encounter, or else now.
func (e ResponseArrived) stamp(d *draft) time.Time {
	stamp, err := time.Parse(time.RFC3339Nano, e.Message.ReceiverEncounter().Get("meta.lastUpdated"))
	if err != nil {
		return d.now
	}
	return stamp
}

func (e ResponseArrived) namesPeerOf(site *Site, k *Case) bool {
	m := e.Message
	if m.Validation && m.SourceID() == site.Service.ServiceID { // endpoints not reversed
		return m.DestinationID() == k.PeerServiceID
	}
	return m.SourceID() == k.PeerServiceID
}

// weigh lets only the case's own peer move it. An outcome that may be theirs still goes to the CAD,
// since it may be an upgrade.
func (e ResponseArrived) weigh(d *draft, k *Case) (Weight, *Failure) {
	if k == nil || k.BundleID == "" {
		return Full, errNoSuchBundle
	}
	m, stage, peer := e.Message, e.Message.Report().Stage, d.site.PeerOf(k)
	notTheirs := AsFailure(bars.Unauthorized.At(m.Header.Path()+".source.endpoint", "only the service that took a request may respond to it"))
	// Once a peer has left the configuration, nothing says which certificates are its own.
	doubted := peer == nil || e.Caller.ODS != "" && !e.Caller.ofPeer(d.site, k) || e.namesOtherRequest(d, k)
	switch {
	case !e.namesPeerOf(d.site, k) || !e.Caller.maySpeakFor(peer), doubted && stage != bars.Final:
		return Barred, notTheirs
	case stage != bars.Rejection && m.Validation != k.IsValidation():
		return Full, AsFailure(bars.BrokenRule.At(m.ServiceRequest.Path()+".category", "is not that of the request"))
	case doubted:
		return Doubted, nil
	case stage != bars.Final || k.State != Completed || !e.stamp(d).Before(k.StatusAt):
		return Full, nil
	case d.site.mostUrgent(d.standing.Priority, d.site.inPlan(m)) != d.standing.Priority, d.site.outranks(d.site.inPlan(m), k.Priority):
		return Stale, nil // an upgrade is not lost to a clock that may be wrong
	}
	return Stale, AsFailure(bars.Conflict.At(m.ReceiverEncounter().Path()+".meta.lastUpdated", "is earlier than in the outcome already received"))
}

// namesOtherRequest allows for a case that has gone as new twice, and so has had two ids.
func (e ResponseArrived) namesOtherRequest(d *draft, k *Case) bool {
	id := e.Message.ServiceRequestID()
	if !differ(k.ServiceRequestID, id) {
		return false
	}
	for _, known := range d.find(ByServiceRequestID, id).Cases {
		if known.ID == k.ID {
			return false
		}
	}
	return true
}

// keepRefused puts an outcome or a rejection before an operator, even if it fits no case.
// A plain status asks nothing of anyone, and is not kept.
func (e ResponseArrived) keepRefused(d *draft, k *Case, first *Message, weight Weight, f *Failure) {
	stage := e.Message.Report().Stage
	if k != nil && first == nil && weight == Barred {
		k.raise(OtherSender)
	}
	if first != nil || stage == bars.StatusUpdate || stage == bars.Interim {
		d.turnAway(f)
		return
	}
	if k == nil {
		k = d.addCase(&Case{
			ID: e.caseID, Direction: ToBaRS, Peer: e.peerODS(d.site), PeerServiceID: e.Message.SourceID(), UseCase: e.Message.UseCase,
			SenderReference: e.Message.SenderReference(), ReceiverReference: e.Message.CaseReference(),
			Patient: Patient{NHSNumber: e.Message.NHSNumber()},
		})
		d.addKey(k, ByReference, k.SenderReference)
		d.addKey(k, ByReference, k.ReceiverReference)
		d.addKey(k, ByNHSNumber, k.Patient.NHSNumber)
	}
	k.raise(Unmatched)
	m := d.journal(k, e.Arrival, Response, Content{Bundle: e.Message})
	m.Weight, m.Status, m.Attempts = weight, e.status(), 1
	m.Outcome, m.Problem, m.Reason = Refused, f.Problem, f.Reason
	d.Attempts = append(d.Attempts, Attempt{Case: k, Message: m})
	d.Effect = Answer{Subject: m.subject(), Keep: true, Failure: f}
}

// peerODS takes the code from the configuration alone, since that of an outbound case is logged.
func (e ResponseArrived) peerODS(site *Site) string {
	if peer := site.findPeer(func(p *Peer) bool { return p.ServiceID != "" && e.namesPeerOf(site, &Case{PeerServiceID: p.ServiceID}) }); peer != nil {
		return peer.ODS
	}
	return ""
}

// learn takes what any response from the case's own peer shows: its ids, and that it has the request.
func (e ResponseArrived) learn(d *draft, k *Case) {
	d.addKey(k, ByBundleID, e.Message.ID())
	d.addKey(k, ByReference, e.Message.CaseReference())
	d.learnServiceRequestID(k, cmp.Or(k.ServiceRequestID, e.Message.ServiceRequestID()))
	k.ReceiverReference = cmp.Or(k.ReceiverReference, e.Message.CaseReference())
	senderWaits := d.journalOf(k).has(func(m *Message) bool { return m.Outcome == Sending })
	if k.State == Unconfirmed || k.State == NotDelivered && !senderWaits {
		k.raise(Late)
	}
	d.move(k, responded)
}

func (e ResponseArrived) reject(d *draft, k *Case, m *Message) {
	if k.State == Completed {
		k.raise(AfterClose)
		return
	}
	k.Status, k.StatusAt = m.Status, e.stamp(d)
	if k.State.Closed() {
		return // the CAD has the call back already
	}
	d.move(k, rejected)
	k.raise(WasRejected)
	d.queueNotice(k, m)
}

func (e Waited) apply(d *draft) {
	_, m := d.subject(e.Subject)
	d.answerResponse(m, e.repeat, e.TimeUp)
}

// answerResponse acknowledges news that the CAD must hear only once the CAD has it.
func (d *draft) answerResponse(m *Message, repeat, timeUp bool) {
	notices := d.Call.Messages.where(isQueuedNotice)
	own := d.Call.Messages.Message(noticeKeyOf(m.CaseID, m))
	waits := own != nil && own.queued() || own == nil && m.Status == statusRejected && len(notices) > 0
	answer := Answer{Subject: m.subject(), Repeat: repeat}
	switch {
	case waits && !timeUp && notices[0].Attempts == 0:
		d.Effect = AwaitNotice{m.subject(), repeat}
		return
	case waits:
		answer.Failure = errNoticeWaiting
	case own != nil && !own.delivered() && (m.Status == statusFinished || d.sentElsewhere(d.caseOf(m)) == nil):
		answer.Failure = errNoticeDropped
	case own == nil && !repeat:
		answer.Keep = true
	}
	d.Effect = answer
}
