package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// A Fact is something that a dispatcher acts on, in one version of a call. It holds patient data.
type Fact struct {
	Name, Text string // several notes may share a name

	// key is what the sender said. The wording of a note also depends on the time of its request.
	key  string
	note bool
}

// A Change is how a fact differs between versions. Was is "" for one that is new, and Now for one that has gone.
type Change struct {
	Name string `json:"name"`
	Was  string `json:"was,omitempty"`
	Now  string `json:"now,omitempty"`
}

const (
	notGiven = "not given"
	report   = "triage report"
)

// Facts lists those of a request, the weightiest first. l is the ledger of the [ToV3] that made
// the request, or nil for one that was sent as v3.
func Facts(r *hl7v3.Request, l *Ledger) []Fact {
	notes := notesOf(r, "")
	if l != nil && l.notes != nil {
		notes = slices.Clone(l.notes)
	}
	narrate.Sort(notes)
	facts := fieldFacts(r)
	for _, note := range notes {
		if note.About != "" {
			facts = append(facts, factOf(note))
		}
	}
	return append(facts, Fact{Name: report, Text: cmp.Or(r.Case.Summary, notGiven), key: r.Case.Summary})
}

func fieldFacts(r *hl7v3.Request) (facts []Fact) {
	add := func(name, text string) {
		text = strings.Clone(text)
		facts = append(facts, Fact{Name: name, Text: cmp.Or(text, notGiven), key: strings.ToLower(words.OneLine(text))})
	}
	address, position := []string{r.Location.Name}, []string(nil)
	for _, part := range r.Location.Address.Parts {
		if part.Kind == "additionalLocator" || part.Kind == "addressKey" {
			position = append(position, part.Value)
		} else {
			address = append(address, part.Value)
		}
	}
	for _, id := range r.Location.IDs {
		position = append(position, id.Extension)
	}
	add("priority", r.Priority.Code)
	add("address", words.Distinct(", ", address...))
	for _, flag := range narrate.Flags {
		yes, no := "yes", "no"
		if flag.Warns == hl7v3.No {
			yes, no = "safe", "unsafe"
		}
		add(flag.Name, map[hl7v3.Flag]string{hl7v3.Yes: yes, hl7v3.No: no, hl7v3.Unknown: "not known"}[*flag.In(&r.Flags)])
	}
	caller, p := cmp.Or(r.Informant, &hl7v3.Role{}), r.Patient
	var numbers []string
	telecoms, _ := inCallOrder(slices.Concat(caller.Telecoms, p.Telecoms))
	for _, t := range telecoms {
		_, number := splitTelecom(t)
		numbers = append(numbers, strings.ReplaceAll(number, " ", ""))
	}
	numbers = append(numbers, "")
	add("call-back number", numbers[0])
	add("map position", words.Join(", ", position...))
	born := p.BirthTime
	if t, err := hl7v3.ParseTime(born, narrate.London()); err == nil && t.Digits >= narrate.DayDigits {
		born = t.Instant.Format("2 Jan 2006")
	}
	add("patient", words.Join(", ", cmp.Or(cmp.Or(p.Names...), &hl7v3.Name{}).String(), sexNames[p.Sex.Code],
		words.After("born", born), words.After("NHS number", r.NHSNumber())))
	add("caller", caller.Name.String())
	add("other numbers", words.Join(", ", numbers[1:]...))
	add("disposition", r.Disposition.Code)
	add("triage", map[bool]string{true: "going on", false: "finished"}[r.Interim()])
	return facts
}

func factOf(note *narrate.Note) Fact {
	var said []string
	for _, e := range note.Sources {
		if !narrate.IsRecordingTime(e) && e.Name != "reference" || note.Topic == narrate.Start {
			said = append(said, e.Value)
		}
	}
	return Fact{Name: note.About, Text: strings.Clone(note.Text), key: cmp.Or(strings.Join(said, "\n"), note.Text) + "\n", note: true}
}

// A factSet keeps the comparison of two versions linear, however many notes they have.
type factSet map[[2]string]bool

