package bars

import (
	"cmp"
	"strings"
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
	// response cites. That ambulance must not be dispatched twice.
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
	sender, receiver := m.encounters()
	r := Report{Status: status(receiver)}
	switch {
	case r.Status == "cancelled" || status(m.ServiceRequest) == "revoked":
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
	for _, e := range m.Resources("Encounter") {
		if e != sender && e != receiver {
			r.AmbulanceRequestID = cmp.Or(r.AmbulanceRequestID, identifier(e, systemITKRequest))
		}
	}
	return r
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
