package main

import (
	"slices"
	"strings"
	"time"
)

// This file works out what the gateway must have known, and what it may have known, when it made a message.

// longestAttempt is the gateway's timeouts.late. What arrives was decided on no longer ago than this.
const longestAttempt = 3 * time.Second

// A scale is something that a message can state. The lower the value, the more it warns; 0 is silence.
type scale func(*message) int

var levels = map[string]int{"R1": 1, "C1": 1, "R2": 2, "C2": 2, "G2": 3, "G3": 3, "C3": 3, "G4": 4, "C4": 4, "C5": 5}

const (
	validated = 3 // the most urgent level that may go for validation
	danger    = 1
	noDanger  = 2
)

func priority(m *message) int { return levels[m.Priority] }
func scene(m *message) int    { return map[string]int{"false": danger, "true": noDanger}[m.SceneSafe] }
func fire(m *message) int     { return map[string]int{"true": danger, "false": noDanger}[m.Fire] }

// warns reports whether a value is stated, and is no milder than a limit. A limit of 0 allows anything.
func warns(value, limit int) bool { return limit == 0 || value != 0 && value <= limit }

// mildest returns the mildest value that could stand for a gateway that has every version heard by a
// moment, and perhaps the other versions too. It is 0 if the gateway need know of none.
func (r *record) mildest(of scale, versions []attempt, by moment) (value int) {
	stated := filter(versions, func(a attempt) bool { return of(a.message) != 0 })
	last := lastHeard(stated, by)
	for _, a := range stated {
		if last >= 0 && a.number >= last {
			value = max(value, of(a.message))
		}
	}
	// A silent version keeps what the CAD was told before it. That notice is judged in its own right.
	for _, o := range r.offers {
		silentSince := func(a attempt) bool { return a.begun > o.at && a.number > o.number && of(a.message) == 0 }
		if o.kind == notice && last >= 0 && o.number >= last && slices.ContainsFunc(versions, silentSince) {
			value = max(value, of(&o.message))
		}
	}
	return value
}

// hearWhatWasPassedOn counts an answered attempt as heard if a far side had been offered its version,
// since a gateway records a message before it sends it.
func (r *record) hearWhatWasPassedOn() {
	r.attempts = slices.Clone(r.attempts)
	for i, a := range r.attempts {
		if a.kind == version && a.answer != unanswered && r.offered(func(o offer) bool {
			return o.kind == version && o.number == a.number && o.place == a.to && o.at < a.ended
		}) {
			r.attempts[i].heard = true
		}
	}
}

// mayFollowItsElder reports whether an earlier version that warns of more may have been recorded
// only after this one, as when the store was away. The gateway then lets neither go.
func (r *record) mayFollowItsElder(a attempt) bool {
	warnsOfMore := func(elder *message, of scale) bool { return of(elder) != 0 && !warns(of(a.message), of(elder)) }
	return slices.ContainsFunc(r.versions(), func(elder attempt) bool {
		heard := r.sent(func(b attempt) bool { return b.message == elder.message && b.heard })
		return elder.number < a.number && !heard && (warnsOfMore(elder.message, priority) ||
			scene(elder.message) == danger && warnsOfMore(elder.message, scene) || fire(elder.message) == danger && warnsOfMore(elder.message, fire))
	})
}

// lastHeard returns the number of the latest version heard by a moment, or -1.
func lastHeard(versions []attempt, by moment) int {
	last := -1
	for _, a := range versions {
		if a.heard && a.ended <= by {
			last = max(last, a.number)
		}
	}
	return last
}

func (r *record) versionsBefore(t moment) []attempt {
	return filter(r.versions(), func(a attempt) bool { return a.begun < t })
}

// followsGap reports whether a version replaces one that the gateway may not have had.
func (r *record) followsGap(a attempt) bool {
	return a.Replaces != "" && !r.offered(func(o offer) bool { return o.ID == a.Replaces && o.at < a.begun }) &&
		!r.sent(func(b attempt) bool { return b.ID == a.Replaces && b.heard && b.ended <= a.begun })
}

// standing is the mildest value that the call could have had when an offer was decided on.
func (r *record) standing(of scale, o offer) int {
	return r.mildest(of, r.versionsBefore(o.at), r.decidedAfter(o))
}

// decidedAfter returns a moment before which the gateway cannot have decided to make an offer.
// A version that is heard after it may have crossed with the offer.
func (r *record) decidedAfter(o offer) moment {
	after := o.at - longestAttempt
	if o.kind != notice {
		for _, a := range r.attempts {
			if a.kind == o.kind && a.begun < o.at && (o.kind != version || a.number == o.number) {
				after = max(after, a.begun)
			}
		}
		return after
	}
	for _, earlier := range r.offers {
		if earlier.kind == notice && earlier.mark == o.mark && earlier.at < o.at {
			after = max(after, earlier.at) // the outbox looks at the call again before each attempt
		}
	}
	return max(after, r.causedAfter(o))
}

// causedAfter is when a notice's response was first sent, or else the earliest that a timer could fire.
func (r *record) causedAfter(o offer) moment {
	if cause, found := r.cause(o); found {
		return cause.begun
	}
	if i := slices.IndexFunc(r.attempts, func(a attempt) bool { return a.kind == version && a.to == validator }); i >= 0 {
		return r.attempts[i].begun + r.breach
	}
	return 0
}

// proven reports whether an outcome comes from the call's own validator, and shows that it had what
// may have been the latest version when an offer was decided on.
func (r *record) proven(a attempt, o offer) bool {
	if a.kind != outcome || a.stranger != "" || a.begun > o.at {
		return false
	}
	versions, by := r.versions(), r.decidedAfter(o)
	if len(a.RequestIDs) == 0 { // then it must have had no other
		return a.number >= lastHeard(versions, by) && !r.took(validator, func(had offer) bool {
			return had.kind == version && had.incident == a.incident && had.at < a.begun && had.number != a.number
		})
	}
	return slices.ContainsFunc(versions, func(v attempt) bool {
		return v.number >= lastHeard(versions, by) && slices.Contains(a.RequestIDs, v.ID)
	})
}

// handsBack reports whether an offer tells our CAD that a validation has ended with no outcome.
func (o offer) handsBack() bool {
	return o.kind == notice && strings.Contains(o.Complaint, "VALIDATION NOT COMPLETED")
}

func (o offer) isBreach() bool { return o.handsBack() && o.mark == "" }
