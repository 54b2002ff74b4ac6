package main

import (
	"cmp"
	"slices"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/call"
)

// This file works out what a call is, from its versions alone.

// truth is what the call's versions have said.
type truth struct {
	latest *version
	owner  string // who has the last word
	floor  int    // the least urgent level that anyone with the right has given
	unsafe bool
	seen   []*version
	// withdrawn holds the validations that the CAD left before their time ran out.
	withdrawn []string
}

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
		return j.knows(v.replaces) && slices.ContainsFunc(j.seen, func(other *version) bool { return (other.author == cad) == (to != cad) && other.author != north })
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
		j.floor = max(j.floor, levels[v.request.Priority.Code])
		j.unsafe = j.unsafe && v.request.Flags.SceneSafe == hl7v3.No
		if v == j.seen[len(j.seen)-1] {
			j.latest = v
		}
		if v != j.latest && v.request.Priority.Code == "" {
			j.floor = max(j.floor, 2)
		}
	case !slices.Contains(j.seen, v):
		j.count(v)
		j.tookBack = j.tookBack || from == cad && v.replaces != "" && j.floor <= 2
		before.first = true
	}
	if from == cad && v == j.latest && before.first && to != cad && levels[v.priority] != 0 && levels[v.priority] <= 2 {
		j.leaves()
	}
	return before
}

func (j *judge) count(v *version) {
	level, latest, owner := levels[v.priority], j.latest, v.author
	overtaken := slices.ContainsFunc(j.seen, func(other *version) bool {
		return other.author == v.author && other.number > v.number && !other.has("cancelled")
	})
	foreign := v.author == stranger || v.has("from another organisation")
	j.seen = append(slices.Clip(j.seen), v)
	if v.replaces == "" {
		level = cmp.Or(level, 2)
	} else if v.author != north && !j.knows(v.replaces) {
		level = cmp.Or(level, min(j.floor, 2)) // the missing version may have been more urgent
	}
	switch {
	case v.has("cancelled"):
		return
	case overtaken && v.replaces != "", slices.ContainsFunc(j.seen, func(other *version) bool { return other.replaces == v.id() && !other.has("cancelled") }):
		return
	case latest == nil, v.replaces == "" && !foreign && (v.author == cad || v.author == j.owner || v.author == latest.author):
		j.floor, j.unsafe = cmp.Or(level, 2), v.scene == "unsafe" // a request that replaces nothing is a whole account
	case !foreign && (v.author == cad || v.author == j.owner || v.author == latest.author):
		j.floor, j.unsafe = cmp.Or(level, j.floor), v.scene == "unsafe" || j.unsafe && v.scene == ""
	default:
		if raises := level > 0 && level < j.floor; raises || foreign && v.scene == "unsafe" && !j.unsafe {
			owner = cmp.Or(when(foreign, stranger), v.author)
		} else if owner = j.owner; foreign {
			v.mustLevel, v.mustUnsafe = j.floor, j.unsafe
			return // it adds nothing, so nobody need have had it
		}
		j.floor, j.unsafe = min(j.floor, cmp.Or(level, j.floor)), j.unsafe || v.scene == "unsafe"
	}
	j.latest, j.owner, v.mustLevel, v.mustUnsafe = v, owner, j.floor, j.unsafe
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
	if lostMessages && j.journalled != nil {
		for _, v := range j.seen[len(j.journalled.seen):] {
			v.mustLevel, v.mustUnsafe = 0, false
			delete(j.cameFrom, v)
		}
		j.truth = *j.journalled
	}
	j.journalled = nil
}
