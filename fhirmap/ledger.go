package fhirmap

import (
	"slices"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
)

// A Ledger accounts for one conversion.
type Ledger struct {
	Warnings []Finding
	// UnknownCodes come from the message, so unlike Warnings they are not for logs.
	UnknownCodes []UnknownCode

	// Paths cost more than the conversion does, so they are worked out on demand.
	entries func() []Entry
	carried func() []string
	dangers func() (reported, ended []Danger)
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

// A link joins a field of the request to an element of the bundle. Either may be nil.
type link struct {
	field   *string
	element *fhir.Element
	fate    Fate
	rule    string
}

func (l link) added() bool { return l.fate == Derived || l.fate == Defaulted }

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
	var entries, added []Entry
	path := fhir.Paths()
	byField, linked := map[*string][]link{}, map[*fhir.Element]bool{}
	for _, l := range c.links {
		if linked[l.element] = true; l.added() {
			added = append(added, Entry{Target: path(l.element), Value: l.element.Value, Fate: l.fate, Rule: l.rule})
		} else {
			byField[l.field] = append(byField[l.field], l)
		}
	}
	for _, v := range c.values {
		links := byField[v.Field]
		if rule := structuralRule(v); rule != "" {
			links = []link{{fate: Ignored, rule: rule}}
		}
		for _, l := range links {
			entries = append(entries, Entry{v.Path(), path(l.element), v.Text, l.fate, l.rule})
		}
	}
	fhirx.EachLeaf(c.bundle, func(e *fhir.Element) {
		if !linked[e] {
			added = append(added, Entry{Target: path(e), Value: e.Value, Fate: Defaulted, Rule: "bars-structure"})
		}
	})
	return append(entries, added...)
}

func (c *toBaRS) carried() (paths []string) {
	for _, v := range c.values {
		if c.fates[v.Field] == Narrative && structuralRule(v) == "" {
			paths = append(paths, v.Path())
		}
	}
	return paths
}

func (c *toV3) entries() []Entry {
	written := c.r.Written()
	targets := map[*string]hl7v3.Value{}
	for _, v := range written {
		targets[v.Field] = v
	}
	byElement, linked, additions := map[*fhir.Element][]link{}, map[*string]bool{}, map[*string]link{}
	for _, l := range c.links {
		if l.added() {
			additions[l.field] = l
		} else {
			byElement[l.element], linked[l.field] = append(byElement[l.element], l), true
		}
	}

	var entries []Entry
	path := fhir.Paths()
	var walk func(e *fhir.Element, inherited []link)
	walk = func(e *fhir.Element, inherited []link) {
		links := byElement[e]
		if links == nil {
			links = inherited
		} else if c.taken[e] == whole {
			inherited = links
		}
		for _, l := range links {
			if e.Value != "" {
				entries = append(entries, v3Entry(path(e), e.Value, l, targets))
			}
		}
		for _, child := range e.Children {
			walk(child, inherited)
		}
	}
	walk(c.m.Bundle, nil)

	for _, v := range written {
		l, added := additions[v.Field]
		if !added {
			l = link{fate: Defaulted, rule: c.unlinkedRule(v)}
		}
		if v.Text != "" && (added || v.Field == nil || !linked[v.Field]) {
			entries = append(entries, Entry{Target: v.Path(), Value: v.Text, Fate: l.fate, Rule: l.rule})
		}
	}
	return entries
}

func v3Entry(source, value string, l link, targets map[*string]hl7v3.Value) Entry {
	entry := Entry{Source: source, Value: value, Fate: l.fate, Rule: l.rule}
	target, written := targets[l.field]
	switch {
	case l.fate == Ignored || !written:
	case target.Class == hl7v3.Displaced:
		entry.Target, entry.Fate = target.Path(), Narrative
	default:
		entry.Target = target.Path()
	}
	return entry
}

func (c *toV3) unlinkedRule(v hl7v3.Value) string {
	switch {
	case v.Class == hl7v3.Null:
		return "null-flavor"
	case c.original != nil && v.Field != nil:
		return "outcome-echo"
	}
	return "v3-structure"
}

func (c *toV3) carried() (paths []string) {
	path := fhir.Paths()
	for _, l := range c.links {
		if l.fate == Narrative {
			paths = append(paths, path(l.element))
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
