package fhirmap

import (
	"slices"
	"unicode/utf8"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
)

// NoteLimits are those of a CAD that shows only so many notes, of so many characters each.
// Zero is no limit, and a length under 60 counts as 60. Dangers and notices are never cut,
// even if that takes more notes than MaxCount.
type NoteLimits struct{ MaxCount, MaxLength int }

// Allow reports whether a request's notes fit as they are.
func (l NoteLimits) Allow(r *hl7v3.Request) bool {
	tooLong := func(n *hl7v3.Note) bool { return l.MaxLength > 0 && utf8.RuneCountInString(n.Text) > l.MaxLength }
	return (l.MaxCount == 0 || len(r.Notes) <= l.MaxCount) && !slices.ContainsFunc(r.Notes, tooLong)
}

const limitRule = "note-limit"

// compose is the last step, and the only one that turns notes into text.
func (c *conversion) compose(r *hl7v3.Request, notes []*narrate.Note) narrate.Screen {
	screen := narrate.Compose(notes, narrate.Limits(c.NoteLimits))
	r.Notes = screen.Notes
	for _, note := range screen.Cut {
		if c.ledger.Cut = append(c.ledger.Cut, note.Text); note.Topic != narrate.Record {
			c.warn(finding.Limit, at(v3Root+"/pertinentInformation7"), "the notes do not fit cad.notes, and more than the record was cut")
		}
	}
	if most := c.NoteLimits.MaxCount; most > 0 && len(r.Notes) > most {
		c.warn(finding.Limit, at(v3Root+"/pertinentInformation7"), "the dangers and notices need more notes than cad.notes.max_count")
	}
	return screen
}

func (c *toV3) writeNotes() {
	c.ensureComplaint()
	c.noteDisplaced()
	c.raiseDangers()
	c.Notes = append(c.Notes, c.fromHistory(&c.r.Flags, c.Notes, c.earlierDangers())...)
	c.ledger.notes = slices.Clone(c.Notes)
	c.tellChanges()
	screen := c.compose(c.r, c.Notes)
	for _, placed := range screen.Placed {
		c.Place(placed.Note, &placed.In.Text)
	}
	for _, note := range screen.Cut {
		for _, e := range note.Sources {
			c.Link(limitRule, narrate.Ignored, nil, e)
		}
		if note.Sources == nil {
			c.cuts = append(c.cuts, Entry{Value: note.Text, Fate: Ignored, Rule: limitRule})
		}
	}
}

// noteDisplaced takes over the note that the writer would add for what release 2.1 cannot hold,
// so that the limits count it.
func (c *toV3) noteDisplaced() {
	if c.NoteLimits == (NoteLimits{}) || c.original != nil {
		return
	}
	displaced := slices.DeleteFunc(c.r.Written(), func(v hl7v3.Value) bool { return v.Class != hl7v3.Displaced })
	text := hl7v3.Describe(displaced)
	for _, v := range displaced {
		c.quoteInstead(v.Field)
		*v.Field = ""
	}
	c.Note("leftover", narrate.Other, text)
}

// quoteInstead moves what was mapped to a field into the note being made.
func (c *toV3) quoteInstead(field *string) {
	for i, l := range c.Links {
		if l.Target == field && l.Source != nil {
			c.Requote(l.Source)
			c.Links[i].Source = nil
		}
	}
}
