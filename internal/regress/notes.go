package regress

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/fhirmap"
)

// The places of a message that hold notes, as the ends of dotted names.
var (
	textPlaces = []string{
		"pertinentAdditionalNotes.text", "pertinentAdditionalNotes.code.code", "pertinentEncounterEvent.text",
		"Communication.topic.text", "Communication.payload.contentString", "Condition.code.text", "note.text",
	}
	// An envelope's ids are derived from the bytes of its payload.
	derivedPlaces = []string{"header.trackingid", "manifestitem.id", "payload.id", "Header.MessageID", "Timestamp.Id"}
)

// isAt reports whether the node's name, after those of its parents, ends in one of the places.
func (n *node) isAt(places ...string) bool {
	return slices.ContainsFunc(places, func(place string) bool {
		at := n
		for _, name := range slices.Backward(strings.Split(place, ".")) {
			if at == nil || at.name != name && at.resourceType != name {
				return false
			}
			at = at.parent
		}
		return true
	})
}

// isText is true of the text or kind of a note, the complaint and the summary.
// The text of a Flag, or beside an outcome's code, is a field. That beside an Observation's code only words it.
func (n *node) isText() bool {
	return n.isAt(textPlaces...) || n.isAt("Observation.code.text") && named(n.parent.children, "coding") != nil ||
		n.name == "text" && n.parent.name == "outcomeCodeableConcept" && n.parent.isNote()
}

// isNote is true of an element that is there only to hold text, so that their number may change.
func (n *node) isNote() bool {
	if n.name == "outcomeCodeableConcept" {
		return named(n.children, "coding") == nil
	}
	return n.name == "pertinentInformation7" || n.name == "note" || n.name == "entry" && n.subject().resourceType == "Communication"
}

// leadsToText reports whether the path names notes or text. Its filters may no longer match, so they are left out.
func (p path) leadsToText(document *node) bool {
	var bare path
	for _, s := range p {
		bare = append(bare, step{name: s.name})
	}
	found := p.find(document)
	if len(found) == 0 {
		found = bare.find(document)
	}
	return len(found) > 0 && !slices.ContainsFunc(found, func(n *node) bool {
		return !n.isText() && !n.isNote() && !n.isAt("pertinentAdditionalNotes", "Communication", "Communication.payload")
	})
}

// A reading is a message, with its text apart from its fields.
type reading struct {
	top   *node
	texts []*node
	notes []*node
}

// readApart sets aside the notes, the text, and the ids that are derived from them.
func readApart(top *node, ledger []fhirmap.Entry) reading {
	r := reading{top: top}
	var noteURLs []string
	for _, n := range top.below() {
		switch {
		case n.isText():
			n.aside, r.texts = true, append(r.texts, n)
		case n.isNote():
			n.aside, r.notes = true, append(r.notes, n)
			noteURLs = append(noteURLs, texts(named(n.children, "fullUrl"))...)
		case n.restates(), n.isAt(derivedPlaces...), n.isAt("AmbulanceRequest.id.root") && isDerived(n.value, ledger):
			n.aside = true
		}
	}
	for _, n := range top.below() {
		isURL := slices.Contains(noteURLs, n.value)
		if isURL && n.name == "reference" {
			n.parent.aside = true
		} else if isURL && n.name == "fullUrl" {
			n.aside = true
		}
	}
	return r
}

// restates is true of FHIR that adds nothing to a field beside it: the code that calls a Flag's text
// a special note, and the resource of an id's issuer, whose name is the assigner's display.
func (n *node) restates() bool {
	if n.isAt("Flag.code.coding") {
		return slices.Equal(texts(named(n.children, "code")), []string{"SPN"})
	}
	if n.name != "entry" || n.subject().resourceType != "Organization" {
		return n.isAt("assigner.reference")
	}
	url := texts(named(n.children, "fullUrl"))
	references := slices.DeleteFunc(named(n.parent.below(), "reference"), func(r *node) bool { return !slices.Contains(url, r.value) })
	return len(references) > 0 && !slices.ContainsFunc(references, func(r *node) bool { return r.parent.name != "assigner" })
}

// isDerived is true of a request id that the sender did not give, which is made from all the rest of the request.
func isDerived(id string, ledger []fhirmap.Entry) bool {
	parsed, err := uuid.Parse(id)
	return err == nil && parsed.Version() == 5 && !slices.ContainsFunc(ledger, func(e fhirmap.Entry) bool {
		return e.Source != "" && strings.Contains(strings.ToLower(e.Value), parsed.String())
	})
}

// fields returns the children that are not set aside.
func (n *node) fields() []*node {
	return slices.DeleteFunc(slices.Clone(n.children), func(child *node) bool { return child.aside })
}

// outline writes the names and values of the fields, in order.
func (n *node) outline() string {
	parts := []string{n.name, n.resourceType, quoted(n.value)}
	for _, child := range n.fields() {
		parts = append(parts, child.outline())
	}
	return "(" + strings.Join(parts, " ") + ")"
}

// diffNotes holds what surrounds each note's text, such as its time and subject, to that of an expected note.
func diffNotes(expected, actual []*node) (failures []Failure) {
	for _, a := range actual {
		peers := named(expected, a.name)
		if len(peers) > 0 && !slices.ContainsFunc(peers, func(e *node) bool { return diff(e, a) == nil }) {
			failures = append(failures, diff(peers[0], a)...)
		}
	}
	return failures
}
