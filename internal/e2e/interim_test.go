package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/simulate"
)

func newInterimSite(t *testing.T) *site {
	return newClockedSite(t, "cancel: note", "cancel: note, interim: note")
}

func TestInterimResponseReachesACADThatAsks(t *testing.T) {
	t.Parallel()
	s := newInterimSite(t)
	r := s.askCAS()
	s.refer(s.interim()).resource()
	s.refer(s.interim()).resource()
	started := s.notice(1)
	begins(t, started.Complaint(), "VALIDATION STARTED")
	equal(t, "priority and link", started.Priority.Code+started.Replaces, r.Priority.Code+r.ID)
	contains(t, string(s.cad.Accepted()[0].Body), "County CAS", "Large dog")
	equal(t, "notices", len(s.cad.Received()), 1)

	update := nextVersion(r, "G2")
	update.Replaces = started.ID
	s.send(update, "CAS01").wantReference("CAS-0001")
	equal(t, "what the validator gets", s.cas.Accepted()[1].Message.Kind, bars.Update)
	s.refer(s.final("C4")).resource()
	outcome := s.notice(2)
	equal(t, "the outcome's priority and link", outcome.Priority.Code+outcome.Replaces, "G4"+update.ID)
	equal(t, "the old notice lingers", strings.Contains(outcome.Complaint(), "STARTED"), false)
}

func TestInterimNoticeNeitherStopsTheTimerNorFollowsIt(t *testing.T) {
	t.Parallel()
	s := newInterimSite(t)
	s.askCAS()
	s.refer(s.interim()).resource()
	s.clock.advance(21 * time.Minute)
	begins(t, s.notice(2).Complaint(), "VALIDATION NOT COMPLETED")
	equal(t, "replaces", s.notice(2).Replaces, s.notice(1).ID)

	s = newInterimSite(t)
	r := s.askCAS()
	s.clock.advance(21 * time.Minute)
	s.notice(1)
	s.refer(s.interim()).resource()
	s.settled(r.ID)
	equal(t, "notices after a late start", len(s.cad.Received()), 1)
}

func TestInterimNoticeThatWaitsGoesBeforeTheOutcome(t *testing.T) {
	t.Parallel()
	s := newInterimSite(t)
	r := s.askCAS()
	s.cad.Script(simulate.Step{Action: simulate.Refuse})
	s.refer(s.interim()).wantOutcome(408, "timeout", "has not confirmed")
	s.refer(s.final("C1"))
	s.clock.advance(time.Minute)
	s.settled(r.ID)
	begins(t, s.notice(1).Complaint(), "VALIDATION STARTED")
	equal(t, "the last word", s.notice(2).Priority.Code+s.notice(2).Replaces, "R1"+s.notice(1).ID)
}

func TestCheckNamesWhatAValidatorNeeds(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.editConfig(`  admin: {address: "127.0.0.1:0", token_file: admin.token}`+"\n", "")
	s.wantChecked(0, "warn  cad.triage_system: is not set", "warn  cad.interim: ")
	s.editConfig("cancel: note", "cancel: note, interim: note, triage_system: {name: Pathways, version: 40.2.0}")
	report, _ := s.check()
	equal(t, "warnings once they are set", strings.Contains(report, "warn  cad."), false)
}
