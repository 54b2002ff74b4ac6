package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/simulate"
)

// A step adds to a record. Each has 10 ms to itself, and what is nested in an attempt happens during it.
type step func(r *record, now *moment)

func v(number int, priority string) *message {
	return &message{kind: version, number: number, incident: "1", Content: simulate.Content{ID: fmt.Sprint(number), Priority: priority}}
}

// result is an outcome that echoes a version.
func result(number int, priority string) *message {
	return &message{kind: outcome, number: number, mark: "reply", incident: "1", Content: simulate.Content{Priority: priority, RequestIDs: []string{fmt.Sprint(number)}}}
}

func news(mark, priority, complaint string) *message {
	return &message{kind: notice, mark: mark, Content: simulate.Content{Priority: priority, Complaint: complaint}}
}

func with(m *message, change func(*message)) *message {
	change(m)
	return m
}

func send(m *message, to string, answer answer, during ...step) step {
	return func(r *record, now *moment) {
		i := len(r.attempts)
		outdated := m.kind == version && r.sent(func(a attempt) bool { return a.kind == version && a.number > m.number })
		r.attempts = append(r.attempts, attempt{message: m, to: to, outdated: outdated, begun: *now, answer: answer, heard: answer != unanswered})
		play(r, now, during)
		r.attempts[i].ended = *now
	}
}

func take(place string, m *message) step {
	return func(r *record, now *moment) {
		r.offers = append(r.offers, offer{message: *m, place: place, id: m.ID, at: *now, taken: true})
	}
}

func turnDown(place string, m *message) step {
	return func(r *record, now *moment) {
		r.offers = append(r.offers, offer{message: *m, place: place, at: *now, refused: true})
	}
}

func deliver(m *message, to string) step { return send(m, to, acknowledged, take(to, m)) }

func conclude(m *message, priority, complaint string) step {
	return send(m, ourCAD, acknowledged, take(ourCAD, news(m.mark, priority, complaint)))
}

func show(state string, codes ...string) step {
	return func(r *record, _ *moment) {
		r.cases = append(r.cases, shownCase{Peer: validator, State: state, Codes: codes, Attention: strings.Join(codes, " ")})
	}
}

func comes(f flow) step { return func(r *record, _ *moment) { r.flow = f } }

func wait(_ *record, now *moment) { *now += time.Minute }

func play(r *record, now *moment, steps []step) {
	for _, s := range steps {
		*now += 10 * time.Millisecond
		s(r, now)
	}
	*now += 10 * time.Millisecond
}

// expect requires the judge to find just one fault, which has these words, or none if there are no words.
func expect(t *testing.T, j judge, words string, steps ...step) {
	t.Helper()
	r, f := &record{flow: fromCAD, breach: time.Minute}, &findings{}
	play(r, new(moment), steps)
	j(r, f)
	if words == "" && len(f.faults) > 0 || words != "" && (len(f.faults) != 1 || !strings.Contains(f.faults[0], words)) {
		t.Errorf("got %q, want %q, of\n%s", f.faults, words, strings.Join(r.story(), "\n"))
	}
}

var (
	asked      = deliver(v(0, "G2"), validator)
	risen      = send(v(1, "R1"), validator, refused)
	handedBack = take(ourCAD, news("", "G2", "VALIDATION NOT COMPLETED"))
	withdrawn  = take(validator, &message{kind: cancellation, incident: "1"})
)

func strangers(m *message) *message {
	return with(m, func(m *message) { m.stranger = otherOrganisation })
}

