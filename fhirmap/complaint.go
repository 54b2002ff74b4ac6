package fhirmap

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/threat"
	"github.com/itkbars/itkbars/internal/words"
)

// This file takes the complaint, and the sender's own notes, towards v3.

func (c *toV3) notes() {
	order, references := map[*fhir.Element]int{}, c.m.ServiceRequest.All("supportingInfo")
	for i, reference := range references {
		order[c.m.Resolve(reference)] = i - len(references)
	}
	// The sender's notes keep the order of supportingInfo, or else of time.
	place := func(resource *fhir.Element, note *narrate.Note) {
		sent, _ := hl7v3.ParseTime(resource.Get("sent"), c.Zone)
		note.Order, note.When = order[resource], sent.Instant
	}
	for _, resource := range c.Resources {
		switch {
		case resource.ResourceType == "Communication":
			place(resource, c.communication(resource))
		case resource.ResourceType == "Flag":
			place(resource, c.describeFlag(resource))
		case resource.ResourceType == "Condition" && c.isComplaint(resource):
			c.Known("complaint", fhirx.FindCoding(resource, "category.coding", presentingComplaint))
			note := c.Note("complaint", narrate.Complaint, c.Statement(resource, "", "code"))
			note.Carry(hl7v3.NoteComplaint)
			place(resource, note)
		}
	}
	for _, resource := range c.threatening {
		c.Describe(resource).Topic = narrate.Threat
	}
}

func (c *toV3) isComplaint(condition *fhir.Element) bool {
	addressed := slices.ContainsFunc(c.plan.All("addresses"), func(e *fhir.Element) bool { return c.m.Resolve(e) == condition })
	return (addressed || fhirx.FindCoding(condition, "category.coding", presentingComplaint) != nil) &&
		c.Standing(condition) != narrate.Withdrawn && c.concerns(condition, c.patient)
}

// reasons returns why a request was made, which for a cancellation is no complaint.
func (c *toV3) reasons() []string {
	if c.m.Kind == bars.Cancellation {
		return nil
	}
	return narrate.Wordings(c.m.ServiceRequest.Child("reasonCode"))
}

var categorySuffix = regexp.MustCompile(` \(Cat ?1\)$`)

// ensureComplaint gives a referral with no presenting complaint the best that it has.
func (c *toV3) ensureComplaint() {
	var natures []string
	answers := map[*fhir.Element]bool{}
	for _, response := range c.All("QuestionnaireResponse") {
		if display := response.Find("item.answer.valueCoding.display"); narrate.NationalQuestionnaire(response) == "noc" && c.Standing(response) == narrate.Plain {
			natures, answers[display] = append(natures, fhirx.Value(display)), true
		}
	}
	slices.Sort(natures)
	i := slices.IndexFunc(c.Notes, func(n *narrate.Note) bool { return n.Topic == narrate.Complaint })
	if i < 0 {
		i = len(c.Notes)
		c.Note("complaint", narrate.Complaint, words.OneLine(cmp.Or(append(natures, c.standInComplaint())...)))
	}
	// A nature of call that only repeats the complaint is said once.
	for _, note := range c.Notes {
		at := slices.IndexFunc(note.Sources, func(e *fhir.Element) bool { return answers[e] })
		if at >= 0 && strings.HasSuffix(categorySuffix.ReplaceAllString(note.Text, ""), ": "+c.Notes[i].Text) {
			note.Topic, note.About = narrate.Record, ""
		}
	}
}

func (c *toV3) standInComplaint() string {
	display := func(kind string) string {
		for _, e := range c.outcomeCodings() {
			if text := fhirx.Value(e.Child("display")); outcomeKind(e) == kind && text != e.Get("code") && c.Standing(c.plan) == narrate.Plain {
				return text
			}
		}
		return ""
	}
	var others string
	if slices.ContainsFunc(c.Notes, func(n *narrate.Note) bool { return n.Topic == narrate.Clinical }) {
		others = "See the other notes for the reason for the call"
	}
	// A cardiac arrest is sent before triage, and a CAD may show only this note.
	return cmp.Or(display(sgOutcome), words.Distinct("; ", slices.Clone(c.signs)...), cmp.Or(c.reasons()...),
		display(ampdsOutcome), display(sdOutcome), display(dxOutcome), others, noComplaint)
}

func (c *toV3) communication(e *fhir.Element) *narrate.Note {
	topic := e.Find("topic.text")
	kind, heading := topics.toV3(fhirx.Value(topic)), ""
	if kind != "" && c.Standing(e) != narrate.Withdrawn {
		c.Quote(topic)
	} else if kind, heading = hl7v3.NoteOther, cmp.Or(c.Say(e.Child("topic")), "Note"); strings.EqualFold(heading, "Crew Note or Call Log Entry") {
		heading = "Call log"
	}
	if sent := e.Child("sent"); heading == "" {
		c.Ignore("note", sent)
	} else {
		heading = words.Join(" at ", heading, c.Say(sent))
	}
	var texts []string
	for _, payload := range e.All("payload") {
		texts = append(texts, c.Say(payload.Choice("content")))
	}
	return c.carry(kind, fhirx.Value(topic), c.StatementOf(e, heading, words.Join("\n", texts...)))
}

// carry adds what is a note on both sides.
func (c *toV3) carry(kind, heading, text string) *narrate.Note {
	topic, isOwn := narrate.TopicOf(kind), false
	switch heading {
	case narrate.RecordHeading:
		topic = narrate.Record
	case narrate.RemarkHeading:
		topic = narrate.Caution
	case narrate.LeftoverHeading:
	default:
		if isOwn = topics.toV3(heading) != ""; !isOwn {
			topic = narrate.Clinical // such as the call log
		}
	}
	note := c.Note("note", topic, text)
	note.Carry(kind)
	note.Alone = note.Alone && isOwn
	if topic > narrate.Threat && topic != narrate.Record && note.Topic != narrate.Hazard && c.signs != nil && threat.InText(c.Tables, text) != nil {
		note.Topic = narrate.Threat
	}
	// Where a scene is unsafe and no reason is given, it is somewhere in the notes.
	if heading == narrate.OtherHeading && note.Topic > narrate.Caution && c.unsafeWithNoReason() {
		note.Topic = narrate.Caution
	}
	return note
}

func (c *toV3) unsafeWithNoReason() bool {
	return slices.ContainsFunc(c.All("Flag"), func(flag *fhir.Element) bool { return flag.Get("code.text") == unsafeText })
}

// planNote returns the parts of a note that a validation request carries in its plan, or no kind.
func (c *toV3) planNote(e *fhir.Element) (kind, heading, text string) {
	heading, text, _ = strings.Cut(words.Lines(fhirx.Value(e)), ": ")
	if !c.m.Validation || text == "" || e.Parent().Child("coding") != nil {
		return "", "", ""
	}
	return topics.toV3(heading), heading, text
}

func (c *toV3) planNotes(wanted string) (texts []string) {
	for _, e := range c.plan.All("activity.outcomeCodeableConcept.text") {
		if _, heading, text := c.planNote(e); heading == wanted {
			texts = append(texts, text)
		}
	}
	return texts
}
