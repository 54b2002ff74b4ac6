package call

import (
	"cmp"
	"slices"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/narrate"
)

// This file says what goes with a version: what stands from those before it, and what has changed.

// mostHeld bounds the versions in doubt that an update is compared with.
const mostHeld = 3

const noPriority = "NO USABLE PRIORITY WAS SENT. "

func (s *Site) options(now time.Time, h fhirmap.History) fhirmap.Options {
	options := s.Mapping
	options.Now, options.Receiver, options.History = now, s.Service, &h
	return options
}

// translate returns a version even with an error, if only for its priority.
func (s *Site) translate(m *bars.Message, now time.Time, h fhirmap.History) (version, *fhirmap.Ledger, error) {
	r, ledger, err := fhirmap.ToV3(m.Bundle, s.options(now, h))
	if err != nil {
		return version{priority: s.inPlan(m)}, &fhirmap.Ledger{}, err
	}
	v := version{request: r, bundle: m, priority: r.Priority.Code}
	v.dangers, v.ended = ledger.Dangers()
	return v, ledger, nil
}

// rewrite gives a version the history's priority, dangers and notices, whatever it says itself.
func rewrite(v version, options fhirmap.Options) (r *hl7v3.Request) {
	options.History.Unseen = true
	if v.bundle != nil {
		r, _, _ = fhirmap.ToV3(v.bundle.Bundle, options)
	}
	if r == nil {
		r, _ = fhirmap.Amend(v.request, options)
	}
	r.Priority, r.ExtraPriorities = v.request.Priority, v.request.ExtraPriorities
	return r
}

// amend adds to h what must go with a version, and sets its priority. It returns what stands after
// the version, and reports whether that says more than the version does.
func (d *draft) amend(v version, h *fhirmap.History) (next Standing, more bool) {
	r, earlier := v.request, d.standing.Priority
	next = d.after(v)
	h.Dangers = next.dangers()
	switch {
	case d.site.outranks(next.Priority, v.priority):
		h.Priority, h.Notices = next.Priority, append(h.Notices, priorityStands(v.priority, next.Priority))
		h.Remarks = append(h.Remarks, d.site.setPriority(r, next.Priority)...)
	case earlier != "" && (r.Priority.Code == "" || d.site.outranks(v.priority, r.Priority.Code)):
		how := " was set."
		if v.priority == earlier {
			how = " stands from an earlier version."
		}
		h.Remarks = append(append(h.Remarks, noPriority+v.priority+how), d.site.setPriority(r, v.priority)...)
	}
	if slices.ContainsFunc(h.Dangers, func(danger Danger) bool { return narrate.Denies(r.Flags, danger) }) {
		h.Notices = append(h.Notices, fhirmap.Notice{
			Text:  "CHECK: this update lifts a danger, but its sender may not have seen the latest version. The danger stands.",
			Short: "CHECK: a danger stands",
		})
	}
	return next, h.Notices != nil || h.Remarks != nil || narrate.Lacks(r, h.Dangers)
}

func priorityStands(said, stands string) fhirmap.Notice {
	return fhirmap.Notice{
		Text:  "CHECK: the latest update says " + said + ", but its sender may not have seen the version before. " + stands + " stands.",
		Short: "CHECK: " + stands + " stands, not " + said,
	}
}

// held returns the facts of each version of a case that our CAD may hold when the next one reaches it.
func (d *draft) held(k *Case) (facts [][]fhirmap.Fact) {
	versions := d.journalOf(k).where(func(m *Message) bool { return m.asks() && m.RequestID != "" && (m.Live() || m.Outcome == Sending) })
	for _, m := range slices.Backward(versions) {
		if m.delivered() || len(facts) < mostHeld {
			received, _ := d.read(m, Received)
			if sent, _ := d.read(m, Sent); sent.Request != nil {
				facts = append(facts, d.site.Facts(m, received.Bundle, sent.Request))
			}
		}
		if m.delivered() {
			break
		}
	}
	return facts
}

// Facts lists what a dispatcher acts on in a version. received is nil unless it came by BaRS.
func (s *Site) Facts(m *Message, received *bars.Message, r *hl7v3.Request) []fhirmap.Fact {
	var ledger *fhirmap.Ledger
	if received != nil {
		_, ledger, _ = fhirmap.ToV3(received.Bundle, s.options(m.Created, fhirmap.History{RequestIDs: []string{m.Replaces}, Priority: m.Priority}))
	}
	return fhirmap.Facts(r, ledger)
}

// Uncut returns the notes of a version in full, if it came for our CAD and that has limits.
func (s *Site) Uncut(k *Case, m *Message, received Content) []*hl7v3.Note {
	limits, r := s.Mapping.NoteLimits, received.Request
	if !s.inbound(k) || limits == (fhirmap.NoteLimits{}) {
		return nil
	}
	if received.Bundle != nil {
		options := s.options(m.Created, fhirmap.History{RequestIDs: []string{m.Replaces}, Priority: m.Priority})
		options.NoteLimits = fhirmap.NoteLimits{}
		r, _, _ = fhirmap.ToV3(received.Bundle.Bundle, options)
	}
	if r == nil {
		return nil
	}
	return r.Notes
}

// current returns the call's latest version, even one that went nowhere, at the priority that
// stands, and what must go with it. Its request is nil if that has yet to be read.
func (d *draft) current() (v version, h fhirmap.History) {
	readable := func(m *Message) bool { return m.asks() && d.caseOf(m).V3Part(m) != "" }
	basis := cmp.Or(d.Call.Messages.Last(func(m *Message) bool {
		return readable(m) && (m.Weight == Full || d.heldByCAD(m))
	}), d.Call.Messages.Last(readable))
	content, _ := d.read(basis, Received)
	if v.bundle = content.Bundle; d.caseOf(basis).Direction == FromBaRS {
		content, _ = d.read(basis, Sent)
	}
	if d.wanted != nil {
		return v, h
	}
	v.request = d.site.MostUrgentFirst(content.Request)
	h = fhirmap.History{RequestIDs: []string{basis.RequestID}, Priority: d.standing.Priority, Dangers: d.standing.dangers()}
	said := v.request.Priority.Code
	if d.site.statesPriority(v.request) && d.site.outranks(basis.Priority, said) && d.site.outranks(h.Priority, said) {
		h.Notices = append(h.Notices, priorityStands(said, h.Priority))
	}
	if d.site.level(said) != d.site.level(h.Priority) || said == "" {
		h.Remarks = d.site.setPriority(v.request, h.Priority)
	}
	if said == "" && basis.Priority == "" {
		h.Remarks = append(h.Remarks, noPriority+h.Priority+" was set.")
	}
	return v, h
}