func TestUrgency(t *testing.T) {
	noEcho := with(result(0, "C4"), func(m *message) { m.RequestIDs = nil })
	expect(t, judgeUrgency, "", asked, conclude(result(0, "C4"), "G4", "DOWNGRADED"))
	expect(t, judgeUrgency, "", asked, conclude(noEcho, "G4", "DOWNGRADED"))
	expect(t, judgeUrgency, "", deliver(v(0, "G2"), peer), deliver(v(1, "G2"), validator),
		conclude(with(result(1, "C4"), func(m *message) { m.RequestIDs = nil }), "G4", "DOWNGRADED"))
	expect(t, judgeUrgency, "", asked, risen, conclude(result(0, "C4"), "R1", "CHECK"))
	expect(t, judgeUrgency, "with no proof", asked, risen, conclude(result(0, "C4"), "G4", "CHECK"))
	expect(t, judgeUrgency, "with no proof", asked, deliver(v(1, "G2"), validator), conclude(noEcho, "G4", "CHECK"))
	expect(t, judgeUrgency, "with no proof", asked, risen, wait, handedBack)
	expect(t, judgeUrgency, "not led by CHECK", asked, risen, conclude(result(0, "C4"), "R1", "VALIDATED"))
	expect(t, judgeUrgency, "on its way", send(v(0, "R1"), peer, acknowledged, take(peer, v(0, "C2"))))
}

func TestUrgencyAllowsForDoubt(t *testing.T) {
	lowered := take(ourCAD, news("reply", "G4", "DOWNGRADED"))
	expect(t, judgeUrgency, "", asked, send(v(1, "R1"), validator, unanswered), conclude(result(0, "C4"), "G4", "DOWNGRADED"))
	expect(t, judgeUrgency, "", asked, send(result(0, "C4"), ourCAD, acknowledged, risen, lowered))
	// The rise may have crossed with the first attempt, but not with the third.
	again := turnDown(ourCAD, news("reply", "G4", "CHECK"))
	expect(t, judgeUrgency, "with no proof", asked, send(result(0, "C4"), ourCAD, tryAgain, risen, again), again)
}

func TestStandDown(t *testing.T) {
	const words = "NO AMBULANCE NEEDED"
	expect(t, judgeStandDown, "", asked, conclude(result(0, "C5"), "G4", words))
	expect(t, judgeStandDown, "no C5", asked, conclude(result(0, ""), "G2", words))
	expect(t, judgeStandDown, "no proof", asked, risen, conclude(result(0, "C5"), "R1", words))
}

func TestSilence(t *testing.T) {
	marked := func(m *message) *message { return with(m, func(m *message) { m.Text = "Reported earlier" }) }
	unsafe := func(m *message) *message { return with(m, func(m *message) { m.SceneSafe = "false" }) }
	becomes := func(sent, got *message) step { return send(sent, peer, acknowledged, take(peer, got)) }
	urgent, dangerous := deliver(v(0, "R1"), peer), deliver(unsafe(v(0, "G2")), peer)
	expect(t, judgeSilence, "", urgent, becomes(v(1, ""), marked(v(1, "C1"))))
	expect(t, judgeSilence, "", send(v(0, "R1"), peer, unanswered), becomes(v(1, ""), v(1, "C2")))
	expect(t, judgeSilence, "", dangerous, deliver(with(v(1, "G2"), func(m *message) { m.SceneSafe = "true" }), peer))
	expect(t, judgeSilence, "lost the earlier one", urgent, becomes(v(1, ""), marked(v(1, "C2"))))
	expect(t, judgeSilence, "", dangerous, becomes(with(v(2, ""), func(m *message) { m.Replaces, m.SceneSafe = "1", "true" }), v(2, "C2")))
	expect(t, judgeSilence, "", asked, conclude(result(0, "C4"), "G4", "DOWNGRADED"), becomes(v(1, ""), marked(v(1, "C4"))))
	expect(t, judgeSilence, "not marked", urgent, becomes(v(1, ""), v(1, "C1")))
	expect(t, judgeSilence, "unsafe scene", dangerous, deliver(v(1, "G2"), neighbour))
	expect(t, judgeSilence, "unsafe scene", dangerous, wait, handedBack)
	expect(t, judgeSilence, "fire", deliver(with(v(0, "G2"), func(m *message) { m.Fire = "true" }), peer), deliver(v(1, "G2"), peer))
	expect(t, judgeSilence, "the reason", comes(fromPeer), deliver(unsafe(v(0, "C2")), ourCAD))
}

