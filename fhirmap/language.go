package fhirmap

import (
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
)

const (
	oidLanguageMode = "2.16.840.1.113883.5.60"
	oidProficiency  = "2.16.840.1.113883.5.61"
)

// abilities are HL7's displays, by system and code. The NHS's v3 vocabulary words the modes otherwise.
var abilities = map[[2]string]string{
	{oidLanguageMode, "ESGN"}: "Expressed signed", {oidLanguageMode, "ESP"}: "Expressed spoken", {oidLanguageMode, "EWR"}: "Expressed written",
	{oidLanguageMode, "RSGN"}: "Received signed", {oidLanguageMode, "RSP"}: "Received spoken", {oidLanguageMode, "RWR"}: "Received written",
	{oidProficiency, "E"}: "Excellent", {oidProficiency, "G"}: "Good", {oidProficiency, "F"}: "Fair", {oidProficiency, "P"}: "Poor",
}

// languageName returns the English name for an ISO 639 code, or "".
func languageName(code string) string {
	base, err := language.ParseBase(code)
	if err != nil {
		return ""
	}
	return display.English.Languages().Name(base)
}

func (c *toBaRS) languages() {
	const rule = "language"
	for _, l := range c.r.Patient.Languages {
		if l.Code.Code == "" {
			continue
		}
		e := c.patient.Add("communication")
		c.putConcept(rule, e, "language", &l.Code)
		if l.Preferred == hl7v3.Yes || l.Preferred == hl7v3.No {
			c.put(rule, e, "preferred", (*string)(&l.Preferred))
		}
		if l.Mode.Code != "" || l.Proficiency.Code != "" {
			proficiency := fhirx.AddExtension(e, hl7Profile+"patient-proficiency")
			for i, code := range []*hl7v3.Code{&l.Proficiency, &l.Mode} {
				if code.Code != "" {
					c.putCoding(rule, fhirx.AddExtension(proficiency, []string{"level", "type"}[i]).Add("valueCoding"), code)
				}
			}
		}
	}
}

func (c *toV3) languages() {
	const rule = "language"
	for _, e := range c.patient.All("communication") {
		l, spoken := &hl7v3.Language{}, e.Find("language.coding")
		system, code := fhirx.LastSegment(spoken.Get("system")), fhirx.Token(spoken, "code")
		switch {
		case len(code) == 2 && (strings.HasSuffix(system, "humanlanguage") || system == "urn:ietf:bcp:47"):
			// The field has no room for the name, which only a local code such as q4 needs.
			c.takeAs(rule, &l.Code.Code, code, spoken.Child("code"))
			if c.takeAs(rule, &l.Code.System, hl7v3.OIDLanguage, spoken.Child("system")); code[0] != 'q' {
				c.Ignore("code-wording", spoken.Child("display"))
			}
		case !c.takeConcept(rule, &l.Code, e.Child("language")):
			continue
		}
		if preferred := fhirx.Token(e, "preferred"); preferred == "true" || preferred == "false" {
			c.takeAs(rule, (*string)(&l.Preferred), preferred, e.Child("preferred"))
		}
		for _, proficiency := range fhirx.Extensions(e, "patient-proficiency") {
			c.takeCoding(rule, &l.Proficiency, fhirx.ExtensionValue(proficiency, "level"))
			c.takeCoding(rule, &l.Mode, fhirx.ExtensionValue(proficiency, "type"))
			break
		}
		c.r.Patient.Languages = append(c.r.Patient.Languages, l)
	}
}
