package fhirmap

import (
	"cmp"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// statement says what is left of a resource: its qualifier, the heading, the
// principal elements and the details. It is "" if nothing is left.
func (c *toV3) statement(resource *fhir.Element, heading string, principal ...string) string {
	return c.statementOf(resource, heading, c.sayAll(resource, principal...))
}

func (c *toV3) statementOf(resource *fhir.Element, heading, principal string) string {
	qualifier, stray := c.qualifier(resource), c.quote(resource)
	c.taken[resource] = whole // before the details, so that it is said once
	body := words.Join("; ", append([]string{principal, stray}, c.details(resource)...)...)
	if body == "" && qualifier == "" && len(c.quoted) == 0 {
		return ""
	}
	return words.Join(": ", qualifier, heading, body)
}

// A style says how a type of resource is put into a note.
type style struct {
	rule      string
	rank      rank
	heading   string
	principal []string
}

var styles = map[string]style{
	"Condition":           {"clinical", rankClinical, "Condition", []string{"code"}},
	"Procedure":           {"clinical", rankClinical, "", []string{"code"}},
	"Task":                {"task", rankClinical, "Task", []string{"description", "code"}},
	"AllergyIntolerance":  {"allergy", rankPatientWarning, "Allergy or intolerance", []string{"code"}},
	"MedicationStatement": {"medication", rankPatient, "Medication", []string{"medicationCodeableConcept", "medicationReference"}},
	"RelatedPerson":       {"other-contact", rankContact, "Related person", []string{"name", "relationship", "telecom"}},
	"Device":              {"leftover", rankLog, "Device", []string{"deviceName.name", "type"}},
	"Patient":             {"leftover", rankWarning, "Another patient", []string{"name"}},
	"ServiceRequest":      {"leftover", rankWarning, "Another request", []string{"code"}},
	"CarePlan":            {"leftover", rankTriage, "Another triage outcome", []string{"activity.outcomeCodeableConcept"}},
}

// leftovers gives a line to whatever no step has taken. This is what makes
// sure that an element nobody foresaw reaches the dispatcher.
func (c *toV3) leftovers() {
	for _, resource := range c.resources {
		if t := resource.ResourceType; c.taken[resource] != whole && t != "Organization" && t != "PractitionerRole" {
			c.describe(resource)
		}
	}
	// Roles are said with their practitioners, and organisations where they are named.
	for _, resource := range append(c.all("PractitionerRole"), c.all("Organization")...) {
		if c.taken[resource] != whole {
			c.describe(resource)
		}
	}
	c.note("leftover", rankBackground, c.statement(c.m.Bundle, "Message"))
}

func (c *toV3) describe(resource *fhir.Element) {
	s, styled := styles[resource.ResourceType]
	switch resource {
	case c.m.Header:
		s = style{"leftover", rankBackground, "Message", nil}
	case c.m.ServiceRequest:
		s = style{"leftover", rankLog, "Request", nil}
	case c.encounter:
		s = style{"leftover", rankLog, "Call", nil}
	case c.plan:
		s = style{"leftover", rankTriage, "Triage", nil}
	case c.patient:
		s = style{"patient-details", rankBackground, "Patient", nil}
	default:
		if c.describeType(resource) {
			return
		}
		if !styled {
			s = style{"leftover", rankLog, words.Capital(words.Split(resource.ResourceType)), []string{"code", "name"}}
		}
	}
	c.note(s.rule, s.rank, c.statement(resource, s.heading, s.principal...))
}

// describeType deals with the types that need more than a style.
func (c *toV3) describeType(resource *fhir.Element) bool {
	switch resource.ResourceType {
	case "Flag":
		c.describeFlag(resource)
	case "Observation":
		heading, result := c.say(resource.Child("code")), c.say(resource.Choice("value"))
		if result == "" && resource.Child("dataAbsentReason") == nil {
			heading, result = "Observation", heading
		}
		c.note("clinical", rankClinical, c.statementOf(resource, heading, result))
	case "QuestionnaireResponse":
		c.describeAnswers(resource)
	case "Questionnaire":
		c.ignoreWhole("questionnaire-form", resource)
	case "Consent":
		c.describeConsent(resource)
	case "Practitioner":
		c.describeStaff(resource)
	case "Organization", "HealthcareService":
		if active := resource.Child("active"); fhirx.Value(active) == "true" {
			c.ignore("status", active)
		}
		heading := "Organisation"
		if c.taken[resource.Child("name")] != 0 {
			heading = cmp.Or(nameOf(resource), heading)
		}
		c.note("other-party", rankBackground, c.statement(resource, heading, "name"))
	default:
		return false
	}
	return true
}

// describeConsent passes over the implied consent to direct care that every request has.
func (c *toV3) describeConsent(consent *fhir.Element) {
	const rule = "consent"
	if c.standing(consent) == plain && consent.Child("provision") == nil {
		c.known(rule, fhirx.FindCoding(consent, "scope.coding", "patient-privacy"))
		c.known(rule, fhirx.FindCoding(consent, "category.coding", "DRC"))
		c.known(rule, fhirx.FindCoding(consent, "policyRule.coding", "IMPLIED"))
		c.ignore(rule, consent.Child("dateTime"))
	}
	c.note(rule, rankBackground, c.statement(consent, "Consent", "category"))
}
