package narrate

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
)

// A Topic is what a note is about. A dispatcher reads the topics in this order.
type Topic int

const (
	Notice    Topic = iota // short, and at the head of the complaint
	Complaint              // the reason for the call
	Hazard                 // a danger to the crew
	Change                 // since the version before
	Threat                 // to life, and how the priority was reached
	Caution                // the detail of a notice, and doubts about the request
	Place                  // how to find the patient
	Contact                // how to reach them
	Clinical
	Other // whatever nobody foresaw
	Start // of the clock
	Record
)

// A Note is a piece of text on its way to a dispatcher.
type Note struct {
	Topic Topic
	Kind  string // of the HL7 v3 note that it belongs in
	Text  string
	Short string // of a notice: what stays at the head if there is no room for Text
	About string // names it in an update's list of changes; "" if it is never listed
	Order int    // within its topic
	When  time.Time
	Alone bool // it was a note of its own in the source, and stays one

	Rule    string
	Fate    Fate
	Sources []*fhir.Element
}

// Warnings is what a note of a danger is about.
const Warnings = "warnings"

var about = map[Topic]string{
	Complaint: "complaint", Hazard: Warnings, Threat: "clinical details", Clinical: "clinical details",
	Place: "access", Contact: "contacts", Other: "notes", Start: "clock start",
}

// NewNote returns a note of the usual kind for its topic.
func NewNote(rule string, topic Topic, text string) *Note {
	note := &Note{Topic: topic, Kind: hl7v3.NoteOther, Text: text, About: about[topic], Rule: rule, Fate: Narrative}
	switch topic {
	case Notice, Complaint:
		note.Kind = hl7v3.NoteComplaint
	case Place:
		note.Kind = hl7v3.NoteAccess
	}
	return note
}

// TopicOf places a sender's own note, of which only the kind is known.
func TopicOf(kind string) Topic {
	switch kind {
	case hl7v3.NoteComplaint:
		return Complaint
	case hl7v3.NoteAccess:
		return Place
	}
	return Other
}

// Carry marks a note as one that its sender wrote. It goes among the dangers if it names one.
func (note *Note) Carry(kind string) {
	note.Kind, note.Fate, note.Alone = kind, Mapped, note.Topic != Complaint && note.Topic != Record
	if note.Alone && words.NameDanger(note.Text) {
		note.Topic = Hazard
	}
}

// Sort orders notes by what they are and say, never by their place in the message.
func Sort(notes []*Note) {
	slices.SortStableFunc(notes, func(a, b *Note) int {
		if order := cmp.Or(int(a.Topic-b.Topic), a.Order-b.Order, a.When.Compare(b.When)); order != 0 {
			return order
		}
		return cmp.Or(strings.Compare(b.Kind, a.Kind), strings.Compare(a.Text, b.Text))
	})
}

// FHIR has no kinds of note, so one that is sent that way has one of these headings.
const (
	ComplaintHeading = "Primary reason for call"
	AccessHeading    = "Location access information"
	OtherHeading     = "Additional note"
	RationaleHeading = "Rationale"
	RemarkHeading    = "Translation note"
	LeftoverHeading  = "Further details"
	RecordHeading    = "For the record"
)

// OwnBreachTime goes with a time limit that the gateway had to supply.
const OwnBreachTime = "The sender gave no time limit for the validation. The one shown is the gateway's default."
