package fhir

// An invariant is a rule of the standard over the children of one element. They
// are written out here, since the standard gives them in FHIRPath. Those that
// look further are in bundle.go, contained.go, narrative.go and reference.go.
type invariant struct {
	types   string // the types that it binds, with spaces between
	key     string // the standard's name for it, or "" for a rule in its prose
	message string
	holds   test
}

const quantities = "Quantity Age Count Distance Duration"

// sharedInvariants are the same in R4 and STU3.
var sharedInvariants = []invariant{
	{"Attachment", "att-1", "must have a contentType beside data", implies(has("data"), has("contentType"))},
	{"Coding Identifier", "", "must have an absolute URI as its system", absolute("system")},
	{"ContactPoint", "cpt-2", "must have a system beside a value", implies(has("value"), has("system"))},
	{"Extension", "ext-1", "must have a value or extensions, and not both", oneOf(has("value"), has("extension"))},
	{"Extension", "", "must have an absolute url, unless it is part of another extension", implies(not(inExtension), absolute("url"))},
	{"Period", "per-1", "must not end before it starts", timesInOrder("start", "end")},
	{quantities, "qty-3", "must have a system beside a code", implies(has("code"), has("system"))},
	{"Range", "rng-2", "must not have a low above its high", rangeInOrder},
	{"Ratio", "rat-1", "must have both a numerator and a denominator, or neither", not(oneOf(has("numerator"), has("denominator")))},
	{"Timing.repeat", "tim-1", "must have a durationUnit beside a duration", implies(has("duration"), has("durationUnit"))},
	{"Timing.repeat", "tim-2", "must have a periodUnit beside a period", implies(has("period"), has("periodUnit"))},
	{"Timing.repeat", "tim-4", "must not have a negative duration", notNegative("duration")},
	{"Timing.repeat", "tim-5", "must not have a negative period", notNegative("period")},
	{"Timing.repeat", "tim-6", "must have a period beside a periodMax", implies(has("periodMax"), has("period"))},
	{"Timing.repeat", "tim-7", "must have a duration beside a durationMax", implies(has("durationMax"), has("duration"))},
	{"Timing.repeat", "tim-8", "must have a count beside a countMax", implies(has("countMax"), has("count"))},
	{"Timing.repeat", "tim-9", "may have an offset only from a when other than C, CM, CD and CV",
		implies(has("offset"), all(has("when"), not(is("when", "C", "CM", "CD", "CV"))))},
	{"Timing.repeat", "tim-10", "must not have both timeOfDay and when", notBoth("timeOfDay", "when")},

	{"Bundle", "bdl-1", "may have a total only as a searchset or history", implies(has("total"), is("type", "searchset", "history"))},
	{"Bundle", "bdl-9", "must have an identifier with a system and a value, as a document",
		implies(is("type", "document"), within("identifier", all(has("system"), has("value"))))},
	{"Bundle", "bdl-11", "must begin with a Composition, as a document", implies(is("type", "document"), startsWith("Composition"))},
	{"Bundle", "bdl-12", "must begin with a MessageHeader, as a message", implies(is("type", "message"), startsWith("MessageHeader"))},
	{"Bundle.entry", "bdl-5", "must have a resource, a request or a response", has("resource", "request", "response")},
	{"CarePlan.activity", "cpl-3", "must not have both a detail and a reference", notBoth("detail", "reference")},
	{"Condition.stage", "con-1", "must have a summary or an assessment", has("summary", "assessment")},
	{"Condition.evidence", "con-2", "must have a code or a detail", has("code", "detail")},
	{"Consent", "ppc-1", "must have a policy or a policyRule", has("policy", "policyRule")},
	{"Observation", "obs-6", "must not have both a value and a dataAbsentReason", notBoth("value", "dataAbsentReason")},
	{"Observation", "obs-7", "must not have a value beside a component with its own code", implies(has("value"), not(componentRepeatsCode))},
	{"Observation.referenceRange", "obs-3", "must have a low, a high or a text", has("low", "high", "text")},
	{"Organization", "org-1", "must have a name or an identifier", has("name", "identifier")},
	{"Organization", "org-2", "must not have a home address", not(is("address.use", "home"))},
	{"Organization", "org-3", "must not have a home telecom", not(is("telecom.use", "home"))},
	{"Parameters.parameter", "inv-1", "must have just one of value, resource and part", oneOf(has("value"), has("resource"), has("part"))},
	{"Patient.contact", "pat-1", "must have a name, telecom, address or organization", has("name", "telecom", "address", "organization")},
	{"Questionnaire", "que-2", "must not use a linkId twice", distinctLinkIDs},
	{"QuestionnaireResponse.item", "qrs-1", "must not have both answers and items", notBoth("answer", "item")},
	{"Task", "inv-1", "must not be last modified before it was authored", timesInOrder("authoredOn", "lastModified")},
}

