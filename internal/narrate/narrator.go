package narrate

import (
	"slices"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// A Source is a message in either release of FHIR, and what is needed to put it into words.
type Source struct {
	Bundle    *fhir.Element
	Resources []*fhir.Element // contained ones too
	Resolve   func(reference *fhir.Element) *fhir.Element
	// Own holds the resources that a request has one of, such as its Patient.
	Own   []*fhir.Element
	Sent  time.Time
	Clock Clock
	Codes *mappings.Tables
}

// A Narrator keeps the book of a translation from FHIR, and words what the translation leaves.
// T stands for a value of the result.
type Narrator[T comparable] struct {
	Source
	Book[*fhir.Element, T]
	Notes []*Note

	quoted    []*fhir.Element // in the text of the note being made
	modifiers map[*fhir.Element][]*fhir.Element
}

// New returns a Narrator that has taken nothing.
func New[T comparable](s Source) *Narrator[T] {
	return &Narrator[T]{Source: s, Book: NewBook[*fhir.Element, T](440)}
}

// ResourcesOf returns a bundle's resources, each followed by those that it contains.
func ResourcesOf(bundle *fhir.Element) (resources []*fhir.Element) {
	var add func(found []*fhir.Element)
	add = func(found []*fhir.Element) {
		for _, resource := range found {
			resources = append(resources, resource)
			add(resource.All("contained"))
		}
	}
	add(bundle.All("entry.resource"))
	return resources
}

// All returns the resources of a type.
func (s *Source) All(resourceType string) (found []*fhir.Element) {
	for _, resource := range s.Resources {
		if resource.ResourceType == resourceType {
			found = append(found, resource)
		}
	}
	return found
}

// Warn adds a warning about an element, or about the entries if that is nil.
func (s *Source) Warn(kind string, e *fhir.Element, message string) {
	s.Clock.Warnings.Add(kind, func() string { return PathOf(e) }, message)
}

// PathOf names an element in a finding.
func PathOf(e *fhir.Element) string {
	if e == nil {
		return "Bundle.entry"
	}
	return e.Path()
}

// Map records that a target stands for the sources, any of which may be nil.
func (n *Narrator[T]) Map(rule string, target T, sources ...*fhir.Element) {
	for _, e := range sources {
		if e != nil && e.Value != "" {
			n.Link(rule, Mapped, target, e)
		}
	}
}

// Ignore passes over the elements' own values, unless they have been taken.
func (n *Narrator[T]) Ignore(rule string, elements ...*fhir.Element) {
	var none T
	for _, e := range elements {
		if e != nil && e.Value != "" && !n.Taken(e) {
			n.Link(rule, Ignored, none, e)
		}
	}
}

// IgnoreWhole also passes over everything inside the elements.
func (n *Narrator[T]) IgnoreWhole(rule string, elements ...*fhir.Element) {
	var none T
	for _, e := range elements {
		if e != nil && n.uses.of(e)&whole == 0 {
			n.Link(rule, Ignored, none, e)
			*n.uses.at(e) |= whole
		}
	}
}

// Known passes over a coding whose meaning the result has in another way.
func (n *Narrator[T]) Known(rule string, coding *fhir.Element) {
	n.Ignore(rule, coding.Child("code"))
	n.Ignore("code-wording", coding.Child("system"), coding.Child("display"))
}

// Left reports whether an element holds a value that has not been taken.
func (n *Narrator[T]) Left(e *fhir.Element) bool {
	if e == nil {
		return false
	}
	use := n.uses.of(e)
	return use&whole == 0 && (e.Value != "" && use == 0 || slices.ContainsFunc(e.Children, n.Left))
}

// Quote takes a value for the note being made. It is "" if the value has been taken.
func (n *Narrator[T]) Quote(e *fhir.Element) string {
	if e == nil || e.Value == "" || n.Taken(e) {
		return ""
	}
	n.Requote(e)
	return words.Lines(e.Value)
}

// Requote adds a value to the note being made, even if it has been taken.
func (n *Narrator[T]) Requote(e *fhir.Element) {
	*n.uses.at(e) |= shown
	n.quoted = append(n.quoted, e)
}

// Note adds a note, which stands for all that has been quoted since the last. For "" it returns
// one that goes nowhere.
func (n *Narrator[T]) Note(rule string, topic Topic, text string) *Note {
	note := NewNote(rule, topic, text)
	note.Sources, n.quoted = n.quoted, nil
	if text != "" {
		n.Notes = append(n.Notes, note)
		return note
	}
	var none T
	for _, e := range note.Sources {
		n.Link(rule, Ignored, none, e)
	}
	return note
}

// Scratch returns a narrator of the same message that has taken nothing, and whose warnings go nowhere.
func (n *Narrator[T]) Scratch() *Narrator[T] {
	s := n.Source
	s.Clock.Warnings = new(finding.List)
	return &Narrator[T]{Source: s, Book: NewBook[*fhir.Element, T](8), modifiers: n.modifiers}
}

// Place records that a note has been written into a target.
func (n *Narrator[T]) Place(note *Note, target T) {
	for _, e := range note.Sources {
		n.Link(note.Rule, note.Fate, target, e)
	}
	if note.Sources == nil {
		n.Supply(note.Rule, Derived, target)
	}
}

// Entries returns the ledger, given the values of the result.
func (n *Narrator[T]) Entries(targets []Value[T]) []Entry {
	linked := make(map[*fhir.Element]bool, len(n.Links))
	for _, l := range n.Links {
		linked[l.Source] = true
	}
	sources := Values(n.Bundle, "")
	for i, v := range sources {
		// What has no link of its own was passed over with the element that holds it.
		e := v.Key
		for e != nil && !(linked[e] && (e == v.Key || n.uses.of(e)&whole != 0)) {
			e = e.Parent()
		}
		if e != nil {
			sources[i].Key = e
		}
	}
	return n.Book.Entries(sources, targets)
}

// Values lists those of a resource, in the order of the document.
func Values(resource *fhir.Element, rule string) (values []Value[*fhir.Element]) {
	path := fhir.Paths()
	fhirx.EachLeaf(resource, func(e *fhir.Element) {
		values = append(values, Value[*fhir.Element]{Key: e, Path: path(e), Text: e.Value, Rule: rule})
	})
	return values
}
