package e2e

import (
	"strings"
	"testing"
	"time"

	life "github.com/itkbars/itkbars/internal/call"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// response returns what a stand-in peer would report of the last request that it took.
func response(peer *simulate.Peer, change bars.StatusChange) *fhir.Element {
	change.Seed = uuid.NewString()
	if change.Now.IsZero() {
		change.Now = time.Now()
	}
	var answer *bars.Message
	for _, got := range peer.Accepted() {
		if got.Message.Kind == bars.NewRequest || got.Message.Kind == bars.Update {
			answer = got.Answer
		}
	}
	return must(answer.Respond(change))
}

func statusesAt(peer *simulate.Peer) string {
	var statuses []string
	for _, got := range peer.Accepted() {
		statuses = append(statuses, got.Message.Report().Status)
	}
	return strings.Join(statuses, " ")
}

func TestStatusesGoInOrderWithBackOffAcrossARestart(t *testing.T) {
	t.Parallel()
	s, down := newClockedSite(t), simulate.Step{Action: simulate.Refuse}
	x := s.openCase()
	s.peer.Script(down, down, down)
	for _, status := range []string{"in-progress", "in-progress", "arrived", "finished"} {
		s.act("CAD-0001", "status", `{"status": "`+status+`"}`).want(202, "")
	}
	for i, pause := range []time.Duration{time.Second, 2 * time.Second, 4 * time.Second} {
		equal(t, "pause", s.attempted("CAD-0001", 2, i+1).NextAttempt.Sub(s.clock.now()), pause)
		contains(t, s.show("CAD-0001").Attention, "being retried")
		equal(t, "calls", len(s.peer.Received()), i+1)
		s.restart()
		s.clock.advance(pause)
	}
	s.settled("CAD-0001")
	equal(t, "statuses", statusesAt(s.peer), "in-progress arrived finished")
	equal(t, "attention", s.show("CAD-0001").Attention, "")
	got := s.peer.Accepted()[0]
	sameTransmission(t, s.peer.Received()[0], got)
	equal(t, "responds to", got.Message.RespondsTo(), x.Sent.ID())
	equal(t, "reference", got.Message.CaseReference(), "CAD-0001")
	equal(t, "correlation id", strings.ToLower(got.Header.Get("X-Correlation-Id")), s.show("CAD-0001").CorrelationID)
	equal(t, "use-context", got.Header.Get("use-context"), "a6t1|referral|servicerequest-response|new")

	answer := readMessage(t, s.refer(nextUpdate(t, x, "Worse", time.Now())).body)
	equal(t, "status in the answer to an update", answer.ReceiverEncounter().Get("status"), "finished")
}

func TestStatusThatCannotBeSent(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	x := s.openCase()
	for body, words := range map[string]string{
		`{"status": "lost"}`:                        "must be planned",
		`{"state": "arrived"}`:                      "unknown field",
		`{"status": "arrived"} {}`:                  "one JSON object",
		`{"status": "arrived", "text": "Hello"}`:    "only for a rejection",
		`{"status": "finished", "priority": "C1"}`:  "only a finished validation",
		`{"status": "cancelled", "reason": "RRNA"}`: "only call assist and mutual aid",
	} {
		s.act("CAD-0001", "status", body).want(400, words)
	}
	s.act("CAD-0001", "cancel", `{"reason": "No"}`).want(409, "sent to a BaRS peer")
	s.refer(cancellation(t, x)).resource()
	s.act("CAD-0001", "status", "\ufeff"+`{"status": "arrived"}`+"\r\n").want(409, "cancelled")

	stranger := newReferral(t)
	stranger.Header.Set("source.endpoint", bars.Endpoint("999"))
	s.refer(stranger.Bundle).wantAccepted("CAD-0002")
	s.act("CAD-0002", "status", `{"status": "arrived"}`).want(409, "no way to reach")
	equal(t, "messages", len(s.peer.Received()), 0)
}

func TestOperatorRetriesOrDropsAnItem(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.openCase()
	s.peer.Script(simulate.Step{Action: simulate.Refuse, Problem: bars.BrokenRule}, simulate.Step{}, simulate.Step{Action: simulate.Refuse})
	s.act("CAD-0001", "status", `{"status": "in-progress"}`).want(202, "")
	equal(t, "journal", s.settled("CAD-0001"), "new delivered, report refused")
	contains(t, s.show("CAD-0001").Attention, "refused")
	s.act("CAD-0001", "messages/2/retry", "").want(202, "")
	equal(t, "journal", s.settled("CAD-0001"), "new delivered, report delivered")

	s.act("CAD-0001", "status", `{"status": "arrived"}`).want(202, "")
	s.act("CAD-0001", "status", `{"status": "finished"}`).want(202, "")
	s.attempted("CAD-0001", 3, 1)
	s.act("CAD-0001", "dismiss", "").want(200, "being retried")
	s.act("CAD-0001", "messages/3/drop", "").want(200, "")
	s.settled("CAD-0001")
	equal(t, "statuses", statusesAt(s.peer), "in-progress finished")
	s.act("CAD-0001", "messages/3/retry", "").want(409, "overtaken")
	s.act("CAD-0001", "messages/1/retry", "").want(409, "outbox")
	s.act("CAD-0001", "messages/9/retry", "").want(404, "no message")
}

func TestStalledStatusHoldsUpNoUpdate(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	x := s.openCase()
	s.peer.Script(simulate.Step{Action: simulate.Stall})
	s.act("CAD-0001", "status", `{"status": "planned"}`).want(202, "")
	must(s.peer.Wait(t.Context(), 1))
	s.refer(nextUpdate(t, x, "Not breathing", time.Now())).wantAccepted("CAD-0001")
}

func TestWeRejectMutualAid(t *testing.T) {
	t.Parallel()
	s, referral := newSite(t), referralOf(t, newRequest(), "a6t3")
	x := bars.Exchange{Sent: referral, Answer: s.refer(referral.Bundle).wantAccepted("CAD-0001")}
	begins(t, s.cad.Accepted()[0].Request.Complaint(), "MUTUAL AID")
	s.act("CAD-0001", "status", `{"status": "cancelled"}`).want(400, "needs a reason")
	s.act("CAD-0001", "status", `{"status": "in-progress"}`).want(202, "")
	s.act("CAD-0001", "status", `{"status": "cancelled", "reason": "RRNA", "text": "No crew"}`).want(202, `"state": "rejected"`)
	s.settled("CAD-0001")
	equal(t, "report", s.peer.Accepted()[1].Message.Report(), bars.Report{Stage: bars.Rejection, Status: "cancelled", Reason: "RRNA", Text: "No crew"})
	s.refer(nextUpdate(t, x, "Worse", time.Now())).wantOutcome(409, "conflict", "rejected")
	checkFHIR(t, s)
}

func TestOurMutualAidRequestIsRejected(t *testing.T) {
	t.Parallel()
	s, r := newSite(t, "a6t1", "a6t3"), newRequest()
	s.send(r, "AMB123").wantReference("BARS-0001")
	earlier := response(s.peer, bars.StatusChange{Status: "planned", Now: time.Now().Add(time.Minute)})
	s.refer(response(s.peer, bars.StatusChange{Status: "in-progress", Now: time.Now().Add(2 * time.Minute)})).resource()
	s.refer(earlier).resource()
	equal(t, "status", s.show(r.ID).Status, "in-progress")
	equal(t, "messages to the CAD", len(s.cad.Received()), 0)

	rejection, id := response(s.peer, bars.StatusChange{Status: "cancelled", Reason: "RRNA", Text: "No crew"}), uuid.NewString()
	equal(t, "echo", s.postBaRS(id, rejection.JSON()).resource().Get("id"), rejection.Get("id"))
	notice := s.cad.Accepted()[0].Request // it is there by the time of the answer
	begins(t, notice.Complaint(), "REJECTED BY AMB123: they are not sending an ambulance.")
	contains(t, notesOf(notice), "rejected by east ambulance: requested resource not available within timescale; no crew.")
	equal(t, "replaces", notice.Replaces, r.ID)
	equal(t, "priority", notice.Priority.Code, "R2")
	s.postBaRS(id, rejection.JSON()).wantOutcome(409, "duplicate", "")
	s.refer(rejection).resource()
	equal(t, "messages to the CAD", len(s.cad.Received()), 1)
	equal(t, "state", s.show(r.ID).State, life.Rejected)

	s.send(replacementOf(notice, "R1"), "AMB123").wantFault(itk.PermanentFailure, "rejected")
	s.send(r, "RYD").wantReference("SOUTH-0001") // the call is free to go elsewhere
}

func TestResponsesThatAreTurnedAway(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	post := func(path, value string) answer {
		m := readMessage(t, response(s.peer, bars.StatusChange{Status: "arrived"}).JSON())
		m.Header.Set(path, value)
		return s.refer(m.Bundle)
	}
	post("response.identifier", uuid.NewString()).wantOutcome(404, "not-found", "response.identifier")
	post("source.endpoint", bars.Endpoint("3333333333")).wantOutcome(401, "security", "only the service")
	post("destination.endpoint", bars.Endpoint("999")).wantOutcome(400, "invariant", "another service")
	equal(t, "status", s.show("BARS-0001").Status, "")
}
