package e2e

import (
	"strings"
	"sync"
	"testing"
	"time"

	life "github.com/itkbars/itkbars/internal/call"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func TestBreach(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	r := s.askCAS()
	s.clock.advance(20*time.Minute - time.Second)
	s.restart()
	equal(t, "a second before", s.settled(r.ID), "new delivered")
	s.clock.advance(time.Second)
	notice := s.notice(1)
	begins(t, notice.Complaint(), "VALIDATION NOT COMPLETED")
	equal(t, "priority", notice.Priority.Code, "G2")
	equal(t, "replaces", notice.Replaces, r.ID)
	equal(t, "journal", s.settled(r.ID), "new delivered, notice delivered, withdrawal delivered")
	contains(t, s.cas.Accepted()[1].Message.CancelReason(), "breach time")
	contains(t, s.show(r.ID).Attention, "ran out of time")

	s.refer(s.final("C2")).resource()
	late := s.notice(2)
	begins(t, late.Complaint(), "LATE OUTCOME")
	equal(t, "priority", late.Priority.Code, "R2")
	equal(t, "replaces", late.Replaces, notice.ID)
	checkPayload(t, s.cad.Accepted()[0].Body)
	checkPayload(t, s.cad.Accepted()[1].Body)
	checkFHIR(t, s)
}

func TestBreachAfterTheClinicianHasStarted(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	r := s.askCAS()
	s.refer(s.interim()).resource()
	s.clock.advance(time.Hour)
	begins(t, s.notice(1).Complaint(), "VALIDATION NOT COMPLETED")
	equal(t, "journal", s.settled(r.ID), "new delivered, response delivered, notice delivered")
}

func TestNoBreachForARequestThatNeverLeft(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), requestAt("G2")
	s.cas.Script(simulate.Step{Action: simulate.Refuse})
	s.send(r, "CAS01").wantFault(itk.RetryableFailure, "dispatch as usual")
	s.clock.advance(time.Hour)
	eventually(t, "the timer", func() bool { kase, _ := s.journal(r.ID); return kase.Timer.IsZero() })
	s.send(r, "CAS01").wantFault(itk.PermanentFailure, "has passed")
	equal(t, "journal", s.settled(r.ID), "new failed")
}

func TestFailSafeIsRetriedUntilTheCADHasIt(t *testing.T) {
	t.Parallel()
	s, id := newClockedSite(t), uuid.NewString()
	r := s.askCAS()
	s.cad.Script(simulate.Step{Action: simulate.Refuse}, simulate.Step{Action: simulate.Reset})
	rejection := response(s.cas, bars.StatusChange{Status: "cancelled", Reason: "FC"}).JSON()
	for attempts := 1; attempts <= 2; attempts++ {
		s.postBaRS(id, rejection).wantOutcome(408, "timeout", "go on trying")
		s.attempted(r.ID, 3, attempts)
		s.act(r.ID, "dismiss", "").want(200, "Tell the dispatcher")
		s.clock.advance(time.Hour)
		s.attempted(r.ID, 3, attempts+1)
	}
	equal(t, "journal", s.settled(r.ID), "new delivered, response delivered, notice delivered")
	begins(t, s.notice(1).Complaint(), "VALIDATION NOT COMPLETED: rejected by County CAS. Failed Contact.")
	equal(t, "id", s.notice(1).ID, s.cad.Received()[0].Request.ID)
	contains(t, string(s.cad.Accepted()[0].Body), "Created>2026-03-14T11:31:00")
	equal(t, "attention", s.show(r.ID).Attention, "")
	s.postBaRS(id, rejection).wantOutcome(409, "duplicate", "")
}

func TestNoOutcomeUndoesAnUpgradeByTheCAD(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	upgrade := replacementOf(s.askCAS(), "R1")
	s.send(upgrade, "CAS01").wantFault(itk.PermanentFailure, "dispatch as usual")
	s.clock.advance(time.Hour)
	equal(t, "journal", s.settled(upgrade.ID), "new delivered, update refused, withdrawal delivered")
	s.refer(s.final("C4")).resource()
	equal(t, "priority", s.notice(1).Priority.Code, "R1")
	equal(t, "replaces", s.notice(1).Replaces, upgrade.ID)
	begins(t, s.notice(1).Complaint(), "CHECK: ")
	contains(t, notesOf(s.notice(1)), "check: the clinician may not have seen your latest update", "r1 stands")
}

