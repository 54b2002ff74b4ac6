package call

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/narrate"
)

// Standing is what has been said of a call and not taken back. It holds patient data. One that a
// case points to is never changed.
type Standing struct {
	Priority string    `json:"priority"` // the HL7 v3 code: the most urgent of the claims
	Claims   []Claim   `json:"claims"`
	Unseen   bool      `json:"unseen,omitempty"` // something has been said that the latest version may leave out
	At       time.Time `json:"at,omitzero"`      // when the latest version was made, by its sender's clock
}

// dangers returns each once, with all that has been said of it.
func (s Standing) dangers() (dangers []Danger) {
	for _, c := range slices.Backward(s.Claims) {
		if i := narrate.IndexOf(dangers, c.Danger); i >= 0 {
			dangers[i] = narrate.JoinDangers(dangers[i], c.Danger)
		} else if c.isDanger() {
			dangers = append(dangers, c.Danger)
		}
	}
	slices.Reverse(dangers)
	return dangers
}

// A version is what one request or update says.
type version struct {
	request        *hl7v3.Request // ours to change
	bundle         *bars.Message  // that it was translated from, if any
	priority       string
	dangers, ended []Danger
	key, by        string // of its message, and its author
	doubted        bool   // it can raise the call, but takes nothing back
}

// isVersion is true of a message that tells of the patient, whether or not it was carried.
func (d *draft) isVersion(m *Message) bool {
	return m.Kind != Notice && m.Weight != Barred && m.Weight != Stale && (m.asks() || d.caseOf(m).V3Part(m) != "")
}

func (d *draft) latestVersion() *Message { return d.Call.Messages.Last(d.isVersion) }

// voice is who speaks in a case's requests.
func (d *draft) voice(k *Case) string {
	if d.site.inbound(k) {
		return "from " + strings.ToUpper(k.Sender)
	}
	return byCAD
}

// count makes a version the call's latest.
func (d *draft) count(next Standing, r *hl7v3.Request) {
	if made, err := hl7v3.ParseTime(r.Time, time.UTC); err == nil {
		next.At = made.Instant.UTC()
	}
	d.standing, d.revised = next, true
}

// loadStanding takes the claims of each, if calls have just been found to be one.
func (d *draft) loadStanding() {
	for _, k := range d.Call.Cases {
		k.CallID = d.Call.ID
		if k.Standing != nil {
			d.standing = d.site.with(d.standing, k.Standing.Claims...)
			d.standing.Unseen, d.standing.At = d.standing.Unseen || k.Standing.Unseen, cmp.Or(d.standing.At, k.Standing.At)
		}
	}
	if d.standing.Priority == "" {
		d.standing = d.recall()
	}
}

// recall works out what stands from the latest version, for a call that has no record of it: one
// from before store format 3, or one whose first case has been purged.
func (d *draft) recall() (s Standing) {
	last := d.Call.Messages.Last(func(m *Message) bool { return m.asks() && d.isVersion(m) && d.caseOf(m).V3Part(m) != "" })
	if last == nil {
		return s
	}
	k := d.caseOf(last)
	received, ok := d.read(last, Received)
	if !ok {
		return s
	}
	var v version
	if k.Direction != FromBaRS {
		v.dangers = narrate.DangersIn(received.Request)
	} else {
		v, _, _ = d.site.translate(received.Bundle, d.now, fhirmap.History{})
	}
	v.key, v.by, v.priority = last.Key, d.voice(k), cmp.Or(last.Priority, d.site.defaultPriority())
	for _, m := range d.Call.Messages.after(last) {
		// A notice may have been built on a version that another case has overtaken.
		if m.Kind == Notice && (m.delivered() && m.CaseID == k.ID || d.site.outranks(m.Priority, v.priority)) {
			v.priority = cmp.Or(m.Priority, v.priority)
		}
	}
	return d.site.with(s, v.claims()...)
}

func (d *draft) saveStanding() {
	for i, k := range d.Call.Cases {
		if i > 0 || d.standing.Priority == "" {
			k.Standing = nil
		} else {
			k.Standing = new(d.standing)
		}
	}
}
