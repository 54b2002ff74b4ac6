package fhirmap

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// A hazard is one of the four flags that BaRS has no code for.
type hazard struct {
	narrate.Flag
	denial    string
	ofPatient bool
	words     words.Pattern // that tell of it in free text
}

var hazards = []hazard{
	{narrate.Flags[1], "No trauma", true, words.MustCompile(`\btrauma\b`)},
	{narrate.Flags[2], "No risk of fire", false, words.MustCompile(`\b(fire|flames|alight|smoke|fuel|petrol|gas leak)\b`)},
	{narrate.Flags[3], "Police not needed or present", false, words.MustCompile(`\bpolice\b`)},
	{narrate.Flags[4], "Patient not trapped", true, words.MustCompile(`\b(trapped|entrap\w*|pinned|wedged|extricat\w*|stuck (under|in|behind|between)|(cannot|can.?t|unable to) (be freed|get out|free))\b`)},
}

func (h hazard) isToldOf(texts []string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return h.words.AffirmedIn(text) })
}

// warningWords returns those of each warning that stands. A special patient note is not about this incident.
func (c *toV3) warningWords() (texts []string) {
	for _, flag := range c.All("Flag") {
		if (narrate.IsSceneFlag(flag) || fhirx.FindCoding(flag, "category.coding", "CW") != nil) && c.Standing(flag) != narrate.Withdrawn {
			texts = append(texts, narrate.Wordings(flag.Child("code"))...)
		}
	}
	return texts
}

// coding returns the one by which a resource names the hazard, or nil.
func (h hazard) coding(resource *fhir.Element) *fhir.Element {
	if fhirx.FindCoding(resource, "code.coding", h.Code) == nil {
		return nil // this is much the quicker test
	}
	if e := findOID(resource.Child("code"), hl7v3.OIDFlag); strings.EqualFold(fhirx.Value(e.Child("code")), h.Code) {
		return e
	}
	return nil
}

// agency returns the coding that implies the hazard by saying that the police were contacted, or nil.
func (h hazard) agency(resource *fhir.Element) *fhir.Element {
	if h.Code != "PL" {
		return nil
	}
	police := fhirx.FindCoding(resource, "code.coding", "PI")
	if fhirx.FindCoding(resource, "category.coding", "AC") != nil || strings.HasPrefix(fhirx.LastSegment(police.Get("system")), "agency-types") {
		return police
	}
	return nil
}

func (c *toV3) hazard(h hazard) {
	const rule = "hazard"
	field := (*string)(h.In(&c.r.Flags))
	var denials []*fhir.Element
	doubted := false
	for _, resource := range append(c.All("Flag"), c.All("Observation")...) {
		if h.agency(resource) == nil && h.coding(resource) == nil || c.Standing(resource) == narrate.Withdrawn {
			continue
		}
		if h.agency(resource) != nil {
			c.supply(rule, narrate.Derived, field, string(hl7v3.Yes)) // the flag itself goes into a note
		}
		if h.coding(resource) == nil {
			continue
		}
		switch stated := fhirx.Token(resource, "valueBoolean"); {
		case resource.ResourceType == "Flag" || stated == "true":
			c.takeHazard(h, hl7v3.Yes, resource)
		case stated == "false" && c.reassures(resource):
			denials = append(denials, resource)
		default:
			doubted = true
		}
	}
	doubted = doubted || denials != nil && h.isToldOf(c.warningWords())
	for _, resource := range denials {
		if !doubted && *h.In(&c.r.Flags) != hl7v3.Yes {
			c.takeHazard(h, hl7v3.No, resource)
		}
	}
}

func (c *toV3) takeHazard(h hazard, state hl7v3.Flag, resource *fhir.Element) {
	const rule = "hazard"
	coding := findOID(resource.Child("code"), hl7v3.OIDFlag)
	c.takeAs(rule, (*string)(h.In(&c.r.Flags)), string(state), coding.Child("code"), resource.Child("valueBoolean"))
	c.usualWords(coding, h.Warning+" flag")
	c.Known(rule, fhirx.FindCoding(resource, "category.coding", "CW"))
	if text := resource.Find("code.text"); fhirx.Value(text) == h.Warning || fhirx.Value(text) == h.denial && state == hl7v3.No {
		c.Ignore("code-wording", text)
	}
	heading := h.Warning
	if state == hl7v3.No {
		heading += ": no. Comment"
	}
	c.Note(rule, narrate.Hazard, words.Labelled(heading, c.Statement(resource, "", "code")))
}
