package fhirmap_test

import (
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
)

// These are rules of the v3 templates that the schema does not enforce.

func TestNumberThatFailsItsCheckIsNeverVerified(t *testing.T) {
	const status = `"extension":[{"url":"https://fhir.hl7.org.uk/StructureDefinition/Extension-UKCore-NHSNumberVerificationStatus",
		"valueCodeableConcept":{"coding":[{"code":"number-present-and-verified"}]}}],`
	for _, system := range []string{status + `"system":"https://fhir.nhs.uk/Id/nhs-number"`, `"system":"urn:oid:2.16.840.1.113883.2.1.4.1"`} {
		for number, root := range map[string]string{"9990000018": hl7v3.OIDNHSNumber, "9990000019": hl7v3.OIDNHSNumberUnverified, "999": hl7v3.OIDNHSNumberUnverified} {
			bundle := referral(t)
			patch(t, resource(bundle, "Patient"), `"identifier":[{`+system+`,"value":"`+number+`"}]`)
			r, ledger := toV3(t, bundle, configured)
			equal(t, number, *r.Patient.IDs[0], hl7v3.ID{Root: root, Extension: number})
			equal(t, "a warning for "+number, warned(ledger, "nhs-number"), root != hl7v3.OIDNHSNumber)
		}
	}

	r := sample.Request()
	r.Patient.IDs = []*hl7v3.ID{{Root: hl7v3.OIDNHSNumber, Extension: "9990000019"}, {Root: hl7v3.OIDNHSNumber, Extension: "999"}}
	bundle, _ := toBaRS(t, r, configured)
	patient := resource(bundle, "Patient")
	equal(t, "status", patient.Get("identifier.extension.valueCodeableConcept.coding.code"), "number-present-but-not-traced")
	equal(t, "the other's system", values(patient, "identifier.system")[1], "urn:oid:"+hl7v3.OIDNHSNumberUnverified)
}

func TestRelationshipThatIsNotStatedIsNotKnown(t *testing.T) {
	for _, relationship := range []string{"", `"relationship":[{"text":"Passer-by"}],`} {
		bundle := referral(t)
		patch(t, resource(bundle, "Patient"), `"contact":[{`+relationship+`"telecom":[{"system":"phone","value":"07700900123"}]}]`)
		r, _ := toV3(t, bundle, configured)
		equal(t, "relationship", r.Informant.Code, hl7v3.Code{Code: "98", System: nhsOID + ".16.45", Display: "Not known"})
		if relationship != "" {
			wantText(t, notes(r), "Passer-by")
		}
	}
}

func TestAuthorHasAnIDOrACode(t *testing.T) {
	for identifier, want := range map[string]string{`{"system":"https://cad.example/staff","value":"H17"}`: "H17", `{"use":"old","value":"H16"}`: "UNKNOWN"} {
		bundle := referral(t)
		patch(t, resource(bundle, "Practitioner"), `"identifier":[`+identifier+`]`)
		role := resource(bundle, "PractitionerRole")
		role.Remove(role.Child("code"))
		r, _ := toV3(t, bundle, configured)
		if ids := r.Authors[0].IDs; len(ids) != 1 || ids[0].Root != nhsOID+".18.24" || ids[0].Extension != want || ids[0].Authority == "" {
			t.Errorf("the author's ids are %v, want the local id %s", ids, want)
		}
	}
}

func TestCaseAlwaysHasAStart(t *testing.T) {
	start := func(period, plan string, o fhirmap.Options) string {
		bundle := referral(t)
		bundle.Set("timestamp", "2026-03-14T09:40:00+00:00")
		patch(t, resource(bundle, "Encounter"), `"period":{`+period+`}`)
		patch(t, resource(bundle, "CarePlan"), `"period":{`+plan+`}`)
		r, _ := toV3(t, bundle, o)
		return r.Case.Start
	}
	const clock = `"start":"2026-03-14T09:20:00+00:00"`
	equal(t, "with a clock start", start(`"id":"a"`, clock, configured), "20260314092000+0000")
	equal(t, "with none", start(`"id":"a"`, `"id":"b"`, configured), "20260314094000+0000")
	equal(t, "with an earlier end", start(`"end":"2026-03-14T09:10:00+00:00"`, clock, configured), "20260314091000+0000")
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
