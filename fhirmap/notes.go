package fhirmap

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	presentingComplaint = "33962009"
	oidNoteKind         = nationalOID + "17.422"
	noComplaint         = "No reason for the call was given"
)

// topics names each kind of note in BaRS.
var topics = pairs{
	{hl7v3.NoteComplaint, narrate.ComplaintHeading},
	{hl7v3.NoteAccess, narrate.AccessHeading},
	{hl7v3.NoteOther, narrate.OtherHeading},
	{hl7v3.NoteRationale, narrate.RationaleHeading},
	{hl7v3.NoteOther, narrate.RemarkHeading},
	{hl7v3.NoteOther, narrate.LeftoverHeading},
	{hl7v3.NoteOther, narrate.RecordHeading},
}

// A remark is something that the translation has to tell the dispatcher.
type remark struct {
	text, rule string
	fields     []*string
}

func (c *toBaRS) remark(rule, text string, fields ...*string) {
	c.remarks = append(c.remarks, remark{text, rule, fields})
}

// noteName keeps a note's fullUrl for as long as its text is the same.
func (c *toBaRS) noteName(topic, text string) string {
	name := topic + "\x00" + text
	c.repeats[name]++
	return name + strconv.Itoa(c.repeats[name])
}

// note returns the element that holds the text. A validation request has no
// Communication or Condition, so there it is in the plan.
func (c *toBaRS) note(topic, text string) *fhir.Element {
	if c.validation {
		return c.outcome().AddValue("text", topic+": "+text)
	}
	e := c.add("Communication", c.noteName(topic, text))
	e.AddValue("status", "completed")
	e.Set("topic.text", topic)
	e.AddValue("sent", c.sent)
	c.about(e, c.patient)
	fhirx.Refer(c.request, "supportingInfo", e)
	return e.Set("payload.contentString", text)
}

func (c *toBaRS) notes() {
	c.complaint()
	for _, n := range c.r.Notes {
		switch {
		case n.Text == "":
			c.link("null-flavor", narrate.Ignored, nil, &n.Kind)
		case n.Kind == hl7v3.NoteComplaint:
		case n.Kind == hl7v3.NotePatient:
			flag := c.flag(c.noteName(n.Kind, n.Text), "API", c.patient)
			// BaRS wants a coding, and has none for a note, so this is v3's own.
			c.mapTo("patient-note", fhirx.AddConcept(flag, "code", systemOf(oidNoteKind), n.Kind, "Special patient note"), &n.Kind)
			c.put("patient-note", flag, "code.text", &n.Text)
			fhirx.Refer(c.request, "supportingInfo", flag)
		default:
			topic := topics.toFHIR(cmp.Or(n.Kind, hl7v3.NoteOther))
			if topic == "" {
				topic = n.Kind
				c.unknownCode("note", n.Kind, c.pathOf(&n.Kind), "the kind of note is not known; it goes as the topic")
			}
			c.mapTo("note", c.note(topic, n.Text), &n.Kind, &n.Text)
		}
	}
}

// complaint makes the one Condition that a referral has.
func (c *toBaRS) complaint() {
	const rule = "complaint"
	var text string
	var texts strings.Builder
	var fields []*string
	for _, n := range c.r.Notes {
		if n.Kind == hl7v3.NoteComplaint && n.Text != "" {
			text, fields = extend(&texts, "\n", n.Text), append(fields, &n.Kind, &n.Text)
		}
	}
	if text == "" && !c.r.Interim() {
		c.warn(finding.Missing, at(v3Root+"/pertinentInformation7"), "there is no primary reason for the call")
	}
	if text == "" {
		text = c.standInComplaint()
	}
	if c.doubtsPriority {
		text = words.Join(" ", checkPriority+".", text)
	}
	put := func(target *fhir.Element) {
		if c.mapTo(rule, target, fields...); fields == nil {
			c.book.Supply(rule, narrate.Derived, target)
		}
	}
	if c.validation {
		if text != "" {
			put(c.note(narrate.ComplaintHeading, text))
		}
		return
	}
	condition := c.add("Condition", "")
	fhirx.AddConcept(condition, "clinicalStatus", hl7Codes+"condition-clinical", "active", "Active")
	fhirx.AddConcept(condition, "category", snomed, presentingComplaint, "Presenting complaint")
	c.about(condition, c.patient)
	fhirx.Refer(c.plan, "addresses", condition)
	if put(condition.Set("code.text", text)); text == "" {
		c.book.Supply(rule, narrate.Defaulted, condition.Set("code.text", noComplaint))
	}
}

// standInComplaint returns what the triage codes say of the patient, or "".
func (c *toBaRS) standInComplaint() string {
	var found []string
	for _, d := range c.r.Discriminators {
		found = append(found, strings.ReplaceAll(d.Display, "|", ": "))
	}
	return words.OneLine(cmp.Or(append(found, c.r.Disposition.Display, c.r.Disposition.Text)...))
}

// leftovers carries the remarks, and then every value that no step has taken.
func (c *toBaRS) leftovers() {
	for _, r := range c.remarks {
		target := c.note(narrate.RemarkHeading, r.text)
		c.link(r.rule, narrate.Narrative, target, r.fields...)
		c.book.Supply(r.rule, narrate.Derived, target)
	}
	var left []hl7v3.Value
	for _, v := range c.values {
		switch {
		case structuralRule(v) != "" || c.book.Taken(v.Field):
		case v.Field != nil && strings.HasPrefix(v.Text, nationalOID) && isOID(v.Text):
			c.book.Link("code-wording", narrate.Ignored, nil, v.Field)
		default:
			left = append(left, v)
		}
	}
	if len(left) == 0 {
		return
	}
	target := c.note(narrate.LeftoverHeading, hl7v3.Describe(inPathOrder(left)))
	for _, v := range left {
		if !c.book.Taken(v.Field) { // unexpected values share the nil field
			c.book.Link("leftover", narrate.Narrative, target, v.Field)
		}
	}
}

// inPathOrder makes the order of elements and attributes count for nothing,
// but for the parts of a name or an address, where it has meaning.
func inPathOrder(values []hl7v3.Value) []hl7v3.Value {
	keys, order := make([]string, len(values)), make([]int, len(values))
	for i, v := range values {
		keys[i], order[i] = v.Path(), i
		for _, whole := range []string{"/addr/", "/addr[", "/name/", "/name["} {
			if at := strings.Index(keys[i], whole); at >= 0 {
				if end := strings.IndexByte(keys[i][at+1:], '/'); end >= 0 {
					keys[i] = keys[i][:at+1+end]
				}
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return strings.Compare(keys[a], keys[b]) })
	sorted := make([]hl7v3.Value, len(values))
	for i, from := range order {
		sorted[i] = values[from]
	}
	return sorted
}
