package fhirmap

import (
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/threat"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// This file finds signs of urgency other than a priority code. They can only make a request more
// urgent, or have its priority checked.

const fromWording = "from the sender's wording"

// named returns the most urgent category that the texts spell, or name among other words.
func (c *conversion) named(texts ...string) (most mappings.Category) {
	for _, text := range texts {
		for _, spelling := range append(words.Categories(text), text) {
			_, category := c.Tables.Priority(spelling)
			most = mostUrgent(most, category)
		}
	}
	return most
}

// outranks reports whether there is a category, and it is of a more urgent level than other.
func outranks(category, other mappings.Category) bool {
	return category != "" && category.Level() < other.Level()
}

// requestWording reads the disposition's name and all that stands where the priority should, such as a translation.
func (c *conversion) requestWording(r *hl7v3.Request, values []hl7v3.Value) mappings.Category {
	texts := []string{r.Disposition.Display, r.Disposition.Text}
	for _, code := range priorities(r) {
		texts = append(texts, code.Code, code.Display, code.Text)
	}
	for _, v := range values {
		if v.Class == hl7v3.Unexpected && strings.Contains(v.Path(), "/reason") {
			texts = append(texts, v.Text)
		}
	}
	return c.named(texts...)
}

// worded reads the outcomes that are no known priority. A text counts only if
// it is a priority and nothing else, since a triage report may name any category.
func (c *toV3) worded(u urgency) (most mappings.Category) {
	for _, plan := range u.plans {
		for _, outcome := range plan.All("activity.outcomeCodeableConcept") {
			_, category := c.Tables.Priority(outcome.Get("text"))
			most = mostUrgent(most, category)
			for _, e := range outcome.All("coding") {
				if e != u.carried && !slices.Contains(u.statedBy, e) {
					most = mostUrgent(most, c.named(e.Get("code"), e.Get("display")))
				}
			}
		}
	}
	return most
}

var (
	// No table holds every disposition. Those of an ambulance begin Dx01, and every AMPDS code is one.
	ambulanceDx    = regexp.MustCompile(`(?i)^dx01\d`)
	ambulanceWords = words.MustCompile(`\bambulance( response)?( is)?( still| now| urgently)* (required|needed|requested|to attend)\b|` +
		`\b(needs?|requires?|send|dispatch)( transport by)?( an| the)?( emergency| urgent)? ambulance\b|\bupgrade[ds]? to\b`)
	anAmbulance = words.MustCompile(`(^|[^-])\bambulance`)
	sentenceEnd = regexp.MustCompile(`[.!?;] |\n`)
)

// callsForAmbulance returns each sentence of a text that does.
func callsForAmbulance(text string) []string {
	return slices.DeleteFunc(sentenceEnd.Split(text, -1), func(s string) bool { return !ambulanceWords.AffirmedIn(s) })
}

// againstStandDown quotes whatever in an outcome of C5 says that an ambulance is needed after all, or is "".
func (c *toV3) againstStandDown(u urgency) string {
	if c.m.Kind != bars.Response || u.stated != "C5" && (u.stated != "" || u.disposition != "C5") {
		return ""
	}
	said := slices.Clone(c.signs)
	for _, e := range c.outcomeCodings() {
		code, display := fhirx.Value(e.Child("code")), fhirx.Value(e.Child("display"))
		mapped := c.Tables.Disposition(dxCode(code, true))
		isDx := outcomeKind(e) == dxOutcome && mapped != "C5" &&
			(mapped != "" || ambulanceDx.MatchString(dxCode(code, true)) || anAmbulance.AffirmedIn(display))
		if isDx || outcomeKind(e) == ampdsOutcome || ampdsShape.MatchString(code) || e != u.carried && !slices.Contains(u.statedBy, e) && outranks(c.named(code, display), "C5") {
			said = append(said, words.Distinct(" ", code, display))
		}
	}
	texts := slices.Concat(c.plan.All("activity.outcomeCodeableConcept.text"), c.plan.All("description"), c.plan.All("note.text"))
	for _, resource := range slices.Concat(c.All("Communication"), c.All("Task")) {
		if c.Standing(resource) != narrate.Withdrawn {
			texts = slices.Concat(texts, resource.All("payload.contentString"), resource.All("description"), resource.All("code.text"))
		}
	}
	for _, e := range texts {
		_, _, note := c.planNote(e)
		if text := fhirx.Value(e); !c.isEcho(text) && (note == "" || !c.isEcho(note)) {
			said = slices.Concat(said, callsForAmbulance(text), threat.InText(c.Tables, text))
			if _, category := c.Tables.Priority(text); outranks(category, "C5") {
				said = append(said, text)
			}
		}
	}
	slices.Sort(said)
	return quoted(said)
}
