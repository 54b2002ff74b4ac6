package bars

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
)

// triageOutcome is the reasonCode of a validator's Encounter.
const triageOutcome = "validation-triage-outcome"

// Stage says what sort of response a message is.
type Stage string

// The sorts of response.
const (
	StatusUpdate Stage = "status"    // Application 6: the receiver's Encounter has a new status
	Rejection    Stage = "rejection" // either application: the receiver will not act
	Interim      Stage = "interim"   // Application 4: a clinician has started
	Final        Stage = "final"     // Application 4: the outcome is in [Message.CarePlan]
)

// Report is what a response says.
type Report struct {
	Stage  Stage  // "" if the message is no response, or fits no stage
	Status string // of the responder's Encounter
	Reason string // of a rejection: RRNA, FC, OTH, or the responder's own code
	Text   string // of a rejection; may hold patient data
	// AmbulanceRequestID names the separate ITK ambulance request that a final
	// response cites. That ambulance must not be dispatched twice. A response may
	// cite one without naming it: see [Message.CitesAmbulanceRequest].
	AmbulanceRequestID string
}

// RespondsTo returns the Bundle.id that a response answers. It may be that of
// an earlier response: one official final response answers the interim.
func (m *Message) RespondsTo() string { return m.Header.Get("response.identifier") }

// Report reads a response. It is the zero value for any other kind.
func (m *Message) Report() Report {
	if m.Kind != Response {
		return Report{}
	}
	receiver := m.ReceiverEncounter()
	r := Report{Status: status(receiver)}
	switch {
	case r.Status == "cancelled" || status(m.ServiceRequest) == "revoked" && !m.concludes(receiver):
		r.Stage = Rejection
		r.Reason, r.Text = m.rejection()
	case !m.Validation:
		if oneOf(r.Status, "planned", "in-progress", "arrived", "finished") {
			r.Stage = StatusUpdate
		}
	case r.Status == "in-progress":
		r.Stage = Interim
	case oneOf(r.Status, "finished", "triaged"):
		r.Stage = Final
	}
	var itk, other []string
	for _, e := range m.thirdEncounters() {
		itk = append(itk, identifier(e, systemITKRequest))
		if r.Stage == Final { // the guide fixes no system
			other = append(other, strings.TrimSpace(e.Get("identifier.value")))
		}
	}
	slices.Sort(itk)
	slices.Sort(other)
	r.AmbulanceRequestID = cmp.Or(append(itk, other...)...)
	return r
}

// concludes tells a validator's outcome from a rejection where the
// ServiceRequest is revoked, as it is in the echo of a withdrawn request.
func (m *Message) concludes(responder *fhir.Element) bool {
	if !m.Validation || !oneOf(status(responder), "finished", "triaged") {
		return false
	}
	reason, _ := m.rejection()
	return status(responder) == "finished" && RejectionDisplay(reason) == "" || m.hasOutcome(responder)
}

// hasOutcome reports whether a plan that was made in an Encounter gives one.
func (m *Message) hasOutcome(encounter *fhir.Element) bool {
	return slices.ContainsFunc(m.Resources("CarePlan"), func(plan *fhir.Element) bool {
		return m.Resolve(plan.Child("encounter")) == encounter && plan.Find("activity.outcomeCodeableConcept") != nil
	})
}

// CitesAmbulanceRequest reports whether a final response has a third Encounter,
// with or without an identifier. That is an ambulance request which the
// validator has sent by itself.
func (m *Message) CitesAmbulanceRequest() bool {
	return m.Report().Stage == Final && len(m.thirdEncounters()) > 0
}

func (m *Message) thirdEncounters() []*fhir.Element {
	sender, receiver := m.encounters()
	return slices.DeleteFunc(m.Resources("Encounter"), func(e *fhir.Element) bool { return e == sender || e == receiver })
}

// rejection goes by code, since the sources spell the system in two ways.
func (m *Message) rejection() (reason, text string) {
	var texts []string
	for _, concept := range append(m.ReceiverEncounter().All("reasonCode"), m.ServiceRequest.All("reasonCode")...) {
		own := concept.Parent() != m.ServiceRequest
		for _, code := range concept.All("coding.code") {
			switch {
			case RejectionDisplay(code.Value) != "" && RejectionDisplay(reason) == "":
				reason, own = strings.ToUpper(code.Value), true
			case own && reason == "" && code.Value != triageOutcome:
				reason = code.Value
			}
		}
		if t := concept.Get("text"); t != "" && own {
			texts = append(texts, t)
		}
	}
	return reason, strings.Join(texts, "; ")
}

// CancelReason returns the words of a cancellation. They may hold patient data.
func (m *Message) CancelReason() string {
	if m.Kind != Cancellation {
		return ""
	}
	return cmp.Or(m.ServiceRequest.Get("reasonCode.text"), m.ServiceRequest.Get("reasonCode.coding.display"))
}
