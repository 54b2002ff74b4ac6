package bars

import (
	"fmt"
	"slices"
	"testing"
)

func finalResponse(t *testing.T, cited string) *Message {
	return wire(must(accepted(validation(t)).Respond(StatusChange{Status: "finished", Now: minute(9),
		Outcome: &Outcome{Priority: "C1", Summary: "Collapsed", AmbulanceRequestID: cited}})))
}

func TestAnOutcomeIsFinalWhateverStatusItEchoes(t *testing.T) {
	for _, c := range []struct {
		request, encounter, reason, plan string
		want                             Stage
	}{
		{"revoked", "finished", "", "own", Final},
		{"revoked", "finished", "", "echoed", Final},
		{"entered-in-error", "finished", "", "own", Final},
		{"on-hold", "finished", "", "own", Final},
		{"revoked", "finished", "FC", "echoed", Rejection},
		{"revoked", "triaged", "", "own", Final},
		{"revoked", "triaged", "", "echoed", Rejection},
		{"revoked", "triaged", "", "empty", Rejection},
		{"revoked", "cancelled", "", "own", Rejection},
	} {
		m := finalResponse(t, "")
		m.ServiceRequest.Set("status", c.request)
		m.ReceiverEncounter().Set("status", c.encounter)
		if c.reason != "" {
			m.ReceiverEncounter().Set("reasonCode.coding.code", c.reason)
		}
		switch c.plan {
		case "echoed":
			m.CarePlan().Set("encounter.reference", fullURL(m.SenderEncounter()))
		case "empty":
			remove(m.CarePlan(), "activity")
		}
		m = wire(m.Bundle)
		equal(t, fmt.Sprint(c), m.Report().Stage, c.want)
		equal(t, fmt.Sprint(c, " Check"), m.Check(), nil)
	}
}

func TestAnyThirdEncounterIsAnAmbulanceRequest(t *testing.T) {
	equal(t, "cited with two Encounters", finalResponse(t, "").CitesAmbulanceRequest(), false)
	for _, id := range []string{"S1", ""} {
		for _, status := range []string{"planned", "in-progress", "finished"} {
			// Each step takes away one more way to tell the Encounters apart.
			m := finalResponse(t, "S1")
			third := m.Resources("Encounter")[2]
			third.Set("status", status)
			third.Set("identifier.system", "https://cas.example/ambulance-request")
			if id == "" {
				remove(third, "identifier")
			}
			for step, spoil := range []func(){
				func() {},
				func() { m.Header.Set("focus.reference", fullURL(m.ServiceRequest)) },
				func() { remove(m.ServiceRequest, "encounter") },
				func() { remove(m.ReceiverEncounter(), "reasonCode") },
				func() { remove(m.CarePlan(), "encounter") },
			} {
				spoil()
				for range 2 {
					slices.Reverse(m.Bundle.Children)
					m = wire(m.Bundle)
					name := fmt.Sprint(id, " ", status, " step ", step)
					equal(t, name, m.Report(), Report{Stage: Final, Status: "finished", AmbulanceRequestID: id})
					equal(t, name+" cited", m.CitesAmbulanceRequest(), true)
					equal(t, name+" sides", m.SenderReference()+" "+m.CaseReference(), "WEST-41 EAST-7")
				}
			}
		}
	}
}

func TestOurFinalResponseCitesNoEncounterOfTheRequest(t *testing.T) {
	answer := accepted(validation(t))
	earlier := addEntry(answer.Bundle, entryURL+"99", "Encounter")
	earlier.Set("status", "finished")
	m := wire(must(wire(answer.Bundle).Respond(StatusChange{Status: "finished", Now: minute(9), Outcome: &Outcome{Priority: "C2", Summary: "Worse"}})))
	equal(t, "cited", m.CitesAmbulanceRequest(), false)
}
