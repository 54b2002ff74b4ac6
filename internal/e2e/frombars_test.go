package e2e

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	life "github.com/itkbars/itkbars/internal/call"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// openCase refers a patient, and returns what the sender then knows.
func (s *site) openCase() bars.Exchange {
	s.t.Helper()
	referral := newReferral(s.t)
	return bars.Exchange{Sent: referral, Answer: s.refer(referral.Bundle).wantAccepted("CAD-0001")}
}

func nextUpdate(t *testing.T, x bars.Exchange, complaint string, at time.Time) *fhir.Element {
	t.Helper()
	fresh := readMessage(t, x.Sent.Bundle.JSON())
	fresh.Resources("Condition")[0].Set("code.text", complaint)
	update, err := x.Update(fresh.Bundle, at)
	if err != nil {
		t.Fatal(err)
	}
	return update
}

func cancellation(t *testing.T, x bars.Exchange) *fhir.Element {
	t.Helper()
	bundle, err := x.Cancel("Patient has left", time.Now().Add(time.Hour))
	if err != nil {
		t.Fatal(err)
	}
	return bundle
}

func TestReferralUpdatesAndCancellation(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	x := s.openCase()
	path := "/ServiceRequest/" + x.Answer.ServiceRequestID()
	s.restart()
	equal(t, "status", s.get(path).resource().Get("status"), "active")
	equal(t, "found", s.get("/ServiceRequest?patient:identifier=9990000018").resource().Get("total"), "1")
	equal(t, "found", s.get("/ServiceRequest?patient:identifier=9990000026").resource().Get("total"), "0")
	byName := "/ServiceRequest?patient:name=Thorne&patient:birthdate=1954-07-02&patient:address-postalcode=ls991zz"
	equal(t, "found", s.get(byName).resource().Get("total"), "1")

	now := time.Now()
	update := nextUpdate(t, x, "Now unconscious", now)
	s.refer(update).wantAccepted("CAD-0001")
	s.refer(update).wantAccepted("CAD-0001") // the same content as a message of its own
	s.refer(nextUpdate(t, x, "Stale", now.Add(-time.Minute))).wantOutcome(409, "conflict", "lastUpdated")
	stranger := readMessage(t, update.JSON())
	stranger.Header.Set("source.endpoint", bars.Endpoint("999"))
	s.refer(stranger.Bundle).wantOutcome(401, "security", "only the service")

	s.refer(cancellation(t, x)).resource()
	equal(t, "status", s.get(path).resource().Get("status"), "revoked")
	s.refer(cancellation(t, x)).wantOutcome(409, "conflict", "cancelled")

	got, ids := s.cad.Accepted(), map[string]bool{}
	for i, message := range got {
		ids[message.Request.ID] = true
		if i > 0 {
			equal(t, "replaces", message.Request.Replaces, got[i-1].Request.ID)
			equal(t, "priority", message.Request.Priority.Code, "R2")
			equal(t, "case", message.Request.CaseID(), got[0].Request.CaseID())
		}
	}
	equal(t, "distinct ids", len(ids), 4)
	equal(t, "complaint", got[3].Request.Complaint(), "CANCELLED BY SENDER: Patient has left. CHECK PRIORITY. Now unconscious")
}

func TestCancellationByPhoneOnly(t *testing.T) {
	t.Parallel()
	s := newSite(t, "cancel: note", "cancel: refuse")
	x := s.openCase()
	s.refer(cancellation(t, x)).wantOutcome(422, "processing", "01632 960000")
	equal(t, "status", s.get("/ServiceRequest/"+x.Answer.ServiceRequestID()).resource().Get("status"), "active")
	equal(t, "messages", len(s.cad.Received()), 1)
}

func TestSimultaneousCopiesMakeOneCase(t *testing.T) {
	t.Parallel()
	s, id, referral := newSite(t), uuid.NewString(), newReferral(t).Bundle
	answers, body := make([]answer, 20), referral.JSON()
	var group sync.WaitGroup
	for i := range answers {
		group.Go(func() { answers[i] = s.postBaRS(id, body) })
	}
	group.Wait()
	statuses := map[int]int{}
	for _, a := range answers {
		statuses[a.status]++
	}
	equal(t, "200s", statuses[200], 1)
	equal(t, "409s and 425s", statuses[409]+statuses[425], 19)

	s.restart()
	s.postBaRS(id, referral.XML()).wantOutcome(409, "duplicate", "CAD-0001")
	s.postBaRS(id, newReferral(t).Bundle.JSON()).wantOutcome(409, "conflict", "CAD-0001")
	s.refer(referral).wantOutcome(400, "invariant", "Bundle.id")
	equal(t, "messages", len(s.cad.Received()), 1)
}

