package fhirmap

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
)

// A rank places a line among the notes, the most urgent first. Lines of one rank share a note.
type rank int

const (
	rankUnsafe rank = iota
	rankNotice
	rankComplaint
	rankHandling // how the priority was reached, and what could go wrong in handling the request
	rankWarning
	rankClinical
	rankPatientWarning
	rankPatient
	rankLog
	rankAccess
	rankContact
	rankTriage
	rankTimes
	rankBackground
)

func (r rank) kind() string {
	switch r {
	case rankNotice, rankComplaint:
		return hl7v3.NoteComplaint
	case rankPatientWarning, rankPatient:
		return hl7v3.NotePatient
	case rankAccess:
		return hl7v3.NoteAccess
	}
	return hl7v3.NoteOther
}

// A line is a piece of text on its way into a note.
type line struct {
	rank  rank
	order int
	when  time.Time
	text  string

	kind    string
	alone   bool // it was a note of its own in the source, and stays one
	fate    Fate
	rule    string
	sources []*fhir.Element
}

// note adds a line, which stands for all that has been quoted since the last. It returns nil for "".
func (c *toV3) note(rule string, r rank, text string) *line {
	if text == "" {
		c.link(Ignored, rule, nil, c.quoted...)
		c.quoted = nil
		return nil
	}
	l := &line{rank: r, text: text, kind: r.kind(), fate: Narrative, rule: rule, sources: c.quoted}
	c.lines, c.quoted = append(c.lines, l), nil
	return l
}

// carriedNote adds what is a note on both sides. Such notes keep the order of
// supportingInfo, or else of time, or with no resource that in which they come.
func (c *toV3) carriedNote(rule string, r rank, kind string, resource *fhir.Element, text string) {
	l := c.note(rule, r, text)
	if l == nil {
		return
	}
	l.kind, l.fate, l.alone, l.order = kind, Mapped, kind != hl7v3.NoteComplaint, len(c.lines)
	if resource != nil {
		l.order = c.supportingOrder()[resource]
	}
	if sent, err := hl7v3.ParseTime(resource.Get("sent"), c.Zone); err == nil {
		l.when = sent.Instant
	}
}

func (c *toV3) supportingOrder() map[*fhir.Element]int {
	if c.order == nil {
		c.order = map[*fhir.Element]int{}
		references := c.m.ServiceRequest.All("supportingInfo")
		for i, reference := range references {
			c.order[c.m.Resolve(reference)] = i - len(references)
		}
	}
	return c.order
}

// writeNotes sorts the lines by what they are and say, never by their place in the bundle.
func (c *toV3) writeNotes() {
	c.ensureComplaint()
	slices.SortStableFunc(c.lines, func(a, b *line) int {
		if order := cmp.Or(int(a.rank-b.rank), a.order-b.order, a.when.Compare(b.when)); order != 0 {
			return order
		}
		return cmp.Compare(a.text, b.text)
	})
	var notes []*hl7v3.Note
	texts, holders := map[*hl7v3.Note][]string{}, map[[2]string]*hl7v3.Note{}
	var last *line
	for _, l := range c.lines {
		note := holders[[2]string{l.kind, l.text}]
		if note == nil {
			if last == nil || l.alone || last.alone || l.rank != last.rank && (l.rank != rankComplaint || last.rank != rankNotice) {
				notes = append(notes, &hl7v3.Note{Kind: l.kind})
			}
			note, last = notes[len(notes)-1], l
			holders[[2]string{l.kind, l.text}], texts[note] = note, append(texts[note], l.text)
			if l.rank == rankNotice {
				texts[note] = append(texts[note], " ")
			} else {
				texts[note] = append(texts[note], "\n")
			}
		}
		if c.link(l.fate, l.rule, &note.Text, l.sources...); len(l.sources) == 0 {
			c.links = append(c.links, link{&note.Text, nil, Derived, l.rule})
		}
	}
	for _, note := range notes {
		note.Text = words.Lines(words.Join("", texts[note]...))
	}
	c.r.Notes = notes
}

// labelled returns "label: text", or "" if there is no text.
func labelled(label, text string) string {
	if text == "" {
		return ""
	}
	return label + ": " + text
}

// last moves a line, if there is one, to the end of its note.
func (l *line) last() {
	if l != nil {
		l.order = math.MaxInt32
	}
}
