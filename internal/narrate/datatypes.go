package narrate

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// This file has the way of saying each datatype.

// snomedLabel keeps a code with no display from reading as a number.
const snomedLabel = "SNOMED code "

func isSNOMED(system string) bool {
	return strings.Contains(strings.ToLower(system), "snomed.info/sct") || strings.HasSuffix(system, hl7v3.OIDSNOMED) || strings.HasSuffix(system, "2.16.840.1.113883.6.96")
}

// timeUnits names UCUM's, which are too short to read.
var timeUnits = map[string]string{"a": "year", "mo": "month", "wk": "week", "d": "day", "h": "hour", "min": "minute"}

func (n *Narrator[T]) sayQuantity(e *fhir.Element) string {
	if n.Ignore("code-wording", e.Child("system")); e.Get("unit") != "" {
		n.Ignore("code-wording", e.Child("code"))
	}
	comparator, value, unit := n.Quote(e.Child("comparator")), n.Quote(e.Child("value")), n.Quote(e.Child("unit"))+n.Quote(e.Child("code"))
	if name := timeUnits[unit]; name != "" && value == "1" {
		unit = name
	} else if name != "" {
		unit = name + "s"
	}
	return words.Join(" ", comparator, value, unit)
}

// sayType says the parts of an element that its type has a way of saying.
func (n *Narrator[T]) sayType(e *fhir.Element) string {
	if e.Value != "" {
		return n.sayPrimitive(e)
	}
	if e.Name == "extension" || e.Name == "modifierExtension" {
		n.Ignore("bars-structure", e.Child("url"))
		return n.Say(e.Choice("value"))
	}
	switch e.Type() {
	case "CodeableConcept":
		return words.Distinct(": ", n.SayAll(e, "coding"), n.Say(e.Child("text")))
	case "Coding":
		n.Ignore("code-wording", e.Child("system"), e.Child("version"), e.Child("userSelected"))
		if display := n.Quote(n.Display(e)); display != "" {
			n.Ignore("code-wording", e.Child("code"))
			return WithoutTag(display)
		}
		code := n.Quote(e.Child("code"))
		if code != "" && isSNOMED(e.Get("system")) {
			return cmp.Or(n.NationalAnswer(code), snomedLabel+code)
		}
		return code
	case "Quantity", "Age", "Duration", "Distance", "Count", "SimpleQuantity":
		return n.sayQuantity(e)
	case "Period":
		return words.Join(" ", words.After("from", n.Say(e.Child("start"))), words.After("until", n.Say(e.Child("end"))))
	case "Identifier":
		number := n.Quote(e.Child("value"))
		if number == "" || strings.HasPrefix(e.Get("system"), "urn:") {
			n.Ignore("code-wording", e.Child("system"))
		}
		return words.Join(" ", number, words.Bracketed(ExtensionLabel(n.Quote(e.Child("system")))))
	case "HumanName":
		return n.sayName(e)
	case "Address":
		return n.sayAddress(e)
	case "ContactPoint":
		return n.sayTelecom(e)
	case "Reference":
		return n.sayReference(e)
	case "Annotation", "Dosage":
		return n.Say(e.Child("text"))
	case "Narrative":
		if fhirx.Token(e, "status") == "generated" && n.Bundle != e.Parent() && len(e.Parent().Children) > 3 {
			n.Ignore("generated-narrative", e.Child("div"))
		}
		n.Ignore("bars-structure", e.Child("status"))
		return n.Say(e.Child("div"))
	case "Attachment":
		return n.sayAttachment(e)
	}
	return ""
}

func (n *Narrator[T]) sayPrimitive(e *fhir.Element) string {
	if n.Taken(e) {
		return ""
	}
	switch e.Type() {
	case "dateTime", "instant", "date":
		if IsRecordingTime(e) && n.isRequestTime(e) {
			n.Ignore("same-time", e)
		}
		return n.SayTime(e)
	case "boolean":
		text := n.Quote(e)
		return cmp.Or(map[string]string{"true": "yes", "false": "no"}[text], text)
	case "xhtml":
		text := n.Quote(e)
		if div, _, err := xmltree.ParseText(text, xmltree.Limits{}); err == nil {
			return cmp.Or(words.OneLine(div.Prose()), "(no text)")
		}
		return text
	case "base64Binary":
		n.Warn(finding.Unsupported, e, "binary content cannot be shown as text; a note says that it was sent")
		n.Ignore("binary", e)
		return "cannot be shown here; ask the sender"
	}
	return n.Quote(e)
}

