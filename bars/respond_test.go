package bars

import (
	"testing"

	"github.com/itkbars/itkbars/internal/ids"
)

func TestRespond(t *testing.T) {
	for _, c := range []struct {
		request *Message
		change  StatusChange
		want    Report
	}{
		{referral(t), StatusChange{Status: "in-progress"}, Report{Stage: StatusUpdate, Status: "in-progress"}},
		{referral(t), StatusChange{Status: "cancelled", Reason: "rrna", Text: "None free"},
			Report{Stage: Rejection, Status: "cancelled", Reason: "RRNA", Text: "None free"}},
		{validation(t), StatusChange{Status: "in-progress"}, Report{Stage: Interim, Status: "in-progress"}},
		{validation(t), StatusChange{Status: "cancelled", Reason: "FC"}, Report{Stage: Rejection, Status: "cancelled", Reason: "FC"}},
	} {
		answer := accepted(c.request)
		c.change.Now = minute(2)
		m := wire(must(answer.Respond(c.change)))
		sound(t, m)
		equal(t, "report", m.Report(), c.want)
		equal(t, "responds to", m.RespondsTo(), c.request.ID())
		equal(t, "code", m.Header.Get("response.code"), "ok")
		equal(t, "has its own Bundle.id", m.ID() != answer.ID() && ids.IsUUID(m.ID()), true)
		equal(t, "route", m.SourceID()+" "+m.SenderODS()+" "+m.DestinationID()+" "+m.ReceiverODS(), "2222222222 AMB123 111111111 RX9")
		equal(t, "focus", m.focus("Encounter").Get("identifier.value"), "EAST-7")
		equal(t, "request's status", m.ServiceRequest.Get("status"), "active")
		equal(t, "CarePlan", m.CarePlan(), nil)
		equal(t, "input", answer.ReceiverEncounter().Get("status"), "planned")
	}
}

func TestRespondRefuses(t *testing.T) {
	for name, c := range map[string]struct {
		request *Message
		change  StatusChange
	}{
		"unknown status":       {referral(t), StatusChange{Status: "triaged"}},
		"no reason":            {referral(t), StatusChange{Status: "cancelled"}},
		"other, with no text":  {referral(t), StatusChange{Status: "cancelled", Reason: "OTH"}},
		"out of area rejected": {referral(t, "a6t3", "a6t1"), StatusChange{Status: "cancelled", Reason: "RRNA"}},
		"validation arrived":   {validation(t), StatusChange{Status: "arrived"}},
	} {
		if _, err := accepted(c.request).Respond(c.change); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestReportSpellings(t *testing.T) {
	for _, c := range []struct {
		event, request, encounter string
		want                      Stage
	}{
		{eventResponse, "completed", "finished", Final},
		{eventResponse, "active", "complete", Final},
		{eventResponse, "completed", "triaged", Final},
		{eventResponse, "revoked", "triaged", Rejection},
		{eventRequest, "active", "in-progress", Interim},
	} {
		m := wire(must(accepted(validation(t)).Respond(StatusChange{Status: "in-progress", Now: minute(2)})))
		m.ReceiverEncounter().Set("status", c.encounter)
		m.ServiceRequest.Set("status", c.request)
		m.Header.Set("eventCoding.code", c.event)
		m.Header.Set("focus.reference", fullURL(m.ServiceRequest))
		m = wire(m.Bundle)
		equal(t, c.request+" "+c.encounter, m.Report().Stage, c.want)
		equal(t, "Check", m.Check(), nil)
	}
}

func TestAResponseCitesTheOriginalRequest(t *testing.T) {
	m := wire(must(accepted(referral(t)).Respond(StatusChange{Status: "arrived", RequestID: requestID, Now: minute(2)})))
	equal(t, "responds to", m.RespondsTo(), requestID)
}
