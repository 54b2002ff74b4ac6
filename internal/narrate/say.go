package narrate

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// This file puts any FHIR element into words. Each function passes over what
// has been taken already, and takes what it says.

// Say returns what is left of an element, in words.
func (n *Narrator[T]) Say(e *fhir.Element) string {
	if e == nil || n.isSpent(e) {
		return ""
	}
	if e.ResourceType != "" {
		return n.Statement(e, "", "")
	}
	text := n.sayType(e)
	switch rest := n.Details(e); {
	case len(rest) == 0:
		return text
	case text == "" && len(rest) == 1:
		return rest[0]
	default:
		return words.Join(" ", text, "("+strings.Join(rest, "; ")+")")
	}
}

// isSpent finds quickly that there is nothing left to say, as is true of most elements.
func (n *Narrator[T]) isSpent(e *fhir.Element) bool {
	if len(e.Children) == 0 {
		return e.Value == "" && e.ResourceType == "" || n.Taken(e)
	}
	return n.uses.of(e)&whole != 0
}

// SayAll says the elements at each of the paths, which have spaces between them.
func (n *Narrator[T]) SayAll(parent *fhir.Element, paths string) string {
	texts := make([]string, 0, 4)
	for name := range strings.SplitSeq(paths, " ") {
		for _, e := range parent.All(name) {
			texts = append(texts, n.Say(e))
		}
	}
	return words.Distinct(", ", texts...)
}

// Details says each remaining child behind its label. They go by name, since the order of JSON keys means nothing.
func (n *Narrator[T]) Details(e *fhir.Element) (found []string) {
	left := make([]*fhir.Element, 0, 8)
	for _, child := range e.Children {
		if !n.structural(child) {
			left = append(left, child)
		}
	}
	slices.SortStableFunc(left, func(a, b *fhir.Element) int { return strings.Compare(a.Name, b.Name) })
	for _, child := range left {
		if text := n.Say(child); text != "" {
			found = append(found, words.Join(" ", labelOf(child), text))
		} else if child.Name == "extension" && len(child.Children) == 1 && !n.Taken(child) {
			n.IgnoreWhole("bars-structure", child) // its URL is all that it says
			found = append(found, labelOf(child))
		}
	}
	return found
}

// structural ignores an element that means nothing to a person.
func (n *Narrator[T]) structural(e *fhir.Element) bool {
	switch e.Name {
	case "id", "fullUrl", "versionId", "lastUpdated", "profile", "linkId", "instantiatesCanonical", "questionnaire":
		if e.Type() == "" {
			return false // a namesake in something that FHIR does not define
		}
		n.Ignore("bars-structure", e, e.Child("reference"))
	case "meta": // every resource has one, so it is worth passing over at one stroke
		if !slices.ContainsFunc(e.Children, func(child *fhir.Element) bool {
			return len(child.Children) > 0 || child.Name != "lastUpdated" && child.Name != "profile"
		}) && e.Value == "" && e.Type() == "Meta" {
			n.IgnoreWhole("bars-structure", e)
			return true
		}
	case "contained":
		owner := e.Parent()
		for owner.Name == "contained" {
			owner = owner.Parent()
		}
		if owner.Name == "resource" && owner.Parent().Name == "entry" && owner.Parent().Parent() == n.Bundle {
			return true // it has a line of its own
		}
	case "type":
		if e.Parent().Name == "deviceName" {
			n.Ignore("use", e)
		}
	case "intent", "doNotPerform", "notDone", "taken", "active":
		if intent := strings.ToLower(fhirx.Value(e)); intent == "plan" || intent == "order" || isUsual(e) {
			n.Ignore("status", e)
		}
	}
	return len(e.Children) == 0 && n.Taken(e)
}

var labels = map[string]string{
	"name": "", "telecom": "", "meta": "", "entry": "", "resource": "", "contained": "", "item": "", "answer": "", "activity": "", "coding": "",
	"period": "", "performed": "", "effective": "", "performedDateTime": "at", "effectiveDateTime": "at", "occurrenceDateTime": "at",
	"subject": "about", "patient": "about", "identifier": "id",
	"authored": "written", "authoredOn": "written", "birthDate": "date of birth", "postalCode": "postcode",
	"generalPractitioner": "GP", "organization": "organisation", "restriction": "time limit", "reasonCode": "reason",
}

func labelOf(e *fhir.Element) string {
	if e.Name == "extension" {
		return ExtensionLabel(e.Get("url"))
	}
	name := e.Name[strings.LastIndexByte(e.Name, ':')+1:]
	if name == "code" && e.Parent().ResourceType != "" {
		return ""
	}
	label, ok := labels[name]
	if choice := strings.TrimSuffix(name, words.Capital(e.Type())); !ok && choice != name && e.Parent().Choice(choice) != nil {
		name = choice // such as onset, for onsetDateTime
		label, ok = labels[name]
	}
	if ok {
		return label
	}
	return words.Split(name)
}

var extensionNoise = strings.NewReplacer("Extension-", "", "UKCore-", "", "CareConnect-", "", "LocationExtension", "", "Extension", "", "patient-", "")

// ExtensionLabel turns a URL into words.
func ExtensionLabel(url string) string {
	url = strings.TrimSuffix(strings.TrimRight(url, "/ "), "-1") // STU3 gives each a version
	return words.Split(extensionNoise.Replace(url[strings.LastIndexAny(url, "/:#")+1:]))
}

var semanticTag = regexp.MustCompile(` ?\((finding|disorder|procedure|situation|observable entity|qualifier value|substance|product|event|regime/therapy)\)$`)

// WithoutTag takes the semantic tag off a SNOMED CT name.
func WithoutTag(display string) string {
	if strings.HasSuffix(display, ")") {
		return cmp.Or(semanticTag.ReplaceAllString(display, ""), display)
	}
	return display
}
