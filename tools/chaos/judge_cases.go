package main

import (
	"slices"
	"strings"
)

// judgeOwnership: what comes from anyone but the case's own peer lowers nothing and closes nothing,
// and is put before an operator.
func judgeOwnership(r *record, f *findings) {
	if !r.sent(func(a attempt) bool { return a.stranger != "" }) {
		return
	}
	if r.sent(func(a attempt) bool { return a.stranger != "" && a.heard }) {
		f.await(r.needsAttention("other-sender", "other-case", "outcome-doubted", "unmatched"), "a stranger's response is not before an operator")
	}
	for _, o := range r.offers {
		if cause, found := r.cause(o); found && cause.stranger != "" {
			f.require(warns(priority(&o.message), r.allowed(o)) && !r.undoesOutcome(o), "a stranger's response lowered the call")
			f.require(doubts(o) && !strings.Contains(o.Complaint, "NO AMBULANCE NEEDED"), "a stranger's response reached our CAD as if it were the peer's")
		}
	}
	for _, c := range r.cases {
		if by, ended := map[string]kind{"completed": outcome, "rejected": rejection}[c.State]; ended {
			f.require(r.sent(func(a attempt) bool { return a.kind == by && a.stranger == "" }), "a stranger's response closed the case")
		}
	}
}

// undoesOutcome reports whether a notice is less urgent than every outcome of the validator's, when
// our CAD had been given one and had sent nothing new since.
func (r *record) undoesOutcome(o offer) bool {
	own := filter(r.attempts, func(a attempt) bool { return a.kind == outcome && a.stranger == "" && a.begun < o.at })
	return slices.ContainsFunc(own, func(a attempt) bool { return a.answer == acknowledged && a.ended < r.causedAfter(o) }) &&
		!slices.ContainsFunc(own, func(a attempt) bool { return warns(priority(&o.message), priority(a.message)) }) &&
		!slices.ContainsFunc(r.versionsBefore(o.at), func(a attempt) bool { return a.ended > own[0].begun })
}

// judgeTimers: every open validation has a timer. When its call goes elsewhere or rises beyond
// validation it is withdrawn, and no stale notice follows.
func judgeTimers(r *record, f *findings) {
	for _, c := range r.cases {
		if c.Peer == validator && (c.State == "active" || c.State == "unconfirmed") {
			f.await(false, "a validation is still open after its breach time")
		}
	}
	for _, o := range filter(r.offers, offer.handsBack) {
		f.require(!slices.ContainsFunc(r.withdrawals(o.at), func(a attempt) bool {
			// One that was queued before a rise still has to tell the CAD that nobody is validating.
			return a.ended < r.causedAfter(o) || a.answer == acknowledged && a.ended < r.decidedAfter(o)
		}), "a validation was handed back after its call had gone elsewhere or risen")
	}

	taken := filter(r.offers, func(o offer) bool { return o.taken && o.place == validator && o.kind == version })
	if len(taken) == 0 {
		return
	}
	// A validator that has a request may be sitting on it, whatever its sender was told.
	last := taken[len(taken)-1]
	cancelled := r.took(validator, func(o offer) bool { return o.kind == cancellation })
	if !r.mayHaveLeft(last) && !(cancelled && r.sent(func(a attempt) bool { return a.kind == cancellation })) {
		f.await(r.took(ourCAD, func(o offer) bool {
			cause, found := r.cause(o)
			return o.kind == notice && (!found || cause.stranger == "")
		}), "the validator had a call, and our CAD heard no more of it")
	}
	responded := r.sent(func(a attempt) bool {
		return slices.Contains([]kind{interim, rejection, outcome}, a.kind) && a.incident == last.incident && a.stranger == ""
	})
	if len(r.withdrawals(forever)) > 0 && !responded {
		f.await(cancelled || r.needsAttention("outbox-refused"), "a call went elsewhere or rose, and its validation was not withdrawn")
	}
}

const forever = moment(1 << 62)

