package bars

import "testing"

func TestFinalResponse(t *testing.T) {
	answer := accepted(validation(t))
	m := wire(must(answer.Respond(StatusChange{Status: "finished", Seed: "1", Now: minute(9), Outcome: &Outcome{
		Priority: "C2", Upgraded: true, Disposition: "DX0116", Summary: "Bleeding", AmbulanceRequestID: "S1", AfterInterim: true,
	}})))
	sound(t, m)
	equal(t, "report", m.Report(), Report{Stage: Final, Status: "finished", AmbulanceRequestID: "S1"})
	equal(t, "reason", m.reason(), "update")
	equal(t, "request's status", m.ServiceRequest.Get("status"), "completed")
	equal(t, "plans", len(m.Resources("CarePlan")), 1)
	equal(t, "based on", m.follow(m.ServiceRequest, "basedOn", "CarePlan"), m.CarePlan())
	equal(t, "clock start", m.CarePlan().Get("period.start"), "2026-03-02T09:09:00+00:00")
	codes := m.CarePlan().All("activity.outcomeCodeableConcept.coding.code")
	equal(t, "codes", codes[0].Value+" "+codes[1].Value, "Dx0116 C2")
	equal(t, "summary", m.CarePlan().Get("activity.outcomeCodeableConcept.text"), "Bleeding")

	for name, c := range map[string]StatusChange{
		"no outcome":        {Status: "finished"},
		"no priority":       {Status: "finished", Outcome: &Outcome{Summary: "Well"}},
		"no summary":        {Status: "finished", Outcome: &Outcome{Priority: "C5"}},
		"an interim's part": {Status: "in-progress", Outcome: &Outcome{Priority: "C5", Summary: "Well"}},
	} {
		if _, err := answer.Respond(c); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
