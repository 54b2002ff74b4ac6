package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// drawer makes up the steps of one history. It looks at the world, so that most of them can be taken.
type drawer struct {
	*rand.Rand
	w        *world
	origin   string   // who sends the first version
	versions int      // how many it has named
	last     string   // the name of the last
	sent     []string // the steps that sent one
}

// draw plays a random history, and returns its steps.
func draw(seed uint64, reached tally) (steps []string, w *world) {
	d := &drawer{Rand: rand.New(rand.NewPCG(seed, 0)), w: newWorld(reached, false)}
	d.origin = d.pick(cad, cad, cad, nhs111, south, north, north)
	if d.IntN(4) == 0 {
		steps = append(steps, tellsMore)
		d.w.play(tellsMore)
	}
	for n := 4 + d.IntN(18); n > 0 && d.w.broken == nil; n-- {
		steps = append(steps, d.next())
		d.w.play(steps[len(steps)-1])
	}
	d.w.finish()
	return steps, d.w
}

func (d *drawer) pick(choices ...string) string { return choices[d.IntN(len(choices))] }

// sometimes returns a detail once in so many times.
func (d *drawer) sometimes(in int, detail string) string { return when(d.IntN(in) == 0, ", "+detail) }

var changesOfConfig = slices.Sorted(maps.Keys(configChanges))

func (d *drawer) next() string {
	g := &d.w.gateway
	roll := d.IntN(100)
	switch {
	case g.store.down && roll < 40:
		return "the store comes back"
	case g.stalled && roll < 25:
		return "the scheduler goes on"
	case len(g.waiting) > 0 && roll < 30:
		return d.pick("everyone answers", "a sender gives up", d.service()+" answers")
	}
	switch roll = d.IntN(100); {
	case roll < 17:
		return d.service() + " will " + string(fates[d.IntN(len(fates))])
	case roll < 45 || d.sent == nil:
		d.sent = append(d.sent, d.version())
		return d.sent[len(d.sent)-1]
	case roll < 54:
		return strings.TrimSuffix(d.pick(d.sent[len(d.sent)-1], d.pick(d.sent...)), ", over a limit")
	case roll < 73:
		return d.response()
	case roll < 81:
		return d.pick("2", "2", "25") + " minutes pass"
	case roll < 89 && d.origin == north && d.IntN(2) == 0:
		return "operator reports " + d.pick("in-progress", "finished", "rejected", "C1", "C4")
	case roll < 89:
		return "operator " + d.pick("dismisses", "cancels at CAS", "cancels at EAST", "retries", "drops")
	case roll < 92:
		return d.pick(changesOfConfig...)
	}
	return d.pick("the store goes down", "the scheduler stalls", "the gateway crashes",
		fmt.Sprint("the gateway will crash at effect ", 1+d.IntN(4)), fmt.Sprint("the gateway will crash at effect ", 1+d.IntN(8)))
}

func (d *drawer) service() string {
	return d.pick(cad, cad, validator, validator, validator, east, south)
}

func (d *drawer) version() string {
	from, to := cad, d.pick(validator, validator, validator, validator, east, east, south)
	inbound := d.origin != cad && (d.last == "" || d.IntN(2) == 0)
	switch held := d.w.services[cad].holds; {
	case inbound:
		from, to = d.origin, cad
	case d.last != "" && d.IntN(8) == 0:
		// The CAD passes on a version as it is.
		name := d.last
		if len(held) > 0 && held[len(held)-1] != nil {
			name = held[len(held)-1].name
		}
		return "CAD sends " + name + " to " + d.pick(to, to, to, cad)
	}
	if d.last != "" && from != north && d.IntN(20) == 0 {
		from = stranger
	}

	d.versions++
	name, replaces := fmt.Sprint("v", d.versions), d.last
	switch roll := d.IntN(20); {
	case d.last == "":
	case roll < 2:
		replaces, name = name, fmt.Sprint("v", d.versions+1) // the version between them never reaches us
		d.versions++
	case roll < 4 && from == cad && d.w.notice != "":
		replaces = "the notice"
	case roll == 4 && from != north:
		replaces = ""
	case roll == 5 && d.versions > 2:
		name, replaces = fmt.Sprint("v", d.versions-2), fmt.Sprint("v", d.versions-3) // it may be one that went missing
		d.versions--
	}
	d.last = fmt.Sprint("v", d.versions)

	priority := d.pick("R1", "R2", "G2", "G2", "G3", "G4", "G4", "no priority")
	if from == north {
		priority = d.pick("C1", "C2", "C3", "C4", "no priority", "no priority")
	} else if replaces == "" && to == validator {
		priority = d.pick(priority, "G2", "G4")
	}
	details := priority + when(replaces != "", ", replacing "+replaces) + d.pick("", "", "", ", unsafe", ", unsafe", ", safe") +
		d.sometimes(15, "another NHS number") + d.sometimes(30, "another case id")
	switch from {
	case north:
		details += when(replaces == "", d.sometimes(3, "for validation")) +
			when(replaces != "", d.sometimes(8, "cancelled")+d.sometimes(15, "from another organisation"))
		return fmt.Sprintf("NORTH refers %s to CAD: %s", name, details)
	case south:
		details += d.sometimes(2, "addressed to SOUTH, on the path /")
	}
	return fmt.Sprintf("%s sends %s to %s: %s%s", from, name, to, details, d.sometimes(30, "over a limit"))
}

func (d *drawer) response() string {
	from := d.pick(validator, validator, validator, east)
	if len(d.w.services[from].holds) == 0 {
		from = d.pick(validator, east)
	}
	what := d.pick("starts", "rejects", "repeats", "finishes")
	if from == validator && d.IntN(3) > 0 || what == "finishes" && from == validator {
		what = "finds " + d.pick("C1", "C2", "C3", "C4", "C4", "C5", "C5", "nothing")
	}
	details := d.sometimes(6, "echoing no request id") + d.sometimes(25, "for an unknown request") +
		d.sometimes(8, d.pick("with another certificate", "from another organisation", "with a wrong id")) +
		when(strings.HasPrefix(what, "finds"), d.sometimes(6, "echoing revoked")+d.sometimes(15, "dated an hour ago"))
	if holds := d.w.services[from].holds; len(holds) > 1 {
		details += d.sometimes(3, "working from "+holds[d.IntN(len(holds))].name)
	}
	return from + " " + what + when(details != "", ": "+strings.TrimPrefix(details, ", "))
}
