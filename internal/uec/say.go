package uec

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// These lead a text in the plan. fhirmap makes a note of each.
const (
	remarkTopic    = "Translation note: "
	complaintTopic = "Primary reason for call: "
	leftoverTopic  = "Further details: "
)

const spokenTime = "15:04:05 MST on 2 Jan 2006"

// remark adds something that the translation has to tell the reader.
func (t *translation) remark(rule, text string) {
	t.supply(rule, fhirmap.Derived, t.outcome().AddValue("text", remarkTopic+text))
}

// leftovers gives a line to whatever no step has taken. This is what makes
// sure that an element nobody foresaw reaches the reader.
func (t *translation) leftovers() {
	for _, resource := range append(slices.Clone(t.resources), t.bundle) {
		if line := t.statement(resource); line != "" {
			t.carry("uec-leftover", t.outcome().AddValue("text", leftoverTopic+line))
		}
	}
}

// carry records that target holds everything quoted since the last line.
func (t *translation) carry(rule string, target *fhir.Element) {
	for _, e := range t.quoted {
		t.links = append(t.links, link{e, target, fhirmap.Narrative, rule})
	}
	t.quoted = nil
}

func (t *translation) quote(e *fhir.Element) string {
	if fhirx.Value(e) == "" {
		t.ignore(structure, e)
	}
	if fhirx.Value(e) == "" || t.taken[e] > 0 {
		return ""
	}
	t.taken[e]++
	t.quoted = append(t.quoted, e)
	return words.Lines(e.Value)
}

// isModifier reports whether an element can change the meaning of the one that holds it.
func isModifier(e *fhir.Element) bool {
	return oneOf(e.Name, "modifierExtension implicitRules status clinicalStatus verificationStatus notDone doNotPerform taken active")
}

const (
	assumed = "status=active status=final status=current clinicalStatus=active verificationStatus=confirmed " +
		"notDone=false doNotPerform=false taken=y active=true intent=plan intent=order priority=routine"
	unremarkable = assumed + " status=requested status=in-progress status=triaged status=completed status=finished"
)

var negations = map[string]string{"notDone=true": "not done", "doNotPerform=true": "do not perform", "taken=n": "not taken", "active=false": "not active"}

func setting(e *fhir.Element) string { return e.Name + "=" + strings.ToLower(fhirx.Value(codeOf(e))) }

// statement says what is left of a resource. Its modifiers lead, in capitals,
// even if they were mapped, so that the line cannot read as its opposite.
func (t *translation) statement(resource *fhir.Element) string {
	var marks []string
	for _, e := range resource.Children {
		switch {
		case oneOf(setting(e), assumed):
			t.ignore("status", codeOf(e), e.Find("coding.display"))
		case isModifier(e) && !oneOf(setting(e), unremarkable):
			mark := cmp.Or(negations[setting(e)], words.Join(" ", label(e), cmp.Or(t.say(e), fhirx.Value(codeOf(e)))))
			if e.Name == "modifierExtension" || e.Name == "implicitRules" {
				mark = "may not mean what it says (" + mark + ")"
			}
			marks = append(marks, strings.ToUpper(mark))
		}
	}
	details := strings.Join(t.details(resource), "; ")
	if details == "" && len(t.quoted) == 0 {
		return ""
	}
	return words.Join(": ", strings.Join(marks, ", "), heading(resource, details), details)
}

var headings = map[string]string{
	"Bundle": "Message", "MessageHeader": "Message", "Encounter": "Call", "CarePlan": "Triage", "EpisodeOfCare": "Journey",
	"ServiceRequest": "Request", "ReferralRequest": "Ambulance referral", "ProcedureRequest": "Next activity",
}

// heading names what a line is about, unless the line does.
func heading(e *fhir.Element, details string) string {
	kind, name := cmp.Or(headings[e.ResourceType], words.Capital(words.Split(e.ResourceType))), nameOf(e)
	if strings.Contains(details, name) {
		return kind
	}
	return words.Join(" ", kind, `"`+name+`"`)
}

// details says each remaining child behind its label.
func (t *translation) details(e *fhir.Element) (found []string) {
	for _, child := range e.Children {
		if child.ResourceType != "" && (child.Name == "resource" && e.Parent() == t.bundle || child.Name == "contained" && e.Name == "resource") {
			continue // it has a line of its own
		}
		if child.Type() != "" && oneOf(child.Name, "id fullUrl versionId lastUpdated profile linkId") {
			t.ignore(structure, child)
		}
		if text := t.say(child); text != "" {
			found = append(found, words.Join(" ", label(child), text))
		}
	}
	return slices.Compact(found)
}

// say returns what is left of an element, in words.
func (t *translation) say(e *fhir.Element) string {
	if !t.left(e) {
		return ""
	}
	text, rest := words.Join(" ", t.sayType(e), t.quote(e)), t.details(e)
	switch {
	case len(rest) == 0:
		return text
	case e.Child("linkId") != nil && len(rest) == 1:
		return words.Join(" ", text, rest[0])
	case e.Type() == "BackboneElement" && text == "":
		text = heading(e, strings.Join(rest, " "))
	case text == "" && oneOf(e.Type(), "HumanName Period Quantity"):
		return strings.Join(rest, " ")
	}
	if text == "" && len(rest) == 1 {
		return rest[0]
	}
	return words.Join(" ", text, "("+strings.Join(rest, "; ")+")")
}

