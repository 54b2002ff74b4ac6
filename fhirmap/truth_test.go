package fhirmap_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/sample"
)

// These tests hold a translation to saying no more, and no less, than its source.

func bundleOf(t *testing.T, change func(*hl7v3.Request)) (*fhir.Element, *fhirmap.Ledger) {
	r := sample.Request()
	change(r)
	return toBaRS(t, r, configured)
}

func TestADenialIsInWordsToo(t *testing.T) {
	bundle, _ := bundleOf(t, func(*hl7v3.Request) {})
	if got := resources(bundle, "Observation", "TR")[0].Get("code.text"); got != "Patient not trapped" {
		t.Errorf("got %q", got)
	}
}

func TestAnOutcomeThatTellsOfAHazardLiftsItsDenial(t *testing.T) {
	if r := applyOutcome(t, official(t, "VALRESP03")); lowAcuity().Flags.Trapped != hl7v3.No || r.Flags.Trapped == hl7v3.No {
		t.Errorf("trapped is %q", r.Flags.Trapped)
	}
}

func TestADisplayStandsInForTheComplaint(t *testing.T) {
	for _, system := range []string{dxSystem, "https://fhir.nhs.uk/Id/ampds-code"} {
		bundle := referral(t)
		bundle.Remove(resource(bundle, "Condition").Parent())
		patch(t, resource(bundle, "CarePlan"), outcomes(coded(system, map[bool]string{true: "Dx0112", false: "10D04"}[system == dxSystem], "Clammy with chest pain")))
		if r, _ := toV3(t, bundle, fhirmap.Options{}); r.Complaint() != "Clammy with chest pain" {
			t.Errorf("%s: the complaint is %q", system, r.Complaint())
		}
	}
}

func TestAnInterimPlaceIsNotConfirmed(t *testing.T) {
	bundle, _ := bundleOf(t, func(r *hl7v3.Request) {
		r.Stage.Code, r.Location = hl7v3.StageInterim, hl7v3.Location{Name: "Somewhere on the A12"}
	})
	if got := values(resource(bundle, "Encounter"), "location.status"); got != nil {
		t.Errorf("its status is %q", got)
	}
}

func TestALongWaitBeforeTheRequestIsSaid(t *testing.T) {
	bundle, _ := bundleOf(t, func(r *hl7v3.Request) { r.Case.Start, r.Time = "20260314081500+0000", "20260314100100+0000" })
	wantText(t, string(bundle.JSON()), "The case was opened at 08:15")
}

func TestAnIrishGridReferenceGivesNoPosition(t *testing.T) {
	bundle, ledger := bundleOf(t, func(r *hl7v3.Request) {
		r.Location.Address.Parts[2].Value, r.Location.Address.Parts[3].Value = "BT99 1ZZ", "X333800Y374100"
	})
	if wantText(t, string(bundle.JSON()), "X333800Y374100"); resource(bundle, "Location").Child("position") != nil || !warned(ledger, finding.Location) {
		t.Errorf("it has a position, or no warning: %v", ledger.Warnings)
	}
}

func TestTheActiveLocationIsTheIncident(t *testing.T) {
	for _, ids := range [][2]string{{"a", "b"}, {"b", "a"}} {
		place := func(id, name string) string {
			return `{"resourceType":"Location","id":"` + id + `","name":"` + name + `","type":[{"coding":[{"code":"ILOC"}]}]}`
		}
		bundle := referral(t)
		bundle.Remove(resource(bundle, "Location").Parent())
		for _, text := range []string{place(ids[0], "Old yard"), place(ids[1], "New yard")} {
			bundle.Add("entry").Append(reread(t, []byte(text)))
		}
		request := resource(bundle, "ServiceRequest")
		request.Remove(request.Child("locationReference"))
		patch(t, resource(bundle, "Encounter"), `"location":[{"status":"completed","location":{"reference":"Location/`+ids[0]+
			`"}},{"status":"active","location":{"reference":"Location/`+ids[1]+`"}}]`)
		if r, _ := toV3(t, bundle, fhirmap.Options{}); r.Location.Name != "New yard" {
			t.Errorf("the incident is at %q", r.Location.Name)
		}
	}
}

func TestAPatientOfWhomLittleIsKnown(t *testing.T) {
	bundle := referral(t, `{"resourceType":"Observation","status":"final","code":{"text":"Age"},"valueQuantity":{"value":2,"system":"http://unitsofmeasure.org","code":"a"}}`)
	patient := resource(bundle, "Patient")
	for _, e := range slices.Concat(patient.All("contact"), patient.All("telecom")) {
		patient.Remove(e)
	}
	patch(t, patient, `"name":[{"use":"temp","family":"Alpha","given":["Unknown"]}]`)
	r, _ := toV3(t, bundle, fhirmap.Options{})
	wantText(t, firstScreen(r), "Age: 2 years", "No call-back number")
	wantText(t, r.Patient.Names[0].String(), "Unknown Alpha")
}

func TestAUseCaseWithNoAmbulanceIsRefusedByName(t *testing.T) {
	bundle := reread(t, []byte(strings.Replace(string(referral(t).JSON()), `"a6t1"`, `"a3t1"`, 1)))
	_, _, err := fhirmap.ToV3(bundle, fhirmap.Options{})
	if refusal, _ := errors.AsType[fhirmap.Finding](err); refusal.Kind != finding.Unsupported || !strings.Contains(refusal.Message, "a3t1") {
		t.Errorf("got %v", err)
	}
}

func TestOrganisationsAreNeitherInventedNorDoubled(t *testing.T) {
	bundle, _ := bundleOf(t, func(r *hl7v3.Request) { r.Recipients[0].Organisation.ID.Root = "1.2.826.0.1.999" })
	if got := resources(bundle, "Organization", "AMB123")[0].Get("identifier.system"); got != "urn:oid:1.2.826.0.1.999" {
		t.Errorf("an id under an unknown root has the system %s", got)
	}
	bundle, _ = bundleOf(t, func(r *hl7v3.Request) { r.Patient.Practice = r.Authors[0].Organisation })
	if got := len(resources(bundle, "Organization", "Y99001")); got != 1 {
		t.Errorf("one ODS code in two roles gives %d Organizations", got)
	}
}
