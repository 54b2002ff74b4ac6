package call

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
)

// A Danger is a warning that stands until a version says that it is over.
type Danger = fhirmap.Danger

// A dangerFlag is one of the five flags of HL7 v3. Other dangers are text alone.
type dangerFlag struct {
	kind, name string
	warns      hl7v3.Flag
	in         func(*hl7v3.Flags) *hl7v3.Flag
}

var dangerFlags = []dangerFlag{
	{"SC", "SCENE UNSAFE", hl7v3.No, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.SceneSafe }},
	{"FR", "Risk of fire", hl7v3.Yes, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.Fire }},
	{"PL", "Police needed or present", hl7v3.Yes, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.Police }},
	{"TR", "Patient trapped", hl7v3.Yes, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.Trapped }},
	{"TM", "Trauma", hl7v3.Yes, func(f *hl7v3.Flags) *hl7v3.Flag { return &f.Trauma }},
}

func flagOf(danger Danger) *dangerFlag {
	if i := slices.IndexFunc(dangerFlags, func(f dangerFlag) bool { return f.kind == danger.Kind }); i >= 0 {
		return &dangerFlags[i]
	}
	return nil
}

func sameDanger(a, b Danger) bool { return a.Kind == b.Kind && (flagOf(a) != nil || a.Text == b.Text) }

func indexOf(dangers []Danger, danger Danger) int {
	return slices.IndexFunc(dangers, func(other Danger) bool { return sameDanger(danger, other) })
}

// dangersIn reads an ITK request. HL7 v3 has no field for why a scene is unsafe, so the notes that
// came with the flag stand for the reason.
func dangersIn(r *hl7v3.Request) (dangers []Danger) {
	for _, flag := range dangerFlags {
		if *flag.in(&r.Flags) != flag.warns {
			continue
		}
		var notes []string
		for _, note := range r.Notes {
			if flag.warns == hl7v3.No && note.Kind != hl7v3.NoteAccess {
				notes = append(notes, note.Text)
			}
		}
		dangers = append(dangers, Danger{Kind: flag.kind, Text: words.Join("\n", notes...)})
	}
	return dangers
}

// ends reports whether a version says that a danger is over.
func (v version) ends(danger Danger) bool {
	flag := flagOf(danger)
	return flag != nil && *flag.in(&v.request.Flags) != hl7v3.Unknown || indexOf(v.ended, danger) >= 0
}

// dangerLines returns the lines of a text that name a danger to the crew.
func dangerLines(text string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return !words.NameDanger(line) }), "\n")
}

// unsaid returns the lines of a text that another lacks.
func unsaid(text, said string) string {
	lines := strings.Split(text, "\n")
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return strings.Contains(said, line) }), "\n")
}

// contradicts reports whether a request denies one of the dangers.
func contradicts(r *hl7v3.Request, dangers []Danger) bool {
	return slices.ContainsFunc(dangers, func(danger Danger) bool {
		flag := flagOf(danger)
		return flag != nil && *flag.in(&r.Flags) != flag.warns && *flag.in(&r.Flags) != hl7v3.Unknown
	})
}

// addDangers gives a request each danger that it lacks, marked as earlier. It reports whether there was one.
func addDangers(r *hl7v3.Request, dangers []Danger) (added bool) {
	if len(dangers) == 0 {
		return false
	}
	var said strings.Builder
	for _, note := range r.Notes {
		said.WriteString(note.Text + "\n")
	}
	var lines []string
	for _, danger := range dangers {
		flag, text := flagOf(danger), unsaid(danger.Text, said.String())
		switch {
		case flag == nil && text != "":
			lines = append(lines, "Reported earlier: "+text)
		case flag != nil && (text != "" || *flag.in(&r.Flags) != flag.warns):
			*flag.in(&r.Flags) = flag.warns
			lines = append(lines, words.Join(": ", flag.name+", reported earlier", text))
		}
	}
	if lines != nil {
		addNote(r, strings.Join(lines, "\n"))
	}
	return lines != nil
}
