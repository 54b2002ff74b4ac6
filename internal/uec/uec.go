// Package uec translates between the UEC Connect validation request (FHIR STU3,
// CareConnect) and BaRS Application 4.
//
// The two releases are close, so most of a message is copied element by element
// (copy.go). The other files each hold one concept that differs, in both
// directions. Every step marks what it has taken, and whatever is left goes into
// the CarePlan as text (say.go). There is no I/O and no clock.
package uec

import (
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/finding"
)

// IsSTU3 reports whether a bundle, read as either release, has an STU3 message
// header. It looks at nothing else.
func IsSTU3(bundle *fhir.Element) bool {
	for _, entry := range bundle.Children {
		if header := entry.Child("resource"); header != nil && header.ResourceType == "MessageHeader" {
			if header.Child("eventCoding") != nil || strings.HasPrefix(header.Get("event.code"), "servicerequest") {
				return false
			}
			return header.Child("event") != nil || header.Child("timestamp") != nil
		}
	}
	return false
}

// required lists what the guide demands beyond the base standard, with any fixed value.
var required = []struct{ resource, elements string }{
	{"MessageHeader", "meta.lastUpdated focus sender responsible source.software source.version destination.endpoint"},
	{"Task", "code intent=order priority=routine owner restriction.period.end"},
	{"ReferralRequest", "status=active intent=plan authoredOn occurrencePeriod context supportingInfo"},
	{"CarePlan", "status=active intent=plan context category activity.outcomeCodeableConcept"},
	{"Encounter", "status=triaged identifier subject participant period.start episodeOfCare"},
	{"EpisodeOfCare", "id status=active"},
	{"RelatedPerson", "telecom relationship"},
	{"Patient", ""},
	{"Location", ""},
}

// Check lists where a request strays from the guide. None of it stops a
// translation, since the guide's own examples stray.
func Check(bundle *fhir.Element) (found []finding.Finding) {
	s := newTranslation(bundle, fhirmap.Options{}, true)
	for _, r := range required {
		resource := s.first(r.resource)
		if resource == nil {
			found = append(found, finding.New(finding.Missing, "Bundle.entry", "the guide requires a resource of type "+r.resource))
			continue
		}
		for rule := range strings.FieldsSeq(r.elements) {
			switch path, fixed, _ := strings.Cut(rule, "="); {
			case resource.Find(path) == nil:
				found = append(found, finding.New(finding.Missing, resource.Path()+"."+path, "the guide requires it"))
			case fixed != "" && resource.Get(path) != fixed:
				found = append(found, finding.New(finding.Invalid, resource.Path()+"."+path, "the guide requires "+fixed))
			}
		}
	}
	return found
}
