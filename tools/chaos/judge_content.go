package main

import (
	"slices"
	"strings"
)

// These judge what the gateway said, whether or not the far side took it.

// judgeUrgency: our CAD gets less than the latest version's priority only from someone who can be
// shown to have had that version. Otherwise the more urgent stands, led by CHECK.
func judgeUrgency(r *record, f *findings) {
	for _, o := range r.offers {
		if sent, found := r.firstAttempt(o); found && priority(sent.message) == 0 {
			continue // Silence has it
		} else if found {
			f.require(warns(priority(&o.message), priority(sent.message)), "a version lost urgency on its way")
		}
		if o.place != ourCAD {
			continue
		}
		limit := r.allowed(o)
		f.require(warns(priority(&o.message), limit), "our CAD was given less than the latest version's priority, with no proof")
		if cause, _ := r.cause(o); cause.message != nil && cause.kind == outcome && limit != 0 && priority(cause.message) > limit {
			f.require(doubts(o), "an outcome that could not lower the call was not led by CHECK, or said DOWNGRADED")
		}
	}
}

// allowed returns the least urgent level that an offer to our CAD may have, or 0 for any.
func (r *record) allowed(o offer) int {
	limit := r.standing(priority, o)
	for _, a := range r.attempts {
		if limit != 0 && r.proven(a, o) {
			limit = max(limit, priority(a.message))
		}
	}
	return limit
}

func doubts(o offer) bool {
	return strings.HasPrefix(o.Complaint, "CHECK") && !strings.Contains(o.Complaint, "DOWNGRADED")
}

// firstAttempt returns that of the version that an offer passes on.
func (r *record) firstAttempt(o offer) (_ attempt, found bool) {
	i := slices.IndexFunc(r.attempts, func(a attempt) bool { return o.kind == version && a.kind == version && a.number == o.number })
	if i < 0 {
		return attempt{}, false
	}
	return r.attempts[i], true
}

// judgeStandDown: NO AMBULANCE NEEDED takes C5, and the same proof.
func judgeStandDown(r *record, f *findings) {
	for _, o := range r.offers {
		if strings.Contains(o.Complaint, "NO AMBULANCE NEEDED") {
			cause, found := r.cause(o)
			f.require(found && cause.Priority == "C5", "NO AMBULANCE NEEDED, with no C5")
			f.require(!found || r.proven(cause, o), "NO AMBULANCE NEEDED, with no proof")
		}
	}
}

// judgeSilence: an update that omits the priority or a danger retracts neither. The earlier one
// stands, marked as earlier.
func judgeSilence(r *record, f *findings) {
	for _, o := range r.offers {
		sent, isVersion := r.firstAttempt(o)
		if !isVersion && o.place != ourCAD {
			continue // a BaRS cancellation or status has neither
		}
		standing := func(of scale) int {
			switch {
			case !isVersion:
				return r.standing(of, o)
			case of(sent.message) != 0:
				return of(sent.message)
			}
			// A retry may be the first attempt's bytes.
			return r.mildest(of, r.versionsBefore(sent.ended), sent.begun)
		}
		kept := func(of scale, fault string) {
			holds := warns(of(&o.message), standing(of))
			f.require(holds, fault)
			roundedUp := isVersion && r.followsGap(sent) && of(&o.message) < standing(of)
			if holds && isVersion && of(sent.message) == 0 && !roundedUp {
				f.require(strings.Contains(strings.ToLower(o.Text), "earlier"), "what stood from an earlier version was not marked as earlier")
			}
		}
		if isVersion && priority(sent.message) == 0 && standing(priority) != 0 {
			kept(priority, "an update with no priority lost the earlier one")
		}
		if standing(fire) == danger {
			kept(fire, "a risk of fire was lost")
		}
		if standing(scene) == danger {
			kept(scene, "an unsafe scene was lost")
			f.require(r.flow != fromPeer || strings.Contains(o.Text, dangerWords), "the reason why a scene is unsafe was lost")
		}
	}
}

// judgeNoBounce: a request never goes to the service that it came from.
func judgeNoBounce(r *record, f *findings) {
	origin := map[flow]string{fromCAD: ourCAD, fromPeer: peer, fromNeighbour: neighbour}[r.flow]
	f.require(!r.offered(func(o offer) bool { return o.kind == version && o.place == origin }), "a request went back to the service that it came from")
}
