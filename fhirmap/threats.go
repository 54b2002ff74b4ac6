package fhirmap

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/threat"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// This file gathers what a message says for the reader of threats to life. Each sign is in the
// sender's own words. The complaint, the call log, findings, answers and codes always count. The
// names of symptom groups only say what was asked about: they count where there is no usable priority.

const checkPriority = "CHECK PRIORITY"

// quoted lists the first few signs, less any that only says another again.
func quoted(signs []string) string {
	var kept []string
	for _, sign := range signs {
		sign = words.OneLine(sign)
		overlaps := func(other string) bool { return words.Repeats(sign, other) || words.Repeats(other, sign) }
		if len(kept) < 4 && !slices.ContainsFunc(kept, overlaps) {
			kept = append(kept, sign)
		}
	}
	if kept == nil {
		return ""
	}
	return `"` + strings.Join(kept, `", "`) + `"`
}

// doubtAbout says why a stated priority may be too low, or is "".
func (c *conversion) doubtAbout(code string, signs []string, dx, dxDisplay string) string {
	_, category := c.Tables.Priority(code)
	var reasons []string
	if len(signs) > 0 && outranks(c.Tables.LifeThreatCategory(), category) {
		reasons = append(reasons, quoted(signs))
	}
	if implied := c.Tables.Disposition(dx); outranks(implied, category) {
		reasons = append(reasons, dx+", which is "+string(implied))
	} else if implied == "" && outranks(c.named(dxDisplay), category) {
		reasons = append(reasons, quoted([]string{dxDisplay}))
	}
	return words.Labelled("The priority is "+code+", but the sender also says", strings.Join(reasons, "; "))
}

// signInCode quotes a code that is a sign by its display, if it has one.
func signInCode(t *mappings.Tables, code, display string) []string {
	if !threat.InCode(t, code) {
		return nil
	}
	return []string{words.Shorten(words.Distinct(" ", code, display), 60)}
}

func (c *conversion) requestSigns(r *hl7v3.Request, loose bool) (signs []string) {
	for _, n := range r.Notes {
		if n.Kind == hl7v3.NoteComplaint || n.Kind == hl7v3.NoteOther || n.Kind == "" || loose && n.Kind == hl7v3.NoteRationale {
			signs = append(signs, threat.InText(c.Tables, n.Text)...)
		}
	}
	for _, code := range append([]*hl7v3.Code{&r.Disposition}, r.Discriminators...) {
		group, discriminator, _ := strings.Cut(code.Code, "|")
		signs = append(signs, signInCode(c.Tables, cmp.Or(prefixed("SD", discriminator, true), group), code.Display)...)
		if loose {
			signs = append(signs, threat.InText(c.Tables, words.Join(". ", strings.ReplaceAll(code.Display, "|", ". "), code.Text))...)
		}
	}
	return signs
}

// findSigns also notes which resources hold one.
func (c *toV3) findSigns() (signs []string) {
	var all threat.Evidence
	var displays []string // pairs of a code and its wording
	for _, resource := range c.Resources {
		evidence := threat.InAnswers(c.Tables, c.answersIn(resource, &displays))
		if found := evidence.Words(); found != nil {
			signs, c.threatening = append(signs, found...), append(c.threatening, resource)
		}
		if resource.ResourceType != "Condition" {
			all.Merge(evidence)
		}
	}
	if signs == nil { // the two halves of the sieve may come apart
		signs = all.Words()
	}
	for i, sign := range signs {
		if at := slices.Index(displays, sign); at >= 0 && at%2 == 0 {
			signs[i] = displays[at+1]
		}
	}
	for _, text := range slices.Concat(c.planNotes(narrate.ComplaintHeading), c.reasons(), c.callLog()) {
		signs = append(signs, threat.InText(c.Tables, text)...)
	}
	for _, e := range c.outcomeCodings() {
		code := fhirx.Value(e.Child("code"))
		if outcomeKind(e) == sdOutcome {
			code = cmp.Or(prefixed("SD", code, true), code)
		}
		signs = append(signs, signInCode(c.Tables, code, e.Get("display"))...)
	}
	slices.Sort(signs) // the order of entries makes no difference
	return signs
}

