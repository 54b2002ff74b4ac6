package fhirmap_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
)

var indexes = regexp.MustCompile(`\[\d+\]`)

// typedPath returns a path such as Patient.name.family.
func typedPath(e *fhir.Element) string {
	owner := e
	for owner.ResourceType == "" {
		owner = owner.Parent()
	}
	return owner.ResourceType + indexes.ReplaceAllString(strings.TrimPrefix(e.Path(), owner.Path()), "")
}

func TestMarkersReachTheirFHIRPaths(t *testing.T) {
	wanted := map[string]string{}
	mark := func(path string) string {
		marker := fmt.Sprintf("MARK%03dX", len(wanted))
		wanted[marker] = path
		return marker
	}
	parts := func(prefix string, kindsAndPaths ...string) (list []*hl7v3.Part) {
		for pair := range slices.Chunk(kindsAndPaths, 2) {
			list = append(list, &hl7v3.Part{Kind: pair[0], Value: mark(prefix + pair[1])})
		}
		return list
	}
	name := func(owner string) hl7v3.Name {
		return hl7v3.Name{Parts: parts(owner+".name.", "prefix", "prefix", "given", "given", "family", "family", "suffix", "suffix")}
	}
	address := func(owner string) hl7v3.Address {
		return hl7v3.Address{Parts: parts(owner+".address.", "houseNumber", "line", "streetName", "line", "streetAddressLine", "line",
			"city", "city", "county", "district", "state", "state", "postalCode", "postalCode", "country", "country")}
	}
	phone := func(owner string) []*hl7v3.Telecom {
		return []*hl7v3.Telecom{{Value: "tel:0" + mark(owner+".telecom.value")}}
	}
	code := func(path string) hl7v3.Code {
		return hl7v3.Code{System: "1.2.3", Code: mark(path + ".coding.code"), Display: mark(path + ".coding.display"), Text: mark(path + ".text")}
	}
	id := func(root, owner string) *hl7v3.ID {
		return &hl7v3.ID{Root: root, Extension: mark(owner + ".identifier.value"), Authority: mark(owner + ".identifier.assigner.display")}
	}
	organisation := func() hl7v3.Organisation {
		return sample.Organisation(mark("Organization.identifier.value"), mark("Organization.name"))
	}
	const note, outcome = "Communication.payload.contentString", "CarePlan.activity.outcomeCodeableConcept"

	r := sample.Request()
	r.Authors = []*hl7v3.Role{
		{Template: "COCD_TP145207GB01", DeviceModel: mark(note), Software: mark(note)},
		{Name: name("Practitioner"), Addresses: []*hl7v3.Address{new(address("Practitioner"))}, Telecoms: phone("Practitioner"),
			IDs: []*hl7v3.ID{id(hl7v3.OIDLocalPerson, "Practitioner")}, Code: code("PractitionerRole.code"), Organisation: organisation()},
	}
	r.CallBack = &hl7v3.Role{Note: mark(note), Name: hl7v3.Name{Parts: parts(note, "", "")}, Telecoms: []*hl7v3.Telecom{{Value: "tel:" + mark(note)}}}
	r.Recipients = []*hl7v3.Role{{Organisation: organisation(), Telecoms: []*hl7v3.Telecom{{Value: "tel:" + mark(note)}}}}
	r.Case.IDs, r.Case.Summary = []*hl7v3.ID{id(hl7v3.OIDCaseUnique, "Encounter"), id(hl7v3.OIDCaseLocal, "Encounter")}, mark(outcome+".text")
	r.Informant = &hl7v3.Role{Name: name("Patient.contact"), Addresses: []*hl7v3.Address{new(address("Patient.contact"))},
		Telecoms: phone("Patient.contact"), Code: code("Patient.contact.relationship")}
	r.Location = hl7v3.Location{Name: mark("Location.name"), Type: code("Location.physicalType"), Address: address("Location"), IDs: []*hl7v3.ID{
		{Root: hl7v3.OIDUPRN, Extension: mark("Location.extension.extension.valueString")},
		{Root: hl7v3.OIDOrdnanceSurvey, Extension: mark("Location.identifier.value")}, {Root: hl7v3.OIDUDPRN, Extension: mark("Location.identifier.value")}}}
	r.Location.Address.Parts = append(r.Location.Address.Parts, parts("Location.", "desc", "description", "addressKey", "extension.extension.valueString")...)
	r.Patient = hl7v3.Patient{Names: []*hl7v3.Name{new(name("Patient")), {Parts: parts("Patient.name.", "", "text")}}, Addresses: []*hl7v3.Address{new(address("Patient"))},
		IDs: []*hl7v3.ID{id(hl7v3.OIDLocalPerson, "Patient")}, Telecoms: phone("Patient.contact"), Practice: organisation(),
		Languages: []*hl7v3.Language{{Code: code("Patient.communication.language")}}}
	r.Patient.Practice.Address, r.Patient.Practice.Telecoms = address("Organization"), phone("Organization")
	r.Disposition, r.Permission.Value = code(outcome), code("Observation.valueCodeableConcept")
	r.Priority.Display, r.Discriminators = mark(outcome+".coding.display"), []*hl7v3.Code{{Code: mark(note), Display: mark(note)}}
	r.Notes = []*hl7v3.Note{{Kind: "PRC", Text: mark("Condition.code.text")}, {Kind: "SPN", Text: mark("Flag.code.text")},
		{Kind: "LAI", Text: mark(note)}, {Kind: "OAN", Text: mark(note)}, {Kind: "RAT", Text: mark(note)}, {Kind: "NEW", Text: mark(note)}}

	bundle, _ := toBaRS(t, r, configured)
	back, _ := toV3(t, bundle, configured)
	returned := string(back.XML())
	for marker, path := range wanted {
		if !slices.ContainsFunc(leaves(bundle), func(e *fhir.Element) bool { return strings.Contains(e.Value, marker) && typedPath(e) == path }) {
			t.Errorf("%s is not at %s", marker, path)
		}
		if !strings.Contains(returned, marker) {
			t.Errorf("%s, from %s, did not come back", marker, path)
		}
	}
}

