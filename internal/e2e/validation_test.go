package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func requestAt(priority string) *hl7v3.Request {
	r := newRequest()
	r.Priority.Code, r.Disposition = priority, hl7v3.Code{}
	return r
}

// askCAS sends a category 3 call for validation, as case CAS-0001.
func (s *site) askCAS() *hl7v3.Request {
	s.t.Helper()
	r := requestAt("G2")
	r.Case.IDs[0].Extension = "WES-2603-0500" // a call of its own
	s.send(r, "CAS01").wantReference("CAS-0001")
	return r
}

func (s *site) final(priority string) *fhir.Element {
	return response(s.cas, bars.StatusChange{Status: "finished", Outcome: &bars.Outcome{Priority: priority, Summary: "Spoke to the patient"}})
}

func (s *site) interim() *fhir.Element {
	return response(s.cas, bars.StatusChange{Status: "in-progress"})
}

// notice waits for the CAD's nth message.
func (s *site) notice(n int) *hl7v3.Request {
	s.t.Helper()
	eventually(s.t, "a notice", func() bool { return len(s.cad.Accepted()) >= n })
	return s.cad.Accepted()[n-1].Request
}

func breachOf(got simulate.Received) time.Duration {
	return must(time.Parse(time.RFC3339, got.Message.ServiceRequest.Get("occurrencePeriod.end"))).Sub(morning)
}

func TestOnlyTheConfiguredPrioritiesAreValidated(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	for _, priority := range []string{"R1", "R2", "HCP3", "PURPLE", ""} {
		s.send(requestAt(priority), "CAS01").wantFault(itk.PermanentFailure, "dispatch as usual")
	}
	mixed := strings.Replace(string(requestAt("G4").XML()), `code="G4"`, `code="G4"/><value code="R1"`, 1)
	s.postITK("/itk/CAS01", []byte(mixed)).wantFault(itk.PermanentFailure, "dispatch as usual")
	equal(t, "calls", len(s.cas.Received())+len(s.cas.Lookups()), 0)

	s = newClockedSite(t, "breach: 20m", "breach: 20m, priorities: [C2, C3, C4], breach_by_priority: {C2: 5m, C4: 1h}")
	s.send(requestAt("R1"), "CAS01").wantFault(itk.PermanentFailure, "dispatch as usual")
	for i, want := range []time.Duration{5 * time.Minute, 20 * time.Minute, time.Hour} {
		s.send(requestAt([]string{"R2", "G3", "G4"}[i]), "CAS01").want(200, "CAS-")
		equal(t, "breach", breachOf(s.cas.Accepted()[i]), want)
	}
	equal(t, "use-context", s.cas.Accepted()[0].Header.Get("use-context"), "a4t1|validation|servicerequest-request|new")
}

func TestAnUpdateNeverPutsTheBreachTimeBack(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t, "breach: 20m", "breach: 20m, breach_by_priority: {C4: 1h}"), requestAt("G4")
	s.send(r, "CAS01").wantReference("CAS-0001")
	for i, priority := range []string{"G2", "G4"} {
		s.clock.advance(time.Minute)
		r = replacementOf(r, priority)
		s.send(r, "CAS01").wantReference("CAS-0001")
		equal(t, "breach", breachOf(s.cas.Accepted()[i+1]), 20*time.Minute)
	}
	s.clock.advance(18 * time.Minute)
	equal(t, "replaces", s.notice(1).Replaces, r.ID)
	s.send(replacementOf(r, "G4"), "CAS01").wantFault(itk.PermanentFailure, "has passed")
}

func TestOutcomeReachesTheCAD(t *testing.T) {
	t.Parallel()
	for category, priority := range map[string]string{"C1": "R1", "C3": "G2", "C4": "G4"} {
		s := newClockedSite(t)
		r := s.askCAS()
		s.refer(s.interim()).resource()
		equal(t, "status", s.show(r.ID).Status, "in-progress")
		equal(t, "notices", len(s.cad.Received()), 0)
		s.refer(s.final(category)).resource()
		got := s.cad.Accepted()[0]
		equal(t, "priority", got.Request.Priority.Code, priority)
		equal(t, "replaces", got.Request.Replaces, r.ID)
		contains(t, string(got.Body), "Spoke to the patient", "Large dog", "Chest pain")
		equal(t, "late or stood down", strings.Contains(strings.ToUpper(got.Request.Complaint()), "LATE ") || standsDown(got.Request), false)

		s.clock.advance(time.Hour)
		s.restart() // which looks at the timers
		s.act(r.ID, "cancel", `{"reason": "Left"}`).want(409, "completed")
		equal(t, "journal", s.settled(r.ID), "new delivered, response delivered, response delivered, notice delivered")
	}
}

func standsDown(r *hl7v3.Request) bool {
	return strings.Contains(strings.ToUpper(r.Complaint()), "NO AMBULANCE NEEDED")
}

func TestRevisedOutcome(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.askCAS()
	first := s.final("C5")
	s.refer(first).resource()
	equal(t, "stood down", standsDown(s.notice(1)), true)
	s.refer(response(s.cas, bars.StatusChange{
		Status: "finished", Now: time.Now().Add(time.Minute), Outcome: &bars.Outcome{Priority: "C2", Summary: "Rang back"},
	})).resource()
	begins(t, s.notice(2).Complaint(), "REVISED OUTCOME")
	equal(t, "stood down", standsDown(s.notice(2)), false)
	equal(t, "replaces", s.notice(2).Replaces, s.notice(1).ID)
	s.refer(first).wantOutcome(409, "conflict", "lastUpdated")
}
