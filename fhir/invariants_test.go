package fhir

func valued(members string) string {
	return patientJSON(`"extension":[{"url":"urn:a",` + members + `}]`)
}

func period(start, end string) string {
	return valued(`"valuePeriod":{"start":"` + start + `","end":"` + end + `"}`)
}

func repeating(members string) string { return valued(`"valueTiming":{"repeat":{` + members + `}}`) }

func concept(system, code string) string {
	return `{"coding":[{"system":"http://terminology.hl7.org/CodeSystem/` + system + `","code":"` + code + `"}]}`
}

func condition(members string) string {
	return resource("Condition", `"subject":{"display":"a"},`+members)
}

func allergy(members string) string {
	return resource("AllergyIntolerance", `"patient":{"display":"a"}`+members)
}

func observation(members string) string {
	return resource("Observation", `"status":"final","code":`+concept("a", "a")+`,`+members)
}

func question(members string) string {
	return resource("Questionnaire", `"status":"active","item":[{"linkId":"a",`+members+`}]`)
}

func narrative(html string) string {
	return patientJSON(`"text":{"status":"generated","div":"<div xmlns='http://www.w3.org/1999/xhtml'>` + html + `</div>"}`)
}

const (
	inValue  = "invariant Patient.extension[0].value"
	inRepeat = inValue + "Timing.repeat "
	inItem   = "invariant Questionnaire.item[0] "
	anOption = `"answerOption":[{"valueString":"a"}]`
	anEnable = `{"question":"b","operator":"=","answerString":"a"}`
)

