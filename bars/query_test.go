package bars

import (
	"net/url"
	"testing"
)

func TestReadContext(t *testing.T) {
	const service, useCase = "context=https://fhir.nhs.uk/Id/dos-service-id|12", "context=http://fhir.nhs.uk/CodeSystem/usecases-categories-bars|"
	for query, want := range map[string]Context{
		service: {"12", ""}, "context=12": {"12", ""},
		useCase + "A6T1&" + service:        {"12", "a6t1"},
		service + "%26" + useCase + "a4t1": {"12", "a4t1"},
	} {
		equal(t, query, must(ReadContext(must(url.ParseQuery(query)))), want)
	}
	for query, want := range map[string]Problem{
		"": Missing, "context=": Missing, useCase + "a6t1": Missing, "context=XXXXXXX": BadValue,
		service + "&context=13": BadValue, service + "&" + useCase + "a1t1": NotFound,
	} {
		_, err := ReadContext(must(url.ParseQuery(query)))
		equal(t, query, problemOf(err), want)
	}
}

func TestSearch(t *testing.T) {
	const number, details = "patient:identifier=https://fhir.nhs.uk/Id/nhs-number|", "patient:birthdate=1941-07-09&patient:address-postalcode=zz99ab"
	m := referral(t)
	for query, want := range map[string]bool{
		number + "9990000018": true, number + "9990000026": false,
		number + "9990000018&ServiceRequest.identifier=https://west.example/request|REQ-1": true,
		number + "9990000018&ServiceRequest.identifier=REQ-2":                              false,
		details + "&patient:name=edith+MARLOW":                                             true,
		details + "&patient:name=Edna+Marlow":                                              false,
	} {
		equal(t, query, must(ReadSearch(must(url.ParseQuery(query)))).Matches(m), want)
	}
	for query, want := range map[string]Problem{
		"": Missing, details: Missing, number + "999": BadValue, "patient:identifier=other|9990000018": BadValue,
		"patient:name=a&patient:birthdate=1941-13-09&patient:address-postalcode=z": BadValue,
	} {
		_, err := ReadSearch(must(url.ParseQuery(query)))
		equal(t, query, problemOf(err), want)
	}
}
