package anonymise

import (
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/ids"
)

// This file is the whole list of what may stay, apart from the names of
// elements, attributes and namespaces. Each entry has a place and a shape.

func oneOf(value, list string) bool { return slices.Contains(strings.Fields(list), value) }

var (
	codeShape = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._/+-]{0,39}$`)
	// A long number is a code only in the form of a SNOMED CT concept, which a phone number never has.
	longNumber    = regexp.MustCompile(`\d([._-]?\d){6}`)
	conceptShape  = regexp.MustCompile(`^[1-9]\d{2,14}[01]0\d$`)
	postcodeShape = regexp.MustCompile(`^(?i)[A-Z]{1,2}\d[A-Z\d]?[ ._-]?\d[ABD-HJLNP-UW-Z]{2}$`)
	dateShape     = regexp.MustCompile(`\d[./-](\d\d?|[A-Za-z]{3})[./-](19|20)\d\d|(19|20)\d\d[./-]\d\d?[./-]\d`)
	pathwaysPair  = regexp.MustCompile(`^(?i)(SG)?\d{4}\|(SD)?\d{4}$`)

	// Short arcs under the roots of HL7 and the NHS name schemes, and not people.
	publicOID = regexp.MustCompile(`^(urn:oid:)?(2\.16\.840\.1\.113883|1\.2\.826\.0\.1285)(\.\d{1,4})+$`)
	publicURL = regexp.MustCompile(`^(?i)https?://(www\.)?(hl7\.org|terminology\.hl7\.org|fhir\.hl7\.org\.uk|fhir\.nhs\.uk|snomed\.info|` +
		`loinc\.org|unitsofmeasure\.org|dmd\.nhs\.uk|w3\.org|schemas\.xmlsoap\.org|docs\.oasis-open\.org)(/[A-Za-z0-9._#-]*)*$`)
	publicURN = regexp.MustCompile(`^(urn:ietf:(rfc:3986|bcp:47)|urn:nhs-(itk|en):(services|profile|interaction|ns):[A-Za-z0-9:.-]+)$`)
	// What follows the name of an identifier scheme is an id.
	idInURL = regexp.MustCompile(`(?i)/Id/[^/]+/.`)
	// What may stand before an ODS code in an ITK address.
	itkAddress = regexp.MustCompile(`^urn:nhs-uk:(addressing|identity):ods:`)

	templateName = regexp.MustCompile(`^[A-Z]{4}_[A-Z]{2}\d{6}[A-Z]{2}\d\d(#[A-Za-z]+\d?)?$`)
	// HL7's structural codes, such as OBS and PREVIOUS-BIRTH, alone or in a list.
	structuralCodes = regexp.MustCompile(`^([A-Z]{1,8}|PREVIOUS-[A-Z]+|PREFERRED)( +[A-Z]{1,4})*$`)
	schemaType      = regexp.MustCompile(`^(\w{1,8}:)?[A-Z]{2,4}(_[A-Z]{2,4})?$`)
	smallNumber     = regexp.MustCompile(`^\d{1,2}$`)
	versionShape    = regexp.MustCompile(`^\d{1,2}(\.\d{1,2}){0,2}(-alpha|-beta)?$`)
	booleanShape    = regexp.MustCompile(`^(?i)(true|false|yes|no|y|n|0|1|unk|unknown)$`)
	mediaType       = regexp.MustCompile(`^(text/(plain|xml|html)|application/(xml|json|pdf|cda\+xml))$`)
)

func isCode(value string) bool {
	return codeShape.MatchString(value) && !postcodeShape.MatchString(value) && !dateShape.MatchString(value) &&
		(!longNumber.MatchString(value) || isConcept(value))
}

// isConcept checks a SNOMED CT id's Verhoeff digit, and gives an NHS number the benefit of any doubt.
func isConcept(value string) bool {
	if !conceptShape.MatchString(value) || ids.IsNHSNumber(value) {
		return false
	}
	check := 0
	for i := range len(value) {
		digit := int(value[len(value)-1-i] - '0')
		for range i % 8 {
			digit = int("1576283094"[digit] - '0')
		}
		// Multiplication in the dihedral group of order 10.
		turn := digit % 5
		if check >= 5 {
			turn = 5 - turn
		}
		check = (check+turn)%5 + 5*(check/5^digit/5)
	}
	return check == 0
}

func isPublicURI(value string) bool {
	return publicOID.MatchString(value) ||
		(publicURL.MatchString(value) || publicURN.MatchString(value)) &&
			!longNumber.MatchString(value) && !uuidShape.MatchString(value) && !idInURL.MatchString(value)
}

// v3Attributes may stay on any element of the standard.
var v3Attributes = map[string]*regexp.Regexp{
	"classCode": structuralCodes, "moodCode": structuralCodes, "typeCode": structuralCodes, "determinerCode": structuralCodes,
	"contextControlCode": structuralCodes, "nullFlavor": structuralCodes, "use": structuralCodes, "partType": structuralCodes,
	"negationInd": booleanShape, "mediaType": mediaType, "type": schemaType,
}

// envelopeAttributes may stay on SOAP and ITK elements, as may a public URI.
var envelopeAttributes = map[string]*regexp.Regexp{
	"mustUnderstand": booleanShape, "base64": booleanShape, "compressed": booleanShape, "encrypted": booleanShape,
	"count": smallNumber, "mimetype": mediaType, "service": regexp.MustCompile(`^(?i)[a-z]*AmbulanceDispatch-v\d-\d$`),
}

// The extensions, by their short names, that BaRS nests inside its own.
const nestedExtensions = "uprn paf eastings northings what3words accuracy requestercdsssoftware requestercdssversion language preferred"

// resourceTypes may stay in a reference.
const resourceTypes = `AllergyIntolerance Appointment Bundle CarePlan Communication Composition Condition Consent Device DocumentReference
	Encounter EpisodeOfCare Flag HealthcareService List Location Medication MedicationStatement MessageHeader Observation Organization
	Patient Person Practitioner PractitionerRole Procedure ProcedureRequest Questionnaire QuestionnaireResponse ReferralRequest
	RelatedPerson ServiceRequest Task`

// workflowCodes decide what a message asks for, so they stay even if a service's name repeats them.
const workflowCodes = "referral validation update delete servicerequest-request servicerequest-response"

// setPhrases are wordings that a standard fixes, or that the translation looks for.
var setPhrases = []string{
	"originating author", "is the patient breathing", "yes", "no",
	"validation of triage outcome", "uec encounter outcome", "ambulance disposition for validation",
}

// isSetPhrase also knows the names of priorities and the signs of a threat to life, which can decide the priority.
func (a *Anonymiser) isSetPhrase(text string) bool {
	text = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), " (finding)"), " (disorder)")
	priority, _ := a.tables.Priority(text)
	return priority != "" || a.tables.LifeThreat(text) != "" || slices.Contains(setPhrases, strings.TrimRight(text, "? "))
}
