package conformance

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// This file holds what the rows ask for in prose: when each applies, and the values and targets
// that it allows. A value that a row marks as fixed is read from the table itself.

const (
	nhs        = "https://fhir.nhs.uk/"
	nhsCodes   = nhs + "CodeSystem/"
	nhsProfile = nhs + "StructureDefinition/"
	ukProfile  = "https://fhir.hl7.org.uk/StructureDefinition/"
)

// isAbout reports whether a row applies to one of the resources of its type.
func (r row) isAbout(m *message, resource *node) bool {
	switch r.resource {
	case "Flag":
		return resource.has("category.coding.code", "SS") == (r.subject == sceneFlag)
	case "Location":
		return m.isValidation() || (resource == m.follow("ServiceRequest", "locationReference")) == (r.subject == incidentLocation)
	case "Encounter":
		switch r.path[0].name {
		case "reasonCode":
			return resource == m.ownEncounter() && (m.isValidation() || m.stage == rejecting)
		case "status", "statusHistory", "location":
			return resource == m.ownEncounter()
		}
	}
	return true
}

// checkID holds that only a receiver gives ids, except that each side gives its own Encounter one.
func checkID(m *message, resource *node) string {
	given, resourceType := resource.get("id") != "", resource.get("resourceType")
	switch {
	case m.stage == asking && resourceType != "Encounter":
		if given {
			return "given by the sender"
		}
	case m.stage == updating && resourceType != "Encounter" && resourceType != "ServiceRequest":
		// It may be new in this version.
	case !given:
		return absent
	}
	return ""
}

// targets are the types that references must lead to, by the row's name or else by the element's.
var targets = map[string]string{
	"MessageHeader.focus.reference": "ServiceRequest", "ServiceRequest.performer.reference": "HealthcareService",
	sceneFlag + ".subject.reference": "Location", "Flag.subject.reference": "Patient Location",

	"receiver": "Organization", "sender": "Organization", "organization": "Organization", "providedby": "Organization",
	"subject": "Patient", "patient": "Patient", "encounter": "Encounter", "basedon": "CarePlan",
	"requester": "Practitioner", "practitioner": "Practitioner", "locationreference": "Location",
}

var endpoint = regexp.MustCompile(`^(?i:https://fhir\.nhs\.uk/id/dos-service-id)\|\S+$`)

// checkGuidance returns what is wrong with a value, or "".
func (r row) checkGuidance(m *message, resource, value *node) string {
	last, target := r.path[len(r.path)-1].name, ""
	if last == "reference" {
		target = cmp.Or(targets[r.name], targets[strings.ToLower(r.path[len(r.path)-2].name)])
	}
	switch allowed := r.allowed(m); {
	case target != "":
		return checkTarget(m, value.text, target)
	case r.name == "Encounter.location.location":
		return checkTarget(m, value.get("reference"), "Location")
	case allowed != nil && !slices.Contains(allowed, value.text), last == "endpoint" && !endpoint.MatchString(value.text):
		return value.text
	case last == "lastUpdated" && m.stage == asking && value.text != m.bundle.get("meta.lastUpdated"):
		return "not the bundle's"
	case r.name == "Patient.contact" && !hasFirstContact(resource):
		return "no phone at rank 1"
	}
	return ""
}

func checkTarget(m *message, url, wanted string) string {
	if got := m.resolve(url).get("resourceType"); !slices.Contains(strings.Fields(wanted), got) {
		return "a reference to " + cmp.Or(got, "nothing")
	}
	return ""
}

func hasFirstContact(patient *node) bool {
	return slices.ContainsFunc(patient.all("contact"), func(contact *node) bool {
		return contact.has("extension.valuePositiveInt", "1") && contact.has("telecom.system", "phone")
	})
}

// allowedValues are by a table's name and a row's, or by the row's alone.
var allowedValues = map[string][]string{
	"MessageHeader.meta.profile":                       {nhsProfile + "BARSMessageHeader-servicerequest-request"},
	"app6-response MessageHeader.meta.profile":         {nhsProfile + "BARSMessageHeader-servicerequest-response-short"},
	"app4-interim-response MessageHeader.meta.profile": {nhsProfile + "BARSMessageHeader-servicerequest-response"},
	"app4-final-response MessageHeader.meta.profile":   {nhsProfile + "BARSMessageHeader-servicerequest-response"},
	"MessageHeader.reason.coding.code":                 {"new", "update"},

	"ServiceRequest.status": {"active", "revoked", "entered-in-error"},

	"app6-referral Encounter.status":                           {"in-progress", "triaged", "finished"},
	"app6-response Encounter.status":                           {"planned", "in-progress", "arrived", "finished", "cancelled"},
	"app4-request Encounter.status":                            {"triaged"},
	"app4-interim-response Encounter.status":                   {"in-progress", "cancelled"},
	"app4-final-response Encounter.status":                     {"finished", "triaged"},
	"Encounter.statusHistory.status":                           {"planned", "arrived", "in-progress"},
	"app6-response Encounter.reasonCode.coding.system":         {nhsCodes + "rejection-reason-bars"},
	"app4-interim-response Encounter.reasonCode.coding.system": {nhsCodes + "message-reason-encounter", nhsCodes + "rejected-reasons-bars"},

	"CarePlan.status":                     {"active"},
	"app4-final-response CarePlan.status": {"active", "completed"},
	"CarePlan.intent":                     {"plan"},

	"Flag.status":                         {"active"},
	sceneFlag + ".status":                 {"active"},
	sceneFlag + ".category.coding.system": {nhsCodes + "flag-categories-bars"},
	sceneFlag + ".code.coding.system":     {nhsCodes + "scene-safety-codes-bars"},

	incidentLocation + ".type.coding.system":      {nhsCodes + "location-types-bars"},
	incidentLocation + ".extension.url":           {nhsProfile + "LocationExtension"},
	incidentLocation + ".extension.extension.url": locationParts,
	"Location.extension.url":                      {nhsProfile + "LocationExtension"},
	"Location.extension.extension.url":            locationParts,
}

var locationParts = []string{"UPRN", "PAF", "Eastings", "Northings", "what3words", "accuracy"}

// allowed returns the values that a row allows in a message, or nil for any.
func (r row) allowed(m *message) []string {
	category, display := "referral", "Transfer of Care"
	if m.isValidation() {
		category, display = "validation", "For Validation"
	}
	switch {
	case r.name == "MessageHeader.reason.coding.code" && m.stage == asking:
		return []string{"new"}
	case r.name == "MessageHeader.reason.coding.code" && (m.stage == updating || m.stage == cancelling):
		return []string{"update"}
	case r.name == "ServiceRequest.category.coding[1].display":
		return []string{display}
	case r.name == "ServiceRequest.meta.profile":
		return []string{nhsProfile + "BARSServiceRequest-request-" + category}
	case allowedValues[m.Table+" "+r.name] != nil:
		return allowedValues[m.Table+" "+r.name]
	case allowedValues[r.name] == nil && r.name == r.resource+".meta.profile" && r.resource != "Bundle" && r.resource != "Flag":
		return []string{ukProfile + "UKCore-" + r.resource}
	}
	return allowedValues[r.name]
}
