package uec

import (
	"slices"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
)

const structure = "uec-structure"

// A link joins a value of the source to one of the result. Either may be nil.
type link struct {
	source, target *fhir.Element
	fate           fhirmap.Fate
	rule           string
}

// A record is what a translation has done so far.
type record struct {
	links    []link
	taken    map[*fhir.Element]int // how many links each source value has
	warnings []finding.Finding
}

func (r *record) link(l link) {
	r.links = append(r.links, l)
	r.taken[l.source]++
}

// mapTo records that target, unless it is nil, stands for the sources.
func (r *record) mapTo(rule string, target *fhir.Element, sources ...*fhir.Element) *fhir.Element {
	for _, e := range sources {
		if target != nil && e != nil && e.Value != "" {
			r.link(link{e, target, fhirmap.Mapped, rule})
		}
	}
	return target
}

// supply records a value that has no element of its own in the source.
func (r *record) supply(rule string, fate fhirmap.Fate, target *fhir.Element) {
	if target != nil {
		r.link(link{nil, target, fate, rule})
	}
}

// ignore passes over the elements' own values, unless they have been taken.
func (r *record) ignore(rule string, elements ...*fhir.Element) {
	for _, e := range elements {
		if e != nil && e.Value != "" && r.taken[e] == 0 {
			r.link(link{e, nil, fhirmap.Ignored, rule})
		}
	}
}

func (r *record) ignoreWhole(rule string, elements ...*fhir.Element) {
	for _, e := range elements {
		fhirx.EachLeaf(e, func(leaf *fhir.Element) { r.ignore(rule, leaf) })
	}
}

// ignoreCoding passes over a coding whose meaning the result has in another way.
func (r *record) ignoreCoding(rule string, coding *fhir.Element) {
	r.ignore(rule, coding.Child("system"), coding.Child("code"), coding.Child("display"))
}

// left reports whether an element holds a value that has not been taken.
func (r *record) left(e *fhir.Element) bool {
	return e != nil && (e.Value != "" && r.taken[e] == 0 || slices.ContainsFunc(e.Children, r.left))
}

// attempt runs a step that adds children to parent, and leaves no trace of it if it fails.
func (r *record) attempt(parent *fhir.Element, step func() bool) bool {
	links, children := len(r.links), len(parent.Children)
	if step() {
		return true
	}
	for _, l := range r.links[links:] {
		r.taken[l.source]--
	}
	r.links, parent.Children = r.links[:links], parent.Children[:children]
	return false
}

// More warnings than this say nothing new, and each costs a path.
const maxWarnings = 100

// warn records a warning about an element of the source, or about its entries if that is nil.
func (r *record) warn(kind string, e *fhir.Element, message string) {
	if len(r.warnings) >= maxWarnings {
		return
	}
	if w := refusal(kind, e, message); !slices.Contains(r.warnings, w) {
		r.warnings = append(r.warnings, w)
	}
}

func refusal(kind string, e *fhir.Element, message string) finding.Finding {
	if e == nil {
		return finding.New(kind, "Bundle.entry", message)
	}
	return finding.New(kind, e.Path(), message)
}

func (t *translation) entries() (entries []fhirmap.Entry) {
	path := fhir.Paths()
	bySource, byTarget := map[*fhir.Element][]link{}, map[*fhir.Element]link{}
	for _, l := range t.links {
		bySource[l.source], byTarget[l.target] = append(bySource[l.source], l), l
	}
	fhirx.EachLeaf(t.bundle, func(e *fhir.Element) {
		for _, l := range bySource[e] {
			entries = append(entries, fhirmap.Entry{Source: path(e), Target: path(l.target), Value: e.Value, Fate: l.fate, Rule: l.rule})
		}
	})
	fhirx.EachLeaf(t.out.bundle, func(e *fhir.Element) {
		l, linked := byTarget[e]
		if !linked {
			l = link{fate: fhirmap.Defaulted, rule: structure}
		}
		if l.source == nil {
			entries = append(entries, fhirmap.Entry{Target: path(e), Value: e.Value, Fate: l.fate, Rule: l.rule})
		}
	})
	return entries
}