func setOf(facts []Fact) factSet {
	set := make(factSet, len(facts))
	for _, f := range facts {
		set.add(f)
	}
	return set
}

func (s factSet) add(f Fact) { s[[2]string{f.Name, f.key}] = true }

func (s factSet) has(f Fact) bool { return s[[2]string{f.Name, f.key}] }

func textsByName(facts []Fact) map[string][]string {
	texts := map[string][]string{}
	for _, f := range facts {
		texts[f.Name] = append(texts[f.Name], f.Text)
	}
	return texts
}

// Changes lists how a version differs from any of those before it, the weightiest first.
// To leave out a warning does not retract it, so that is no change.
func Changes(now []Fact, before ...[]Fact) (changes []Change) {
	var gone []Fact
	var versions []factSet
	seen := setOf(now)
	for _, version := range before {
		versions = append(versions, setOf(version))
		for _, f := range version {
			if f.Name != narrate.Warnings && !seen.has(f) {
				seen.add(f)
				gone = append(gone, f)
			}
		}
	}
	added := slices.DeleteFunc(slices.Clone(now), func(f Fact) bool {
		return !slices.ContainsFunc(versions, func(version factSet) bool { return !version.has(f) })
	})
	untold, fresh := textsByName(gone), textsByName(added)
	for _, f := range added {
		change, was := Change{Name: f.Name, Now: f.Text}, untold[f.Name]
		if !f.note || len(was) == 1 && len(fresh[f.Name]) == 1 && (f.Name == "complaint" || words.Heading(was[0]) == words.Heading(f.Text)) {
			change.Was = strings.Join(was, " or ")
			delete(untold, f.Name)
		}
		changes = append(changes, change)
	}
	for _, f := range gone {
		if untold[f.Name] != nil {
			changes = append(changes, Change{Name: f.Name, Was: f.Text})
		}
	}
	return changes
}

// tellChanges leads an update with what has changed, and brings each note that is new to the front.
func (c *toV3) tellChanges() {
	const rule, longestOld = "update", 120
	held := c.history().Held
	if len(held) == 0 || c.m.Kind != bars.Update {
		return
	}
	var names []string
	for order, change := range Changes(Facts(c.r, c.ledger), held...) {
		if !slices.Contains(names, change.Name) {
			names = append(names, change.Name)
		}
		was := func() string { return words.Shorten(change.Was, longestOld) }
		text := words.Capital(change.Name) + ": " + words.Join(", was ", change.Now, change.Was)
		switch i := slices.IndexFunc(c.Notes, func(n *narrate.Note) bool { return n.About == change.Name && n.Text == change.Now }); {
		case change.Now == "":
			text = "Given earlier, and not now: " + was()
		case change.Name == report:
			text = "The triage report has changed."
		case i < 0, c.Notes[i].Topic == narrate.Notice:
		case c.Notes[i].Topic == narrate.Complaint:
			text = words.Labelled("The complaint was", was())
		default:
			c.Notes[i], text = markedAsNew(*c.Notes[i], was(), order), ""
		}
		c.Note(rule, narrate.Change, text).Order = order
	}
	c.lead(rule, updateOrder, "UPDATE: "+cmp.Or(listThatFits(names), "nothing new seen"), "")
}

// markedAsNew leaves a danger where it is, and with its first words.
func markedAsNew(note narrate.Note, was string, order int) *narrate.Note {
	if note.Topic == narrate.Hazard {
		note.Text += " (new)"
		return &note
	}
	if _, old, ok := strings.Cut(was, ": "); ok {
		was = old // the heading is the same
	}
	note.Topic, note.Order, note.Text = narrate.Change, order, words.Join("; was ", "NEW: "+note.Text, was)
	return &note
}

// listThatFits leaves room for other notices.
func listThatFits(names []string) string {
	const room = 50
	list := strings.Join(names, ", ")
	for len(list) > room {
		names = names[:len(names)-1]
		list = strings.Join(names, ", ") + " and more"
	}
	return list
}
