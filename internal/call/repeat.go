package call

import (
	"slices"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
)

// BaRS has a receiver pass over a second copy of a message. ITK has no such rule, so a CAD may make
// a second incident of one. It is sent all the same, since two ambulances are safer than none.

// mayRepeat reports whether the CAD that a message is about to go to may have had it already.
// That is never said of a notice, which is about an incident that the CAD has.
func (d *draft) mayRepeat(k *Case, m *Message) bool {
	if m.MayHaveArrived() {
		return true
	}
	// Some senders give each attempt a new id.
	return m.Kind == NewRequest && m.Replaces == "" && d.Call.Messages.without(m).has(func(other *Message) bool {
		return other.asks() && other.Outcome == Unknown && d.itkRecipient(d.caseOf(other), other) == d.itkRecipient(k, m)
	})
}

// markRepeat returns a request led by POSSIBLE REPEAT, or nil if its CAD needs no such word. It is
// kept apart from the version, so that later ones neither inherit the notice nor report it as a change.
func (d *draft) markRepeat(k *Case, m *Message, to string) *hl7v3.Request {
	if !m.asks() || !slices.Contains(d.site.MarkRepeats, to) {
		return nil
	}
	content, _ := d.read(m, k.V3Part(m))
	if content.Request == nil {
		return nil
	}
	options := d.site.options(d.now, fhirmap.History{
		Notices: []fhirmap.Notice{{Text: "POSSIBLE REPEAT"}},
		Remarks: []string{"An earlier attempt may have reached you. If you have no such incident, this is new."},
	})
	switch {
	case !d.site.inbound(k):
		options.NoteLimits = fhirmap.NoteLimits{} // those are our own CAD's
	case len(d.standing.dangers()) > 0:
		options.NoteLimits.MaxCount = 0 // in notes that have been packed once, a danger cannot be told from what may be cut
	}
	marked, _ := fhirmap.Amend(d.site.MostUrgentFirst(content.Request), options)
	d.keep(m, Repeat, Content{Request: marked})
	return marked
}
