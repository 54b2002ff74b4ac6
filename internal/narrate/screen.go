package narrate

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
)

// Limits are those of a CAD's screen. Zero is no limit.
type Limits struct{ MaxCount, MaxLength int }

// A Screen is a request's notes, as text.
type Screen struct {
	Notes  []*hl7v3.Note
	Placed []Placing
	Cut    []*Note // those that did not fit, in whole or in part
}

// A Placing says where a note, or a part of one, went.
type Placing struct {
	Note *Note
	In   *hl7v3.Note
}

// noticeRoom lets the complaint begin within the first 100 characters.
const noticeRoom = 99

// A line is the text of one or more notes, on its way to the screen.
type line struct {
	notes      []*Note
	kind, text string
	topic      Topic
	alone      bool
	vital      bool // it is never cut
}

// Compose puts notes in the order in which a dispatcher needs them, and fits them to the limits.
func Compose(notes []*Note, limits Limits) Screen {
	notes = shortenNotices(slices.Clone(notes))
	Sort(notes)
	var lines []*line
	said := map[[2]string]*line{}
	for _, note := range notes {
		text := words.Lines(note.Text)
		if l := said[[2]string{note.Kind, text}]; l != nil {
			l.notes = append(l.notes, note)
			continue
		}
		l := &line{[]*Note{note}, note.Kind, text, note.Topic, note.Alone, note.Topic == Notice || note.Topic == Hazard}
		lines, said[[2]string{note.Kind, text}] = append(lines, l), l
	}
	if i := slices.IndexFunc(lines, func(l *line) bool { return l.topic == Record }); i >= 0 {
		lines[i].text = RecordHeading + ": " + lines[i].text
	}
	screen := fit(lines, limits)
	cutsMore := slices.ContainsFunc(screen.Cut, func(n *Note) bool { return n.Topic != Record })
	if limits.MaxCount > 0 && (cutsMore || len(screen.Notes) > limits.MaxCount) {
		return fit(excerptDangers(lines, limits.MaxLength), limits)
	}
	return screen
}

// shortenNotices moves the detail of the longest notices into notes, until the rest fit.
func shortenNotices(notes []*Note) []*Note {
	Sort(notes)
	for {
		length, most, longest := 0, 0, -1
		for i, note := range notes {
			if note.Topic != Notice {
				break
			}
			length += size(note.Text) + 1
			if saving := size(note.Text) - size(note.Short); note.Short != "" && saving > most {
				most, longest = saving, i
			}
		}
		if length <= noticeRoom || longest < 0 {
			return notes
		}
		// The detail is what stands for the sender's words.
		detail := new(*notes[longest])
		notes[longest] = NewNote(detail.Rule, Notice, detail.Short)
		notes[longest].Order = detail.Order
		detail.Topic, detail.Kind = Caution, hl7v3.NoteOther
		notes = append(notes, detail)
	}
}

func size(text string) int { return utf8.RuneCountInString(text) }

// A page is one of the screen's notes.
type page struct {
	kind   string
	pieces []piece
	size   int
}

// A piece is a line, or a part of one.
type piece struct {
	*line
	part string
}

// separator goes before a piece that follows on a page. The complaint runs on from its notices.
func (p *page) separator() string {
	switch {
	case len(p.pieces) == 0:
		return ""
	case p.pieces[len(p.pieces)-1].topic == Notice:
		return " "
	}
	return "\n"
}

func (p *page) add(l *line, part string) {
	if p.size += len(p.separator()) + size(part); p.kind != l.kind && p.kind != hl7v3.NoteComplaint {
		p.kind = hl7v3.NoteOther
	}
	p.pieces = append(p.pieces, piece{l, part})
}

func write(pages []*page, cut []*line) Screen {
	var s Screen
	for _, p := range pages {
		note, again := &hl7v3.Note{Kind: p.kind}, &page{}
		var text strings.Builder
		for _, piece := range p.pieces {
			text.WriteString(again.separator() + piece.part)
			again.pieces = append(again.pieces, piece)
			for _, source := range piece.notes {
				s.Placed = append(s.Placed, Placing{source, note})
			}
		}
		note.Text = text.String()
		s.Notes = append(s.Notes, note)
	}
	for _, l := range cut {
		s.Cut = append(s.Cut, l.notes...)
	}
	return s
}