// v3Places says where a free field must land. Any other must be in a note, unless it is listed as "".
var v3Places = map[string]string{
	"Patient.name.family": "patientPatient/name/family", "Patient.name.given": "patientPatient/name/given",
	"Patient.address.line": "PatientRole/addr/streetAddressLine", "Patient.address.city": "PatientRole/addr/city",
	"Patient.address.postalCode": "PatientRole/addr/postalCode", "Patient.identifier.value": "PatientRole/id",
	"Patient.contact.telecom.value": "/telecom/@value", "Patient.contact.name.given": "relationshipHolder/name/given",
	"Location.address.line": "location/addr/streetAddressLine", "Location.address.postalCode": "location/addr/postalCode",
	"Location.description": "location/addr/desc", "Encounter.identifier.value": "pertinentEncounterEvent/id",
	"Practitioner.name.family": "assignedPerson/name/family", "Organization.name": "Organization/name",
	"Organization.identifier.value": "Organization/id", "CarePlan.activity.outcomeCodeableConcept.text": "pertinentEncounterEvent/text",
	"MessageHeader.source.software": "", "HealthcareService.name": "", "HealthcareService.identifier.value": "",
}

func TestMarkersReachTheirV3Paths(t *testing.T) {
	bundle := reread(t, testkit.Read(t, "testdata/rich.json"))
	marked := map[string]string{}
	for _, e := range leaves(bundle) {
		path := typedPath(e)
		if free := e.Type() == "string" || e.Type() == "markdown" || e.Type() == ""; free && !slices.Contains([]string{"id", "url", "reference", "linkId", "display"}, e.Name) {
			e.Value = fmt.Sprintf("MARK%03dX", len(marked))
			marked[e.Value] = path
		}
	}
	r, _ := toV3(t, bundle, fhirmap.Options{})
	for marker, path := range marked {
		place, listed := v3Places[path]
		if !listed {
			place = "pertinentAdditionalNotes/text"
		}
		if place != "" && !slices.ContainsFunc(r.Values(), func(v hl7v3.Value) bool { return strings.Contains(v.Text, marker) && strings.Contains(v.Path(), place) }) {
			t.Errorf("%s, from %s, is not at %s", marker, path, place)
		}
	}
}

func TestWhatNobodyForesawReachesTheDispatcher(t *testing.T) {
	t.Run("in BaRS", func(t *testing.T) {
		bundle, count := reread(t, testkit.Read(t, "testdata/rich.json")), 0
		var plant func(e *fhir.Element)
		plant = func(e *fhir.Element) {
			for _, child := range e.Children {
				plant(child)
			}
			if e.Name != "url" && e.Name != "div" && (e.Name != "id" || e.Parent().ResourceType != "") {
				count++
				extension := e.Add("extension")
				extension.AddValue("url", "https://example.org/fhir/local-remark")
				extension.AddValue("valueString", fmt.Sprintf("MARK%04dX", count))
			}
		}
		plant(bundle)
		r, _ := toV3(t, bundle, fhirmap.Options{})
		for _, e := range leaves(bundle) {
			if strings.HasPrefix(e.Value, "MARK") && !strings.Contains(notes(r), "local remark "+e.Value) {
				t.Errorf("the extension at %s is not in a note", typedPath(e))
			}
		}
	})
	t.Run("in v3", func(t *testing.T) {
		count := 0
		doc := regexp.MustCompile(`</[^>]+>`).ReplaceAllStringFunc(string(sample.Request().XML()), func(end string) string {
			count++
			return fmt.Sprintf(`<keySafe>MARK%03dX</keySafe>%s`, count, end)
		})
		bundle, _ := toBaRS(t, parseV3(t, []byte(doc)), configured)
		for i := range count {
			wantText(t, string(bundle.JSON()), fmt.Sprintf("MARK%03dX", i+1))
		}
	})
}

func TestNotesAreInADispatchersWords(t *testing.T) {
	r, _ := toV3(t, reread(t, testkit.Read(t, "testdata/rich.json")), fhirmap.Options{})
	if got, want := notes(r), strings.ReplaceAll(string(testkit.Read(t, "testdata/rich-notes.txt")), "\r", ""); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}