var invariantCases = []ruleCase{
	{inValue + "Period per-1", period("2024-06-01T10:00:0«1¦0»Z", "2024-06-01T10:00:00Z")},
	{inValue + "Period per-1", period("2024-10-27T01:30:00«Z¦+01:00»", "2024-10-27T01:10:00Z")},
	{inValue + "Period per-1", period("2024-06-01T10:00:00Z", "2024-06-01T10:30:00«+01:00¦Z»")},
	{inValue + "Period per-1", period("2024-06-02T10:00:00Z", "2024-06-0«1¦3»")},
	{inValue + "Period per-1", period("202«5¦3»", "2024-06")},
	{"invariant Patient.extension[0] ext-1", valued(`«"valueString":"a",¦»"extension":[{"url":"b","valueString":"b"}]`)},
	{"invariant Patient.extension[0] ext-1", valued(`"«id¦valueString»":"a"`)},
	{"invariant Patient.modifierExtension[0]", patientJSON(`"modifierExtension":[{"url":"«¦urn:»a","valueString":"a"}]`)},
	{"invariant Patient.name[0] ele-1", patientJSON(`"name":[{"id":"a"«¦,"text":"a"»}]`)},
	{"invariant Patient.text.div txt-1", narrative(`a«<script>b</script>¦<b>b</b>»`)},
	{"invariant Patient.text.div txt-1", narrative(`<p «onClick¦title»='a'>a</p>`)},
	{"invariant Patient.text.div txt-2", narrative(`<p> </p>«¦a»`)},
	{inValue + "Attachment att-1", valued(`"valueAttachment":{«¦"contentType":"text/plain",»"data":"YQ=="}`)},
	{inValue + "Identifier", valued(`"valueIdentifier":{"system":"«¦urn:oid:»1.2.3"}`)},
	{inValue + "ContactPoint cpt-2", valued(`"valueContactPoint":{«¦"system":"phone",»"value":"01632960001"}`)},
	{inValue + "Expression exp-1", valued(`"valueExpression":{"language":"text/fhirpath"«¦,"expression":"a"»}`)},
	{inValue + "Quantity qty-3", valued(`"valueQuantity":{«¦"system":"urn:a",»"code":"a"}`)},
	{inValue + "Range rng-2", valued(`"valueRange":{"low":{"value":«11¦9»},"high":{"value":10}}`)},
	{inValue + "Ratio rat-1", valued(`"valueRatio":{"numerator":{"value":1}«¦,"denominator":{"value":2}»}`)},
	{inRepeat + "tim-1", repeating(`"duration":1«¦,"durationUnit":"h"»`)},
	{inRepeat + "tim-2", repeating(`"period":1«¦,"periodUnit":"h"»`)},
	{inRepeat + "tim-4", repeating(`"duration":«-¦»1,"durationUnit":"h"`)},
	{inRepeat + "tim-5", repeating(`"period":«-¦»1,"periodUnit":"h"`)},
	{inRepeat + "tim-6", repeating(`«¦"period":1,»"periodMax":2,"periodUnit":"h"`)},
	{inRepeat + "tim-7", repeating(`«¦"duration":1,»"durationMax":2,"durationUnit":"h"`)},
	{inRepeat + "tim-8", repeating(`«¦"count":1,»"countMax":2`)},
	{inRepeat + "tim-9", repeating(`"when":["«¦A»CM"],"offset":5`)},
	{inRepeat + "tim-10", repeating(`«"timeOfDay":["08:00:00"],¦»"when":["ACM"]`)},

	{"invariant AllergyIntolerance ait-1", allergy(`«¦,"clinicalStatus":` + concept("allergyintolerance-clinical", "active") + `»`)},
	{"invariant AllergyIntolerance ait-2", allergy(`«,"clinicalStatus":` + concept("allergyintolerance-clinical", "active") +
		`¦»,"verificationStatus":` + concept("allergyintolerance-verification", "entered-in-error"))},
	{"invariant CarePlan.activity[0] cpl-3", resource("CarePlan",
		`"status":"active","intent":"plan","subject":{"display":"a"},"activity":[{«"reference":{"display":"a"},¦»"detail":{"status":"unknown"}}]`)},
	{"invariant Condition.stage[0] con-1", condition(`"stage":[{"«type¦summary»":{"text":"a"}}]`)},
	{"invariant Condition.evidence[0] con-2", condition(`"evidence":[{"extension":[{"url":"urn:a","valueString":"a"}]«¦,"code":[{"text":"a"}]»}]`)},
	{"invariant Condition con-4", condition(`"abatementString":"a","clinicalStatus":` + concept("condition-clinical", "«active¦resolved»"))},
	{"invariant Condition con-5", condition(`"clinicalStatus":` + concept("condition-clinical", "active") +
		`,"verificationStatus":` + concept("condition-ver-status", "«entered-in-error¦confirmed»"))},
	{"invariant Consent ppc-1", resource("Consent", `"status":"active","scope":{"text":"a"},"category":[{"text":"a"}]«¦,"policyRule":{"text":"a"}»`)},
	{"invariant Observation.referenceRange[0] obs-3", observation(`"referenceRange":[{"type":{"text":"a"}«¦,"text":"a"»}]`)},
	{"invariant Observation obs-6", observation(`«"valueString":"a",¦»"dataAbsentReason":{"text":"a"}`)},
	{"invariant Observation obs-7", observation(`"valueString":"a","component":[{"code":` + concept("a", "«a¦b»") + `}]`)},
	{"invariant Organization org-1", resource("Organization", `"«id¦name»":"a"`)},
	{"invariant Organization org-2", resource("Organization", `"name":"a","address":[{"use":"«home¦work»"}]`)},
	{"invariant Organization org-3", resource("Organization", `"name":"a","telecom":[{"use":"«home¦work»"}]`)},
	{"invariant Parameters.parameter[0] inv-1", resource("Parameters", `"parameter":[{"name":"a"«¦,"valueString":"a"»}]`)},
	{"invariant Patient.contact[0] pat-1", patientJSON(`"contact":[{"gender":"male"«¦,"name":{"text":"a"}»}]`)},
	{inItem + "que-1", question(`"type":"«group¦string»"`)},
	{"invariant Questionnaire que-2", question(`"type":"group","item":[{"linkId":"«a¦b»","type":"string"}]`)},
	{inItem + "que-3", question(`"type":"«display¦string»","code":[{"code":"a"}]`)},
	{inItem + "que-4", question(`"type":"choice",«"answerValueSet":"urn:a",¦»` + anOption)},
	{inItem + "que-5", question(`"type":"«boolean¦choice»",` + anOption)},
	{inItem + "que-6", question(`"type":"«display¦string»","required":false`)},
	{"invariant Questionnaire.item[0].enableWhen[0] que-7", question(`"type":"string","enableWhen":[{"question":"b","operator":"«exists¦=»","answerString":"a"}]`)},
	{inItem + "que-8", question(`"type":"«display¦string»","initial":[{"valueString":"a"}]`)},
	{inItem + "que-9", question(`"type":"«display¦string»","readOnly":true`)},
	{inItem + "que-10", question(`"type":"«date¦string»","maxLength":5`)},
	{inItem + "que-11", question(`"type":"choice",«"initial":[{"valueString":"a"}],¦»` + anOption)},
	{inItem + "que-12", question(`"type":"string",«¦"enableBehavior":"any",»"enableWhen":[` + anEnable + `,` + anEnable + `,` + anEnable + `]`)},
	{inItem + "que-13", question(`"type":"string","repeats":«false¦true»,"initial":[{"valueString":"a"},{"valueString":"b"}]`)},
	{"invariant QuestionnaireResponse.item[0] qrs-1", resource("QuestionnaireResponse",
		`"status":"completed","item":[{"linkId":"a","answer":[{"valueString":"a"}]«,"item":[{"linkId":"b"}]¦»}]`)},
	{"invariant ServiceRequest prr-1", resource("ServiceRequest",
		`"status":"active","intent":"plan","subject":{"display":"a"},«¦"code":{"text":"a"},»"orderDetail":[{"text":"a"}]`)},
	{"invariant Task inv-1", resource("Task", `"status":"draft","intent":"plan","authoredOn":"2024-02-01","lastModified":"2024-0«1¦2»-01"`)},
}