// callLog leaves out what a gateway has added, which only quotes the rest.
func (c *toV3) callLog() []string {
	texts := c.planNotes(narrate.OtherHeading)
	for _, e := range c.All("Communication") {
		topic := e.Get("topic.text")
		if c.Standing(e) != narrate.Withdrawn && topic != narrate.RemarkHeading {
			for _, content := range e.All("payload.contentString") {
				texts = append(texts, content.Value)
			}
		}
	}
	return texts
}

func (c *toV3) signsInOutcomeNames() (signs []string) {
	for _, e := range c.outcomeCodings() {
		if outcomeKind(e) != "" {
			signs = append(signs, threat.InText(c.Tables, e.Get("display"))...)
		}
	}
	slices.Sort(signs)
	return signs
}

func (c *toV3) outcomeCodings() []*fhir.Element {
	if c.Standing(c.plan) == narrate.Withdrawn {
		return nil
	}
	return c.plan.All("activity.outcomeCodeableConcept.coding")
}

// answersIn returns what a resource finds or answers, unless it has been withdrawn or is history.
func (c *toV3) answersIn(resource *fhir.Element, displays *[]string) (answers []threat.Answer) {
	// spellings are an element's words, and its code where that has a meaning of its own.
	spellings := func(e *fhir.Element) []string {
		texts := narrate.Wordings(e)
		for _, coding := range append(e.All("coding"), e) {
			code := fhirx.Value(coding.Child("code"))
			if code != "" && (texts == nil || c.NationalAnswer(code) != "" || threat.InCode(c.Tables, code)) {
				*displays = append(*displays, code, cmp.Or(append(narrate.Wordings(coding), cmp.Or(texts...), c.NationalAnswer(code), code)...))
				texts = append(texts, code)
			}
		}
		return texts
	}
	add := func(question, answer *fhir.Element) {
		values, questions := spellings(answer), spellings(question)
		for _, asked := range append(questions, "")[:max(1, len(questions))] {
			for _, value := range append(values, "")[:max(1, len(values))] {
				answers = append(answers, threat.Answer{Question: asked, Value: value})
			}
		}
	}
	switch kind := resource.ResourceType; {
	case kind == "QuestionnaireResponse" && c.Standing(resource) != narrate.Withdrawn:
		c.EachItem(resource, func(item, asked *fhir.Element) {
			for _, answer := range item.All("answer") {
				add(cmp.Or(item.Child("text"), asked.Child("text")), answer.Choice("value"))
			}
		})
	case kind == "Observation" || kind == "Condition" || kind == "Procedure":
		if c.Standing(resource) != narrate.Withdrawn && !c.isHistory(resource) {
			add(resource.Child("code"), resource.Choice("value"))
			for _, component := range resource.All("component") {
				add(component.Child("code"), component.Choice("value"))
			}
			for _, note := range resource.All("note.text") {
				add(note, nil)
			}
		}
	}
	return answers
}

// isHistory is true of a finding that ended, or was made, days before the request.
func (c *toV3) isHistory(resource *fhir.Element) bool {
	const recent = 48 * time.Hour
	longAgo := func(e *fhir.Element) bool {
		t, err := hl7v3.ParseTime(fhirx.Value(cmp.Or(e.Child("end"), e)), c.Zone)
		span := map[int]time.Duration{4: 366 * 24 * time.Hour, 6: 31 * 24 * time.Hour}[t.Digits] // a year or a month may have just ended
		return err == nil && c.Sent.Sub(t.Instant) > span+recent
	}
	if resource.ResourceType == "Condition" {
		onProblemList := fhirx.FindCoding(resource, "category.coding", "problem-list-item") != nil && !c.isComplaint(resource)
		return longAgo(resource.Choice("abatement")) || onProblemList && longAgo(resource.Choice("onset"))
	}
	return fhirx.Token(resource, "status") != "in-progress" && longAgo(cmp.Or(resource.Choice("effective"), resource.Choice("performed")))
}
