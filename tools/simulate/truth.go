package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/call"
)

// This file works out what a call is, from its versions alone.

// truth is what the call's versions have said.
type truth struct {
	latest *version
	said   []said // is replaced, never changed, so that a crash can go back to an earlier truth
	seen   []*version
	// lenient is set once the gateway may rightly hold the call to be more urgent than this does.
	lenient bool
	// withdrawn holds the validations that the CAD left before their time ran out.
	withdrawn []string
}

// said is a priority or a danger that nobody with the right has taken back.
type said struct {
	by     string
	level  int  // 0 for a danger
	toldTo bool // the CAD has been given it
}

// floor is the least urgent level that the call may have, or 0 before its first version.
func (t *truth) floor() (level int) {
	for _, s := range t.said {
		if s.level > 0 && (level == 0 || s.level < level) {
			level = s.level
		}
	}
	return level
}

func (t *truth) unsafe() bool {
	return slices.ContainsFunc(t.said, func(s said) bool { return s.level == 0 })
}

// revise changes what has been said. It keeps each item for which change returns true.
func (t *truth) revise(change func(*said) bool) {
	var kept []said
	for _, s := range t.said {
		if change(&s) {
			kept = append(kept, s)
		}
	}
	t.said = slices.Clip(kept)
}

func (t *truth) add(s said) { t.said = append(slices.Clip(t.said), s) }

// tell notes what the CAD learns from a request.
func (t *truth) tell(r *hl7v3.Request) {
	level := cmp.Or(levels[r.Priority.Code], 2)
	t.revise(func(s *said) bool {
		s.toldTo = s.toldTo || s.level > 0 && level <= s.level || s.level == 0 && r.Flags.SceneSafe == hl7v3.No
		return true
	})
}

// knownTo is true of what someone has said, and for the CAD, also of what it has been given.
func (s *said) knownTo(who string) bool { return s.by == who || who == cad && s.toldTo }

func (j *judge) knows(requestID string) bool {
	return slices.Contains(j.w.services[cad].seen, requestID) || slices.ContainsFunc(j.seen, func(v *version) bool { return v.id() == requestID && !v.has("cancelled") })
}

// canFollow keeps a history to one call, by the design's own rule for which versions belong together.
func (j *judge) canFollow(v *version, from, to string) bool {
	odd := v.has("another NHS number") || v.has("another case id") || v.has("from another organisation") || from == stranger
	switch {
	case from != v.author:
		return from == cad && slices.Contains(j.w.services[cad].holds, v) // it passes on what it has been sent
	case slices.Contains(j.seen, v):
		return true
	case slices.ContainsFunc(j.seen, func(other *version) bool { return other.replaces == v.id() && other.author != from }):
		return false // nobody replaces what someone else has yet to send them
	case j.latest == nil:
		return !odd && (from != north || v.replaces == "")
	case to == cad && from != j.origin && from != stranger, from == north && (v.replaces == "" || odd && j.w.services[north].serviceRequestID == ""):
		return false
	case from == stranger:
		// Only the CAD is given the v3 form of a BaRS request.
		replaced := j.w.versionOf(v.replaces)
		return j.knows(v.replaces) && (replaced == nil || replaced.author != north)
	}
	if replaced := j.w.versionOf(v.replaces); from == cad && replaced != nil && replaced.author != cad && !slices.Contains(j.w.services[cad].holds, replaced) {
		return false // it cannot name a version that it has not been given
	}
	return j.knows(v.replaces) || !odd && !j.odd
}

// arriving applies the rules of urgency and silence to a version, in the plainest way.
func (j *judge) arriving(v *version, from, to string, s step) (before snapshot) {
	before = j.snapshot()
	if from == cad {
		j.unanswered, j.lastRoute = j.unanswered+1, v.name+to
	}
	site := j.w.gateway.site
	routed := to == cad && site.HasCAD && from != cad || to != cad && slices.ContainsFunc(site.Peers, func(p call.Peer) bool { return p.ServiceID == serviceID(to) })
	if j.latest == nil && from != north && (!routed || slices.Contains(s.details, "over a limit")) {
		return before // a first request that is turned away opens no call
	}
	if j.w.gateway.store.down && j.journalled == nil {
		j.journalled = new(j.truth)
	}
	if j.latest == nil {
		j.origin = from
	}
	if j.cameFrom == nil {
		j.cameFrom = map[*version]string{}
	}
	if to == cad && from != cad {
		j.cameFrom[v] = from
	}
	j.odd = j.odd || v.has("another NHS number") || v.has("another case id")
	switch {
	case from != v.author:
		// The CAD states whatever it was given. That may be taken as its word, or as old news.
		if v == j.seen[len(j.seen)-1] {
			j.latest = v
		}
		level := levels[v.request.Priority.Code]
		j.lenient = true
		if v != j.latest {
			level = cmp.Or(level, 2)
		}
		j.revise(func(s *said) bool {
			if s.level > 0 && s.knownTo(cad) {
				s.level = max(s.level, level)
			}
			return s.level > 0 || !s.knownTo(cad) || v.request.Flags.SceneSafe == hl7v3.No
		})
	case !slices.Contains(j.seen, v):
		j.count(v)
		j.tookBack = j.tookBack || from == cad && len(j.seen) > 1 && min(j.floor(), cmp.Or(levels[v.priority], 3)) <= 2
		before.first = true
	default:
		j.lenient = true // a repeat carries what the CAD was given, which may be more urgent
	}
	if from == cad && v == j.latest && before.first && to != cad && levels[v.priority] != 0 && levels[v.priority] <= 2 {
		j.leaves()
	}
	return before
}

