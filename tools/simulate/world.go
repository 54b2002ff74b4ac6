package main

import (
	"fmt"
	"strings"
	"time"
)

// world is one call, with everyone who has a part in it.
type world struct {
	now      time.Time
	gateway  gateway
	judge    judge
	services map[string]*service
	versions map[string]*version
	notice   string // the id of the last notice that the CAD took

	reached tally
	story   *strings.Builder // nil if nobody will read it
	broken  *breach
}

// A breach is the first invariant that a history breaks.
type breach struct{ invariant, how string }

func newWorld(reached tally, narrate bool) *world {
	w := &world{now: morning, services: map[string]*service{}, versions: map[string]*version{}, reached: reached}
	for _, name := range []string{cad, validator, east, south, north} {
		w.services[name] = &service{name: name}
	}
	w.gateway, w.judge = newGateway(w), judge{w: w}
	if narrate {
		w.story = &strings.Builder{}
	}
	return w
}

var morning = time.Date(2026, 3, 14, 9, 0, 0, 0, time.UTC)

// say adds an effect to the story.
func (w *world) say(format string, args ...any) {
	if w.story != nil {
		fmt.Fprintf(w.story, "    "+format+"\n", args...)
	}
}

// play takes one step, and then lets the timers and the outbox catch up.
func (w *world) play(step string) {
	if w.broken != nil {
		return
	}
	if w.story != nil {
		w.story.WriteString(step + "\n")
	}
	defer func() {
		if cause := recover(); cause != nil {
			w.judge.fail("the code", "it panics: %v", cause)
		}
	}()
	if !w.take(step) {
		w.say("nothing happens")
	}
	w.gateway.background()
	w.judge.afterStep()
}

// finish mends whatever is wrong around the gateway and lets time pass, so that all that is owed falls due.
func (w *world) finish() {
	for _, s := range w.services {
		s.fates = nil
	}
	w.gateway.crashIn = 0
	for _, step := range ending {
		w.play(step)
	}
	if w.broken == nil {
		w.judge.atEnd()
	}
}

var ending = []string{
	"the store comes back", "the scheduler goes on", "everyone answers", "everyone answers", "the config is restored",
	"60 minutes pass", "2 minutes pass", "2 minutes pass",
}