// sayType says the parts of an element that its type has a way of saying.
func (t *translation) sayType(e *fhir.Element) string {
	switch e.Type() {
	case "boolean":
		text := t.quote(e)
		return cmp.Or(map[string]string{"true": "yes", "false": "no"}[text], text)
	case "Coding":
		t.ignore("code-wording", e.Child("system"), e.Child("version"), e.Child("userSelected"))
		display, code := t.quote(e.Child("display")), t.quote(e.Child("code"))
		if display != "" && code != "" && !strings.EqualFold(display, code) {
			return display + " [" + code + "]"
		}
		return cmp.Or(display, code)
	case "dateTime", "instant":
		text := t.quote(e)
		if when, err := time.Parse(time.RFC3339, text); err == nil {
			return when.In(t.Zone).Format(spokenTime)
		}
		return text
	case "Extension":
		if t.ignore(structure, e.Child("url")); len(e.Children) == 1 {
			return "is present"
		}
	case "Identifier":
		return words.Join(" ", lastSegment(t.quote(e.Child("system"))), t.quote(e.Child("value")))
	case "Reference":
		return t.sayReference(e)
	case "BackboneElement":
		if e.Child("linkId") != nil {
			return cmp.Or(t.quote(e.Child("text")), t.question(e))
		}
	case "Narrative":
		if t.ignore(structure, e.Child("status")); fhirx.Token(e, "status") == "generated" && len(e.Parent().Children) > 3 {
			t.ignore("generated-narrative", e.Child("div"))
		}
	case "xhtml":
		text := t.quote(e)
		if div, _, err := xmltree.ParseText(text, xmltree.Limits{}); err == nil {
			return cmp.Or(words.OneLine(div.Prose()), "(no text)")
		}
		return text
	case "base64Binary":
		return t.sayBinary(e)
	}
	return ""
}

// question returns the words of the question that an item answers, which may be only in its form.
func (t *translation) question(item *fhir.Element) string {
	if text := item.Get("text"); text != "" {
		return text
	}
	response := item
	for response.ResourceType == "" {
		response = response.Parent()
	}
	form := t.lookUp(cmp.Or(response.Find("questionnaire.reference"), response.Child("questionnaire")))
	if forms := t.all("Questionnaire"); response.Child("questionnaire") == nil && len(forms) == 1 && item.Child("answer") != nil {
		form = forms[0]
	}
	for items := form.All("item"); len(items) > 0; items = append(items[1:], items[0].All("item")...) {
		if items[0].Get("linkId") == item.Get("linkId") {
			return items[0].Get("text")
		}
	}
	if item.Child("answer") == nil {
		return ""
	}
	return "question " + item.Get("linkId") + ":"
}

// sayReference passes over one that only ties the message together.
func (t *translation) sayReference(e *fhir.Element) string {
	target := t.resolve(e)
	ties := oneOf(e.Name, "subject patient for") && target == t.in.patient ||
		oneOf(e.Name, "context encounter focus basedOn supportingInfo reasonReference questionnaire locationReference episodeOfCare")
	if target != nil && ties {
		t.ignore(structure, e.Child("reference"), e.Child("type"))
		if fhirx.Value(e.Child("display")) == nameOf(target) {
			t.ignore(structure, e.Child("display"))
		}
	}
	switch url := t.quote(e.Child("reference")); {
	case url == "" || target == nil && !strings.HasPrefix(url, urn):
		return url
	case target == nil:
		return cmp.Or(t.quote(e.Child("display")), describe(nil))
	}
	return describe(target)
}

func (t *translation) sayBinary(e *fhir.Element) string {
	data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(e.Value), ""))
	if err != nil || !strings.HasPrefix(fhirx.Token(e.Parent(), "contentType"), "text/plain") {
		t.warn(finding.Unsupported, e, "binary content cannot be shown as text; a note says that it was sent")
		t.ignore("binary", e)
		return "cannot be shown here; ask the sender"
	}
	t.quote(e)
	text, _ := xmltree.Decode(data)
	text, _ = xmltree.Clean(text)
	return cmp.Or(words.Lines(text), "(no text)")
}

var (
	labels   = map[string]string{"start": "from", "end": "until", "subject": "about", "patient": "about", "identifier": "id", "authoredOn": "written", "occurrenceDateTime": "at", "effectiveDateTime": "at"}
	urlNoise = strings.NewReplacer("Extension-", "", "UKCore-", "", "CareConnect-", "", "patient-", "", "-1", "")
)

func label(e *fhir.Element) string {
	switch {
	case e.Type() == "Extension":
		return words.Split(urlNoise.Replace(lastSegment(e.Get("url"))))
	case e.Type() == "":
	case e == e.Parent().Choice("value"), e == e.Parent().Choice("content"), e.Name == "code" && e.Parent().ResourceType != "",
		oneOf(e.Name, "coding text display div value unit prefix given family line entry item answer activity payload"):
		return ""
	}
	return cmp.Or(labels[e.Name], words.Split(e.Name[strings.LastIndexByte(e.Name, ':')+1:]))
}

func lastSegment(url string) string {
	url = strings.TrimRight(url, "/ ")
	return url[strings.LastIndexAny(url, "/#")+1:]
}