const codeSystems = "http://terminology.hl7.org/CodeSystem/"

var (
	allergyInError   = coded("verificationStatus", codeSystems+"allergyintolerance-verification", "entered-in-error")
	conditionInError = coded("verificationStatus", codeSystems+"condition-ver-status", "entered-in-error")
	isDisplay        = is("type", "display")
)

var r4Invariants = []invariant{
	{"Expression", "exp-1", "must have an expression or a reference", has("expression", "reference")},

	{"AllergyIntolerance", "ait-1", "must have a clinicalStatus, unless entered in error", implies(not(allergyInError), has("clinicalStatus"))},
	{"AllergyIntolerance", "ait-2", "must have no clinicalStatus if entered in error", implies(allergyInError, not(has("clinicalStatus")))},
	{"Bundle", "bdl-10", "must have a timestamp, as a document", implies(is("type", "document"), has("timestamp"))},
	{"Condition", "con-4", "must be inactive, in remission or resolved if it has abated",
		implies(has("abatement"), coded("clinicalStatus", codeSystems+"condition-clinical", "inactive", "remission", "resolved"))},
	{"Condition", "con-5", "must have no clinicalStatus if entered in error", implies(conditionInError, not(has("clinicalStatus")))},
	{"Questionnaire.item", "que-1", "must have items as a group, and none as a display",
		all(implies(is("type", "group"), has("item")), implies(isDisplay, not(has("item"))))},
	{"Questionnaire.item", "que-3", "must have no code, as a display", implies(isDisplay, not(has("code")))},
	{"Questionnaire.item", "que-4", "must not have both answerOption and answerValueSet", notBoth("answerOption", "answerValueSet")},
	{"Questionnaire.item", "que-5", "is of a type that can have no list of answers", implies(has("answerOption", "answerValueSet"),
		is("type", "choice", "open-choice", "decimal", "integer", "date", "dateTime", "time", "string", "quantity"))},
	{"Questionnaire.item", "que-6", "must have neither required nor repeats, as a display", implies(isDisplay, not(has("required", "repeats")))},
	{"Questionnaire.item", "que-8", "must have no initial value, as a group or display", implies(is("type", "group", "display"), not(has("initial")))},
	{"Questionnaire.item", "que-9", "must have no readOnly, as a display", implies(isDisplay, not(has("readOnly")))},
	{"Questionnaire.item", "que-10", "is of a type that can have no maxLength",
		implies(has("maxLength"), is("type", "boolean", "decimal", "integer", "string", "text", "url", "open-choice"))},
	{"Questionnaire.item", "que-11", "must not have both answerOption and initial", notBoth("answerOption", "initial")},
	// The standard's words say more than one, and its expression more than two.
	{"Questionnaire.item", "que-12", "must have an enableBehavior beside more than one enableWhen", implies(several("enableWhen"), has("enableBehavior"))},
	{"Questionnaire.item", "que-13", "may have more than one initial value only if it repeats", implies(several("initial"), is("repeats", "true"))},
	{"Questionnaire.item.enableWhen", "que-7", "must have a boolean answer for the operator exists", implies(is("operator", "exists"), has("answerBoolean"))},
	{"ServiceRequest", "prr-1", "must have a code beside an orderDetail", implies(has("orderDetail"), has("code"))},
}
