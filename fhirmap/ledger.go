package fhirmap

import (
	"slices"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
)

// A Ledger accounts for one conversion.
type Ledger struct {
	Warnings []Finding
	// UnknownCodes come from the message, so unlike Warnings they are not for logs.
	UnknownCodes []UnknownCode
	// Cut has the whole text of each note that the NoteLimits cut. It is not for logs.
	Cut []string
	// Contradicted is true of an outcome of C5 in which something else calls for an ambulance.
	Contradicted bool

	// Paths cost more than the conversion does, so they are worked out on demand.
	entries func() []Entry
	carried func() []string
	dangers func() (reported, ended []Danger)
	notes   []*narrate.Note
}

// An UnknownCode is one that a table, such as "priority", does not hold.
type UnknownCode struct{ Table, Code string }

// An Entry says what became of a source value, or where a target value came from.
type Entry struct {
	Source string `json:"source,omitempty"` // a path; none for a value that was added
	Target string `json:"target,omitempty"` // a path; none for a value that was ignored
	Value  string `json:"value"`            // the source's, or else the target's; may be patient data
	Fate   Fate   `json:"fate"`
	Rule   string `json:"rule"` // the id of a rule in the mappings package's catalogue
}

// A Fate is what became of a value.
type Fate string

// The fates. Every source value has one of the first three.
const (
	Mapped    Fate = "mapped"    // it has a field on the other side
	Narrative Fate = "narrative" // it is carried as text
	Ignored   Fate = "ignored"   // the rule says why
	Derived   Fate = "derived"   // a target value worked out from the message
	Defaulted Fate = "defaulted" // a target value that the message did not give
)

// published gives entries the types of the public API, which may not be aliases of internal ones.
func published(internal []narrate.Entry) []Entry {
	entries := make([]Entry, len(internal))
	for i, e := range internal {
		entries[i] = Entry{e.Source, e.Target, e.Value, Fate(e.Fate), e.Rule}
	}
	return entries
}

// Entries lists every populated source value in the order of the source, and
// then every target value that was added. It reads the source and the result,
// so call it before changing either.
func (l *Ledger) Entries() []Entry {
	if l.entries == nil {
		return nil
	}
	return l.entries()
}

// Carried returns the path of each value that went as text. It is much quicker than Entries.
func (l *Ledger) Carried() []string {
	if l.carried == nil {
		return nil
	}
	return l.carried()
}

// structuralRule returns the rule that ignores a v3 value of no meaning, or "".
func structuralRule(v hl7v3.Value) string {
	switch {
	case v.Class == hl7v3.Null:
		return "null-flavor"
	case v.Class == hl7v3.Fixed, v.Field != nil && *v.Field == "":
		return "v3-structure"
	}
	return ""
}

func (c *toBaRS) entries() []Entry {
	sources := make([]narrate.Value[*string], len(c.values))
	for i, v := range c.values {
		sources[i] = narrate.Value[*string]{Key: v.Field, Path: v.Path(), Text: v.Text, Rule: structuralRule(v)}
	}
	return published(c.book.Entries(sources, narrate.Values(c.bundle, "bars-structure")))
}

func (c *toBaRS) carried() (paths []string) {
	first := map[*string]narrate.Fate{} // of the few fields that went as text at all
	for _, l := range c.book.Links {
		if l.Fate == narrate.Narrative {
			first[l.Source] = ""
		}
	}
	for _, l := range c.book.Links {
		if fate, ok := first[l.Source]; ok && fate == "" && l.Fate != narrate.Derived && l.Fate != narrate.Defaulted {
			first[l.Source] = l.Fate
		}
	}
	for _, v := range c.values {
		if first[v.Field] == narrate.Narrative && structuralRule(v) == "" {
			paths = append(paths, v.Path())
		}
	}
	return paths
}

func (c *toV3) entries() []Entry {
	var targets []narrate.Value[*string]
	for _, v := range c.r.Written() {
		rule := "v3-structure"
		if v.Class == hl7v3.Null {
			rule = "null-flavor"
		} else if c.original != nil && v.Field != nil {
			rule = "outcome-echo"
		}
		targets = append(targets, narrate.Value[*string]{Key: v.Field, Path: v.Path(), Text: v.Text, Rule: rule, AsText: v.Class == hl7v3.Displaced})
	}
	return append(published(c.Entries(targets)), c.cuts...)
}

func (c *toV3) carried() (paths []string) {
	path := fhir.Paths()
	for _, l := range c.Links {
		if l.Fate == narrate.Narrative && l.Source != nil {
			paths = append(paths, path(l.Source))
		}
	}
	return paths
}

// Rewrite returns the ledger for writing a request as release 2.1, which is
// what [hl7v3.Request.XML] does. That has room for one priority, so a request
// with several is refused.
func Rewrite(r *hl7v3.Request) (*Ledger, error) {
	if len(r.ExtraPriorities) > 0 {
		return nil, finding.New(finding.Ambiguous, v3Root+"/reason", "there is more than one priority, and release 2.1 holds one")
	}
	l := &Ledger{Warnings: hl7v3.Validate(r)}
	l.entries = func() (entries []Entry) {
		written := map[*string]hl7v3.Value{} // the first for each field; under nil, for what has no field
		for _, w := range slices.Backward(r.Written()) {
			if w.Field != nil || w.Class == hl7v3.Unexpected {
				written[w.Field] = w
			}
		}
		for _, v := range r.Values() {
			entry := Entry{Source: v.Path(), Value: v.Text, Fate: Ignored, Rule: structuralRule(v)}
			if w, found := written[v.Field]; found && entry.Rule == "" {
				entry.Target, entry.Fate, entry.Rule = w.Path(), Mapped, "rewrite"
				if w.Class != hl7v3.Modelled {
					entry.Fate = Narrative
				}
			}
			entries = append(entries, entry)
		}
		return entries
	}
	l.carried = func() (paths []string) {
		for _, entry := range l.entries() {
			if entry.Fate == Narrative {
				paths = append(paths, entry.Source)
			}
		}
		return paths
	}
	return l, nil
}

// NewLedger returns the ledger of a conversion made outside this package, or of several in a row.
func NewLedger(warnings []Finding, entries func() []Entry) *Ledger {
	return &Ledger{Warnings: warnings, entries: entries, carried: func() (paths []string) {
		for _, entry := range entries() {
			if entry.Fate == Narrative {
				paths = append(paths, entry.Source)
			}
		}
		return slices.Compact(paths)
	}}
}
