package convert

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
)

// An Explanation is a ledger entry, made ready for a person to read.
type Explanation struct {
	fhirmap.Entry
	From, To  string // the paths, shortened
	Structure bool   // it is only the structure of a message
}

var structureRules = []string{"v3-structure", "bars-structure", "uec-structure", "null-flavor", "reference", "code-wording", "questionnaire-form"}

// Explain returns the ledger of the message's conversion.
func (m *Message) Explain(r *Result) (all []Explanation) {
	sources, targets := cmp.Or(m.Bundle, m.STU3).All("entry"), r.Bundle.All("entry")
	for _, e := range r.Ledger.Entries() {
		all = append(all, Explanation{e, shortPath(e.Source, sources), shortPath(e.Target, targets), slices.Contains(structureRules, e.Rule)})
	}
	return all
}

var (
	entryPath = regexp.MustCompile(`^Bundle\.entry\[(\d+)\]\.resource`)
	fhirNames = strings.NewReplacer("[0]", "", "CodeableConcept", "")
	v3Wrapper = regexp.MustCompile(`^.*/AmbulanceRequest/|pertinentInformation[0-689]?/|COCD_TP\w+\.\w+/|pertinent`)
	v3Names   = strings.NewReplacer(
		"EncounterEvent/recordTarget/", "patient/", "EncounterEvent/informant", "informant", "EncounterEvent/location/location", "location",
		"EncounterEvent/location", "location", "EncounterEvent", "case", "patientPatient/", "", "representedOrganization", "organization",
		"Information7", "note", "/AdditionalNotes", "")
)

// shortPath names a FHIR entry by its type, and leaves out v3's wrappers.
func shortPath(path string, entries []*fhir.Element) string {
	if m := entryPath.FindStringSubmatch(path); m != nil {
		if i, _ := strconv.Atoi(m[1]); i < len(entries) && entries[i].Child("resource") != nil {
			return entries[i].Child("resource").ResourceType + fhirNames.Replace(path[len(m[0]):])
		}
	}
	return v3Names.Replace(v3Wrapper.ReplaceAllString(path, ""))
}
