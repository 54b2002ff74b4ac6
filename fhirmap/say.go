package fhirmap

import (
	"cmp"
	"encoding/base64"
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// This file puts any FHIR element into words. Each function passes over what
// has been taken already, and takes what it says.

// quote returns a value for the line being made, or "" if it has been taken.
func (c *toV3) quote(e *fhir.Element) string {
	if e == nil || e.Value == "" || c.taken[e] != 0 {
		return ""
	}
	c.taken[e], c.quoted = valueOnly, append(c.quoted, e)
	return freeText(e)
}

func freeText(e *fhir.Element) string { return words.Lines(fhirx.Value(e)) }

// say returns what is left of an element, in words.
func (c *toV3) say(e *fhir.Element) string {
	if e == nil || c.isSpent(e) {
		return ""
	}
	if e.ResourceType != "" {
		return c.statement(e, "")
	}
	text := c.sayType(e)
	switch rest := c.details(e); {
	case len(rest) == 0:
		return text
	case text == "" && len(rest) == 1:
		return rest[0]
	default:
		return words.Join(" ", text, "("+strings.Join(rest, "; ")+")")
	}
}

// isSpent finds quickly that there is nothing left to say, as is true of most elements.
func (c *toV3) isSpent(e *fhir.Element) bool {
	if len(e.Children) == 0 {
		return e.Value == "" && e.ResourceType == "" || c.taken[e] != 0
	}
	return c.taken[e] == whole
}

func (c *toV3) sayAll(parent *fhir.Element, names ...string) string {
	var texts []string
	for _, name := range names {
		for _, e := range parent.All(name) {
			texts = append(texts, c.say(e))
		}
	}
	return distinct(", ", texts...)
}

// snomedLabel keeps a code with no display from reading as a number.
const snomedLabel = "SNOMED code "

// sayType says the parts of an element that its type has a way of saying.
func (c *toV3) sayType(e *fhir.Element) string {
	if e.Value != "" {
		return c.sayPrimitive(e)
	}
	if e.Name == "extension" || e.Name == "modifierExtension" {
		c.ignore("bars-structure", e.Child("url"))
		return c.say(e.Choice("value"))
	}
	switch e.Type() {
	case "CodeableConcept":
		return distinct(": ", c.sayAll(e, "coding"), c.say(e.Child("text")))
	case "Coding":
		c.ignore("code-wording", e.Child("system"), e.Child("version"), e.Child("userSelected"))
		if display := c.quote(c.display(e)); display != "" {
			c.ignore("code-wording", e.Child("code"))
			return withoutTag(display)
		}
		code := c.quote(e.Child("code"))
		if code != "" && rootOf(e.Get("system")) == hl7v3.OIDSNOMED {
			return cmp.Or(c.nationalAnswer(code), snomedLabel+code)
		}
		return code
	case "Quantity", "Age", "Duration", "Distance", "Count", "SimpleQuantity":
		if c.ignore("code-wording", e.Child("system")); e.Get("unit") != "" {
			c.ignore("code-wording", e.Child("code"))
		}
		return words.Join(" ", c.quote(e.Child("comparator")), c.quote(e.Child("value")), c.quote(e.Child("unit")), c.quote(e.Child("code")))
	case "Period":
		return words.Join(" ", after("from", c.say(e.Child("start"))), after("until", c.say(e.Child("end"))))
	case "Identifier":
		number := c.quote(e.Child("value"))
		if number == "" || strings.HasPrefix(e.Get("system"), "urn:") {
			c.ignore("code-wording", e.Child("system"))
		}
		return words.Join(" ", number, bracketed(extensionLabel(c.quote(e.Child("system")))))
	case "HumanName":
		return c.sayName(e)
	case "Address":
		return c.sayAddress(e)
	case "ContactPoint":
		return c.sayTelecom(e)
	case "Reference":
		return c.sayReference(e)
	case "Annotation", "Dosage":
		return c.say(e.Child("text"))
	case "Narrative":
		if fhirx.Token(e, "status") == "generated" && c.m.Bundle != e.Parent() && len(e.Parent().Children) > 3 {
			c.ignore("generated-narrative", e.Child("div"))
		}
		c.ignore("bars-structure", e.Child("status"))
		return c.say(e.Child("div"))
	case "Attachment":
		return c.sayAttachment(e)
	}
	return ""
}

func (c *toV3) sayPrimitive(e *fhir.Element) string {
	if c.taken[e] != 0 {
		return ""
	}
	switch e.Type() {
	case "dateTime", "instant", "date":
		if slices.Contains(recordingTimes, e.Name) && c.isRequestTime(e) {
			c.ignore("same-time", e)
		}
		return c.spokenTime(c.quote(e), e)
	case "boolean":
		text := c.quote(e)
		return cmp.Or(map[string]string{"true": "yes", "false": "no"}[text], text)
	case "xhtml":
		text := c.quote(e)
		if div, _, err := xmltree.ParseText(text, xmltree.Limits{}); err == nil {
			return cmp.Or(words.OneLine(div.Prose()), "(no text)")
		}
		return text
	case "base64Binary":
		c.warn(finding.Unsupported, e.Path, "binary content cannot be shown as text; a note says that it was sent")
		c.ignore("binary", e)
		return "cannot be shown here; ask the sender"
	}
	return c.quote(e)
}

// recordingTimes say when something was noted, which is no news if it is the time of the request.
var recordingTimes = strings.Fields("start sent authored authoredOn effectiveDateTime issued recordedDate dateAsserted dateTime created")

func (c *toV3) sayAttachment(e *fhir.Element) string {
	title, data := c.quote(e.Child("title")), e.Child("data")
	if !strings.HasPrefix(fhirx.Token(e, "contentType"), "text/plain") || c.taken[data] != 0 {
		return title
	}
	decoded, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(fhirx.Value(data)), ""))
	if err != nil || len(decoded) == 0 {
		return title
	}
	c.quote(data)
	c.ignore("bars-structure", e.Child("contentType"))
	text, _ := xmltree.Decode(decoded)
	text, _ = xmltree.Clean(text)
	return words.Join(": ", title, words.Lines(text))
}