func (n *Narrator[T]) sayAttachment(e *fhir.Element) string {
	title, data := n.Quote(e.Child("title")), e.Child("data")
	if !strings.HasPrefix(fhirx.Token(e, "contentType"), "text/plain") || n.Taken(data) {
		return title
	}
	decoded, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(fhirx.Value(data)), ""))
	if err != nil || len(decoded) == 0 {
		return title
	}
	n.Quote(data)
	n.Ignore("bars-structure", e.Child("contentType"))
	text, _ := xmltree.Decode(decoded)
	text, _ = xmltree.Clean(text)
	return words.Join(": ", title, words.Lines(text))
}

// groupingReferences only tie the bundle together. What they point at gets a note of its own.
var groupingReferences = strings.Fields("supportingInfo reference basedOn addresses outcomeReference encounter context focus episodeOfCare reasonReference")

func (n *Narrator[T]) sayReference(e *fhir.Element) string {
	reference, target := e.Child("reference"), n.Resolve(e)
	n.Ignore("reference", e.Child("type"))
	if target != nil && (slices.Contains(groupingReferences, e.Name) || slices.Contains(n.Own, target)) {
		n.Ignore("reference", reference)
	}
	said := e.Child("display")
	if said != nil && target != nil && n.Taken(reference) &&
		(fhirx.Value(said) == fhirx.NameOf(target) || fhirx.Value(said) == fhirx.Value(target.Child("description"))) {
		n.Ignore("reference", said)
	}
	display := n.Quote(said)
	switch {
	case n.Quote(reference) == "":
		return display
	case target == nil:
		return cmp.Or(display, "something not in the message")
	case target.ResourceType == "Organization":
		n.Quote(target.Child("name")) // so that a name alone makes no line of its own
	}
	return words.Distinct(", ", cmp.Or(fhirx.NameOf(target), "another "+words.Split(target.ResourceType)), display)
}

func (n *Narrator[T]) sayName(e *fhir.Element) string {
	if use := fhirx.Token(e, "use"); use == "official" || use == "usual" {
		n.Ignore("use", e.Child("use"))
	}
	return n.sayParts(e, " ", []string{"prefix", "given", "family", "suffix"})
}

// sayParts says a name or address once, though FHIR may give it both whole and in parts.
func (n *Narrator[T]) sayParts(e *fhir.Element, separator string, kinds []string) string {
	var parts []string
	for _, kind := range kinds {
		for _, part := range e.All(kind) {
			parts = append(parts, n.Quote(part))
		}
	}
	text, whole := words.Join(separator, parts...), n.Quote(e.Child("text"))
	if separator != " " {
		text = words.Distinct(separator, parts...)
	}
	switch {
	case words.Repeats(whole, text):
		return text
	case words.Repeats(text, whole):
		return whole
	}
	return text + " " + words.Bracketed(whole)
}

func (n *Narrator[T]) sayAddress(e *fhir.Element) string {
	if fhirx.Token(e, "type") != "postal" {
		n.Ignore("use", e.Child("type"))
	}
	return n.sayParts(e, ", ", []string{"line", "city", "district", "state", "postalCode", "country"})
}

func (n *Narrator[T]) sayTelecom(e *fhir.Element) string {
	n.Ignore("use", e.Child("rank"))
	return words.Join(" ", n.Quote(e.Child("use")), n.Quote(e.Child("system")), n.Quote(e.Child("value")))
}

// Display returns a coding's display, unless it only repeats the code.
func (n *Narrator[T]) Display(coding *fhir.Element) *fhir.Element {
	e := coding.Child("display")
	if fhirx.Value(e) != fhirx.Value(coding.Child("code")) {
		return e
	}
	n.Ignore("code-wording", e)
	return nil
}
