package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/call"
)

// judge checks the invariants of docs/call.md. It goes by what the far sides sent and were sent.
// Of the gateway's own state it reads only what an operator can see: states, timers and attention.
type judge struct {
	w *world
	truth
	// journalled is the truth as it was before the messages that only the gateway's memory holds.
	journalled *truth

	origin     string              // who began the call
	cameFrom   map[*version]string // the service that sent each version to our CAD
	odd        bool                // a version has had another patient or case id
	attention  map[string]call.Attention
	dismissed  bool     // by the step in hand
	dropped    bool     // an operator has ever dropped a message
	tookBack   bool     // the CAD has been told that a validation is over, or has itself moved the call
	handedBack []string // the cases that a notice has ended
	unanswered int      // requests of the CAD
	lastRoute  string   // of the CAD's last request: its version and destination
	waits      bool     // the CAD has been told that a validator has the call
}

func (j *judge) fail(invariant, format string, args ...any) {
	if j.w.broken == nil {
		j.w.broken = &breach{invariant, fmt.Sprintf(format, args...)}
		j.w.say("BROKEN, %s: %s", invariant, j.w.broken.how)
	}
}

// check counts each time that an invariant had something to say, so that none can pass by never applying.
func (j *judge) check(invariant string, holds bool, how string) {
	j.w.reached["check\t"+invariant]++
	if !holds {
		j.fail(invariant, "%s", how)
	}
}

// A snapshot is what an operator would have seen before a message came.
type snapshot struct {
	cases        []*call.Case
	first        bool // the message has not come before
	otherPatient bool // a version has had another NHS number already
	behind       bool // the gateway has messages yet to journal
}

func (j *judge) snapshot() snapshot {
	return snapshot{
		cases:        slices.Clone(j.w.gateway.store.cases),
		behind:       len(j.w.gateway.unjournalled) > 0,
		otherPatient: slices.ContainsFunc(j.seen, func(v *version) bool { return v.has("another NHS number") }),
	}
}

func (j *judge) needsAttention(reasons ...call.Reason) bool {
	return slices.ContainsFunc(j.w.gateway.store.cases, func(k *call.Case) bool { return slices.ContainsFunc(reasons, k.Attention.Has) })
}

func (j *judge) arrived(v *version, before snapshot) {
	if !before.first || j.w.gateway.store.down || v.has("cancelled") && !v.has("from another organisation") {
		return
	}
	if v.author == stranger && !slices.ContainsFunc(before.cases, func(k *call.Case) bool { return k.Sender == stranger }) || v.has("from another organisation") {
		j.checkOwnership(before)
	} else if v == j.latest && v.has("another NHS number") && !before.otherPatient {
		j.check("Attention", j.needsAttention(call.OtherPatient), "another NHS number was not put before an operator")
	}
}

func (j *judge) checkOwnership(before snapshot) {
	j.check("Ownership", j.needsAttention(call.OtherSender, call.Unmatched), "a message from someone else was not put before an operator")
	if before.behind {
		return // what the gateway had yet to journal may have moved the case
	}
	for i, was := range before.cases {
		is := j.w.gateway.store.cases[i]
		j.check("Ownership", is.State == was.State || !is.State.Closed() || is.State == call.Breached, "a message from someone else closed a case")
	}
}

func text(r *hl7v3.Request) string {
	all := r.Case.Summary
	for _, note := range r.Notes {
		all += note.Text
	}
	return all
}

func tellsOfStart(r *hl7v3.Request) bool {
	return strings.Contains(r.Complaint(), "VALIDATION STARTED")
}

// outcomeIn returns the outcome that a notice carries, or nil.
func (j *judge) outcomeIn(r *hl7v3.Request) *response {
	for _, outcome := range j.w.services[validator].responses {
		if strings.Contains(r.Case.Summary, outcome.marker()) {
			return outcome
		}
	}
	return nil
}

// mayLower is true of an outcome from the validator itself, whose clinician had the latest version.
func (j *judge) mayLower(outcome *response) bool {
	return outcome != nil && !outcome.foreign() && outcome.basis == j.latest && outcome.category != ""
}