func beyondValidation(a attempt) bool { return warns(priority(a.message), validated-1) }

// withdrawals returns the attempts, begun before a moment, that must have ended the latest validation.
func (r *record) withdrawals(before moment) (found []attempt) {
	for _, a := range r.versionsBefore(before) {
		switch {
		case a.to == validator && !beyondValidation(a) && (!a.outdated || a.answer != refused):
			found = nil
		case a.outdated:
		case a.heard && beyondValidation(a), a.answer == acknowledged:
			found = append(found, a)
		}
	}
	return found
}

// mayHaveLeft reports whether the gateway could have had reason to withdraw a version from the validator.
// A version that failed outright elsewhere is no reason.
func (r *record) mayHaveLeft(held offer) bool {
	return slices.ContainsFunc(r.versions(), func(a attempt) bool {
		inDoubt := !a.heard || r.offered(func(o offer) bool { return o.kind == version && o.place == a.to && o.number == a.number && !o.refused })
		risen := beyondValidation(a) || priority(a.message) == 0 && a.number > held.number && r.mayBeUrgent(a)
		// An outcome may raise the call under a version, whose sender is then told to dispatch.
		overtaken := a.answer == refused && r.sent(func(b attempt) bool { return b.kind == outcome && beyondValidation(b) && b.begun < a.ended })
		return a.number >= held.number && (risen || overtaken || a.to != validator && inDoubt)
	})
}

// mayBeUrgent reports whether a version with no priority could stand beyond validation: at that of an
// earlier version or an outcome, or rounded up because the gateway lacks the earlier one.
func (r *record) mayBeUrgent(silent attempt) bool {
	return r.mildest(priority, r.versionsBefore(silent.begun), silent.begun) == 0 || r.sent(func(a attempt) bool {
		return a.begun < silent.ended && (beyondValidation(a) || priority(a.message) == 0 && r.followsGap(a))
	})
}

// judgeAttention: each reason is kept beside the others. No operator dismisses any in this run, so
// those that only an operator clears must all be there at its end.
func judgeAttention(r *record, f *findings) {
	expect := func(raised bool, code string) {
		if raised {
			shown := slices.ContainsFunc(r.cases, func(c shownCase) bool { return c.Attention != "" })
			f.await(shown, "no attention at all, where "+code+" was due")
			f.await(!shown || r.needsAttention(code), "attention lacks the code "+code)
		}
	}
	delivered := filter(r.versions(), func(a attempt) bool { return a.answer == acknowledged })
	expect(slices.ContainsFunc(delivered, func(a attempt) bool {
		return slices.ContainsFunc(delivered, func(b attempt) bool { return a.to == b.to && a.NHSNumber != b.NHSNumber })
	}), "other-patient")
	expect(r.doubled(peer) || r.doubled(validator), "second-incident")

	// The others may be cleared by what our CAD sends next.
	versions := r.versions()
	for _, o := range filter(r.offers, func(o offer) bool { return o.kind == notice && o.taken }) {
		cause, found := r.cause(o)
		if slices.ContainsFunc(versions, func(a attempt) bool { return a.ended > r.causedAfter(o) && a.answer != refused }) {
			continue
		}
		expect(o.isBreach(), "breached")
		if found && cause.stranger == "" {
			expect(cause.kind == rejection, "rejected")
			expect(cause.kind == outcome && beyondValidation(cause) && !slices.ContainsFunc(versions, beyondValidation) &&
				!slices.ContainsFunc(versions, func(a attempt) bool { return priority(a.message) == 0 && r.mayBeUrgent(a) }), "upgraded")
		}
	}
}

// doubled reports whether a BaRS service was given a second incident for a call that had not left it.
func (r *record) doubled(place string) bool {
	return r.incidents(place) > 1 && !r.sent(func(a attempt) bool {
		return a.kind != version || a.to != place || place == validator && beyondValidation(a)
	}) &&
		!r.offered(offer.handsBack)
}
