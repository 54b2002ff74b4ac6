package fhir

import (
	"strings"
	"testing"
)

const (
	nhs    = "https://fhir.nhs.uk/"
	ukCore = "https://fhir.hl7.org.uk/StructureDefinition/UKCore-"
)

func claims(url string) string { return `"meta":{"profile":["` + url + `"]},` }

func serviceRequest(profile, intent, members string) string {
	return resource("ServiceRequest", claims(nhs+"StructureDefinition/BARSServiceRequest-request-"+profile)+
		`"status":"active","intent":"`+intent+`","subject":{"reference":"Patient/a"},"category":[{"text":"a"}]`+members)
}

func sceneFlag(category, subject string) string {
	return flag(claims(nhs+"StructureDefinition/BARSFlag-scene-safety") + `"subject":{"reference":"` + subject + `/a"},` +
		`"category":[{"coding":[{"system":"` + nhs + `CodeSystem/flag-categories-bars","code":"` + category + `"}]}]`)
}

func located(parts string) string {
	return resource("Location", `"extension":[{"url":"`+nhs+`StructureDefinition/LocationExtension",`+parts+`}]`)
}

const nhsNumber = `{"system":"` + nhs + `Id/nhs-number","value":"9990000018"}`

var profileCases = []ruleCase{
	{"profile Bundle.timestamp BARSBundleMessage", resource("Bundle", claims(nhs+"StructureDefinition/BARSBundleMessage|1.0.0")+
		`«¦`+stamped+`»"type":"message","entry":[`+entry(uuidH, header(""))+`]`)},
	{"profile ServiceRequest.intent BARSServiceRequest-request-validation", serviceRequest("validation", "«order¦plan»", "")},
	{"profile ServiceRequest.authoredOn BARSServiceRequest-request-referral", serviceRequest("referral", "plan", `«¦,"authoredOn":"2024"»`)},
	{"profile ServiceRequest.occurrenceDateTime BARSServiceRequest-request-validation", serviceRequest("validation", "plan", `«,"occurrenceDateTime":"2024"¦»`)},
	{"profile ServiceRequest.occurrencePeriod.end BARSServiceRequest-request-validation",
		serviceRequest("validation", "plan", `,"occurrencePeriod":{"start":"2024"«¦,"end":"2025"»}`)},
	{"profile Flag.category[0].coding[0].code BARSFlag-scene-safety", sceneFlag("«SG¦SS»", "Location")},
	{"profile Flag.subject BARSFlag-scene-safety", sceneFlag("SS", "«Patient¦Location»")},
	{"reference Flag.subject", sceneFlag("SS", "«Device¦Location»")},
	{"profile Patient.meta.profile[0]", patientJSON(claims(ukCore+"«Location¦Patient»") + `"id":"a"`)},
	{"profile Patient.identifier[2] UKCore-Patient", patientJSON(claims(ukCore+"Patient") + `"identifier":[` + nhsNumber + `,{"system":"urn:a"}«,` + nhsNumber + `¦»]`)},
	{"profile Patient.identifier[0].value UKCore-Patient", patientJSON(claims(ukCore+"Patient") + `"identifier":[{"system":"«` + nhs + `Id/nhs-number¦urn:a»"}]`)},
	{"profile Location.extension[0].extension[0].valueInteger LocationExtension", located(`"extension":[{"url":"eastings",«"valueInteger":1¦"valueString":"1"»}]`)},
	{"profile Location.extension[0].valueString LocationExtension", located(`«"valueString":"1"¦"extension":[{"url":"UPRN","valueString":"1"}]»`)},
}

// A slice with no key would match nothing, and so would a misspelt element.
func TestProfilesCanBeApplied(t *testing.T) {
	var walk func(k *constraint, at string, def *typeDef)
	walk = func(k *constraint, at string, def *typeDef) {
		for _, child := range k.children {
			name, _, isSlice := strings.Cut(child.step, ":")
			if isSlice == (child.key == "") {
				t.Errorf("%s.%s: a slice needs a key, and nothing else has one", at, child.step)
			}
			if strings.HasSuffix(name, "[x]") {
				continue
			}
			if f := def.field(name); f == nil {
				t.Errorf("%s has no %s", at, name)
			} else {
				walk(child, at+"."+name, f.typ)
			}
		}
	}
	for _, p := range r4Release().profiles {
		walk(&p.root, p.name, R4.schema()[p.typeName])
	}
}