// sending judges a message as it leaves, since nothing can call it back after that.
func (j *judge) sending(to *service, send call.Send, fate fate) {
	r, kind := send.Content.Request, send.Message.Kind
	if r == nil {
		return
	}
	level, v := cmp.Or(levels[r.Priority.Code], 2), j.w.versionOf(r.ID)
	saysUnsafe := r.Flags.SceneSafe == hl7v3.No && strings.Contains(text(r), knife)
	if v != nil {
		j.check("No bounce", j.cameFrom[v] != to.name && (to.name != cad || v.author != cad), v.name+" went back to "+to.name)
		if v.priority == "" && v.mustLevel > 0 {
			j.check("Silence", level <= max(v.mustLevel, j.floor()), v.name+" states no priority, and went lower than the call was")
		}
		if v.scene == "" && v.mustUnsafe && j.unsafe() {
			j.check("Silence", saysUnsafe && strings.Contains(text(r), "earlier"), v.name+" says nothing of the scene, and went without the earlier danger")
		}
	}
	if to.name != cad {
		j.tookBack = j.tookBack || to.name != validator && fate != isDown && fate != refuses
		return
	}
	outcome := j.outcomeIn(r)
	if level > j.floor() {
		j.check("Urgency", j.mayLower(outcome) && level <= levels[outcome.category], "the CAD was sent "+r.Priority.Code+", which is less urgent than the call")
	}
	if outcome != nil && !j.mayLower(outcome) && levels[outcome.category] > level {
		j.check("Urgency", strings.HasPrefix(r.Complaint(), "CHECK"), "a priority was kept against an outcome, with no CHECK")
	}
	if outcome != nil && outcome.category != "" {
		j.check("Outcomes", level <= levels[outcome.category], "the CAD was sent less than the clinician found")
	}
	if strings.Contains(r.Complaint(), "NO AMBULANCE NEEDED") {
		j.check("Stand-down", j.mayLower(outcome) && outcome.category == "C5", "the CAD was told to stand down without proof")
	}
	if kind == call.Notice && j.unsafe() {
		j.check("Silence", r.Flags.SceneSafe == hl7v3.No, "a notice went without the danger")
	}
	if kind == call.Notice && tellsOfStart(r) {
		j.check("Timers", !slices.Contains(j.handedBack, send.CaseID), "the CAD was told that a validation had started, after being told that it was over")
	}
	if kind == call.Notice && !tellsOfStart(r) && (outcome == nil || !outcome.foreign() && !outcome.passes) {
		j.handedBack = append(j.handedBack, send.CaseID)
	}
	if strings.Contains(r.Complaint(), "no outcome from") {
		j.check("Timers", !slices.Contains(j.withdrawn, send.CaseID), "a breach notice followed a call that had left its validation")
	}
}

func (j *judge) takenByCAD(r *hl7v3.Request, kind call.Kind) {
	level := cmp.Or(levels[r.Priority.Code], 2)
	if outcome := j.outcomeIn(r); outcome != nil && kind == call.Notice {
		outcome.taken = true
		if j.mayLower(outcome) {
			j.revise(func(s *said) bool { return s.level == 0 })
			j.add(said{by: validator, level: levels[outcome.category]})
			j.lenient = true
		} else if level < j.floor() && level == levels[outcome.category] {
			j.add(said{by: validator, level: level})
		}
	}
	j.tell(r)
	handsBack := kind == call.Notice && !tellsOfStart(r)
	j.tookBack = j.tookBack || handsBack || levels[r.Priority.Code] <= 2
}

func (j *judge) answered(v *version, from, to string, a call.Answer) {
	if from == cad {
		j.unanswered--
	}
	if a.Failure == nil {
		if !a.Repeat {
			j.journalled = nil // all that came before it was journalled first
		}
		j.acknowledged(v, from, to, a.Repeat)
	} else if from == cad && to == validator && a.Failure.Problem == call.Declined {
		j.tookBack = true // it has been told to dispatch
	}
}

