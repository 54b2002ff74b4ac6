package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/simulate"
)

// A flow is the way in which a call comes to the gateway.
type flow string

const (
	fromCAD       flow = "from our CAD"
	fromPeer      flow = "from a BaRS peer"
	fromNeighbour flow = "forwarded by a neighbour"
	stray         flow = "never sent to the gateway"
)

// The places, by ODS code. Ours stands for our CAD.
const (
	ourCAD    = "RX9"
	peer      = "AMB123"
	validator = "CAS01"
	neighbour = "RYD"
	unlisted  = "RYZ" // is not in the configuration
)

type kind string

const (
	version      kind = "version"
	cancellation kind = "cancellation"
	status       kind = "status"
	interim      kind = "interim"
	rejection    kind = "rejection"
	outcome      kind = "outcome"
	notice       kind = "notice"
)

// message is what a sender made, or what a far side was given.
type message struct {
	simulate.Content
	kind     kind
	number   int    // of the version that it is or was made from, counted from 0
	mark     string // the words by which a rejection or an outcome is known, in its notice too
	made     int    // a response's place among those of its call, in the order that they were written
	incident string // the far side's reference
	stranger string // how a response differs from one of the case's own peer
}

type answer string

const (
	unanswered   answer = "no answer"
	acknowledged answer = "OK"
	tryAgain     answer = "try again"
	refused      answer = "refused"
)

// moment is the time since the run began.
type moment = time.Duration

// attempt is one sending of a message to the gateway.
type attempt struct {
	*message
	to           string // where the message is meant to go
	outdated     bool   // a later version had been made
	begun, ended moment
	answer       answer
	words        string // of the answer
	// heard means that the gateway has the message for certain. It may have it without that.
	heard bool
}

// offer is one sending of a message by the gateway.
type offer struct {
	message
	place   string
	id      string // the HL7 v3 request id, or the X-Request-Id
	at      moment
	taken   bool
	refused bool // outright, so that the gateway is in no doubt
}

// shownCase is a case as the admin API shows it.
type shownCase struct {
	Peer, State, Attention string
	Codes                  []string `json:"attention_codes"`
	Breach                 time.Time
	Patient                struct {
		NHSNumber string `json:"nhs_number"`
	}
}

// record is all that is known of one call. Only its cases come from the gateway.
type record struct {
	flow     flow
	breach   time.Duration // how long a validation may take
	attempts []attempt     // in the order that they began
	offers   []offer       // in the order that they arrived
	cases    []shownCase
	damaged  bool  // we have spoilt its row, so nothing is owed to it but attention
	err      error // why its sender could not finish
}

func filter[T attempt | offer | shownCase](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(v T) bool { return !keep(v) })
}

func (r *record) sent(match func(attempt) bool) bool  { return slices.ContainsFunc(r.attempts, match) }
func (r *record) offered(match func(offer) bool) bool { return slices.ContainsFunc(r.offers, match) }

func (r *record) took(place string, match func(offer) bool) bool {
	return r.offered(func(o offer) bool { return o.taken && o.place == place && match(o) })
}

// versions returns every attempt to send one.
func (r *record) versions() []attempt {
	return filter(r.attempts, func(a attempt) bool { return a.kind == version })
}

// cause returns the first attempt of the response that a notice tells of.
func (r *record) cause(o offer) (_ attempt, found bool) {
	i := slices.IndexFunc(r.attempts, func(a attempt) bool { return o.mark != "" && a.mark == o.mark })
	if i < 0 {
		return attempt{}, false
	}
	return r.attempts[i], true
}

func (r *record) needsAttention(codes ...string) bool {
	return slices.ContainsFunc(r.cases, func(c shownCase) bool {
		return c.Attention != "" && slices.ContainsFunc(codes, func(code string) bool { return slices.Contains(c.Codes, code) })
	})
}

func (m *message) String() string {
	scene := map[string]string{"true": "safe", "false": "unsafe"}[m.SceneSafe]
	fire := map[string]string{"true": "fire", "false": "no-fire"}[m.Fire]
	text := fmt.Sprintln(m.kind, m.Status, m.mark, m.stranger, fmt.Sprintf("v%d", m.number), m.Priority, scene, fire, m.NHSNumber, m.incident)
	if m.kind == notice || m.kind == cancellation {
		text += fmt.Sprintf("%.170q", m.Complaint)
	}
	return strings.Join(strings.Fields(text), " ")
}

// story tells the call in order of time, without the retries that changed nothing.
func (r *record) story() []string {
	type event struct {
		at   moment
		text string
	}
	var events []event
	same := func(a, b attempt) bool { return a.message == b.message && a.answer == tryAgain && a.words == b.words }
	for _, a := range slices.CompactFunc(slices.Clone(r.attempts), same) {
		link := ""
		if r.followsGap(a) {
			link = " after a gap"
		} else if r.offered(func(o offer) bool { return o.kind == notice && o.ID == a.Replaces }) {
			link = " replacing a notice"
		}
		events = append(events, event{a.begun, fmt.Sprintf("sent for %s: %v%s -> %s at %.3f %.170s", a.to, a.message, link, a.answer, a.ended.Seconds(), a.words)})
	}
	for _, o := range r.offers {
		verb := map[bool]string{true: "took", false: "did not take"}[o.taken]
		events = append(events, event{o.at, fmt.Sprintf("  %s %s: %v", o.place, verb, &o.message)})
	}
	slices.SortStableFunc(events, func(a, b event) int { return cmp.Compare(a.at, b.at) })
	var lines []string
	for _, e := range events {
		lines = append(lines, fmt.Sprintf("%8.3f %s", e.at.Seconds(), e.text))
	}
	for _, c := range r.cases {
		lines = append(lines, fmt.Sprintf("case for %s: %s %v %s", c.Peer, c.State, c.Codes, c.Attention))
	}
	if r.err != nil {
		lines = append(lines, r.err.Error())
	}
	return lines
}
