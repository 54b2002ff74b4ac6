package main

import (
	"regexp"
	"slices"
)

// judgeOutcomes: an outcome that reaches us goes to our CAD, and an OK means that the CAD has it.
// One that fits no case stays before an operator.
func judgeOutcomes(r *record, f *findings) {
	for _, a := range r.attempts {
		if a.kind != outcome || a.stranger != "" || !a.heard {
			continue
		}
		if r.flow == stray {
			f.require(a.answer != acknowledged, "an outcome that fits no case was acknowledged")
			f.await(r.needsAttention("unmatched"), "an outcome that fits no case is not before an operator")
			continue
		}
		tells := func(o offer) bool { return o.mark == a.mark && warns(priority(&o.message), priority(a.message)) }
		if a.answer == acknowledged {
			f.require(r.took(ourCAD, func(o offer) bool { return tells(o) && o.at < a.ended }), "an outcome was acknowledged, and our CAD did not have it")
		} else {
			f.await(r.took(ourCAD, tells) || r.overtaken(a.message), "an outcome reached the gateway, and never our CAD")
		}
	}
}

// overtaken is true of an outcome that may be left before an operator: its clinician has sent a later
// one, and our CAD has had a notice that was as urgent.
func (r *record) overtaken(m *message) bool {
	return r.needsAttention("unmatched") &&
		r.sent(func(a attempt) bool { return a.kind == outcome && a.incident == m.incident && a.made > m.made }) &&
		r.took(ourCAD, func(o offer) bool { return o.kind == notice && warns(priority(&o.message), priority(m)) })
}

var advice = regexp.MustCompile(`(?i)phone|dispatch|\bring\b`)

// judgeHonestOK: an OK, even to a repeat, means that the far side holds the call now. Once it does
// not, the sender is told what to do.
func judgeHonestOK(r *record, f *findings) {
	for _, a := range r.attempts {
		held := filter(r.offers, func(o offer) bool {
			return o.taken && o.place == a.to && o.kind == a.kind && o.at < a.ended && (a.kind != version || o.number == a.number)
		})
		open := slices.ContainsFunc(held, func(o offer) bool { return !r.closed(o, a.begun) })
		switch {
		case a.kind == cancellation && a.answer == acknowledged:
			f.require(len(held) > 0, "a cancellation was acknowledged, and the far side did not have it")
		case a.kind == version && a.answer == acknowledged:
			f.require(len(held) > 0, "a version was acknowledged, and the far side did not have it")
			f.require(len(held) == 0 || open, "a repeat was acknowledged after its case had closed")
		case a.kind == version && a.answer == refused && len(held) > 0 && !open:
			f.require(advice.MatchString(a.words), "a repeat was refused after its case had closed, with no word of what to do")
		}
	}
}

// closed reports whether the gateway knew, by a moment, that the far side had let go of a version that it took.
func (r *record) closed(held offer, by moment) bool {
	ends := func(a attempt) bool {
		same := a.incident == held.incident || r.flow == fromPeer
		return same && a.stranger == "" && (a.kind == rejection || a.kind == outcome || a.kind == cancellation || a.Status == "finished")
	}
	for _, a := range r.attempts {
		// What the far side took once the end was under way may have opened the case again.
		if ends(a) && a.answer == acknowledged && a.ended < by && !r.sent(func(b attempt) bool { return b.message == a.message && b.begun < held.at }) {
			return true
		}
	}
	return held.place == validator && r.offered(func(o offer) bool {
		return o.at < by && (o.isBreach() && held.at < r.causedAfter(o) || r.withdraws(o) && o.incident == held.incident)
	})
}

// withdraws reports whether an offer is a cancellation that the gateway sent on its own account.
func (r *record) withdraws(o offer) bool {
	return o.kind == cancellation && o.place == validator && !r.sent(func(a attempt) bool { return a.kind == cancellation })
}
