package uec

import (
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/ids"
)

const (
	urn = "urn:uuid:"

	nhs        = "https://fhir.nhs.uk/"
	nhsCodes   = nhs + "CodeSystem/"
	nhsProfile = nhs + "StructureDefinition/"
	ukCodes    = "https://fhir.hl7.org.uk/CodeSystem/"
	ukProfile  = "https://fhir.hl7.org.uk/StructureDefinition/"
	hl7Codes   = "http://terminology.hl7.org/CodeSystem/"
	hl7        = "http://hl7.org/fhir/"

	stu3Codes          = nhs + "STU3/CodeSystem/"
	stu3Profile        = nhs + "STU3/StructureDefinition/"
	careConnectCodes   = "https://fhir.hl7.org.uk/STU3/CodeSystem/CareConnect-"
	careConnectProfile = "https://fhir.hl7.org.uk/STU3/StructureDefinition/"

	odsSystem = nhs + "Id/ods-organization-code"
)

// A pair is a term's spelling in STU3 and in R4.
type pair struct{ stu3, r4 string }

// sides returns the spelling in the source and in the result.
func (t *translation) sides(p pair) (from, to string) {
	if t.toBaRS {
		return p.stu3, p.r4
	}
	return p.r4, p.stu3
}

// translate returns a term's spelling in the result, or "".
func (t *translation) translate(table []pair, term string) string {
	for _, p := range table {
		if from, to := t.sides(p); bars.SameSystem(from, term) {
			return to
		}
	}
	return ""
}

// renames holds the elements that R4 renamed, by the type of resource.
var renames = map[string][]pair{
	"CarePlan":              {{"context", "encounter"}},
	"Condition":             {{"context", "encounter"}, {"assertedDate", "recordedDate"}},
	"Encounter":             {{"reason", "reasonCode"}, {"incomingReferral", "basedOn"}},
	"Observation":           {{"context", "encounter"}},
	"Procedure":             {{"context", "encounter"}},
	"QuestionnaireResponse": {{"context", "encounter"}, {"parent", "partOf"}},
}

// systems holds the code systems that moved. One that ends in / or - is a prefix.
var systems = []pair{
	{hl7 + "v3/", hl7Codes + "v3-"},
	{hl7 + "v2/", hl7Codes + "v2-"},
	{hl7 + "condition-category", hl7Codes + "condition-category"},
	{hl7 + "data-absent-reason", hl7Codes + "data-absent-reason"},
	{hl7 + "flag-category", hl7Codes + "flag-category"},
	{hl7 + "location-physical-type", hl7Codes + "location-physical-type"},
	{hl7 + "observation-category", hl7Codes + "observation-category"},
	{hl7 + "organization-type", hl7Codes + "organization-type"},
	{careConnectCodes + "NHSNumberVerificationStatus-1", ukCodes + "UKCore-NHSNumberVerificationStatus"},
	{careConnectCodes + "EthnicCategory-1", ukCodes + "UKCore-EthnicCategory"},
	{careConnectCodes + "HumanLanguage-1", ukCodes + "UKCore-HumanLanguage"},
}

func (t *translation) system(url string) string {
	if kind := outcomeKind(url); kind != "" {
		_, to := t.sides(outcomeSystems[kind])
		return to
	}
	for _, p := range systems {
		from, to := t.sides(p)
		if rest, ok := strings.CutPrefix(url, from); ok && (rest == "" || strings.ContainsAny(from[len(from)-1:], "/-")) {
			return to + rest
		}
	}
	return url
}

// knownExtensions are copied. A receiver would not show any other, so that goes as text.
var knownExtensions = []pair{
	{careConnectProfile + "Extension-CareConnect-NHSNumberVerificationStatus-1", ukProfile + "Extension-UKCore-NHSNumberVerificationStatus"},
	{careConnectProfile + "Extension-CareConnect-EthnicCategory-1", ukProfile + "Extension-UKCore-EthnicCategory"},
	{hl7 + "StructureDefinition/patient-birthTime", hl7 + "StructureDefinition/patient-birthTime"},
}

// verifications are the two states of an NHS number that Application 4 allows.
var verifications = []pair{{"01", "number-present-and-verified"}, {"02", notTraced}}

const notTraced = "number-present-but-not-traced"

func same(codes string) (table []pair) {
	for code := range strings.FieldsSeq(codes) {
		table = append(table, pair{code, code})
	}
	return table
}

// statuses holds the codes of each status whose list differs between the releases.
var statuses = map[string][]pair{
	"CarePlan.status":              append(same("draft active completed entered-in-error unknown"), pair{"suspended", "on-hold"}, pair{"cancelled", "revoked"}),
	"Procedure.status":             append(same("preparation in-progress completed entered-in-error unknown"), pair{"suspended", "on-hold"}, pair{"aborted", "stopped"}),
	"Condition.clinicalStatus":     same("active recurrence inactive remission resolved"),
	"Condition.verificationStatus": append(same("provisional differential confirmed refuted entered-in-error"), pair{"unknown", "unconfirmed"}),
}

// part returns the first child of a name, which it adds if need be.
func part(parent *fhir.Element, name string) *fhir.Element {
	if e := parent.Child(name); e != nil {
		return e
	}
	return parent.Add(name)
}

var deriveID = ids.In("internal/uec")
