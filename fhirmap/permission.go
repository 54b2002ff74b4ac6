package fhirmap

import (
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
)

const permissionText = "Permission to view"

var permissions = map[string]string{"01": "Permission given", "02": "Emergency access", "03": "Permission not given"}

// permission is an Observation: the BaRS Consent is to care, not to the viewing of records.
func (c *toBaRS) permission() {
	c.rule = "permission"
	p := &c.r.Permission
	if *p == (hl7v3.Permission{}) {
		return
	}
	observation := c.observation(hl7v3.OIDPermissionToView, "PTV", permissionText)
	c.putConcept(observation, "valueCodeableConcept", &p.Value)
	c.putPeriod(observation, "effectivePeriod", &p.Start, &p.End, "")
}

// permission takes only a lone, unqualified statement. Any other goes as text.
func (c *toV3) permission() {
	c.rule = "permission"
	var found []*fhir.Element
	for _, observation := range c.all("Observation") {
		if fhirx.Token(findOID(observation.Child("code"), hl7v3.OIDPermissionToView), "code") == "ptv" {
			found = append(found, observation)
		}
	}
	if len(found) != 1 || !c.reassures(found[0]) {
		return
	}
	observation, p := found[0], &c.r.Permission
	c.known(c.rule, findOID(observation.Child("code"), hl7v3.OIDPermissionToView))
	c.takeConcept(&p.Value, observation.Child("valueCodeableConcept"))
	c.takeTime(&p.Start, observation.Find("effectivePeriod.start"))
	c.takeTime(&p.End, observation.Find("effectivePeriod.end"))
	c.note(rankBackground, labelled(permissionText, c.statement(observation, "", "valueCodeableConcept")))
}