func TestOutcomes(t *testing.T) {
	expect(t, judgeOutcomes, "", asked, conclude(result(0, "C1"), "R1", "UPGRADED"))
	expect(t, judgeOutcomes, "", asked, send(result(0, "C1"), ourCAD, unanswered))
	expect(t, judgeOutcomes, "did not have it", asked, conclude(result(0, "C1"), "G2", "rejected"))
	expect(t, judgeOutcomes, "did not have it", asked, send(result(0, "C1"), ourCAD, acknowledged), take(ourCAD, news("reply", "R1", "")))
	expect(t, judgeOutcomes, "never our CAD", asked, send(result(0, "C1"), ourCAD, tryAgain))
	revised := result(0, "C2")
	revised.mark, revised.made = "revised", 1
	overtaken := func(category string) step { return send(result(0, category), ourCAD, refused) }
	expect(t, judgeOutcomes, "", asked, conclude(revised, "R2", "UPGRADED"), overtaken("C4"), show(validator, "unmatched"))
	expect(t, judgeOutcomes, "never our CAD", asked, conclude(revised, "R2", "UPGRADED"), overtaken("C4"))
	expect(t, judgeOutcomes, "never our CAD", asked, conclude(revised, "R2", "UPGRADED"), overtaken("C1"), show(validator, "unmatched"))
	expect(t, judgeOutcomes, "", comes(stray), send(result(0, "C1"), ourCAD, refused), show("", "unmatched"))
	expect(t, judgeOutcomes, "before an operator", comes(stray), send(result(0, "C1"), ourCAD, refused))
}

func TestHonestOK(t *testing.T) {
	repeated, rejected := send(v(0, "G2"), validator, acknowledged), &message{kind: rejection, incident: "1"}
	expect(t, judgeHonestOK, "", asked, repeated)
	expect(t, judgeHonestOK, "", asked, send(rejected, ourCAD, unanswered), repeated)
	expect(t, judgeHonestOK, "did not have it", repeated)
	expect(t, judgeHonestOK, "did not have it", send(v(0, "G2"), peer, acknowledged, turnDown(peer, v(0, "C3"))))
	expect(t, judgeHonestOK, "had closed", asked, send(rejected, ourCAD, acknowledged), repeated)
	expect(t, judgeHonestOK, "had closed", asked, deliver(&message{kind: cancellation, incident: "1"}, validator), repeated)
	expect(t, judgeHonestOK, "had closed", asked, wait, handedBack, repeated)
	expect(t, judgeHonestOK, "had closed", asked, withdrawn, repeated)
	expect(t, judgeHonestOK, "what to do", asked, wait, handedBack, send(v(0, "G2"), validator, refused))
}

func TestNoBounce(t *testing.T) {
	expect(t, judgeNoBounce, "", comes(fromNeighbour), deliver(v(0, "R1"), ourCAD))
	expect(t, judgeNoBounce, "went back", comes(fromNeighbour), deliver(v(0, "R1"), neighbour))
	expect(t, judgeNoBounce, "went back", deliver(v(0, "R1"), ourCAD))
}

func TestOwnership(t *testing.T) {
	low, flagged := strangers(result(0, "C4")), show("active", "other-sender")
	upgrade := conclude(with(result(0, "C1"), func(m *message) { m.mark = "first reply" }), "R1", "UPGRADED")
	expect(t, judgeOwnership, "", asked, conclude(low, "G2", "CHECK"), flagged)
	expect(t, judgeOwnership, "lowered", asked, conclude(low, "G4", "CHECK"), flagged)
	expect(t, judgeOwnership, "lowered", asked, upgrade, conclude(low, "G2", "CHECK"), flagged)
	expect(t, judgeOwnership, "as if", asked, conclude(low, "G2", "VALIDATED"), flagged)
	expect(t, judgeOwnership, "closed", asked, conclude(low, "G2", "CHECK"), show("completed", "other-sender"))
	expect(t, judgeOwnership, "before an operator", asked, send(low, ourCAD, refused), show("active"))
}

