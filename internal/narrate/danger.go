package narrate

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
)

// This file is what becomes of a danger over the versions of a call.

// A Danger is a warning that outlives an update which is silent about it. Kind is the code of a v3
// flag, or else the category of a BaRS one: CW, IR, SG, or SS for a scene in doubt. Text leaves out
// a Flag's status and period, so that it is the same once the Flag has ended.
type Danger struct{ Kind, Text string }

// A Flag is one of the five of HL7 v3.
type Flag struct {
	Code    string
	Name    string // in a list of changes
	Warning string // in a note
	Warns   hl7v3.Flag
	In      func(*hl7v3.Flags) *hl7v3.Flag
}

// Flags has the scene's first, and then the four that BaRS has no code for.
var Flags = []Flag{
	{"SC", "scene", "SCENE UNSAFE", hl7v3.No, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.SceneSafe }},
	{"TM", "trauma", "Trauma", hl7v3.Yes, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.Trauma }},
	{"FR", "fire", "Risk of fire", hl7v3.Yes, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.Fire }},
	{"PL", "police", "Police needed or present", hl7v3.Yes, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.Police }},
	{"TR", "trapped", "Patient trapped", hl7v3.Yes, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.Trapped }},
}

// FlagOf returns nil for a danger that is text alone.
func FlagOf(d Danger) *Flag {
	if i := slices.IndexFunc(Flags, func(f Flag) bool { return f.Code == d.Kind }); i >= 0 {
		return &Flags[i]
	}
	return nil
}

// SameDanger is true of two reports of one danger.
func SameDanger(a, b Danger) bool { return a.Kind == b.Kind && (FlagOf(a) != nil || a.Text == b.Text) }

// IndexOf finds a report of the same danger.
func IndexOf(dangers []Danger, d Danger) int {
	return slices.IndexFunc(dangers, func(other Danger) bool { return SameDanger(d, other) })
}

// Denies reports whether flags say that there is no such danger.
func Denies(flags hl7v3.Flags, d Danger) bool {
	flag := FlagOf(d)
	return flag != nil && *flag.In(&flags) != flag.Warns && *flag.In(&flags) != hl7v3.Unknown
}

// DangersIn reads an HL7 v3 request. That has no field for why a scene is unsafe, so the notes that
// name a danger stand for the reason, or failing those, all that could.
func DangersIn(r *hl7v3.Request) (dangers []Danger) {
	for _, flag := range Flags {
		if *flag.In(&r.Flags) != flag.Warns {
			continue
		}
		var notes []string
		for _, note := range r.Notes {
			if flag.Warns == hl7v3.No && (note.Kind != hl7v3.NoteAccess || words.NameDanger(note.Text)) &&
				(note.Kind != hl7v3.NoteComplaint || len(r.Notes) == 1 || words.NameDanger(note.Text)) {
				notes = append(notes, note.Text)
			}
		}
		dangers = append(dangers, Danger{flag.Code, words.Join("\n", notes...)})
	}
	return dangers
}

// JoinDangers returns one report with all that two say.
func JoinDangers(a, b Danger) Danger {
	return Danger{a.Kind, words.Join("\n", a.Text, linesOf(b.Text, func(line string) bool { return !strings.Contains(a.Text, line) }))}
}

// Restated returns a danger that an HL7 v3 request has reported again. To leave out its reason does
// not take that back, but there any note may stand for the reason, so only those that name one are kept.
func Restated(now, earlier Danger) Danger {
	if now.Text != "" {
		earlier.Text = linesOf(earlier.Text, words.NameDanger)
	}
	return JoinDangers(now, earlier)
}

func linesOf(text string, keep func(string) bool) string {
	return strings.Join(slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return !keep(line) }), "\n")
}

// Lacks reports whether a request leaves out any of the dangers, or any of their words.
func Lacks(r *hl7v3.Request, dangers []Danger) bool {
	var notes []*Note
	for _, note := range r.Notes {
		notes = append(notes, &Note{Text: note.Text})
	}
	return KeepDangers(new(r.Flags), notes, dangers) != nil
}

// KeepDangers sets the flag of each danger, and returns a note of each that the notes lack, marked as earlier.
func KeepDangers(flags *hl7v3.Flags, notes []*Note, dangers []Danger) (added []*Note) {
	if len(dangers) == 0 {
		return nil
	}
	var said strings.Builder
	for _, note := range notes {
		said.WriteString(note.Text + "\n")
	}
	for _, danger := range dangers {
		flag, text := FlagOf(danger), linesOf(danger.Text, func(line string) bool { return !strings.Contains(said.String(), line) })
		if flag == nil {
			text = words.Labelled("Reported earlier", text)
		} else if text != "" || *flag.In(flags) != flag.Warns {
			*flag.In(flags), text = flag.Warns, words.Join(": ", flag.Warning+", reported earlier", text)
		}
		if text != "" {
			note := NewNote("earlier-version", Hazard, text)
			note.About, note.Order = "", -1
			added = append(added, note)
		}
	}
	return added
}