func TestDelayedNoticeDoesNotUndoALaterUpgrade(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	upgrade := replacementOf(s.askCAS(), "R1")
	upgrade.Flags.Fire = hl7v3.Yes
	s.cad.Script(simulate.Step{Action: simulate.Refuse}, simulate.Step{Action: simulate.Refuse})
	s.clock.advance(time.Hour)
	s.attempted("CAS-0001", 2, 1)
	s.send(upgrade, "CAS01").wantFault(itk.PermanentFailure, "dispatch as usual")
	for attempts := 2; attempts <= 3; attempts++ {
		s.clock.advance(time.Minute)
		s.attempted("CAS-0001", 2, attempts)
	}
	notice := s.notice(1)
	begins(t, notice.Complaint(), "VALIDATION NOT COMPLETED")
	equal(t, "remarks", strings.Count(notice.Complaint(), "CHECK"), 1)
	equal(t, "priority", notice.Priority.Code, "R1")
	equal(t, "fire", notice.Flags.Fire, hl7v3.Yes)
	equal(t, "replaces", notice.Replaces, upgrade.ID)
}

func TestFinalRacesTheTimer(t *testing.T) {
	t.Parallel()
	for round := range 6 {
		s := newClockedSite(t)
		r, final := s.askCAS(), s.final("C1")
		s.clock.advance(20 * time.Minute)
		if round%2 == 1 {
			s.restart() // which fires the timer now; otherwise the final is likely to beat its next tick
		}
		s.refer(final).resource()
		s.settled(r.ID)
		got := s.cad.Accepted()
		last := got[len(got)-1].Request
		equal(t, "the last word", last.Priority.Code, "R1")
		begins(t, last.Complaint(), "LATE OUTCOME")
		if len(got) > 1 {
			equal(t, "notices", len(got), 2)
			begins(t, got[0].Request.Complaint(), "VALIDATION NOT COMPLETED")
			equal(t, "replaces", last.Replaces, got[0].Request.ID)
		}
	}
}

func TestCancelRacesTheFinal(t *testing.T) {
	t.Parallel()
	s, release := newClockedSite(t), make(chan struct{})
	r, final := s.askCAS(), s.final("C2")
	s.cas.Script(simulate.Step{Action: simulate.AnswerLate, Until: release})
	var cancelled, concluded answer
	var both sync.WaitGroup
	both.Go(func() { cancelled = s.act(r.ID, "cancel", `{"reason": "Left"}`) })
	must(s.cas.Wait(t.Context(), 2))
	both.Go(func() { concluded = s.refer(final) })
	close(release)
	both.Wait()
	cancelled.want(200, "")
	concluded.resource()
	begins(t, s.notice(1).Complaint(), "LATE OUTCOME, after the validation was cancelled")
	equal(t, "priority", s.notice(1).Priority.Code, "R2")
}

func TestCancellationStopsTheTimer(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	r := s.askCAS()
	s.act(r.ID, "cancel", `{"reason": "Dispatching now"}`).want(200, "")
	kase, _ := s.journal(r.ID)
	equal(t, "timer stopped", kase.Timer.IsZero(), true)
	equal(t, "state", kase.State, life.Cancelled)
}

func TestStalledCASDoesNotHoldUpTheTimer(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t, "check: 20s", "check: 20s, itk: 10m")
	r := s.askCAS()
	s.clock.advance(20*time.Minute - 500*time.Millisecond)
	s.cas.ScriptLookups(simulate.Step{Action: simulate.Stall}, simulate.Step{Action: simulate.Stall})
	answered := make(chan answer, 1)
	go func() { answered <- s.send(replacementOf(r, "G3"), "CAS01") }()
	eventually(t, "the update to give up", func() bool { return len(answered) == 1 })
	(<-answered).wantFault(itk.RetryableFailure, "dispatch as usual")
	s.clock.advance(time.Second)
	equal(t, "priority", s.notice(1).Priority.Code, "G3")
}

func TestTimerSurvivesAKill(t *testing.T) {
	t.Parallel()
	s := newSite(t, "breach: 20m", "breach: 3s")
	r := s.askCAS()
	breach := s.show(r.ID).Breach
	s.kill()
	eventually(t, "the breach time", func() bool { return time.Now().After(breach) })
	s.start()
	begins(t, s.notice(1).Complaint(), "VALIDATION NOT COMPLETED")
	s.settled(r.ID)
	s.kill()
	s.start()
	equal(t, "journal", s.settled(r.ID), "new delivered, notice delivered, withdrawal delivered")
	equal(t, "notices", len(s.cad.Received()), 1)
}
