package e2e

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/itk"
)

func onPostgres(location string) []string {
	return []string{"store: itkbars.db", `store: "` + location + `"`}
}

// replica starts another gateway with the same configuration, clock and far sides.
func (s *site) replica() *site {
	other := &site{t: s.t, dir: s.dir, clock: s.clock, cad: s.cad, south: s.south, peer: s.peer, cas: s.cas}
	s.t.Cleanup(other.kill)
	other.start()
	return other
}

func TestReplicasShareRepeatsAndOrder(t *testing.T) {
	t.Parallel()
	a := newClockedSite(t, onPostgres(testkit.Postgres(t))...)
	b, r, release := a.replica(), newRequest(), make(chan struct{})
	a.south.Script(simulate.Step{Action: simulate.AnswerLate, Until: release})
	answers := make(chan answer, 3)
	go func() { answers <- a.send(r, "RYD") }()
	eventually(t, "the original", func() bool { return len(a.south.Received()) == 1 })
	go func() { answers <- b.send(r, "RYD") }()
	go func() { answers <- b.send(replacementOf(r, "R1"), "RYD") }()
	b.send(newRequest(), "AMB123").wantReference("BARS-0001") // another case is not held up
	equal(t, "sent while the original was unanswered", len(a.south.Received()), 1)
	close(release)
	for range 3 {
		(<-answers).wantReference("SOUTH-0001")
	}
	equal(t, "journal", b.settled(r.ID), "new delivered, update delivered")
	equal(t, "calls", len(a.south.Received()), 2)

	id, body := uuid.NewString(), newReferral(t).Bundle.JSON()
	var copies sync.WaitGroup
	for _, s := range []*site{a, b, a, b} {
		copies.Go(func() { s.postBaRS(id, body) })
	}
	copies.Wait()
	equal(t, "referrals at the CAD", len(a.cad.Received()), 1)
}

func TestReplicasFireATimerOnce(t *testing.T) {
	t.Parallel()
	a := newClockedSite(t, onPostgres(testkit.Postgres(t))...)
	b, _, r := a.replica(), a.replica(), a.askCAS()
	a.stop()
	b.clock.advance(time.Hour)
	begins(t, b.notice(1).Complaint(), "VALIDATION NOT COMPLETED")
	equal(t, "journal", b.settled(r.ID), "new delivered, notice delivered, withdrawal delivered")
	equal(t, "notices", len(b.cad.Received()), 1)
}

func TestSurvivorFlagsTheCallOfAKilledReplica(t *testing.T) {
	t.Parallel()
	a := newSite(t, onPostgres(testkit.Postgres(t))...)
	b, r := a.replica(), newRequest()
	a.south.Script(simulate.Step{Action: simulate.AnswerLate})
	var sending sync.WaitGroup
	sending.Go(func() { a.send(r, "RYD") })
	eventually(t, "the call", func() bool { return len(a.south.Received()) == 1 })
	a.kill()
	sending.Wait()
	eventually(t, "the flag", func() bool { return strings.Contains(b.show(r.ID).Attention, "not known whether") })
	b.send(r, "RYD").wantReference("SOUTH-0001")
	equal(t, "same bytes", string(a.south.Received()[1].Body), string(a.south.Received()[0].Body))
}

func TestCallOutlivesTheDatabaseConnection(t *testing.T) {
	t.Parallel()
	location := testkit.Postgres(t)
	s, r, release, answered := newClockedSite(t, onPostgres(location)...), newRequest(), make(chan struct{}), make(chan answer)
	s.south.Script(simulate.Step{Action: simulate.AnswerLate, Until: release})
	go func() { answered <- s.send(r, "RYD") }()
	eventually(t, "the call", func() bool { return len(s.south.Received()) == 1 })
	testkit.CutPostgres(t, location)
	other := newRequest()
	eventually(t, "the gateway to recover", func() bool { return s.send(other, "AMB123").status == 200 })
	close(release)
	(<-answered).wantReference("SOUTH-0001")
	equal(t, "attention", s.show(r.ID).Attention, "")
}

// The SQL stands for a replica that got hold of the lock while this one's connection was down.
func TestReplicaThatLostItsLockUndoesNothing(t *testing.T) {
	t.Parallel()
	location := testkit.Postgres(t)
	s, r, release, answered := newClockedSite(t, onPostgres(location)...), newRequest(), make(chan struct{}), make(chan answer)
	s.south.Script(simulate.Step{Action: simulate.AnswerLate, Until: release})
	go func() { answered <- s.send(r, "RYD") }()
	eventually(t, "the call", func() bool { return len(s.south.Received()) == 1 })
	testkit.ExecPostgres(t, location, `UPDATE cases SET attention = 'other-patient', revision = revision + 1`)
	close(release)
	(<-answered).wantReference("SOUTH-0001")
	contains(t, s.show(r.ID).Attention, "NHS number")

	s.openCase()
	s.peer.Script(simulate.Step{Action: simulate.Stall})
	s.act("CAD-0001", "status", `{"status": "arrived"}`).want(202, "")
	eventually(t, "the status", func() bool { return len(s.peer.Received()) == 1 })
	testkit.ExecPostgres(t, location, `UPDATE messages SET outcome = 'delivered' WHERE kind = 'report'`)
	s.restart() // which fails the call
	equal(t, "why the delivered status failed", s.show("CAD-0001").Messages[1].Reason, "")
}

func TestPostgresThatCannotBeWritten(t *testing.T) {
	t.Parallel()
	location := testkit.Postgres(t)
	s, r := newClockedSite(t, onPostgres(location)...), newRequest()
	refuse := func(outcome string) {
		testkit.ExecPostgres(t, location, `ALTER TABLE messages DROP CONSTRAINT IF EXISTS full_disk,
			ADD CONSTRAINT full_disk CHECK (outcome <> '`+outcome+`')`)
	}
	refuse("sending")
	s.send(r, "RYD").wantFault(itk.RetryableFailure, "could not process or record")
	equal(t, "sent without being journalled", len(s.south.Received()), 0)
	refuse("delivered")
	s.send(r, "RYD").wantFault(itk.RetryableFailure, "may have the request")
	eventually(t, "the flag", func() bool { return strings.Contains(s.show(r.ID).Attention, "not known whether") })
	refuse("nothing")
	s.send(r, "RYD").wantReference("SOUTH-0001")
}

func TestSecondGatewayOnOneSQLiteFile(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	text, err := s.run("serve")
	if err == nil {
		t.Error("it started")
	}
	contains(t, text, "a running gateway is using it")
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
}
