package fhirmap

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	presentingComplaint = "33962009"
	noComplaint         = "No reason for the call was given"

	remarkTopic   = "Translation note"
	leftoverTopic = "Further details"
)

// topics names each kind of note in BaRS.
var topics = pairs{
	{hl7v3.NoteComplaint, "Primary reason for call"},
	{hl7v3.NoteAccess, "Location access information"},
	{hl7v3.NoteOther, "Additional note"},
	{hl7v3.NoteRationale, "Rationale"},
	{hl7v3.NoteOther, remarkTopic},
	{hl7v3.NoteOther, leftoverTopic},
}

// A remark is something that the translation has to tell the dispatcher.
type remark struct {
	text, rule string
	fields     []*string
}

func (c *toBaRS) remark(rule, text string, fields ...*string) {
	c.remarks = append(c.remarks, remark{text, rule, fields})
	for _, field := range fields {
		c.fates[field] = cmp.Or(c.fates[field], Narrative)
	}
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
	refer(c.request, "supportingInfo", e)
	return e.Set("payload.contentString", text)
}

func (c *toBaRS) notes() {
	c.complaint()
	for _, n := range c.r.Notes {
		switch {
		case n.Text == "":
			c.link("null-flavor", Ignored, nil, &n.Kind)
		case n.Kind == hl7v3.NoteComplaint:
		case n.Kind == hl7v3.NotePatient:
			flag := c.flag(c.noteName(n.Kind, n.Text), "API", c.patient)
			c.mapTo("patient-note", flag.Set("code.text", n.Text), &n.Kind, &n.Text)
			refer(c.request, "supportingInfo", flag)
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
	if c.validation {
		if text != "" {
			c.mapTo(rule, c.note(topics.toFHIR(hl7v3.NoteComplaint), text), fields...)
		}
		return
	}
	condition := c.add("Condition", "")
	fhirx.AddConcept(condition, "clinicalStatus", hl7Codes+"condition-clinical", "active", "Active")
	fhirx.AddConcept(condition, "category", snomed, presentingComplaint, "Presenting complaint")
	c.about(condition, c.patient)
	refer(c.plan, "addresses", condition)
	if c.mapTo(rule, condition.Set("code.text", text), fields...) == nil {
		c.supply(rule, Defaulted, condition.Set("code.text", noComplaint))
	}
}

// leftovers carries the remarks, and then every value that no step has taken.
func (c *toBaRS) leftovers() {
	for _, r := range c.remarks {
		target := c.note(remarkTopic, r.text)
		c.link(r.rule, Narrative, target, r.fields...)
		c.supply(r.rule, Derived, target)
	}
	var left []hl7v3.Value
	for _, v := range c.values {
		switch {
		case structuralRule(v) != "" || c.fates[v.Field] != "":
		case v.Field != nil && strings.HasPrefix(v.Text, nationalOID) && isOID(v.Text):
			c.links, c.fates[v.Field] = append(c.links, link{v.Field, nil, Ignored, "code-wording"}), Ignored
		default:
			left = append(left, v)
		}
	}
	if len(left) == 0 {
		return
	}
	target := c.note(leftoverTopic, hl7v3.Describe(inPathOrder(left)))
	for _, v := range left {
		if c.fates[v.Field] == "" { // unexpected values share the nil field
			c.links, c.fates[v.Field] = append(c.links, link{v.Field, target, Narrative, "leftover"}), Narrative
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

func (c *toV3) notes() {
	c.complaint()
	for _, e := range c.all("Communication") {
		c.communication(e)
	}
}

func (c *toV3) complaint() {
	addressed := map[*fhir.Element]bool{}
	for _, reference := range c.plan.All("addresses") {
		addressed[c.m.Resolve(reference)] = true
	}
	for _, condition := range c.all("Condition") {
		category := fhirx.FindCoding(condition, "category.coding", presentingComplaint)
		if (category != nil || addressed[condition]) && c.standing(condition) != withdrawn && c.concerns(condition, c.patient) {
			c.known("complaint", category)
			c.carriedNote("complaint", rankComplaint, hl7v3.NoteComplaint, condition, c.statement(condition, "", "code"))
		}
	}
}

// ensureComplaint gives a referral with no presenting complaint the best that it has.
func (c *toV3) ensureComplaint() {
	if slices.ContainsFunc(c.lines, func(l *line) bool { return l.rank == rankComplaint }) {
		return
	}
	var found []string
	for _, response := range c.all("QuestionnaireResponse") {
		if nationalQuestionnaire(response) == "noc" && c.standing(response) == plain {
			found = append(found, response.Get("item.answer.valueCoding.display"))
		}
	}
	slices.Sort(found)
	for _, e := range c.plan.All("activity.outcomeCodeableConcept.coding") {
		if outcomeKind(e) == sgOutcome && c.standing(c.plan) == plain {
			found = append(found, e.Get("display"))
		}
	}
	// A cardiac arrest is sent before triage, and a CAD may show only this note.
	found = append(found, strings.Join(c.lifeThreats(), "; "))
	if c.m.Kind != bars.Cancellation {
		found = append(found, c.m.ServiceRequest.Get("reasonCode.text"))
	}
	if slices.ContainsFunc(c.lines, func(l *line) bool { return l.rank == rankClinical }) {
		found = append(found, "See the other notes for the reason for the call")
	}
	found = append(found, noComplaint)
	c.note("complaint", rankComplaint, words.OneLine(cmp.Or(found...)))
}

func (c *toV3) communication(e *fhir.Element) {
	topic := e.Find("topic.text")
	kind, heading := topics.toV3(fhirx.Value(topic)), ""
	if kind != "" && c.standing(e) != withdrawn {
		c.quote(topic)
	} else if kind, heading = hl7v3.NoteOther, cmp.Or(c.say(e.Child("topic")), "Note"); strings.EqualFold(heading, "Crew Note or Call Log Entry") {
		heading = "Call log"
	}
	if sent := e.Child("sent"); heading == "" {
		c.ignore("note", sent)
	} else {
		heading = words.Join(" at ", heading, c.say(sent))
	}
	var texts []string
	for _, payload := range e.All("payload") {
		texts = append(texts, c.say(payload.Choice("content")))
	}
	c.carriedNote("note", rankOf(kind), kind, e, c.statementOf(e, heading, words.Join("\n", texts...)))
}

// planNote takes a note that a validation request carries in its plan, behind its topic.
func (c *toV3) planNote(e *fhir.Element) bool {
	topic, text, _ := strings.Cut(freeText(e), ": ")
	kind := topics.toV3(topic)
	if !c.m.Validation || kind == "" || text == "" {
		return false
	}
	c.quote(e)
	c.carriedNote("note", rankOf(kind), kind, nil, text)
	return true
}

func rankOf(kind string) rank {
	switch kind {
	case hl7v3.NoteComplaint:
		return rankComplaint
	case hl7v3.NoteAccess:
		return rankAccess
	}
	return rankLog
}
