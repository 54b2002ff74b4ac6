package e2e

import (
	"database/sql"
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func TestOutcomeLowersNothingAfterALostAnswerAndAnUpgrade(t *testing.T) {
	t.Parallel()
	s, r, lost := newClockedSite(t), separateCall("G2"), simulate.Step{Action: simulate.LoseAnswer}
	s.cas.Script(lost, lost, lost)
	s.send(r, "CAS01").wantFault(itk.RetryableFailure, "")
	outcome := outcomeFrom(t, heldBy(s.cas), "C4")
	s.send(nextVersion(r, "R1"), "CAS01").wantFault(itk.PermanentFailure, "dispatch")
	s.refer(outcome.Bundle).resource()
	s.wantDoubted(r.CaseReference(), "R1")
}

func TestOutcomeFromAnEarlierVersionLowersNothing(t *testing.T) {
	t.Parallel()
	for _, category := range []string{"C4", "C5"} {
		inParallel(t, category, func(t *testing.T) {
			s := newClockedSite(t)
			r, first := s.startValidation("G4")
			s.clock.advance(time.Minute)
			s.send(nextVersion(r, "G2"), "CAS01").wantReference("CAS-0001")
			s.refer(outcomeFrom(t, first, category).Bundle).resource()
			s.wantDoubted(r.CaseReference(), "G2")
		})
	}
}

func TestOutcomeFromTheLatestVersionMayLowerIt(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	r, _ := s.startValidation("G4")
	s.clock.advance(time.Minute)
	s.send(nextVersion(r, "G2"), "CAS01").wantReference("CAS-0001")
	s.refer(outcomeFrom(t, heldBy(s.cas), "C4").Bundle).resource()
	equal(t, "priority", s.lastTold(r.CaseReference()).Priority.Code, "G4")
}

func TestValidationIsWithdrawnWhenItsCallGoesToANeighbour(t *testing.T) {
	t.Parallel()
	for neighbour, reference := range map[string]string{"AMB123": "BARS-0001", "RYD": "SOUTH-0001"} {
		inParallel(t, neighbour, func(t *testing.T) {
			s := newClockedSite(t)
			r, _ := s.startValidation("G2")
			s.send(nextVersion(r, "R1"), neighbour).wantReference(reference)
			shortly(t, "the withdrawal", func() bool { return len(takenBy(s.cas, bars.Cancellation)) == 1 })
			s.passBreach("CAS-0001")
			for _, told := range s.toldCAD(r.CaseReference()) {
				t.Errorf("a stale notice at %s: %s", told.Priority.Code, told.Complaint())
			}
		})
	}
}

// sendWhileStoreFails sends a request between two SQL scripts, which break the store and mend it.
func (s *site) sendWhileStoreFails(r *hl7v3.Request, to, breaking, mending string) {
	s.t.Helper()
	db := must(sql.Open("sqlite", filepath.Join(s.dir, "itkbars.db")+"?_pragma=busy_timeout(5000)"))
	defer db.Close()
	must(db.Exec("BEGIN IMMEDIATE; " + breaking + "; COMMIT"))
	s.send(r, to).wantFault(itk.RetryableFailure, "")
	must(db.Exec("BEGIN IMMEDIATE; " + mending + "; COMMIT"))
}

func TestNothingBelowR1FollowsAnR1HoweverItCame(t *testing.T) {
	t.Parallel()
	const (
		fillDisk = `CREATE TRIGGER full_messages BEFORE INSERT ON messages BEGIN SELECT RAISE(ABORT, 'disk full'); END;
			CREATE TRIGGER full_cases BEFORE UPDATE ON cases BEGIN SELECT RAISE(ABORT, 'disk full'); END`
		freeDisk   = `DROP TRIGGER full_messages; DROP TRIGGER full_cases`
		hideTables = `ALTER TABLE messages RENAME TO messages_away; ALTER TABLE cases RENAME TO cases_away`
		showTables = `ALTER TABLE messages_away RENAME TO messages; ALTER TABLE cases_away RENAME TO cases`
	)
	for name, raise := range map[string]func(*site, *hl7v3.Request){
		"to a BaRS neighbour": func(s *site, r *hl7v3.Request) { s.send(nextVersion(r, "R1"), "AMB123").wantReference("BARS-0001") },
		"to an ITK neighbour": func(s *site, r *hl7v3.Request) { s.send(nextVersion(r, "R1"), "RYD").wantReference("SOUTH-0001") },
		"replacing an update never seen": func(s *site, r *hl7v3.Request) {
			s.send(nextVersion(nextVersion(r, "G2"), "R1"), "AMB123").wantReference("BARS-0001")
		},
		"to the validator, replacing an update never seen": func(s *site, r *hl7v3.Request) {
			s.send(nextVersion(nextVersion(r, "G2"), "R1"), "CAS01").wantFault(itk.PermanentFailure, "dispatch")
		},
		"to a peer that has left": func(s *site, r *hl7v3.Request) {
			s.editConfig(`  - \{ods: RYD.*\n`, "")
			s.restart()
			s.send(nextVersion(r, "R1"), "RYD").want(http.StatusInternalServerError, "Fault")
		},
		"while the store cannot be written": func(s *site, r *hl7v3.Request) {
			s.sendWhileStoreFails(nextVersion(r, "R1"), "AMB123", fillDisk, freeDisk)
		},
		"to the validator, while the store cannot be written": func(s *site, r *hl7v3.Request) {
			s.sendWhileStoreFails(nextVersion(r, "R1"), "CAS01", fillDisk, freeDisk)
		},
		"while the store cannot be read": func(s *site, r *hl7v3.Request) {
			s.sendWhileStoreFails(nextVersion(r, "R1"), "AMB123", hideTables, showTables)
		},
	} {
		inParallel(t, name+", then the breach time", func(t *testing.T) {
			s := newClockedSite(t)
			r, _ := s.startValidation("G2")
			raise(s, r)
			s.passBreach("CAS-0001")
			s.wantOnlyAt(r.CaseReference(), "R1")
		})
		inParallel(t, name+", then a C5", func(t *testing.T) {
			s := newClockedSite(t)
			r, held := s.startValidation("G2")
			raise(s, r)
			s.refer(outcomeFrom(t, held, "C5").Bundle).resource()
			s.wantDoubted(r.CaseReference(), "R1")
		})
	}
}
