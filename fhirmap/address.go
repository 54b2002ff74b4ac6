package fhirmap

import (
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const partExtension = "iso21090-ADXP-"

var (
	addressUses   = pairs{{"H", "home"}, {"HP", "home"}, {"WP", "work"}, {"TMP", "temp"}, {"BAD", "old"}}
	addressTypes  = pairs{{"PHYS", "physical"}, {"PST", "postal"}}
	addressFields = pairs{{"city", "city"}, {"county", "district"}, {"state", "state"}, {"postalCode", "postalCode"}, {"country", "country"}}
	// streetParts make up a line, and are kept apart in extensions of it.
	streetParts = strings.Fields("houseNumber houseNumberNumeric streetName streetNameBase streetNameType direction unitID unitType precinct censusTract")
	// locatorParts are no part of a postal address.
	locatorParts = []string{"desc", "addressKey", "additionalLocator"}

	postcodeShape = regexp.MustCompile(`^(?i)[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z]{2}$`)
)

// putAddress leaves the locator parts to its caller, or to go as text.
func (c *toBaRS) putAddress(rule string, parent *fhir.Element, a *hl7v3.Address) {
	if !slices.ContainsFunc(a.Parts, func(p *hl7v3.Part) bool { return !slices.Contains(locatorParts, p.Kind) }) {
		return
	}
	e := parent.Add("address")
	c.putUse(rule, e, &a.Use, addressUses, addressTypes)
	var street *fhir.Element
	var streets strings.Builder
	filled := map[string]bool{}
	for _, part := range a.Parts {
		field := addressFields.toFHIR(part.Kind)
		switch {
		case part.Value == "" || slices.Contains(locatorParts, part.Kind):
		case slices.Contains(streetParts, part.Kind):
			if street == nil {
				street = e.Add("line")
				streets.Reset()
			}
			street.Value = extend(&streets, " ", part.Value)
			c.mapTo(rule, street, &part.Value)
			c.put(rule, fhirx.AddExtension(street, hl7Profile+partExtension+part.Kind), "valueString", &part.Value)
		case field != "" && !filled[field]:
			filled[field] = true
			c.put(rule, e, field, &part.Value)
		default:
			street = nil
			c.mapTo(rule, e.AddValue("line", part.Value), &part.Value)
		}
	}
	// A receiver searches by postcode, and some senders put it in a line.
	if e.Child("postalCode") == nil {
		for _, line := range e.All("line") {
			if postcodeShape.MatchString(line.Value) {
				c.book.Supply(rule, narrate.Derived, e.AddValue("postalCode", line.Value))
				break
			}
		}
	}
}

// putUse maps a list of use codes. If FHIR cannot hold them all, the list also goes as text.
func (c *toBaRS) putUse(rule string, e *fhir.Element, use *string, uses, types pairs) {
	var target *fhir.Element
	complete := true
	for code := range strings.FieldsSeq(*use) {
		name, mapped := "use", uses.toFHIR(code)
		if mapped == "" {
			name, mapped = "type", types.toFHIR(code)
		}
		switch {
		case code == "EC" && e.Child("rank") != nil:
			target = e.Child("rank")
		case mapped == "" || e.Child(name) != nil || mapped == "home" && e.Parent().ResourceType == "Organization":
			complete = false
		default:
			target = e.AddValue(name, mapped)
		}
	}
	if complete {
		c.mapTo(rule, target, use)
	}
}

// takeAddress reports whether there was an address in use to take.
func (c *toV3) takeAddress(rule string, a *hl7v3.Address, e *fhir.Element) bool {
	if e == nil || !c.isCurrent(e) {
		return false
	}
	for _, line := range e.All("line") {
		if !c.takeStreet(rule, a, line) {
			c.takePart(rule, &a.Parts, "streetAddressLine", line)
		}
	}
	hasLines := len(a.Parts) > 0
	for _, field := range addressFields {
		c.takePart(rule, &a.Parts, field[0], e.Child(field[1]))
	}
	if text := e.Child("text"); words.Repeats(fhirx.Value(text), a.String()) {
		c.Ignore("repeat", text)
	} else if !hasLines {
		var line []*hl7v3.Part
		c.takePart(rule, &line, "streetAddressLine", text)
		a.Parts = append(line, a.Parts...)
	}
	if len(a.Parts) == 0 {
		return false
	}
	c.takeAs(rule, &a.Use, addressUses.toV3(fhirx.Token(e, "use")), e.Child("use"))
	if kind := addressTypes.toV3(fhirx.Token(e, "type")); kind != "" {
		c.takeAs(rule, &a.Use, words.Join(" ", a.Use, kind), e.Child("type"))
	} else if fhirx.Token(e, "type") == "both" {
		c.Ignore("use", e.Child("type"))
	}
	return true
}

// takeStreet takes the parts of a line, if together they are the whole of it.
func (c *toV3) takeStreet(rule string, a *hl7v3.Address, line *fhir.Element) bool {
	var kinds, texts []string
	for _, e := range line.All("extension") {
		_, kind, _ := strings.Cut(e.Get("url"), partExtension)
		if !slices.Contains(streetParts, kind) {
			return false
		}
		kinds, texts = append(kinds, kind), append(texts, fhirx.Value(e.Child("valueString")))
	}
	if len(kinds) == 0 || strings.Join(texts, " ") != fhirx.Value(line) {
		return false
	}
	for i, e := range line.All("extension") {
		c.takePart(rule, &a.Parts, kinds[i], e.Child("valueString"))
	}
	c.Ignore("repeat", line)
	return true
}