func TestTimers(t *testing.T) {
	moved, failed := deliver(v(1, "G2"), peer), send(v(1, "G2"), peer, tryAgain, turnDown(peer, v(1, "C3")))
	expect(t, judgeTimers, "", asked, wait, handedBack, show("breached"))
	expect(t, judgeTimers, "", asked, moved, withdrawn)
	expect(t, judgeTimers, "", asked, failed, wait, handedBack)
	expect(t, judgeTimers, "", asked, send(v(1, "G2"), peer, unanswered))
	expect(t, judgeTimers, "", asked, send(with(v(2, ""), func(m *message) { m.Replaces = "1" }), validator, refused), withdrawn)
	expect(t, judgeTimers, "heard no more", asked, send(with(v(1, ""), func(m *message) { m.Replaces = "0" }), validator, refused), withdrawn)
	expect(t, judgeTimers, "heard no more", asked)
	expect(t, judgeTimers, "heard no more", asked, failed, withdrawn)
	expect(t, judgeTimers, "heard no more", asked, conclude(strangers(result(0, "C4")), "G2", "CHECK"))
	expect(t, judgeTimers, "heard no more", asked, conclude(strangers(result(0, "C2")), "R2", "CHECK"), withdrawn)
	expect(t, judgeTimers, "still open", show("active"))
	expect(t, judgeTimers, "not withdrawn", asked, risen)
	expect(t, judgeTimers, "handed back", asked, moved, withdrawn, wait, handedBack)
	expect(t, judgeTimers, "handed back", asked, risen, withdrawn, wait, handedBack)
}

func TestAttention(t *testing.T) {
	other := deliver(with(v(1, "G2"), func(m *message) { m.NHSNumber = nhsNumber(1) }), validator)
	expect(t, judgeAttention, "", asked, other, wait, handedBack, show("breached", "other-patient", "breached"))
	expect(t, judgeAttention, "lacks the code other-patient", asked, other, wait, handedBack, show("breached", "breached"))
	expect(t, judgeAttention, "where breached", asked, wait, handedBack, show("breached"))
	expect(t, judgeAttention, "where upgraded", asked, conclude(result(0, "C1"), "R1", "UPGRADED"))
	expect(t, judgeAttention, "where rejected", asked, conclude(&message{kind: rejection, mark: "reply"}, "G2", "rejected"))
	expect(t, judgeAttention, "where second-incident", asked, deliver(with(v(1, "G2"), func(m *message) { m.incident = "2" }), validator))
}

func TestDelivery(t *testing.T) {
	first, second := deliver(v(0, "R2"), peer), deliver(v(1, "R2"), peer)
	reported := func(s string) *message { return &message{kind: status, Content: simulate.Content{Status: s}} }
	expect(t, judgeDelivery, "", first, first, second)
	expect(t, judgeDelivery, "overtook", second, first)
	expect(t, judgeDelivery, "overtook", deliver(reported("finished"), peer), deliver(reported("arrived"), peer))
	expect(t, judgeDelivery, "two ids", first, take(peer, with(v(0, "C2"), func(m *message) { m.ID = "another" })))
	expect(t, judgeDelivery, "never reached", send(reported("arrived"), peer, acknowledged))
	expect(t, judgeDelivery, "no reason", first, send(v(1, "R1"), peer, refused))
	expect(t, judgeDelivery, "", send(v(0, "R1"), peer, unanswered), send(v(1, "R2"), peer, refused))
	expect(t, judgeDelivery, "no reason", send(v(0, "R1"), peer, tryAgain), send(v(1, "R2"), peer, refused))
	expect(t, judgeDelivery, "no reason", send(v(0, "R2"), peer, unanswered), send(v(1, "R1"), peer, refused))
	expect(t, judgeDelivery, "two incidents", comes(fromPeer), deliver(v(0, "C2"), ourCAD),
		deliver(with(v(1, "C2"), func(m *message) { m.incident = "2" }), ourCAD))
	expect(t, judgeDelivery, "could not finish", func(r *record, _ *moment) { r.err = errors.New("no final answer") })
}

func TestEachCallHasItsOwnNHSNumbers(t *testing.T) {
	got := []int{callNumber(nhsNumber(0)), callNumber(nhsNumber(82)), callNumber(nhsNumber(83)), callNumber("")}
	if !slices.Equal(got, []int{0, 41, 41, -1}) || nhsNumber(1) != "9990000107" {
		t.Errorf("got %v and %s", got, nhsNumber(1))
	}
}
