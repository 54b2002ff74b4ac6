package fhirmap

import (
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/mappings"
)

// This file finds signs of urgency other than a priority code. They count only
// where there is no usable priority, and can only make a request more urgent.

const fromWording = "from the sender's wording"

var categoryWords = regexp.MustCompile(`(?i)\b(cat|category|red|green|hcp|ift)[ -]?[1-5]\b`)

// named returns the most urgent category that the texts spell, or name among other words.
func (c *conversion) named(texts ...string) (most mappings.Category) {
	for _, text := range texts {
		for _, spelling := range append(categoryWords.FindAllString(text, -1), text) {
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

// callsForAmbulance finds a disposition that speaks of one, since no table holds them all.
func (c *toV3) callsForAmbulance() bool {
	return slices.ContainsFunc(c.plan.All("activity.outcomeCodeableConcept.coding"), func(e *fhir.Element) bool {
		return outcomeKind(e) == dxOutcome && strings.Contains(fhirx.Token(e, "display"), "ambulance") &&
			c.Tables.Disposition(dxCode(e.Get("code"), true)) != "C5"
	})
}