// groupingReferences only tie the bundle together. What they point at gets a note of its own.
var groupingReferences = strings.Fields("supportingInfo reference basedOn addresses outcomeReference encounter context focus episodeOfCare")

func (c *toV3) sayReference(e *fhir.Element) string {
	reference, target := e.Child("reference"), c.m.Resolve(e)
	c.ignore("reference", e.Child("type"))
	if target != nil && (slices.Contains(groupingReferences, e.Name) || target == c.patient ||
		target == c.encounter || target == c.incident || target == c.requester || e.Name == "author" && target == c.m.Resolve(c.plan.Child("author"))) {
		c.ignore("reference", reference)
		if fhirx.Value(e.Child("display")) == nameOf(target) {
			c.ignore("reference", e.Child("display"))
		}
	}
	display := c.quote(e.Child("display"))
	switch {
	case c.quote(reference) == "":
		return display
	case target == nil:
		return cmp.Or(display, "something not in the message")
	case target.ResourceType == "Organization":
		c.quote(target.Child("name")) // so that a name alone makes no line of its own
	}
	return distinct(", ", cmp.Or(nameOf(target), "another "+words.Split(target.ResourceType)), display)
}

// nameOf returns what a resource is called, without taking it.
func nameOf(resource *fhir.Element) string {
	name := resource.Child("name")
	return words.OneLine(cmp.Or(fhirx.Value(name), words.Join(" ", name.Get("given"), name.Get("family")), name.Get("text"),
		resource.Get("code.text"), resource.Get("code.coding.display"), resource.Get("type.coding.display"), resource.Get("address.line")))
}