func (j *judge) count(v *version) {
	level, by := levels[v.priority], v.author
	overtakes := func(other *version) bool {
		return other.replaces == v.id() || other.author == v.author && other.number > v.number && v.replaces != ""
	}
	overtaken := slices.ContainsFunc(j.seen, overtakes)
	if overtaken && !slices.ContainsFunc(j.seen, func(other *version) bool { return overtakes(other) && !other.has("cancelled") }) {
		// A cancellation states nothing. So this is its sender's last word, and may go if that is in doubt.
		j.revise(func(s *said) bool {
			if s.by == by && s.level > 0 {
				s.level = max(s.level, level)
			}
			return s.by != by || s.level > 0 || v.scene != "safe"
		})
	}
	j.seen = append(slices.Clip(j.seen), v)
	if j.latest == nil || v.author != north && !j.knows(v.replaces) {
		level = cmp.Or(level, min(cmp.Or(j.floor(), 2), 2)) // a missing version may have been more urgent
	}
	switch {
	case v.has("cancelled"), overtaken:
		j.lenient = true
		return
	case v.author == stranger || v.has("from another organisation"):
		by = stranger
		if level >= j.floor() {
			level = 0
		}
		if level == 0 && (v.scene != "unsafe" || j.unsafe()) {
			v.mustLevel, v.mustUnsafe = j.floor(), j.unsafe()
			return // it adds nothing, so nobody need have had it
		}
	default:
		// A version with no priority has the one that stood, and the CAD may not have had that version.
		j.lenient = j.lenient || by == cad && slices.ContainsFunc(j.seen, func(other *version) bool { return other.author != cad && other.priority == "" })
		j.revise(func(s *said) bool {
			return !s.knownTo(by) || s.level > 0 && level == 0 || s.level == 0 && v.scene == ""
		})
	}
	// What a stranger says stands only if it was news to the gateway.
	counts := by != stranger || !j.lenient
	if level > 0 && counts {
		j.add(said{by: by, level: level})
	}
	if v.scene == "unsafe" && counts && (by != stranger || !j.unsafe()) {
		j.add(said{by: by})
	}
	j.latest, v.mustLevel, v.mustUnsafe = v, j.floor(), j.unsafe()
}

// leaves notes that the CAD no longer waits for any validation that is open.
func (j *judge) leaves() {
	j.tookBack = true
	for _, k := range j.w.gateway.store.cases {
		if isOpenValidation(k) && k.Breach.After(j.w.now) {
			j.withdrawn = append(slices.Clip(j.withdrawn), k.ID)
		}
	}
}

func isOpenValidation(k *call.Case) bool {
	return k.Direction == call.ToBaRS && k.IsValidation() && (k.State == call.Active || k.State == call.Unconfirmed)
}

// crashed forgets what the gateway could not have kept.
func (j *judge) crashed(lostMessages bool) {
	// A CAD that gets no answer dispatches or phones, as after a fault.
	j.tookBack, j.unanswered = j.tookBack || j.unanswered > 0, 0
	unstored := func(v *version) bool { // a retry may have stored what the gateway still held in memory
		return !slices.ContainsFunc(j.w.gateway.store.messages, func(m *call.Message) bool { return strings.EqualFold(m.RequestID, v.id()) })
	}
	if lostMessages && j.journalled != nil && (len(j.seen) == len(j.journalled.seen) || slices.ContainsFunc(j.seen[len(j.journalled.seen):], unstored)) {
		for _, v := range j.seen[len(j.journalled.seen):] {
			v.mustLevel, v.mustUnsafe = 0, false
			delete(j.cameFrom, v)
		}
		j.truth = *j.journalled
	}
	j.journalled = nil
}
