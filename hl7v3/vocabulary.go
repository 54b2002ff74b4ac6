package hl7v3

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/ids"
)

const (
	namespace             = "urn:hl7-org:v3"
	localisationNamespace = "NPFIT:HL7:Localisation"
	nhs                   = "2.16.840.1.113883.2.1.3.2.4"
)

// Identifier schemes.
const (
	OIDCaseUnique          = nhs + ".18.34"
	OIDCaseLocal           = nhs + ".18.35"
	OIDJourney             = nhs + ".18.49"
	OIDNHSNumber           = "2.16.840.1.113883.2.1.4.1"
	OIDNHSNumberUnverified = nhs + ".18.23"
	OIDLocalPerson         = nhs + ".18.24"
	OIDUPRN                = nhs + ".18.41"
	OIDOrdnanceSurvey      = nhs + ".18.42"
	OIDUDPRN               = nhs + ".18.43"
	OIDOrganisation        = nhs + ".19.1"
	OIDSite                = nhs + ".19.2"
	OIDStaffUser           = "1.2.826.0.1285.0.2.0.65"
	OIDStaffRoleProfile    = "1.2.826.0.1285.0.2.0.67"
)

// Code systems.
const (
	OIDSNOMED           = nhs + ".15"
	OIDPriority         = nhs + ".17.329"
	OIDFlag             = nhs + ".17.327"
	OIDDisposition      = nhs + ".17.414" // for a triage scheme with no OID of its own
	OIDPathways         = nhs + ".24"
	OIDPermissionToView = nhs + ".17.220"
	OIDPermission       = nhs + ".17.524"
	OIDSex              = nhs + ".16.25"
	OIDRelationship     = nhs + ".16.45"
	OIDLanguage         = nhs + ".17.70"
	OIDJobRole          = nhs + ".17.124"
	OIDJobRoleLocal     = nhs + ".17.339"
	OIDTeam             = nhs + ".17.266"
	OIDPlaceTypeLocal   = nhs + ".17.410"
)

const (
	oidContentID        = nhs + ".18.16"
	oidTemplateID       = nhs + ".18.2"
	oidNoteKind         = nhs + ".17.422"
	oidAuthorFunction   = nhs + ".17.178"
	oidOrganisationType = nhs + ".17.191"
	oidPracticeType     = nhs + ".17.289"
	oidTriageOutcome    = nhs + ".17.328"
	oidTriageDisposal   = nhs + ".17.419"
	oidJobRoleStale     = nhs + ".17.196"
)

// Stages of a request, in SNOMED CT.
const (
	StageInterim = "828791000000100"
	StageFinal   = "828801000000101"
)

// Kinds of Note.
const (
	NoteComplaint = "PRC" // primary reason for the call
	NotePatient   = "SPN" // special patient notes
	NoteAccess    = "LAI" // location access information
	NoteOther     = "OAN"
	NoteRationale = "RAT" // release 3.0
)

func isNoteKind(code string) bool {
	return slices.Contains([]string{NoteComplaint, NotePatient, NoteAccess, NoteOther, NoteRationale}, strings.ToUpper(code))
}

// isScheme knows the roots that name a scheme, and so are no id on their own.
func isScheme(root string) bool {
	return root == OIDNHSNumber || root == OIDStaffUser || root == OIDStaffRoleProfile ||
		strings.HasPrefix(root, nhs+".18.") || strings.HasPrefix(root, nhs+".19.")
}

// A flagElement says where one of the five flags stands.
type flagElement struct {
	wrapper, element, code string
	field                  *Flag
	warning                Flag // the state that warns the crew
}

func (f *Flags) elements() [5]flagElement {
	return [...]flagElement{
		{"pertinentInformation", "pertinentTraumaFlag", "TM", &f.Trauma, Yes},
		{"pertinentInformation1", "pertinentFireFlag", "FR", &f.Fire, Yes},
		{"pertinentInformation2", "pertinentSceneSafeFlag", "SC", &f.SceneSafe, No},
		{"pertinentInformation3", "pertinentPoliceFlag", "PL", &f.Police, Yes},
		{"pertinentInformation4", "pertinentTrappedFlag", "TR", &f.Trapped, Yes},
	}
}

var (
	nameParts    = strings.Fields("prefix given family suffix delimiter")
	addressParts = strings.Fields(`streetAddressLine postalCode city county country desc additionalLocator addressKey
		houseNumber streetName state precinct houseNumberNumeric direction streetNameBase streetNameType
		unitID unitType carrier censusTract delimiter`)

	nameUses    = strings.Fields("L A I R ABC SYL IDE PREVIOUS-BIRTH PREVIOUS-MAIDEN PREVIOUS-BACHELOR PREVIOUS PREFERRED")
	addressUses = strings.Fields("PHYS PST TMP BAD H HP HV WP ABC SYL IDE")
	telecomUses = strings.Fields("H HP HV WP AS EC PG MC")
)

// allIn splits at spaces only, since the schema knows fewer kinds than Unicode.
func allIn(list string, allowed []string) bool {
	for item := range strings.SplitSeq(list, " ") {
		if item != "" && !slices.Contains(allowed, item) {
			return false
		}
	}
	return true
}

// isOID follows the schema, which is looser than ISO's rule.
func isOID(s string) bool {
	for arc := range strings.SplitSeq(s, ".") {
		if !ids.IsDigits(arc) {
			return false
		}
	}
	return true
}

// isUUID wants upper case, as the schema does.
func isUUID(s string) bool {
	for i := range len(s) {
		if i == 8 || i == 13 || i == 18 || i == 23 {
			if s[i] != '-' {
				return false
			}
		} else if (s[i] < '0' || s[i] > '9') && (s[i] < 'A' || s[i] > 'F') {
			return false
		}
	}
	return len(s) == 36
}

func isUID(s string) bool { return isOID(s) || isUUID(s) }

func isToken(s string) bool { return s != "" && !strings.ContainsAny(s, " \t\r\n") }