func TestWhatTheReceiverTurnsAway(t *testing.T) {
	t.Parallel()
	s := newSite(t, "cancel: note", "use_cases: [a6t2]")
	s.refer(newReferral(t).Bundle).wantOutcome(422, "not-supported", "a6t2")
	elsewhere := newReferral(t)
	elsewhere.Header.Set("destination.endpoint", bars.Endpoint("999"))
	s.refer(elsewhere.Bundle).wantOutcome(400, "invariant", "another service")
	s.postBaRS(uuid.NewString(), []byte("{")).wantOutcome(400, "invalid", "")
	s.postBaRS(uuid.NewString(), newRequest().XML()).wantOutcome(400, "invalid", "not a Bundle")
	s.postBaRS("17", newReferral(t).Bundle.JSON()).wantOutcome(400, "invalid", "X-Request-Id")
	s.get("/$process-message").wantOutcome(405, "not-supported", "POST")
	s.get("/ServiceRequest/"+uuid.NewString()).wantOutcome(404, "not-found", "")
	s.get("/Patient").wantOutcome(404, "not-found", "")
	s.get("/MessageDefinition").wantOutcome(400, "required", "context")
	equal(t, "messages", len(s.cad.Received()), 0)

	client := &bars.Client{URL: s.urls.BaRS, Target: "111111111"}
	for useCase, want := range map[string]bool{"a6t1": false, "a6t2": true} {
		if got, err := client.Supports(t.Context(), useCase); got != want || err != nil {
			t.Errorf("%s is offered: %v, %v", useCase, got, err)
		}
	}
}

func TestCADRefusesOrIsDown(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.cad.Script(simulate.Step{Action: simulate.Refuse}, simulate.Step{Action: simulate.Refuse, Code: itk.RetryableFailure},
		simulate.Step{Action: simulate.Garbage}, simulate.Step{Action: simulate.Refuse})
	id, body := uuid.NewString(), newReferral(t).Bundle.JSON()
	for range 2 {
		s.postBaRS(id, body).wantOutcome(422, "processing", "01632 960000")
	}
	id = uuid.NewString() // the Bundle.id is free, as nothing arrived under it
	s.postBaRS(id, body).wantOutcome(503, "transient", "not delivered")
	s.postBaRS(id, body).wantOutcome(408, "timeout", "may or may not")
	s.postBaRS(id, body).wantOutcome(408, "timeout", "an earlier attempt may have arrived")
	s.postBaRS(id, body).wantAccepted("CAD-0001")
	sameTransmission(t, s.cad.Received()[1], s.cad.Received()[4])

	s.cadServer.Close()
	s.restart()
	s.refer(newReferral(t).Bundle).wantOutcome(503, "transient", "cannot be reached")
}

func TestRetryNeverOvertakesALaterUpdate(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	x, id, now := s.openCase(), uuid.NewString(), time.Now()
	s.cad.Script(simulate.Step{Action: simulate.Refuse, Code: itk.RetryableFailure})
	earlier := nextUpdate(t, x, "Drowsy", now).JSON()
	s.postBaRS(id, earlier).wantOutcome(503, "transient", "")
	s.refer(nextUpdate(t, x, "Not breathing", now.Add(time.Second))).wantAccepted("CAD-0001")
	s.postBaRS(id, earlier).wantOutcome(409, "conflict", "later version")
	got := s.cad.Accepted()
	equal(t, "messages", len(got), 2)
	equal(t, "replaces", got[1].Request.Replaces, got[0].Request.ID)
}

func TestCADAnswersTooLate(t *testing.T) {
	t.Parallel()
	s, release := newSite(t, "check: 20s", "bars: 2s"), make(chan struct{})
	s.cad.Script(simulate.Step{Action: simulate.AnswerLate, Until: release})
	id, body := uuid.NewString(), newReferral(t).Bundle.JSON()
	s.postBaRS(id, body).wantOutcome(408, "timeout", "01632 960000")
	s.postBaRS(id, body).wantOutcome(425, "duplicate", "")
	kase, _ := s.journal(id)
	equal(t, "state", kase.State, life.Unconfirmed)

	close(release)
	eventually(t, "the late answer", func() bool { return s.postBaRS(id, body).status != http.StatusTooEarly })
	s.postBaRS(id, body).wantOutcome(409, "duplicate", "CAD-0001")
	kase, _ = s.journal(id)
	equal(t, "needs attention", strings.Contains(kase.Attention.Text(), "duplicate"), true)
	equal(t, "status", s.get("/ServiceRequest/"+kase.ServiceRequestID).resource().Get("status"), "active")
	equal(t, "messages", len(s.cad.Received()), 1)
}
