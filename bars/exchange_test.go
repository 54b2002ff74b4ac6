package bars

import (
	"errors"
	"testing"
	"time"
)

func TestUpdate(t *testing.T) {
	sent := referral(t)
	x := Exchange{Sent: sent, Answer: accepted(sent)}
	fresh := referral(t, `"C3"`, `"C2"`, createdStamp, Stamp(minute(4)), "b0000000", "b1111111")
	before := string(fresh.Bundle.JSON()) + string(x.Answer.Bundle.JSON())
	for now, moved := range map[time.Time]string{
		minute(5):   "2026-03-02T09:05:00.0000000+00:00",
		minute(-30): "2026-03-02T09:00:00.0010000+00:00", // the clock went back
	} {
		update := wire(must(x.Update(fresh.Bundle, now)))
		sound(t, update)
		equal(t, "kind", update.Kind, Update)
		equal(t, "Bundle.id", update.ID(), sent.ID())
		equal(t, "bundle's stamp", update.Bundle.Get("meta.lastUpdated"), moved)
		equal(t, "reference", update.CaseReference(), "EAST-7")
		equal(t, "stamps", update.CheckStamps(x.Answer), nil)
		for i, e := range update.entries[:len(sent.entries)] {
			want := createdStamp
			if oneOf(e.resource.ResourceType, "MessageHeader", "CarePlan") {
				want = moved
			}
			equal(t, e.resource.ResourceType+" stamp", e.resource.Get("meta.lastUpdated"), want)
			equal(t, e.resource.ResourceType+" id", e.resource.Get("id"), x.Answer.entries[i].resource.Get("id"))
		}
	}
	equal(t, "input", string(fresh.Bundle.JSON())+string(x.Answer.Bundle.JSON()), before)
}

func TestUpdateCarriesLatestStatus(t *testing.T) {
	x := Exchange{Sent: referral(t), Answer: accepted(referral(t))}
	x.Response = wire(must(x.Answer.Respond(StatusChange{Status: "arrived", Now: minute(3)})))
	update := wire(must(x.Update(referral(t).Bundle, minute(5))))
	equal(t, "status", update.ReceiverEncounter().Get("status"), "arrived")
}

func TestUpdateWithoutAnAnswer(t *testing.T) {
	x := Exchange{Sent: referral(t)}
	x.Sent.ServiceRequest.Set("id", "placeholder")
	if _, err := x.Update(referral(t).Bundle, minute(5)); !errors.Is(err, ErrNoServiceRequestID) {
		t.Fatalf("got %v", err)
	}
	x.ServiceRequestID = "found"
	update := wire(must(x.Update(referral(t).Bundle, minute(5))))
	sound(t, update)
	next := wire(must(Exchange{Sent: update}.Update(referral(t).Bundle, minute(6))))
	equal(t, "id", next.ServiceRequestID(), "found")
}

func TestCancel(t *testing.T) {
	x := Exchange{Sent: referral(t), Answer: accepted(referral(t))}
	if _, err := x.Cancel(" ", minute(5)); err == nil {
		t.Error("cancelled with no reason")
	}
	m := wire(must(x.Cancel("Caller <rang> back", minute(5))))
	sound(t, m)
	equal(t, "kind", m.Kind, Cancellation)
	equal(t, "use-context", m.useContext(), "a6t3|referral|servicerequest-request|update")
	equal(t, "id", m.ServiceRequestID(), x.Answer.ServiceRequestID())
	equal(t, "status", m.ServiceRequest.Get("status"), "revoked")
	equal(t, "stamp", m.ServiceRequest.Get("meta.lastUpdated"), Stamp(minute(5)))
	equal(t, "reason", m.CancelReason(), "Caller <rang> back")
	equal(t, "entries: header, request, patient and two organisations", len(m.entries), 5)
	equal(t, "input", x.Sent.ServiceRequest.Get("status"), "active")
	equal(t, "entries of its answer", len(wire(m.Answer(Acceptance{Previous: x.Answer})).entries), 5)
}
