package bars

import (
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/ids"
)

const (
	nhs = "https://fhir.nhs.uk/"
	hl7 = "http://terminology.hl7.org/CodeSystem/"

	systemService   = nhs + "Id/dos-service-id"
	systemODS       = nhs + "Id/ods-organization-code"
	systemNHSNumber = nhs + "Id/nhs-number"
	systemEvent     = nhs + "CodeSystem/message-events-bars"
	systemReason    = nhs + "CodeSystem/message-reason-bars"
	systemUseCase   = nhs + "CodeSystem/usecases-categories-bars"
	systemRejection = nhs + "CodeSystem/rejected-reasons-bars"
	systemErrors    = nhs + "CodeSystem/http-error-codes"

	systemRoleProfile = nhs + "Id/sds-role-profile-id"
	systemJobRole     = nhs + "CodeSystem/NHSDigital-SDS-JobRoleCode"
	systemJobRoleOID  = "urn:oid:2.16.840.1.113883.2.1.3.2.4.17.124" // the same codes, as HL7 v3 names them
	// systemITKRequest marks the Encounter that cites a separate ITK ambulance request.
	systemITKRequest = "urn:oid:2.16.840.1.113883.2.1.3.2.4.18.20"

	nhsProfile    = nhs + "StructureDefinition/"
	ukProfile     = "https://fhir.hl7.org.uk/StructureDefinition/"
	definitionURL = nhs + "MessageDefinition/bars-message-servicerequest-"

	eventRequest  = "servicerequest-request"
	eventResponse = "servicerequest-response"

	// coreVersion is the version of BaRS Core that Application 6 needs.
	coreVersion = "1.1.0"
)

var useCaseDisplays = map[string]string{
	"a6t1": "CAD to CAD Out of Area Referral",
	"a6t2": "CAD to CAD Call Assist Request",
	"a6t3": "CAD to CAD Mutual Aid Request",
	"a4t1": "999 to CAS Validation",
	"a4t2": "999 to Falls",
	"a4t3": "999 to Community Services",
	"a4t4": "999 to UEC Validation",
}

// oldUseCases holds the names in earlier guides, less any "999to999" prefix.
var oldUseCases = map[string]string{
	"outofareareferral": "a6t1",
	"outofarea":         "a6t1",
	"callassistrequest": "a6t2",
	"mutualaidrequest":  "a6t3",
	"999casvalidation":  "a4t1",
}

var rejectionDisplays = map[string]string{
	"RRNA": "Requested resource not available within timescale",
	"FC":   "Failed Contact",
	"OTH":  "Other",
}

// UseCaseDisplay returns the name of a use case of Application 4 or 6, or ""
// for any other code.
func UseCaseDisplay(code string) string { return useCaseDisplays[canonicalUseCase(code)] }

// RejectionDisplay returns the name of a reason for rejection (RRNA, FC or
// OTH), or "" for any other code.
func RejectionDisplay(code string) string { return rejectionDisplays[strings.ToUpper(code)] }

func canonicalUseCase(code string) string {
	code = fold(code)
	if _, ok := useCaseDisplays[code]; ok {
		return code
	}
	return oldUseCases[strings.TrimPrefix(code, "999to999")]
}

func isValidation(useCase string) bool { return strings.HasPrefix(useCase, "a4") }

// DefaultVersion returns the version of a use case's application that the official
// definitions and examples carry, for Bundle.meta.versionId.
func DefaultVersion(useCase string) string {
	if isValidation(fold(useCase)) {
		return "1.1.0"
	}
	return "1.0.0-beta"
}

// fold makes a code comparable: the sources differ in case.
func fold(code string) string { return strings.ToLower(strings.TrimSpace(code)) }

// SameSystem reports whether two system or extension URLs are the same, apart
// from case and http against https. The official examples vary in both.
func SameSystem(a, b string) bool {
	a, b = trimScheme(a), trimScheme(b)
	return len(a) == len(b) && strings.EqualFold(a, b)
}

func trimScheme(url string) string {
	for _, scheme := range [...]string{"https://", "http://"} {
		if len(url) >= len(scheme) && strings.EqualFold(url[:len(scheme)], scheme) {
			return url[len(scheme):]
		}
	}
	return url
}

// ServiceID returns the Directory of Services id in a MessageHeader endpoint,
// or "" if the endpoint names something else. Bare digits are taken as an id.
func ServiceID(endpoint string) string {
	endpoint = strings.TrimSpace(endpoint)
	if ids.IsDigits(endpoint) {
		return endpoint
	}
	system, id, found := strings.Cut(endpoint, "|")
	if !found {
		// A bar is not legal in a URL, so some senders escape it.
		system, id, found = strings.Cut(strings.Replace(endpoint, "%7c", "%7C", 1), "%7C")
	}
	if !found || !SameSystem(system, systemService) {
		return ""
	}
	return strings.TrimSpace(id)
}

// Endpoint returns the MessageHeader endpoint for a Directory of Services id.
func Endpoint(serviceID string) string { return systemService + "|" + serviceID }

// Stamp formats a meta.lastUpdated value: UTC, with the seven fractional digits
// that NHS England's assurance simulator demands.
func Stamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.0000000-07:00") }

func dateTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05-07:00") }

// parseStamp reads an instant of any offset and precision. It gives the zero
// time for anything else.
func parseStamp(s string) time.Time {
	t, err := time.Parse(time.RFC3339Nano, strings.TrimSpace(s))
	if err != nil {
		return time.Time{}
	}
	return t
}

var deriveID = ids.In("bars")
