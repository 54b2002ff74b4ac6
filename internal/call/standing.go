package call

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
)

// Standing is what has been said of a call, and stands until someone with the right says otherwise.
// It holds patient data. One that a case points to is never changed.
type Standing struct {
	Priority string    `json:"priority"` // the HL7 v3 code
	Dangers  []Danger  `json:"dangers,omitempty"`
	By       string    `json:"by"`          // who has the last word on the priority: one of the constants below, or a sender
	At       time.Time `json:"at,omitzero"` // when the latest version was made, by its sender's clock
}

const (
	byCAD       = "cad"
	byClinician = "clinician"
	byOther     = "other"
)

// A version is what one request or update says.
type version struct {
	request        *hl7v3.Request // ours to change
	priority       string
	dangers, ended []Danger
	// mayLower is true if its sender owns the call, and can be shown to have had the latest version.
	mayLower bool
	doubted  bool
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

// mayLower holds our CAD to what it says. Anyone else has had only their own versions.
func (d *draft) mayLower(k *Case, weight Weight) bool {
	return weight == Full && (!d.site.inbound(k) || d.standing.By == d.voice(k))
}

// raises reports whether a version is more urgent than the call, or tells of a new danger.
func (d *draft) raises(v version) bool {
	return d.site.outranks(v.priority, d.standing.Priority) ||
		slices.ContainsFunc(v.dangers, func(danger Danger) bool { return indexOf(d.standing.Dangers, danger) < 0 })
}

// amend gives a version what stands from those before it, and returns what stands after it.
// It reports whether the request has changed.
func (d *draft) amend(k *Case, v version) (next Standing, changed bool) {
	r, earlier := v.request, d.standing
	next = Standing{Priority: v.priority, Dangers: outlasting(earlier.Dangers, v), By: d.voice(k), At: earlier.At}
	raises := d.site.outranks(v.priority, earlier.Priority)
	switch {
	case v.doubted && d.raises(v):
		next.By = byOther
	case !v.mayLower && !raises && earlier.By != "":
		next.By = earlier.By
	}
	if contradicts(r, next.Dangers) {
		r.LeadWith("CHECK: this update lifts a danger, but its sender may not have seen the latest version. The danger stands.")
	}
	changed = addDangers(r, next.Dangers)
	switch {
	case !v.mayLower && earlier.Priority != "" && d.site.outranks(earlier.Priority, v.priority):
		next.Priority = earlier.Priority
		d.site.setPriority(r, earlier.Priority)
		r.LeadWith("CHECK: this update says " + v.priority + ", but its sender may not have seen the latest version. " + earlier.Priority + " stands.")
		return next, true
	case earlier.Priority != "" && (r.Priority.Code == "" || d.site.outranks(v.priority, r.Priority.Code)):
		d.site.setPriority(r, v.priority)
		note := "NO USABLE PRIORITY WAS SENT. " + v.priority + " was set."
		if v.priority == earlier.Priority {
			note = "NO USABLE PRIORITY WAS SENT. " + v.priority + " stands from an earlier version."
		}
		addNote(r, note)
		return next, true
	}
	return next, changed
}

// count makes a version the call's latest.
func (d *draft) count(next Standing, r *hl7v3.Request) {
	if made, err := hl7v3.ParseTime(r.Time, time.UTC); err == nil {
		next.At = made.Instant.UTC()
	}
	d.standing, d.revised = next, true
}

// loadStanding takes the most urgent, if calls have just been found to be one.
func (d *draft) loadStanding() {
	for _, k := range d.Call.Cases {
		k.CallID = d.Call.ID
		if k.Standing != nil {
			d.standing = d.merge(d.standing, *k.Standing)
		}
	}
	if d.standing.Priority == "" {
		d.standing = d.recall()
	}
}

func (d *draft) merge(a, b Standing) Standing {
	if a.Priority == "" {
		return b
	}
	if d.site.outranks(b.Priority, a.Priority) {
		a, b = b, a
	}
	a.Dangers = outlasting(b.Dangers, version{request: &hl7v3.Request{}, dangers: a.Dangers})
	return a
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
	s = Standing{Priority: cmp.Or(last.Priority, d.site.defaultPriority()), By: d.voice(k)}
	if k.Direction != FromBaRS {
		s.Dangers = dangersIn(received.Request)
	} else if v, _, err := d.translate(received.Bundle, nil, ""); err == nil {
		s.Dangers = v.dangers
	}
	for _, m := range d.Call.Messages.after(last) {
		// A notice may have been built on a version that another case has overtaken.
		if m.Kind == Notice && (m.delivered() && m.CaseID == k.ID || d.site.outranks(m.Priority, s.Priority)) {
			s.Priority = cmp.Or(m.Priority, s.Priority)
		}
	}
	return s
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
