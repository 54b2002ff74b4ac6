package e2e

import (
	"testing"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
)

func sceneFlagOf(m *bars.Message) *fhir.Element {
	for _, flag := range m.Resources("Flag") {
		if flag.Get("category.coding.code") == "SS" {
			return flag
		}
	}
	return nil
}

// knifeReferral returns a referral from an unsafe scene.
func knifeReferral(t *testing.T, r *hl7v3.Request) *bars.Message {
	m := referralOf(t, r, "a6t1")
	sceneFlagOf(m).Set("code.text", "Scene unsafe: man with a knife")
	return m
}

func omitPriority(m *bars.Message) {
	for _, concept := range m.CarePlan().All("activity.outcomeCodeableConcept") {
		if concept.Child("coding") != nil {
			concept.Parent().Remove(concept)
		}
	}
}

func omitScene(m *bars.Message) {
	entry := sceneFlagOf(m).Parent()
	for _, info := range m.ServiceRequest.All("supportingInfo") {
		if info.Get("reference") == entry.Get("fullUrl") {
			m.ServiceRequest.Remove(info)
		}
	}
	m.Bundle.Remove(entry)
}

func TestUpdateWithNoPriorityKeepsTheEarlierOne(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), separateCall("R1")
	x := s.takeRequest(referralOf(t, r, "a6t1"))
	for range 2 {
		s.refer(updateWith(t, x, omitPriority)).resource()
		told := s.lastTold(r.CaseReference())
		equal(t, "priority", told.Priority.Code, "R1")
		contains(t, notesOf(told), "earlier")
		s.restart()
	}

	s.refer(updateWith(t, x, omitPriority, func(m *bars.Message) {
		coding := m.CarePlan().Child("activity").Add("outcomeCodeableConcept").Add("coding")
		coding.Set("system", "https://fhir.nhs.uk/CodeSystem/arp-priority-codes")
		coding.Set("code", "C3")
	})).resource()
	equal(t, "once a priority is stated", s.lastTold(r.CaseReference()).Priority.Code, "G2")
}

func TestUpdateWithNoSceneFlagKeepsTheDanger(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), separateCall("R1")
	x := s.takeRequest(knifeReferral(t, r))
	for range 2 {
		s.refer(updateWith(t, x, omitScene)).resource()
		told := s.lastTold(r.CaseReference())
		equal(t, "scene safe", told.Flags.SceneSafe, hl7v3.No)
		contains(t, notesOf(told), "man with a knife", "earlier")
		s.restart()
	}

	s.refer(updateWith(t, x, func(m *bars.Message) {
		flag := sceneFlagOf(m)
		drop(flag, "code.text", "code.coding.display")
		flag.Set("code.coding.code", "S")
	})).resource()
	equal(t, "once it is stated to be safe", s.lastTold(r.CaseReference()).Flags.SceneSafe, hl7v3.Yes)
}
