package bars

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
)

// definition is one of the standard's message definitions.
type definition struct {
	name, title, event string
	application        string // the prefix of its use cases; "" for both
	focus              []focus
}

// focus is how many resources of a type a message holds.
type focus struct{ resourceType, min, max string }

var (
	everyMessage = []focus{{"Bundle", "1", "1"}, {"MessageHeader", "1", "1"}, {"ServiceRequest", "1", "1"}, {"Patient", "1", "1"}}
	parties      = []focus{{"Organization", "2", "*"}, {"Practitioner", "1", "*"}, {"PractitionerRole", "1", "*"}}
	triage       = slices.Concat(
		[]focus{{"CarePlan", "1", "1"}, {"Consent", "1", "*"}},
		optional("Flag", "Observation", "MedicationStatement", "AllergyIntolerance"))

	definitions = []definition{
		{"request-referral", "Request Referral", eventRequest, "a6", slices.Concat(parties, triage,
			[]focus{{"Encounter", "1", "2"}, {"HealthcareService", "1", "*"}, {"Location", "1", "*"}, {"Device", "0", "1"}},
			optional("Condition", "Task", "Communication", "Procedure", "Questionnaire", "QuestionnaireResponse", "RelatedPerson"))},
		{"request-validation", "Request Validation", eventRequest, "a4", slices.Concat(parties, triage,
			[]focus{{"Encounter", "1", "2"}, {"HealthcareService", "1", "1"}, {"Location", "1", "1"}})},
		{"request-cancelled", "Request Cancelled", eventRequest, "", parties[:1]},
		{"response-referral-short", "Response Referral Short", eventResponse, "a6", slices.Concat(parties,
			[]focus{{"Encounter", "2", "2"}}, optional("HealthcareService"))},
		{"response-validation-interim", "Response Validation Interim", eventResponse, "a4", slices.Concat(parties[1:],
			[]focus{{"Organization", "1", "*"}, {"Encounter", "2", "2"}}, optional("HealthcareService"))},
		{"response-validation-full", "Response Validation Full", eventResponse, "a4", slices.Concat(parties, triage,
			[]focus{{"Encounter", "2", "3"}, {"HealthcareService", "1", "1"}, {"Location", "1", "1"}})},
	}
)

func optional(resourceTypes ...string) []focus {
	var all []focus
	for _, resourceType := range resourceTypes {
		all = append(all, focus{resourceType, "0", "*"})
	}
	return all
}

// serves returns those of the use cases that the definition is for.
func (d definition) serves(useCases []string) []string {
	var served []string
	for _, code := range useCases {
		code = canonicalUseCase(code)
		if code != "" && strings.HasPrefix(code, d.application) && !oneOf(code, served...) {
			served = append(served, code)
		}
	}
	return served
}

func (d definition) resource(c Capabilities, useCases []string) *fhir.Element {
	application := cmp.Or(d.application, slices.Max(useCases))
	validation := isValidation(application)
	r := fhir.New("MessageDefinition")
	r.Set("id", deriveID("definition", c.ServiceID, d.name))
	r.Set("url", definitionURL+d.name)
	r.Set("version", DefaultVersion(application))
	r.Set("name", "BARSMessageDefinitionServiceRequest"+strings.ReplaceAll(d.title, " ", ""))
	r.Set("title", "BARS Message Definition ServiceRequest - "+d.title)
	r.Set("status", "active")
	r.Set("date", dateTime(c.Date))
	setCoding(r.Add("eventCoding"), systemEvent, d.event, "")

	addWorkflow(r, systemService, c.ServiceID, c.Name)
	for _, code := range useCases {
		addWorkflow(r, systemUseCase, code, UseCaseDisplay(code))
	}
	// NHS England's assurance simulator demands this older form as well.
	older := r.Add("useContext")
	setCoding(older.Add("code"), systemService, c.ServiceID, "")
	addCoding(older.Add("valueCodeableConcept"), hl7+"variant-state", "positive", "positive")

	for _, f := range slices.Concat(everyMessage, d.focus) {
		element := r.Add("focus")
		element.Set("code", f.resourceType)
		element.Set("profile", d.profile(f.resourceType, validation))
		element.Set("min", f.min)
		element.Set("max", f.max)
	}
	return r
}

func addWorkflow(r *fhir.Element, system, code, display string) {
	context := r.Add("useContext")
	setCoding(context.Add("code"), hl7+"usage-context-type", "workflow", "")
	addCoding(context.Add("valueCodeableConcept"), system, code, display)
}

func (d definition) profile(resourceType string, validation bool) string {
	switch resourceType {
	case "Bundle":
		return nhsProfile + "BARSBundleMessage"
	case "MessageHeader":
		return nhsProfile + "BARSMessageHeader-" + d.event
	case "ServiceRequest":
		if validation {
			return nhsProfile + "BARSServiceRequest-request-validation"
		}
		return nhsProfile + "BARSServiceRequest-request-referral"
	case "Flag":
		return "http://hl7.org/fhir/StructureDefinition/Flag"
	}
	return ukProfile + "UKCore-" + resourceType
}
