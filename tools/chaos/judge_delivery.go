package main

import "slices"

// judgeDelivery holds the gateway to what no crash may do, and sees that it does not pass the other
// judges by refusing everything.
func judgeDelivery(r *record, f *findings) {
	f.require(r.err == nil, "its sender could not finish")
	for _, a := range r.attempts {
		if a.kind == status && a.answer == acknowledged {
			f.await(r.took(peer, func(o offer) bool { return o.Status == a.Status }), "a status was accepted, and never reached the peer")
		}
		if a.answer == refused {
			f.require(r.mayRefuse(a), "a message was refused for no reason")
		}
	}
	taken := filter(r.offers, func(o offer) bool { return o.taken && (o.kind == version || o.kind == status) })
	for i, o := range taken {
		for _, earlier := range taken[:i] {
			if earlier.place == o.place && earlier.kind == o.kind {
				f.require(earlier.step() <= o.step(), "a version or a status overtook an earlier one")
				f.require(earlier.step() != o.step() || earlier.id == o.id || earlier.incident != o.incident && o.place != ourCAD,
					"a message reached a far side under two ids")
			}
		}
	}
	if r.flow == fromPeer && !slices.ContainsFunc(r.versions(), func(a attempt) bool {
		return !r.took(ourCAD, func(o offer) bool { return o.kind == version && o.number == a.number })
	}) {
		f.require(r.incidents(ourCAD) <= 1, "our CAD took every version of a referral, and made two incidents of them")
	}
}

func (o offer) step() int {
	if o.kind == status {
		return slices.Index(statuses, o.Status)
	}
	return o.number
}

// mayRefuse reports whether anything in the call could be a reason to refuse a message for good.
func (r *record) mayRefuse(a attempt) bool {
	switch {
	case a.kind == status:
		return false
	case a.kind != version:
		return r.flow != fromPeer // a response is the other judges' business
	case a.outdated, priority(a.message) == 0 && r.mayBeUrgent(a), r.mayFollowItsElder(a):
		return true
	case a.to == validator:
		return beyondValidation(a) || a.ended-a.begun >= r.breach || r.sent(func(b attempt) bool { return b.begun < a.begun })
	case a.to == unlisted, a.to == ourCAD && r.flow == fromCAD, a.to == neighbour && r.flow == fromNeighbour:
		return true
	}
	return r.sent(func(b attempt) bool {
		ends := b.kind == cancellation || b.Status == "finished" && r.flow == fromPeer || b.kind == rejection && b.stranger == ""
		return b.begun < a.ended && (ends || b.message == a.message && b.to != a.to)
	})
}

func (r *record) incidents(place string) int {
	references := map[string]bool{}
	for _, o := range r.offers {
		if o.taken && o.place == place {
			references[o.incident] = true
		}
	}
	return len(references)
}

// repeats counts the ids that a far side took more than once, which only a CAD does.
func (r *record) repeats() (n int) {
	seen := map[string]bool{}
	for _, o := range filter(r.offers, func(o offer) bool { return o.taken }) {
		if seen[o.place+o.id] {
			n++
		}
		seen[o.place+o.id] = true
	}
	return n
}