func (j *judge) acknowledged(v *version, from, to string, repeat bool) {
	s := j.w.services[to]
	if v.has("cancelled") {
		return
	}
	j.check("Honest OK", slices.Contains(s.holds, v), "an OK was given for "+v.name+", which "+to+" does not have")
	if r := s.holding(v); r != nil && len(s.records) == 1 {
		j.check("Honest OK", !r.told, "an OK was given for "+v.name+", which "+to+" was known to hold no longer")
	}
	if from != cad || repeat {
		return
	}
	if to == validator {
		j.waits = true
	} else if j.lastRoute == v.name+to {
		j.check("Timers", !slices.ContainsFunc(j.w.gateway.store.cases, func(k *call.Case) bool {
			return isOpenValidation(k) && !slices.ContainsFunc(j.w.gateway.store.messages.Of(k), func(m *call.Message) bool { return strings.EqualFold(m.RequestID, v.id()) })
		}), "the call has gone to "+to+", and its validation is still open")
	}
}

func (j *judge) responding(r *response) snapshot {
	before, site := j.snapshot(), j.w.gateway.site
	s := j.w.services[r.from]
	// A wrong id is the peer's own word if the gateway has never been told the right one, or has taken that one before.
	r.passes = r.passes || r.has("with a wrong id") &&
		(s.muddled || !slices.ContainsFunc(before.cases, func(k *call.Case) bool { return k.ServiceRequestID == r.record.id }))
	isPeer := slices.ContainsFunc(site.Peers, func(p call.Peer) bool { return p.ServiceID == serviceID(r.from) })
	plain := !r.foreign() && !r.passes && !r.has("for an unknown request") && isPeer && len(s.records) == 1 && !j.w.gateway.store.down
	r.record.told = r.record.told || plain && r.status == "cancelled" && !slices.ContainsFunc(s.responses, (*response).isOutcome)
	s.muddled = s.muddled || r.passes
	plain = plain && !s.muddled
	r.record.told = r.record.told && (!r.isOutcome() || r.record.cancelled) // an outcome takes the call up again
	r.owed = r.owed || plain && r.isOutcome() && !r.has("dated an hour ago")
	before.first = !slices.Contains(s.seen, r.marker())
	s.seen = append(s.seen, r.marker())
	return before
}

func (j *judge) responded(r *response, before snapshot) {
	switch {
	case !before.first || j.w.gateway.store.down:
	case r.has("for an unknown request"):
		if r.isOutcome() {
			j.check("Outcomes", j.needsAttention(call.Unmatched), "an outcome that fits no case was not put before an operator")
		}
	case r.foreign():
		j.checkOwnership(before)
	}
}

func (j *judge) responseAcknowledged(r *response) {
	if r.isOutcome() {
		j.check("Outcomes", r.taken, "an outcome was acknowledged, and the CAD does not have it")
	}
}

func (j *judge) operating(e call.Event) {
	switch e.(type) {
	case call.DismissAsked:
		j.dismissed = true
	case call.DropAsked:
		j.dropped = true
	case call.CancelAsked:
		j.tookBack = true
	}
}

func (j *judge) afterStep() {
	j.dismissed = false
	if len(j.w.gateway.unjournalled) == 0 {
		j.journalled = nil
	}
}

// atEnd checks what is owed, once everything works again and every timer has run out.
func (j *judge) atEnd() {
	cas := j.w.services[validator]
	for _, r := range cas.responses {
		if r.owed && !j.dropped {
			j.check("Outcomes", r.taken, "an outcome never reached the CAD")
		}
	}
	if j.waits && !j.dropped {
		j.check("Timers", j.tookBack, "the CAD is still waiting for a validation")
	}
	for _, k := range j.w.gateway.store.cases {
		j.check("Timers", !isOpenValidation(k), "a validation is open long after its breach time")
	}
	for _, m := range j.w.gateway.store.messages {
		j.check("Outcomes", m.Outcome != call.Sending && (m.Outcome != call.Queued || m.Kind != call.Notice), "a message is stuck")
	}
}
