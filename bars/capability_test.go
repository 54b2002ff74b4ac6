package bars

import (
	"errors"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
)

var capabilities = Capabilities{
	ServiceID: "2222222222", Name: "East Ambulance", Software: Software{"itkbars", "1.0"}, Date: minute(0),
	UseCases: []string{"a6t1", "A6T3"}, Requested: []string{"a4t1"},
}

func values(e *fhir.Element, path string) string {
	var all []string
	for _, found := range e.All(path) {
		all = append(all, strings.TrimPrefix(found.Value, definitionURL))
	}
	return strings.Join(all, " ")
}

func TestStatement(t *testing.T) {
	s := capabilities.Statement()
	equal(t, "faults", len(fhir.Validate(s)), 0)
	equal(t, "versions", s.Get("version")+" "+s.Get("fhirVersion"), "1.1.0 4.0.1")
	equal(t, "formats", values(s, "format"), "xml json")
	equal(t, "messages", values(s, "messaging.supportedMessage.definition"), "request-referral request-validation "+
		"request-cancelled request-cancelled response-referral-short response-validation-interim response-validation-full")
	equal(t, "modes", values(s, "messaging.supportedMessage.mode"), "receiver sender receiver sender sender receiver receiver")
}

func TestDefinitions(t *testing.T) {
	found := must(capabilities.Definitions(Context{"2222222222", "a6t3"}))
	equal(t, "faults", len(fhir.Validate(found)), 0)
	equal(t, "total", found.Get("total"), "2")
	equal(t, "definitions", values(found, "entry.resource.url"), "request-referral request-cancelled")
	first := found.Find("entry.resource")
	equal(t, "context codes", values(first, "useContext.code.code"), "workflow workflow 2222222222")
	equal(t, "context values", values(first, "useContext.valueCodeableConcept.coding.code"), "2222222222 a6t3 positive")
	for _, c := range []Context{{"999", ""}, {"2222222222", "a6t2"}} {
		_, err := capabilities.Definitions(c)
		equal(t, "not found", errors.Is(err, NotFound), true)
	}
}

func TestSearchsetRefersByID(t *testing.T) {
	answer := accepted(referral(t))
	found := Searchset([]*fhir.Element{answer.ServiceRequest}, minute(2))
	equal(t, "subject", found.Get("entry.resource.subject.reference"), "Patient/"+answer.Patient().Get("id"))
	equal(t, "input", answer.ServiceRequest.Get("subject.reference"), entryURL+"05")
}
