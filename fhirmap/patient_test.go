package fhirmap_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/sample"
)

func TestContactsAreRanked(t *testing.T) {
	const caller, patient, service = "07700900123", "01134960123", "01632960111"
	for name, c := range map[string]struct {
		change func(*hl7v3.Request)
		want   []string
	}{
		"the caller has EC":  {func(*hl7v3.Request) {}, []string{caller, patient}},
		"the patient has EC": {func(r *hl7v3.Request) { r.Informant.Telecoms[0].Use, r.Patient.Telecoms[0].Use = "", "H EC" }, []string{patient, caller}},
		"nobody has EC":      {func(r *hl7v3.Request) { r.Informant.Telecoms[0].Use = "" }, []string{caller, patient}},
		"EC is no phone":     {func(r *hl7v3.Request) { r.Informant.Telecoms[0].Value = "mailto:c@example.org" }, []string{patient, "c@example.org"}},
		"no number":          {func(r *hl7v3.Request) { r.Informant.Telecoms, r.Patient.Telecoms = nil, nil }, []string{service, ""}},
	} {
		r := sample.Request()
		c.change(r)
		bundle, ledger := toBaRS(t, r, configured)
		contacts := resource(bundle, "Patient").All("contact")
		for i, want := range c.want {
			if rank, got := contacts[i].Get("extension.valuePositiveInt"), contacts[i].Get("telecom.value"); rank != fmt.Sprint(i+1) || got != want {
				t.Errorf("%s: rank %s is %q, want %q", name, rank, got, want)
			}
		}
		if labelled := strings.HasPrefix(contacts[0].Get("relationship.text"), "Sending service"); labelled != (c.want[0] == service) || labelled != warned(ledger, finding.Contact) {
			t.Errorf("%s: labelled as the service: %v; warnings %v", name, labelled, ledger.Warnings)
		}
	}
}

func TestRankOneIsTheECNumber(t *testing.T) {
	contact := func(rank int, relationship, telecoms string) string {
		return fmt.Sprintf(`{"extension":[{"url":"https://fhir.hl7.org.uk/StructureDefinition/Extension-UKCore-ContactRank","valuePositiveInt":%d}],`+
			`"relationship":[{"coding":[{"system":"http://terminology.hl7.org/CodeSystem/v3-RoleCode","code":%q}]}],"telecom":[%s]}`, rank, relationship, telecoms)
	}
	bundle := referral(t)
	patch(t, resource(bundle, "Patient"), `"contact":[`+contact(2, "ONESELF", `{"system":"phone","value":"0113 496 0001","rank":1}`)+","+
		contact(1, "MTH", `{"system":"phone","value":"07700 900001","use":"old","rank":1},{"system":"phone","value":"07700 900003","rank":3},{"system":"phone","value":"07700 900002","rank":2}`)+`]`)
	r, _ := toV3(t, bundle, fhirmap.Options{})
	if got := *r.Informant.Telecoms[0]; got != (hl7v3.Telecom{Value: "tel:07700900002", Use: "EC"}) || r.Informant.Code.Code != "12" {
		t.Errorf("the informant is %+v on %+v", r.Informant.Code, got)
	}
	if got := *r.Patient.Telecoms[0]; got != (hl7v3.Telecom{Value: "tel:01134960001"}) {
		t.Errorf("the patient's number is %+v", got)
	}
	wantText(t, notes(r), "old phone 07700 900001", "phone 07700 900003")
}

func TestNHSNumberIsVerifiedOnlyIfStated(t *testing.T) {
	status := func(code string) string {
		return `"extension":[{"url":"https://fhir.hl7.org.uk/StructureDefinition/Extension-UKCore-NHSNumberVerificationStatus","valueCodeableConcept":{"coding":[{"code":"` + code + `"}]}}],`
	}
	for _, c := range []struct {
		members, number, root string
		warning               bool
	}{
		{status("number-present-and-verified"), "999 000 0018", hl7v3.OIDNHSNumber, false},
		{status("trace-in-progress"), "9990000018", hl7v3.OIDNHSNumberUnverified, false},
		{"", "9990000018", hl7v3.OIDNHSNumberUnverified, false},
		{"", "9990000019", hl7v3.OIDNHSNumberUnverified, true},
		{"", "9999999999", hl7v3.OIDNHSNumberUnverified, true},
		{`"use":"old",`, "9990000018", hl7v3.OIDLocalPerson, false},
	} {
		bundle := referral(t)
		patch(t, resource(bundle, "Patient"), `"identifier":[{`+c.members+`"system":"https://fhir.nhs.uk/Id/nhs-number","value":"`+c.number+`"}]`)
		r, ledger := toV3(t, bundle, fhirmap.Options{})
		if r.Patient.IDs[0].Root != c.root || warned(ledger, finding.NHSNumber) != c.warning {
			t.Errorf("%s %s: got %+v; warnings %v", c.members, c.number, r.Patient.IDs[0], ledger.Warnings)
		}
		wantText(t, string(r.XML()), strings.ReplaceAll(c.number, " ", ""))
	}
}

func TestAnUnclearPatientIsRefused(t *testing.T) {
	for members, want := range map[string]string{
		`"subject":{"reference":"Patient/nobody"}`: "subject: the patient reference is dangling",
		`"subject":{"display":"someone"}`:          "subject: there are several patients",
	} {
		bundle := referral(t, `{"resourceType":"Patient","id":"other"}`)
		patch(t, resource(bundle, "ServiceRequest"), members)
		if _, _, err := fhirmap.ToV3(bundle, configured); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", members, err)
		}
	}
}
