package fhir

import "testing"

var (
	aPatient = patientJSON(`"id":"a"`)
	aDevice  = resource("Device", `"id":"a"`)
)

func flagOn(reference string) string { return flag(`"subject":{"reference":"` + reference + `"}`) }

var referenceCases = []ruleCase{
	{"reference Bundle.entry[2].resource.subject.reference", message(entry(uuidA, aPatient), entry(uuidB, flagOn("«urn:uuid:0¦"+uuidA+"»")))},
	{"reference Bundle.entry[2].resource.subject.reference", message(entry(uuidA, aPatient), entry(uuidB, flagOn("Patient/«b¦a»")))},
	{"reference Bundle.entry[1].resource.subject.reference", message(entry(uuidB, flagOn("«Flag/¦Patient/a»")), entry(uuidA, aPatient))},
	{"reference Bundle.entry[1].resource.subject.reference", message(entry(uuidB, flagOn("«¦https://a.example/»Patient/a")))},
	{"reference Bundle.entry[1].resource.subject.reference", message(entry("«"+uuidB+"¦https://a.example/Flag/b»", flagOn("Patient/a")))},
	{"reference Bundle.entry[0].resource.subject.reference", bundle("collection", entry(uuidB, flagOn("«"+uuidA+"¦Patient/a»")))},
	{"reference Bundle.entry[0].resource.focus[0].reference", bundle("message",
		entry(uuidH, header(`,"focus":[{"reference":"https://a.example/Patient/«b¦a/_history/2»"}]`)), entry("https://a.example/Patient/a", aPatient))},
	{"reference Bundle.entry[1].resource.episodeOfCare[0].reference", message(entry(uuidB, resource("Encounter",
		`"status":"planned","class":{"code":"EMER"},"episodeOfCare":[{"reference":"«`+uuidA+`¦EpisodeOfCare/a»"}]`)))},
	{"reference Bundle.entry[2].resource.subject", message(entry(uuidA, "«"+aDevice+"¦"+aPatient+"»"), entry(uuidB, flagOn(uuidA)))},
	{"reference Bundle.entry[2].resource.subject.type", message(entry(uuidA, aPatient),
		entry(uuidB, flag(`"subject":{"reference":"`+uuidA+`","type":"«Group¦Patient»"}`)))},
	{"reference Flag.subject", flagOn("«Device¦Location»/a")},
	{"reference Flag.subject", flag(`"subject":{"type":"«Device¦Patient»","display":"a"}`)},
	{"reference Flag.subject.reference ref-1", flag(`«¦"contained":[` + aPatient + `],»"subject":{"reference":"#a"}`)},
	{"reference Flag.subject", flag(`"contained":[«` + aDevice + `¦` + aPatient + `»],"subject":{"reference":"#a"}`)},
	{"reference Patient.extension[0].valueAnnotation.authorReference", valued(`"valueAnnotation":{"authorReference":{"reference":"«Flag¦Patient»/a"},"text":"a"}`)},

	{"invariant Flag.contained[0] dom-2", holding(`«,"contained":[` + aDevice + `]¦»`)},
	{"invariant Flag.contained[0] dom-3", flag(`"contained":[` + aPatient + `],"subject":{"«display¦reference»":"#a"}`)},
	{"invariant Flag.contained[0] dom-4", holding(`«,"meta":{"versionId":"1"}¦»`)},
	{"invariant Flag.contained[0] dom-5", holding(`«,"meta":{"security":[{"code":"R"}]}¦»`)},
	{"invariant Flag.contained[1]", flag(`"contained":[` + aPatient + `«,` + aPatient + `¦»],"subject":{"reference":"#a"}`)},
}

// holding is a Flag whose subject is a contained Patient with these further members.
func holding(members string) string {
	return flag(`"contained":[` + patientJSON(`"id":"a"`+members) + `],"subject":{"reference":"#a"}`)
}

func TestContainedResourcesSeeTheirContainerAndEachOther(t *testing.T) {
	e := mustParse(t, patientJSON(`"contained":[`+aDevice+`,`+flag(`"subject":{"reference":"#"},"author":{"reference":"#a"}`)+`]`))
	check(t, "findings", texts(CheckRules(e)), nil)
}

const (
	aRequest  = `"request":{"method":"GET","url":"Patient"}`
	aResponse = `"response":{"status":"200"}`
)

func document(members, first string) string {
	return resource("Bundle", members+`"type":"document","entry":[`+entry(uuidA, first)+`]`)
}

var (
	aComposition = resource("Composition", `"status":"final","type":{"text":"a"},"date":"2024","author":[{"display":"a"}],"title":"a"`)
	stamped      = `"timestamp":"2024-01-01T00:00:00Z",`
)

var bundleCases = []ruleCase{
	{"invariant Bundle bdl-1", resource("Bundle", `"type":"«collection¦searchset»","total":0`)},
	{"invariant Bundle.entry[0] bdl-2", bundle("«collection¦searchset»", `{"resource":`+aPatient+`,"search":{"mode":"match"}}`)},
	{"invariant Bundle.entry[0] bdl-3", bundle("«collection¦batch»", `{`+aRequest+`}`)},
	{"invariant Bundle.entry[0] bdl-3", bundle("transaction", `{"resource":`+aPatient+`«¦,`+aRequest+`»}`)},
	{"invariant Bundle.entry[0] bdl-4", bundle("«batch¦history»", `{`+aRequest+`,`+aResponse+`}`)},
	{"invariant Bundle.entry[0] bdl-5", bundle("collection", `{"fullUrl":"`+uuidA+`"«¦,"resource":`+aPatient+`»}`)},
	{"invariant Bundle.entry[2].fullUrl bdl-7", message(entry(uuidA, aPatient), entry(uuidA, patientJSON(`"id":"a"«¦,"meta":{"versionId":"2"}»`)))},
	{"invariant Bundle.entry[1].fullUrl bdl-8", message(entry("https://a.example/Patient/a«/_history/1¦»", aPatient))},
	{"invariant Bundle bdl-9", document(stamped+`"identifier":{«¦"system":"urn:a",»"value":"a"},`, aComposition)},
	{"invariant Bundle bdl-10", document(`«¦`+stamped+`»"identifier":{"system":"urn:a","value":"a"},`, aComposition)},
	{"invariant Bundle bdl-11", document(stamped+`"identifier":{"system":"urn:a","value":"a"},`, "«"+aPatient+"¦"+aComposition+"»")},
	{"invariant Bundle bdl-12", bundle("«message¦collection»", entry(uuidA, aPatient), entry(uuidH, header("")))},
	{"invariant Bundle.entry[1]", message(`{«¦"fullUrl":"` + uuidA + `",»"resource":` + aPatient + `}`)},
	{"invariant Bundle.entry[1].fullUrl", message(entry("«¦https://a.example/»Patient/a", aPatient))},
	{"invariant Bundle.entry[1].fullUrl", message(entry("https://a.example/Patient/«b¦a»", aPatient))},
	{"invariant Bundle.entry[1].fullUrl", message(entry("«urn:uuid:a¦"+uuidA+"»", aPatient))},
}
