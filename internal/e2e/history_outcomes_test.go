package e2e

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/simulate"
)

func TestOutcomeThatEchoesARevokedRequestReachesTheCAD(t *testing.T) {
	t.Parallel()
	for name, before := range map[string]func(*site){
		"open":      func(*site) {},
		"breached":  func(s *site) { s.passBreach("CAS-0001") },
		"cancelled": func(s *site) { s.act("CAS-0001", "cancel", `{"reason": "Left"}`).want(200, "") },
	} {
		inParallel(t, name, func(t *testing.T) {
			s := newClockedSite(t)
			r, held := s.startValidation("G2")
			before(s)
			outcome := outcomeFrom(t, held, "C1")
			outcome.ServiceRequest.Set("status", "revoked")
			s.refer(outcome.Bundle).resource()
			told := s.lastTold(r.CaseReference())
			equal(t, "priority of "+told.Complaint(), told.Priority.Code, "R1")
		})
	}
}

func TestOutcomeThatFindsItsCaseBusyIsKept(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t, "check: 20s", "check: 20s, bars: 1s")
	r, held := s.startValidation("G4")
	upgraded := func() bool {
		return slices.ContainsFunc(s.toldCAD(r.CaseReference()), func(told *hl7v3.Request) bool { return told.Priority.Code == "R1" })
	}
	release := hold(t, s.cas, func() answer { return s.send(nextVersion(r, "G2"), "CAS01") })
	status := s.refer(outcomeFrom(t, held, "C1").Bundle).status
	if status == http.StatusOK && !upgraded() {
		t.Error("the outcome was acknowledged before the CAD had it")
	}
	release()
	shortly(t, "the upgrade, which was answered with "+http.StatusText(status), upgraded)
	s.passBreach("CAS-0001")
	equal(t, "the last word", s.lastTold(r.CaseReference()).Priority.Code, "R1")
}

func TestOutcomeThatFitsNoCaseStaysBeforeAnOperator(t *testing.T) {
	t.Parallel()
	_, held := newClockedSite(t).startValidation("G2")
	s := newSite(t) // as after a failover to an empty store
	s.refer(outcomeFrom(t, held, "C1").Bundle).wantOutcome(404, "not-found", "")
	s.restart()
	kept := s.wantFlagged("unmatched")
	s.wantCounted("unmatched", 1)
	equal(t, "cases needing attention", s.metric("itkbars_cases_needing_attention"), 1)
	contains(t, string(s.journalled(kept.ID, 1, "received")), "Spoke to the patient")
	s.act(kept.ID, "dismiss", "").want(200, "")
	equal(t, "cases once dismissed", len(s.flagged()), 0)
}

func TestValidatorsOwnAmbulanceRequestCountsUnderEverySystem(t *testing.T) {
	t.Parallel()
	complaint := func(t *testing.T, edit func(*bars.Message)) string {
		s := newClockedSite(t)
		r, held := s.startValidation("G2")
		outcome := responseTo(t, held, bars.StatusChange{
			Status: "finished", Outcome: &bars.Outcome{Priority: "C2", Summary: "Bleeding", AmbulanceRequestID: "S2603140042"},
		})
		edit(outcome)
		s.refer(outcome.Bundle).resource()
		return s.lastTold(r.CaseReference()).Complaint()
	}
	warning := complaint(t, func(*bars.Message) {})
	contains(t, warning, "S2603140042")
	for name, system := range map[string]string{"a URL": "https://cas.example/Id/ambulance-request", "another OID": "urn:oid:2.999.1", "none": ""} {
		inParallel(t, name, func(t *testing.T) {
			equal(t, "complaint", complaint(t, func(m *bars.Message) {
				third := m.Resources("Encounter")[2]
				drop(third, "identifier.system")
				third.Set("identifier.system", system)
			}), warning)
		})
	}
}

func TestWeSendAnUrgentOutcomeEvenAfterTheWithdrawal(t *testing.T) {
	t.Parallel()
	findC1 := func(s *site) {
		x := s.takeRequest(referralOf(s.t, separateCall("G2"), "a4t1"))
		s.refer(cancellation(s.t, x)).resource()
		s.act("CAD-0001", "status", `{"status": "finished", "priority": "C1", "summary": "Not breathing", "itk_request_id": "S123"}`).want(202, "")
		s.settled("CAD-0001")
	}
	inParallel(t, "taken", func(t *testing.T) {
		s := newValidator(t)
		findC1(s)
		got := takenBy(s.peer, bars.Response)
		if len(got) != 1 {
			t.Fatalf("the requester has %d responses", len(got))
		}
		equal(t, "stage", got[0].Message.Report().Stage, bars.Final)
		equal(t, "priority", arpCode(got[0].Message), "C1")
	})
	inParallel(t, "refused", func(t *testing.T) {
		s := newValidator(t)
		s.peer.Script(simulate.Step{Action: simulate.Refuse, Problem: bars.Conflict})
		findC1(s)
		s.wantReasons("CAD-0001", "outbox-refused")
		contains(t, strings.ToLower(s.shown("CAD-0001").Attention), "phone")
	})
}

func TestOurUrgentOutcomeWarnsIfItCitesNoAmbulanceRequest(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		fields string
		warns  bool
	}{
		"C1":            {`"priority": "C1"`, true},
		"C2":            {`"priority": "C2"`, true},
		"C3":            {`"priority": "C3"`, false},
		"C1 citing one": {`"priority": "C1", "itk_request_id": "S123"`, false},
	} {
		inParallel(t, name, func(t *testing.T) {
			s := newValidator(t)
			s.takeRequest(referralOf(t, separateCall("G2"), "a4t1"))
			s.act("CAD-0001", "status", `{"status": "finished", "summary": "Bleeding", `+c.fields+`}`).want(202, "")
			s.settled("CAD-0001")
			equal(t, "responses", len(takenBy(s.peer, bars.Response)), 1)
			if c.warns {
				s.wantReasons("CAD-0001", "no-ambulance-request")
			} else {
				equal(t, "attention", s.shown("CAD-0001").Attention, "")
			}
		})
	}
}
