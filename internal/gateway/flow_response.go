package gateway

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/words"
)

// response takes in what a peer reports of a request that we sent it. A rejection or a
// validation's outcome becomes a notice to our CAD. Nothing is sent while the case is locked.
type response struct {
	barsCaller
	g       *Gateway
	message *bars.Message
	caller  caller
}

var errNoticeWaiting = fail(unconfirmed,
	"this response is recorded, but the dispatch system has not confirmed that it has it; the gateway will go on trying")

// takeResponse acknowledges a response that the CAD must hear of only once the CAD has it.
func (g *Gateway) takeResponse(ctx context.Context, x *exchange, f *response) (reply, error) {
	x.flow, x.answerer, x.direction = f, f, store.ToBaRS
	key := noticeKey(noticeID(x.key))
	answer := g.carry(ctx, x)
	if answer.status != http.StatusOK && answer.status != http.StatusConflict {
		return answer, nil
	}
	// The store is asked, since the outbox of any replica may be the one to deliver it.
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		notice, err := g.store.Message(context.WithoutCancel(ctx), key)
		switch {
		case errors.Is(err, store.ErrNotFound), err == nil && notice.Outcome != store.Queued:
			return answer, nil
		case err != nil, notice.Attempts > 0, ctx.Err() != nil:
			return reply{}, errNoticeWaiting
		}
		time.Sleep(pause)
	}
}

// findCase goes by the Bundle.id that is answered, which may be that of an earlier response.
func (f *response) findCase(ctx context.Context) (string, error) {
	m := f.message
	cases, err := f.g.findCases(ctx, store.ToBaRS, store.Key{Kind: store.ByBundleID, Value: m.RespondsTo()})
	if err != nil {
		return "", err
	}
	// A request that one peer turned down may have gone to another under the same id.
	cases = prefer(cases, f.comesFromPeerOf)
	cases = prefer(cases, func(c *store.Case) bool { return strings.EqualFold(c.ServiceRequestID, m.ServiceRequestID()) })
	if len(cases) != 1 {
		return "", errNoSuchBundle
	}
	return cases[0].ID, nil
}

var errNoSuchBundle = bars.NotFound.At("MessageHeader.response.identifier", "names no one request that was sent from here")

func (f *response) comesFromPeerOf(kase *store.Case) bool {
	m := f.message
	if m.Validation && m.SourceID() == f.g.config.Service.ServiceID { // endpoints not reversed
		return m.DestinationID() == kase.PeerServiceID
	}
	return m.SourceID() == kase.PeerServiceID
}

func (f *response) admit(_ context.Context, x *exchange) error {
	m := f.message
	switch {
	case !f.comesFromPeerOf(x.kase) || !f.caller.maySpeakFor(f.g.config.Peer(x.kase.Peer)):
		return bars.Unauthorized.At(m.Header.Path()+".source.endpoint", "only the service that took a request may respond to it")
	case m.Report().Stage != bars.Rejection && m.Validation != x.kase.IsValidation():
		return bars.BrokenRule.At(m.ServiceRequest.Path()+".category", "is not that of the request")
	case m.Report().Stage == bars.Final && x.kase.State == store.Completed && f.stamp().Before(x.kase.StatusAt):
		return bars.Conflict.At(m.ReceiverEncounter().Path()+".meta.lastUpdated", "is earlier than in the outcome already received")
	}
	return nil
}

// stamp is when the responder last changed its Encounter, or else now.
func (f *response) stamp() time.Time {
	stamp, err := time.Parse(time.RFC3339Nano, f.message.ReceiverEncounter().Get("meta.lastUpdated"))
	if err != nil {
		return f.g.now()
	}
	return stamp
}

// build does all the work, which the journal's first commit then makes durable.
func (f *response) build(ctx context.Context, x *exchange) (err error) {
	if x.message.Kind != "" {
		return nil // that commit was made before a crash
	}
	m, kase, report := f.message, x.kase, f.message.Report()
	x.message.Kind, x.message.Status = store.Response, report.Status
	x.addKey(store.ByBundleID, m.ID())
	x.addKey(store.ByReference, m.CaseReference())
	x.learnServiceRequestID(cmp.Or(kase.ServiceRequestID, m.ServiceRequestID()))
	kase.ReceiverReference = cmp.Or(kase.ReceiverReference, m.CaseReference())
	x.checkPatient(kase.Patient.NHSNumber, m.NHSNumber())
	if kase.State == store.Unconfirmed {
		kase.State, kase.Attention = store.Active, attentionLate
	}

	switch report.Stage {
	case bars.Rejection:
		x.message.Status, err = "cancelled", f.reject(ctx, x, report)
	case bars.Final:
		x.message.Status, err = "finished", f.conclude(ctx, x)
	default:
		if f.stamp().Before(kase.StatusAt) {
			return nil // overtaken on the way
		}
		if kase.State == store.Rejected {
			kase.Attention = attentionClosed
		}
	}
	kase.Status, kase.StatusAt = x.message.Status, f.stamp()
	return err
}

func (f *response) reject(ctx context.Context, x *exchange, report bars.Report) error {
	kase := x.kase
	if kase.State == store.Completed {
		kase.Attention = attentionClosed
	}
	if kase.State.Closed() {
		return nil // the CAD has the call back already
	}
	kase.State, kase.Timer = store.Rejected, time.Time{}
	why := words.Join("; ", cmp.Or(bars.RejectionDisplay(report.Reason), report.Reason), words.OneLine(report.Text))
	why = words.Sentence(cmp.Or(why, "No reason given"))
	notice := "REJECTED BY " + f.g.peerName(kase) + ": " + why + " They are not sending an ambulance."
	if kase.IsValidation() {
		notice = notCompleted + ": rejected by " + f.g.peerName(kase) + ". " + why + " Dispatch at this priority."
	}
	return f.g.queueNotice(ctx, x, x.key, notice)
}

// conclude passes on an outcome however late it is, since it may be an upgrade.
func (f *response) conclude(ctx context.Context, x *exchange) error {
	kase := x.kase
	held, replaced, err := f.g.heldByCAD(ctx, x)
	if err != nil {
		return err
	}
	options := f.g.mapping
	options.Now = f.g.now()
	r, ledger, err := fhirmap.ApplyOutcome(held, f.message.Bundle, options)
	if err != nil {
		return bars.BrokenRule.New(err.Error())
	}
	x.message.Warnings = ledger.Warnings

	switch {
	case kase.State == store.Completed:
		r.LeadWith("REVISED OUTCOME.")
	case kase.State == store.Cancelled:
		r.LeadWith("LATE OUTCOME, after the validation was cancelled.")
	case kase.State.Closed() || f.g.pastBreach(kase):
		r.LeadWith("LATE OUTCOME: an ambulance may be on its way already.")
	}
	if !delivered(x.latestFromCAD()) && latest(x.others, delivered) != nil {
		notice := "CHECK: the clinician may not have seen your latest update."
		if f.g.level(r) > f.g.level(held) {
			r.Priority, r.ExtraPriorities = held.Priority, held.ExtraPriorities
			notice += " Your priority is kept, whatever follows."
		}
		r.LeadWith(notice)
	}
	kase.State, kase.Timer = store.Completed, time.Time{}
	f.g.queueReplacement(x, x.key, r, replaced)
	return nil
}

func (f *response) send(context.Context, *exchange) receipt { return receipt{} }

func (f *response) accept(*exchange, receipt) {}

func (f *response) acknowledge(*exchange) reply {
	return resourceReply(http.StatusOK, f.message.Answer(bars.Acceptance{}))
}
