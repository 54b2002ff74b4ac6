package fhir

import (
	"strings"
	"testing"
)

func TestValidateNestedResources(t *testing.T) {
	e := mustParse(t, `{"resourceType":"Bundle","entry":[
		{"resource":{"resourceType":"Patient","birthDate":"2023-02-29","deceasedBoolean":true,"deceasedDateTime":"2020",
			"contained":[{"resourceType":"Flag","status":"active","code":{"text":"a"}}],"colour":"red"}},
		{"resource":{"resourceType":"MessageHeader","source":{"endpoint":"urn:a"},"extension":[{"valueString":"a"}]}},
		{"resource":{"id":"a"}}]}`)
	check(t, "findings", texts(Validate(e)), []string{
		"Bundle.entry[0].resource.contained[0].subject: is required",
		"Bundle.entry[0].resource.birthDate: is no valid date: expected a real date, as YYYY, YYYY-MM or YYYY-MM-DD",
		"Bundle.entry[0].resource.deceasedDateTime: is a second type for deceased[x], which takes only one",
		"Bundle.entry[0].resource.colour: is not an element that the standard defines here",
		"Bundle.entry[1].resource.extension[0].url: is required",
		"Bundle.entry[1].resource.event[x]: is required",
		"Bundle.entry[2].resource: must hold a resource, with its type",
		"Bundle.type: is required",
	})
}

func TestFindingsAreBounded(t *testing.T) {
	e := mustParse(t, patientXML(strings.Repeat(`<a value="b"/>`, 2*maxFindings)))
	found := texts(Validate(e))
	check(t, "last", found[maxFindings:], []string{"Patient: has further findings, which are not listed"})
}
