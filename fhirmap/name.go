package fhirmap

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

var (
	nameUses  = pairs{{"L", "official"}, {"PREFERRED", "usual"}, {"PREVIOUS", "old"}, {"PREVIOUS-MAIDEN", "maiden"}}
	nameKinds = []string{"prefix", "given", "family", "suffix"}
)

// putName adds a HumanName, or returns nil. A name with plain text in it is also written whole.
func (c *toBaRS) putName(rule string, parent *fhir.Element, name *hl7v3.Name) *fhir.Element {
	if len(name.Parts) == 0 {
		return nil
	}
	e := parent.Add("name")
	c.mapTo(rule, e.AddValue("use", nameUses.toFHIR(name.Use)), &name.Use)
	var family, text *fhir.Element
	var families strings.Builder
	for _, part := range name.Parts {
		switch {
		case part.Value == "":
		case part.Kind == "family":
			if family == nil {
				family = e.Add("family")
			}
			family.Value = extend(&families, " ", part.Value)
			c.mapTo(rule, family, &part.Value)
		case slices.Contains(nameKinds, part.Kind):
			c.mapTo(rule, e.AddValue(part.Kind, part.Value), &part.Value)
		default:
			if text == nil {
				text = e.Set("text", name.String())
			}
			c.mapTo(rule, text, &part.Value)
		}
	}
	return e
}

// extend is words.Join for a text that grows part by part, in linear time. It returns the text so far.
func extend(text *strings.Builder, separator, part string) string {
	if text.Len() > 0 && part != "" {
		text.WriteString(separator)
	}
	text.WriteString(part)
	return text.String()
}

// takeName reports whether there was a name to take.
func (c *toV3) takeName(rule string, name *hl7v3.Name, e *fhir.Element) bool {
	for _, kind := range nameKinds {
		for _, source := range e.All(kind) {
			c.takePart(rule, &name.Parts, kind, source)
		}
	}
	if text := e.Child("text"); len(name.Parts) == 0 {
		c.takePart(rule, &name.Parts, "", text)
	} else if words.Repeats(fhirx.Value(text), name.String()) {
		c.Ignore("repeat", text)
	}
	if len(name.Parts) > 0 {
		c.takeAs(rule, &name.Use, nameUses.toV3(fhirx.Token(e, "use")), e.Child("use"))
	}
	return len(name.Parts) > 0
}

func (c *toV3) takePart(rule string, parts *[]*hl7v3.Part, kind string, source *fhir.Element) {
	if part := (&hl7v3.Part{Kind: kind}); c.take(rule, &part.Value, source) {
		*parts = append(*parts, part)
	}
}
