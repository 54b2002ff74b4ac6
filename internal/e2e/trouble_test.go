package e2e

import (
	"bufio"
	"database/sql"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// alter changes the store behind the gateway's back.
func (s *site) alter(query string, args ...any) {
	s.t.Helper()
	db := must(sql.Open("sqlite", filepath.Join(s.dir, "itkbars.db")+"?_pragma=busy_timeout(5000)"))
	defer db.Close()
	if _, err := db.Exec(query, args...); err != nil {
		s.t.Fatal(err)
	}
}

func TestFailSafeFiresWhateverBecomesOfTheLog(t *testing.T) {
	t.Parallel()
	for _, fate := range []string{"stalls", "goes away"} {
		inParallel(t, fate, func(t *testing.T) {
			s := newSite(t, "breach: 20m", "breach: 1s", "timeouts:", "limits: {rate: 100000}\ntimeouts:")
			s.stop()
			reader, writer, _ := os.Pipe()
			defer reader.Close()
			s.process = command(t, "serve", "--config", filepath.Join(s.dir, "itkbars.yaml"))
			s.process.Stderr = writer
			if err := s.process.Start(); err != nil {
				t.Fatal(err)
			}
			writer.Close()
			if err := json.Unmarshal(must(bufio.NewReader(reader).ReadBytes('\n')), &s.urls); err != nil {
				t.Fatal(err)
			}
			if fate == "goes away" {
				reader.Close()
			}
			for sent := 0; s.metric("itkbars_log_lines_lost_total") == 0; sent += 200 {
				if sent > 10_000 {
					t.Fatal("no line was counted as lost")
				}
				for range 200 {
					s.postITK("/itk/CAS01", []byte("each refusal is logged"))
				}
			}
			s.send(separateCall("G2"), "CAS01")
			begins(t, s.notice(1).Complaint(), "VALIDATION NOT COMPLETED")
			s.stop()
		})
	}
}

func TestOnlyADamagedCaseSuffers(t *testing.T) {
	t.Parallel()
	for what, damage := range map[string]string{
		"patient": `UPDATE cases SET patient = x'00ff' WHERE id = ?`,
		"time":    `UPDATE cases SET breach_at = 'soon' WHERE id = ?`,
		"timer":   `UPDATE cases SET timer_at = 'soon' WHERE id = ?`,
		"state":   `UPDATE cases SET state = 'actve' WHERE id = ?`,
		"kind":    `UPDATE messages SET kind = 'zz' WHERE case_id = ?`,
		"no body": `DELETE FROM bodies WHERE dedup_key IN (SELECT dedup_key FROM messages WHERE case_id = ?)`,
		"message": `UPDATE messages SET attempts = 'many' WHERE case_id = ?`,
		"body":    `UPDATE bodies SET data = x'00ff' WHERE dedup_key IN (SELECT dedup_key FROM messages WHERE case_id = ?)`,
	} {
		inParallel(t, what, func(t *testing.T) {
			s := newClockedSite(t)
			damaged, _ := s.startValidation("G2")
			sound, _ := s.startValidation("G4")
			id := s.show(damaged.ID).ID
			s.alter(damage, id)
			report, status := s.check()
			contains(t, fmt.Sprint("exit ", status, report), "exit 1", "FAIL  cases: 1 damaged", id)

			s.restart()
			s.clock.advance(time.Hour)
			equal(t, "the notice is for", s.notice(1).Replaces, sound.ID)
			eventually(t, "attention", func() bool { return strings.Contains(s.shown(id).Attention, "is damaged") })
			s.wantFlagged("damaged")
			d := s.signIn()
			d.get("/").want(200, "is damaged")
			d.get("/cases/"+id).want(200, "is damaged")
			if !strings.HasSuffix(what, "body") { // which a new version does not need
				s.send(nextVersion(damaged, "R1"), "AMB123").wantFault(itk.RetryableFailure, "phone")
			}
			s.send(separateCall("R1"), "AMB123").wantReference("BARS-0001")

			s.act(id, "dismiss", "").want(200, "")
			d.get("/").want(200, "")
			equal(t, "attention once dismissed", s.shown(id).Attention, "")
		})
	}
}

func TestValidationsAreNamedWhileTheStoreIsDown(t *testing.T) {
	t.Parallel()
	h := newHook(t)
	s := newClockedSite(t, h.config()...)
	due, _ := s.startValidation("G2")
	done, version := s.startValidation("G4")
	s.refer(outcomeFrom(t, version, "C4").Bundle).resource()
	db := must(sql.Open("sqlite", filepath.Join(s.dir, "itkbars.db")+"?_pragma=busy_timeout(5000)&_txlock=immediate"))
	defer db.Close()
	blocking := must(db.Begin())
	s.clock.advance(time.Hour)
	h.awaitWords(t, "THE STORE IS DOWN")
	h.awaitWords(t, "Call "+due.CaseReference()+" (G2, with County CAS): its validation ran out of time at 09:51")
	contains(t, s.log.String(), "a validation is overdue", due.CaseReference())
	equal(t, "the finished one is named", strings.Contains(fmt.Sprint(h.posts()), done.CaseReference()), false)
	equal(t, "notices from memory", len(s.toldCAD(due.CaseReference())), 0)

	blocking.Rollback()
	h.awaitWords(t, "the store works again")
	eventually(t, "the notice", func() bool { return len(s.toldCAD(due.CaseReference())) == 1 })
}

func TestStoppedSchedulerFailsReadiness(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	ready := func() answer { return call(t, http.MethodGet, s.urls.Admin+"/readyz", nil) }
	s.alter(`ALTER TABLE cases RENAME COLUMN timer_at TO lost`)
	eventually(t, "/readyz to fail", func() bool { return strings.Contains(string(ready().body), "the scheduler has stopped") })
	equal(t, "status", ready().status, http.StatusServiceUnavailable)
	s.alter(`ALTER TABLE cases RENAME COLUMN lost TO timer_at`)
	eventually(t, "/readyz to pass", func() bool { return ready().status == http.StatusOK })
}

func TestOverdueTimerIsAMetric(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.startValidation("G2")
	equal(t, "overdue", s.metric("itkbars_timer_overdue_seconds"), 0)
	s.alter(`UPDATE cases SET patient = x'00ff', timer_at = timer_at - 3600000000`)
	equal(t, "overdue by the 40 minutes", s.metric("itkbars_timer_overdue_seconds") >= 2400, true)
}

// Were the stop to wait for the call, it would outlast the test.
func TestStopDoesNotWaitForTheOutbox(t *testing.T) {
	t.Parallel()
	s := newSite(t, "breach: 20m", "breach: 1s", "check: 20s", "itk: 1h")
	s.cad.Script(simulate.Step{Action: simulate.Stall, Until: make(chan struct{})})
	s.send(separateCall("G2"), "CAS01")
	eventually(t, "the notice to hang", func() bool { return len(s.cad.Received()) == 1 })
	s.restart()
	equal(t, "the notice's id", s.notice(1).ID, s.cad.Received()[0].Request.ID)
}