// details says each remaining child behind its label. They go by name, since the order of JSON keys means nothing.
func (c *toV3) details(e *fhir.Element) (found []string) {
	left := make([]*fhir.Element, 0, 8)
	for _, child := range e.Children {
		if !c.structural(child) {
			left = append(left, child)
		}
	}
	slices.SortStableFunc(left, func(a, b *fhir.Element) int { return strings.Compare(a.Name, b.Name) })
	for _, child := range left {
		if text := c.say(child); text != "" {
			found = append(found, words.Join(" ", labelOf(child), text))
		} else if child.Name == "extension" && len(child.Children) == 1 && c.taken[child] == 0 {
			c.taken[child] = whole // its URL is all that it says
			c.links = append(c.links, link{nil, child, Ignored, "bars-structure"})
			found = append(found, labelOf(child))
		}
	}
	return found
}

// structural ignores an element that means nothing to a person.
func (c *toV3) structural(e *fhir.Element) bool {
	switch e.Name {
	case "id", "fullUrl", "versionId", "lastUpdated", "profile", "linkId", "instantiatesCanonical", "questionnaire":
		if e.Type() == "" {
			return false // a namesake in something that FHIR does not define
		}
		c.ignore("bars-structure", e)
	case "meta": // every resource has one, so it is worth passing over at one stroke
		if !slices.ContainsFunc(e.Children, func(child *fhir.Element) bool {
			return len(child.Children) > 0 || child.Name != "lastUpdated" && child.Name != "profile"
		}) && e.Value == "" && e.Type() == "Meta" {
			if c.taken[e] == 0 {
				c.ignoreWhole("bars-structure", e)
			}
			return true
		}
	case "contained":
		owner := e.Parent()
		for owner.Name == "contained" {
			owner = owner.Parent()
		}
		if owner.Name == "resource" && owner.Parent().Name == "entry" && owner.Parent().Parent() == c.m.Bundle {
			return true // it has a line of its own
		}
	case "type":
		if e.Parent().Name == "deviceName" {
			c.ignore("use", e)
		}
	case "intent", "doNotPerform":
		if slices.Contains([]string{"plan", "order", "false"}, strings.ToLower(fhirx.Value(e))) {
			c.ignore("status", e)
		}
	}
	return len(e.Children) == 0 && c.taken[e] != 0
}

var labels = map[string]string{
	"telecom": "", "meta": "", "entry": "", "resource": "", "contained": "", "item": "", "answer": "", "activity": "", "coding": "",
	"period": "", "performed": "", "effective": "", "performedDateTime": "at", "effectiveDateTime": "at",
	"subject": "about", "patient": "about", "identifier": "id",
	"authored": "written", "authoredOn": "written", "birthDate": "date of birth", "postalCode": "postcode",
	"generalPractitioner": "GP", "organization": "organisation", "restriction": "time limit", "reasonCode": "reason",
}

func labelOf(e *fhir.Element) string {
	if e.Name == "extension" {
		return extensionLabel(e.Get("url"))
	}
	name := e.Name[strings.LastIndexByte(e.Name, ':')+1:]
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

func extensionLabel(url string) string {
	url = strings.TrimRight(url, "/ ")
	return words.Split(extensionNoise.Replace(url[strings.LastIndexAny(url, "/:#")+1:]))
}

var semanticTag = regexp.MustCompile(` ?\((finding|disorder|procedure|situation|observable entity|qualifier value|substance|product|event|regime/therapy)\)$`)

// withoutTag takes the semantic tag off a SNOMED CT name.
func withoutTag(display string) string {
	if strings.HasSuffix(display, ")") {
		return cmp.Or(semanticTag.ReplaceAllString(display, ""), display)
	}
	return display
}

// distinct joins the texts that are not empty, each once.
func distinct(separator string, texts ...string) string {
	seen := make(map[string]bool, len(texts))
	return words.Join(separator, slices.DeleteFunc(texts, func(text string) bool {
		key := strings.ToLower(text)
		repeat := seen[key]
		seen[key] = true
		return repeat
	})...)
}

func after(word, text string) string {
	if text == "" {
		return ""
	}
	return word + " " + text
}

func bracketed(text string) string {
	if text == "" {
		return ""
	}
	return "(" + text + ")"
}
