package e2e

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// wantKeptUntilDismissed requires that an earlier warning has lasted, and that an operator clears it.
func (s *site) wantKeptUntilDismissed(ref, warning string, codes ...string) {
	s.t.Helper()
	s.restart()
	if now := s.shown(ref).Attention; warning == "" || now == "" {
		s.t.Errorf("the attention was %q, and is now %q", warning, now)
	} else {
		contains(s.t, now, warning)
	}
	s.wantReasons(ref, codes...)
	s.act(ref, "dismiss", "").want(200, "")
	dismissed := s.shown(ref)
	equal(s.t, "attention once dismissed", dismissed.Attention, "")
	equal(s.t, "codes once dismissed", len(dismissed.Codes), 0)
}

func TestPatientWarningOutlastsAFailureAndItsRetry(t *testing.T) {
	t.Parallel()
	inParallel(t, "to a peer", func(t *testing.T) {
		s, r := newClockedSite(t), separateCall("R2")
		s.send(r, "AMB123").wantReference("BARS-0001")
		second := nextVersion(r, "R2")
		second.Patient.IDs[0].Extension = otherNHSNumber
		s.send(second, "AMB123").wantReference("BARS-0001")
		warning, third := s.shown("BARS-0001").Attention, nextVersion(second, "R1")

		badGateway := simulate.Step{Action: simulate.Refuse, Problem: bars.Problem{Status: http.StatusBadGateway, Code: "PROXY_BAD_GATEWAY", Issue: "transient"}}
		s.peer.Script(badGateway, badGateway, badGateway)
		s.send(third, "AMB123").wantFault(itk.RetryableFailure, "")
		contains(t, s.shown("BARS-0001").Attention, warning)
		s.send(third, "AMB123").wantReference("BARS-0001")
		s.wantKeptUntilDismissed("BARS-0001", warning, "other-patient")
	})
	inParallel(t, "to the CAD", func(t *testing.T) {
		s := newClockedSite(t)
		x := s.takeRequest(referralOf(t, separateCall("R2"), "a6t1"))
		otherPatient := func(m *bars.Message) { m.Patient().Set("identifier.value", otherNHSNumber) }
		s.refer(updateWith(t, x, otherPatient)).resource()
		warning, id, third := s.shown("CAD-0001").Attention, uuid.NewString(), updateWith(t, x, otherPatient).JSON()

		s.cad.Script(simulate.Step{Action: simulate.Garbage})
		s.postBaRS(id, third).wantOutcome(408, "timeout", "")
		contains(t, s.shown("CAD-0001").Attention, warning)
		s.postBaRS(id, third).resource()
		s.wantKeptUntilDismissed("CAD-0001", warning, "other-patient")
	})
}

func TestBreachAndPatientWarningsStandTogether(t *testing.T) {
	t.Parallel()
	inParallel(t, "the breach first", func(t *testing.T) {
		s := newClockedSite(t)
		_, held := s.startValidation("G2")
		s.passBreach("CAS-0001")
		warning, outcome := s.shown("CAS-0001").Attention, outcomeFrom(t, held, "C3")
		outcome.Patient().Set("identifier.value", otherNHSNumber)
		s.refer(outcome.Bundle).resource()
		s.wantKeptUntilDismissed("CAS-0001", warning, "breached", "other-patient")
	})
	inParallel(t, "the patient first", func(t *testing.T) {
		s := newClockedSite(t)
		_, held := s.startValidation("G2")
		interim := responseTo(t, held, bars.StatusChange{Status: "in-progress"})
		interim.Patient().Set("identifier.value", otherNHSNumber)
		s.refer(interim.Bundle).resource()
		warning := s.shown("CAS-0001").Attention
		s.passBreach("CAS-0001")
		s.wantKeptUntilDismissed("CAS-0001", warning, "breached", "other-patient")
	})
}

func TestRejectionNeedsAttention(t *testing.T) {
	t.Parallel()
	s, referred := newSite(t, "a6t1", "a6t3"), separateCall("R1")
	s.send(referred, "AMB123").wantReference("BARS-0001")
	s.refer(rejectionOf(t, heldBy(s.peer))).resource()
	s.wantReasons("BARS-0001", "rejected")

	_, held := s.startValidation("G2")
	s.refer(rejectionOf(t, held)).resource()
	s.wantReasons("CAS-0001", "rejected")
	equal(t, "notices", len(s.cad.Accepted()), 2)
	s.wantCounted("rejected", 2)
	equal(t, "cases needing attention", s.metric("itkbars_cases_needing_attention"), 2)
}

func TestUpgradeToC1OrC2NeedsAttention(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for category, urgent := range map[string]bool{"C1": true, "C2": true, "C3": false} {
		r, held := s.startValidation("G4")
		s.refer(outcomeFrom(t, held, category).Bundle).resource()
		if urgent {
			s.wantReasons(r.ID, "upgraded")
		} else {
			equal(t, "attention for "+category, s.shown(r.ID).Attention, "")
		}
	}
	s.wantCounted("upgraded", 2)
	equal(t, "cases needing attention", s.metric("itkbars_cases_needing_attention"), 2)
}

func TestReplacementWithAnotherCaseIDIsDeliveredWithAttention(t *testing.T) {
	t.Parallel()
	for to, reference := range map[string]string{"AMB123": "BARS-0001", "RYD": "SOUTH-0001", "RX9": "CAD-0001"} {
		inParallel(t, to, func(t *testing.T) {
			s, r := newClockedSite(t), separateCall("R2")
			s.send(r, to).wantReference(reference)
			second := nextVersion(r, "R1")
			second.Case.IDs[0].Extension = "WES-OTHER"
			s.send(second, to).wantReference(reference)
			equal(t, "deliveries", len(s.peer.Accepted())+len(s.south.Accepted())+len(s.cad.Accepted()), 2)
			s.wantReasons(second.ID, "other-case")
		})
	}
}

func TestCaseIDAloneDoesNotOverwriteAPatient(t *testing.T) {
	t.Parallel()
	s, first := newSite(t), newRequest()
	s.send(first, "AMB123").wantReference("BARS-0001")
	other := replacementOf(replacementOf(first, "R2"), "R2")
	other.Patient.IDs[0].Extension = "9990000026"
	s.send(other, "AMB123").wantReference("BARS-0002")
	equal(t, "kind", s.peer.Accepted()[1].Message.Kind, bars.NewRequest)
	equal(t, "attention", fmt.Sprint(s.show(other.ID).AttentionCodes), "[other-patient]")
}
