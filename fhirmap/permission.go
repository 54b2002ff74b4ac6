package fhirmap

import (
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const permissionText = "Permission to view"

var permissions = map[string]string{"01": "Permission given", "02": "Emergency access", "03": "Permission not given"}

// permission is an Observation: the BaRS Consent is to care, not to the viewing of records.
func (c *toBaRS) permission() {
	p := &c.r.Permission
	if *p == (hl7v3.Permission{}) {
		return
	}
	observation := c.observation(hl7v3.OIDPermissionToView, "PTV", permissionText)
	observation.Set("code.text", permissionText)
	c.putConcept("permission", observation, "valueCodeableConcept", &p.Value)
	c.putPeriod("permission", observation, "effectivePeriod", &p.Start, &p.End, "")
}

// permission takes only a lone, unqualified statement. Any other goes as text.
func (c *toV3) permission() {
	const rule = "permission"
	var found []*fhir.Element
	for _, observation := range c.All("Observation") {
		if fhirx.Token(findOID(observation.Child("code"), hl7v3.OIDPermissionToView), "code") == "ptv" {
			found = append(found, observation)
		}
	}
	if len(found) != 1 || !c.reassures(found[0]) {
		return
	}
	observation, p := found[0], &c.r.Permission
	c.Known(rule, findOID(observation.Child("code"), hl7v3.OIDPermissionToView))
	if text := observation.Find("code.text"); fhirx.Value(text) == permissionText {
		c.Ignore("code-wording", text)
	}
	c.takeConcept(rule, &p.Value, observation.Child("valueCodeableConcept"))
	c.takeTime(rule, &p.Start, observation.Find("effectivePeriod.start"))
	c.takeTime(rule, &p.End, observation.Find("effectivePeriod.end"))
	c.Aside(rule, permissionText, func() string { return c.SayForeseen(observation, "valueCodeableConcept") })
	c.Note(rule, narrate.Other, words.Labelled(permissionText, c.Statement(observation, "", "valueCodeableConcept")))
}
