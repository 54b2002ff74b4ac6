package fhirmap

import (
	"slices"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// History is what has gone before in a case. If it is empty, an update goes
// out as a new request, with a note.
type History struct {
	RequestIDs []string // of the case's v3 requests, oldest first
	ClockStart string   // the effectiveTime of the first
	// Sent is the time of the version before. It settles a local time that the clocks going back repeat.
	Sent time.Time

	// Priority is the v3 priority that stands from earlier versions. [ToV3] keeps
	// it for a message with no usable priority, unless something is more urgent.
	Priority string
	// Dangers stand from earlier versions. Each is kept, marked as earlier, unless the message ends it.
	Dangers []Danger
	// Unseen means that the message's author cannot be shown to have had the latest
	// version. The message then lowers nothing, ends no danger and stands nothing down.
	Unseen bool

	// Held has the [Facts] of each version that the CAD may hold. An update says how it differs from them.
	Held [][]Fact
	// Notices lead the complaint, before any of the message's own.
	Notices []Notice
	// Remarks are notes on how the request was arrived at. They follow the dangers and the changes.
	Remarks []string
}

// A Notice is news for the head of the complaint. Where there is no room for
// Text, Short stands there, unless it is "", and Text goes in a note.
type Notice struct{ Text, Short string }

// After returns the history of a case once its CAD has a version that [ToV3] made.
// It leaves the ids and times alone.
func (h History) After(r *hl7v3.Request, l *Ledger) History {
	reported, ended := l.Dangers()
	h.Dangers = outlasting(h.Dangers, r.Flags, reported, ended)
	h.Priority, h.Held = r.Priority.Code, [][]Fact{Facts(r, l)}
	return h
}

// outlasting returns the dangers that stand after a version. It ends one only by saying so.
func outlasting(earlier []Danger, flags hl7v3.Flags, reported, ended []Danger) []Danger {
	dangers := slices.Clone(reported)
	for _, danger := range earlier {
		if i := narrate.IndexOf(dangers, danger); i >= 0 {
			dangers[i] = narrate.JoinDangers(dangers[i], danger)
		} else if !narrate.Denies(flags, danger) && narrate.IndexOf(ended, danger) < 0 {
			dangers = append(dangers, danger)
		}
	}
	return dangers
}

// Amend returns a copy of a v3 request with the history's notices, remarks and dangers, and
// with its notes fitted to the limits. The ledger has only warnings and cuts.
func Amend(original *hl7v3.Request, o Options) (*hl7v3.Request, *Ledger) {
	c := newConversion(o)
	r := *c.asWritten(original)
	notes := notesOf(&r, "note")
	c.compose(&r, append(notes, c.fromHistory(&r.Flags, notes, c.history().Dangers)...))
	return &r, c.ledger
}

// asWritten gives a note of its own to whatever release 2.1 cannot hold, so that the limits count it.
func (c *conversion) asWritten(r *hl7v3.Request) *hl7v3.Request {
	if c.NoteLimits != (NoteLimits{}) {
		if written, _, err := hl7v3.Parse(r.XML()); err == nil {
			return written
		}
	}
	return r
}

// notesOf returns a request's own notes, which keep their order within a topic.
func notesOf(r *hl7v3.Request, rule string) (notes []*narrate.Note) {
	const first = -1_000_000
	for i, n := range r.Notes {
		if n.Text != "" {
			note := narrate.NewNote(rule, narrate.TopicOf(n.Kind), n.Text)
			note.Carry(n.Kind)
			note.Order = first + i
			notes = append(notes, note)
		}
	}
	return notes
}

// fromHistory returns the notices and remarks, and a note of each danger that the notes lack. It sets the dangers' flags.
func (c *conversion) fromHistory(flags *hl7v3.Flags, notes []*narrate.Note, dangers []Danger) []*narrate.Note {
	added, notices := narrate.KeepDangers(flags, notes, dangers), c.history().Notices
	for i, notice := range notices {
		note := narrate.NewNote("earlier-version", narrate.Notice, words.Sentence(notice.Text))
		note.Short, note.Order = words.Sentence(notice.Short), i-len(notices)
		added = append(added, note)
	}
	for _, remark := range c.history().Remarks {
		note := narrate.NewNote("earlier-version", narrate.Threat, remark)
		note.About, note.Order = "", -1
		added = append(added, note)
	}
	return added
}

// earlierDangers returns those that a message leaves standing.
func (c *toV3) earlierDangers() []Danger {
	h := c.history()
	if len(h.Dangers) == 0 || c.original != nil {
		return h.Dangers
	}
	reported, ended := c.dangers()
	if !h.Unseen {
		h.Dangers = outlasting(h.Dangers, c.r.Flags, reported, ended)
	}
	return slices.DeleteFunc(slices.Clone(h.Dangers), func(d Danger) bool { return slices.Contains(reported, d) })
}
