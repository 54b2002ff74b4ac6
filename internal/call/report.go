package call

import (
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/finding"
)

// Status is what our CAD or an operator has to tell the sender of a BaRS request.
type Status struct {
	// Status is planned, in-progress, arrived or finished, or cancelled for a rejection.
	Status string `json:"status"`
	Reason string `json:"reason,omitempty"` // of a rejection: RRNA, FC or OTH
	Text   string `json:"text,omitempty"`   // of a rejection

	// These are the outcome of a validation that is finished.
	Priority     string `json:"priority,omitempty"`
	Disposition  string `json:"disposition,omitempty"`
	Summary      string `json:"summary,omitempty"`
	ITKRequestID string `json:"itk_request_id,omitempty"`
}

// CanReport reports whether any status can be sent for a case.
func (k *Case) CanReport() bool { return k.Direction == FromBaRS && k.State == Active }

// CanConclude reports whether an outcome can be sent. A clinician may find an emergency just after
// the validation has been withdrawn.
func (k *Case) CanConclude() bool {
	return k.Direction == FromBaRS && k.IsValidation() && (k.State == Active || k.State == Cancelled)
}

// apply queues a response to the sender of a case.
func (e ReportAsked) apply(d *draft) {
	k, s := d.Call.Case(e.CaseID), e.Status
	s.Status = strings.ToLower(strings.TrimSpace(s.Status))
	own := d.journalOf(k)
	last := own.Last(func(m *Message) bool { return m.asks() && m.delivered() })
	switch {
	case k.Direction != FromBaRS:
		d.turnAway(Fail(Conflict, "a status can be sent only for a request that came in by BaRS"))
		return
	case last == nil || !k.CanReport() && !(s.Status == statusFinished && k.CanConclude()):
		d.turnAway(Fail(Conflict, "no status can be sent: the case is %s; pass anything urgent by phone", k.State))
		return
	case s.Status != statusRejected && s.Reason+s.Text != "":
		d.turnAway(Fail(Invalid, "reason and text are only for a rejection, whose status is cancelled"))
		return
	}
	answer, ok := d.read(last, OurAnswer)
	if !ok {
		return
	}
	change := e.change(d, k, s)
	bundle, err := answer.Bundle.Respond(change)
	var response *bars.Message
	if err == nil {
		response, err = bars.ReadMessage(bundle)
	}
	if err != nil {
		d.turnAway(Fail(Invalid, "%v", err))
		return
	}
	if k.PeerServiceID == "" || d.site.noWayTo(k.PeerServiceID) != nil {
		d.turnAway(errNoPeer)
		return
	}
	d.Effect = Answer{}
	previous := own.Last(func(m *Message) bool { return m.Kind == Report })
	if previous != nil && previous.Status == s.Status && (previous.delivered() || previous.queued()) {
		return // a repeat: the standard reports changes
	}

	m := d.enqueue(k, &Message{Key: e.Key, Kind: Report, Recipient: k.PeerServiceID, Status: s.Status})
	d.keep(m, Sent, Content{Bundle: response})
	d.addKey(k, ByBundleID, response.ID())
	k.Status, k.StatusAt = s.Status, change.Now
	if s.Status == statusRejected {
		d.move(k, rejected)
	}
	if outcome := change.Outcome; outcome != nil {
		d.move(k, concluded)
		if (outcome.Priority == "C1" || outcome.Priority == "C2") && strings.TrimSpace(outcome.AmbulanceRequestID) == "" {
			k.raise(NoAmbulanceRequest)
			m.Warnings = []finding.Finding{finding.New(finding.Missing, "itk_request_id",
				"BaRS expects a separate ambulance request for category 1 or 2; check that one has been sent")}
		}
	}
}

func (e ReportAsked) change(d *draft, k *Case, s Status) bars.StatusChange {
	change := bars.StatusChange{Status: s.Status, Reason: s.Reason, Text: s.Text, RequestID: k.BundleID, Seed: e.Key, Now: d.now}
	if change.Now.Before(k.StatusAt) {
		change.Now = k.StatusAt // a clock that went back must not make it look stale
	}
	if s.Priority+s.Disposition+s.Summary+s.ITKRequestID != "" {
		category := d.site.category(s.Priority)
		change.Outcome = &bars.Outcome{
			Priority: string(category), Upgraded: category.Level() < d.site.category(k.Priority).Level(),
			Disposition: strings.TrimSpace(s.Disposition), Summary: s.Summary, AmbulanceRequestID: s.ITKRequestID,
			AfterInterim: k.Status == statusStarted,
		}
	}
	return change
}
