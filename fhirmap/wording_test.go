package fhirmap_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/sample"
)

const snomedSystem = "http://snomed.info/sct"

func TestSceneWordingIsNeverDropped(t *testing.T) {
	const system = "https://fhir.nhs.uk/CodeSystem/scene-safety-codes-bars"
	for _, c := range []struct {
		code, note string
		want       hl7v3.Flag
	}{
		{coded(system, "U", "Man with a shotgun"), "SCENE UNSAFE: Man with a shotgun", hl7v3.No},
		{coded(system, "UNK", "Shouting heard"), "NOT CONFIRMED: Shouting heard", hl7v3.Unknown},
		{coded(system, "S", "Safe once police attend"), "with this comment: Safe once police attend", hl7v3.Yes},
		{coded(system, "S", "The Scene is unsafe"), "NOT CONFIRMED: The Scene is unsafe", hl7v3.Unknown},
		{`{"coding":[{"code":"DOG"},{"system":"` + system + `","code":"U"}]}`, "SCENE UNSAFE: DOG", hl7v3.No},
		{coded("urn:oid:"+nhsOID+".17.327", "FR", "Petrol leak"), "Risk of fire: Petrol leak", hl7v3.Unknown},
	} {
		r, _ := toV3(t, referral(t, `{"resourceType":"Flag","status":"active","code":`+c.code+`}`), fhirmap.Options{})
		if wantText(t, notes(r), c.note); r.Flags.SceneSafe != c.want {
			t.Errorf("%s: scene safe is %q, want %q", c.code, r.Flags.SceneSafe, c.want)
		}
	}
}

func TestNotesSayWhatACodeAloneCannot(t *testing.T) {
	sieve := func(answer string) string {
		return `"QuestionnaireResponse","questionnaire":"https://fhir.nhs.uk/Questionnaire/PTS","status":"completed","item":[{"linkId":"0",` +
			`"text":"Is the patient breathing?","answer":[{"valueCoding":{"system":"` + snomedSystem + `",` + answer + `}}]}]`
	}
	for text, want := range map[string]string{
		`"AllergyIntolerance","verificationStatus":` + coded(snomedSystem, "723511001", "Refuted") + `,"code":{"text":"Latex"}`: "REFUTED: Allergy or intolerance: Latex",
		`"AllergyIntolerance","code":{"coding":[{"system":"` + snomedSystem + `","code":"91936005"}]}`:                          "intolerance: SNOMED code 91936005",
		`"CarePlan",` + outcomes(coded(arpSystem, "P7", "Purple")):                                                              "Priority that is not understood: P7, Purple",
		sieve(`"code":"2667000","display":"Absent"`):                                                                            "Is the patient breathing? Absent",
		sieve(`"code":"78064003"`): "Answers: Breathing",
	} {
		r, _ := toV3(t, referral(t, `{"resourceType":`+text+`}`), fhirmap.Options{})
		wantText(t, notes(r), want)
	}
}

func TestTheComplaintIsFoundWithoutItsCategory(t *testing.T) {
	bundle := referral(t)
	condition := resource(bundle, "Condition")
	condition.Remove(condition.Child("category"))
	if r, _ := toV3(t, bundle, fhirmap.Options{}); r.Complaint() != "Chest pain" {
		t.Errorf("addressed by the plan: got %q", r.Complaint())
	}
	plan := resource(bundle, "CarePlan")
	plan.Remove(plan.Child("addresses"))
	r, _ := toV3(t, bundle, fhirmap.Options{})
	wantText(t, notes(r), "PRC See the other notes", "Condition: Chest pain")
}

func TestDoubtsAboutThePlaceAndPatientAreSaid(t *testing.T) {
	const number = `{"system":"https://fhir.nhs.uk/Id/nhs-number","value":"9990000`
	for _, c := range []struct{ resourceType, members, want string }{
		{"Encounter", `"location":[{"location":{"reference":"Location/here"}}]`, "The sender has not confirmed the incident location."},
		{"Encounter", `"location":[{"location":{"reference":"Location/here"},"status":"active","period":{"start":"2026-01-05T08:01:02Z"}}]`, "location confirmed (T2) 08:01:02"},
		{"Patient", `"identifier":[` + number + `018"},` + number + `026"}]`, "more than one NHS number"},
		{"Patient", `"deceasedBoolean":true`, "Patient recorded as deceased: yes"},
	} {
		bundle := referral(t)
		resource(bundle, "Location").Set("id", "here")
		patch(t, resource(bundle, c.resourceType), c.members)
		r, _ := toV3(t, bundle, fhirmap.Options{})
		wantText(t, notes(r), c.want)
	}

	r, _ := toV3(t, referral(t, `{"resourceType":"Location","type":[{"coding":[{"code":"ILOC"}]}],"name":"Bus station"}`), fhirmap.Options{})
	if wantText(t, notes(r), "CHECK THE LOCATION: more than one"); r.Postcode() != "LS99 1ZZ" {
		t.Errorf("the incident is at %+v", r.Location)
	}

	r = sample.Request()
	r.Patient.IDs = []*hl7v3.ID{{Root: hl7v3.OIDNHSNumber, Extension: "9990000018"}, {Root: hl7v3.OIDNHSNumberUnverified, Extension: "9990000026"}}
	if bundle, ledger := toBaRS(t, r, configured); !warned(ledger, finding.NHSNumber) || !strings.Contains(string(bundle.JSON()), "more than one NHS number") {
		t.Error("nothing is said of two NHS numbers")
	}
}

func TestALocationInAnOddFormIsDelivered(t *testing.T) {
	bundle := referral(t, `{"resourceType":"Location","type":[{"coding":[{"code":"ILOC"}]}],`+
		strings.NewReplacer(`String":"368598"`, `Integer":368598`, `String":"409257"`, `Decimal":409257`).Replace(locators("eastings", "368598", "northings", "409257"))+`}`)
	bundle.Remove(resource(bundle, "Location").Parent())
	if r, _ := toV3(t, bundle, fhirmap.Options{}); r.Location.Address.String() != "X368598Y409257" {
		t.Errorf("the incident is at %+v", r.Location)
	}

	doc := strings.ReplaceAll(string(located("LS99 9XX").XML()), "additionalLocator", "postcode")
	bundle, _ = toBaRS(t, parseV3(t, []byte(doc)), configured)
	wantText(t, string(bundle.JSON()), "The location could not be read", "Location address postcode: LS99 9XX")
}

func TestANumberIsInUseUntilItsEnd(t *testing.T) {
	for end, want := range map[string]bool{"2099-01-01": true, "2001-01-01": false} {
		bundle := referral(t)
		patch(t, resource(bundle, "Patient"), `"contact":[{"telecom":[{"system":"phone","value":"07700900009","period":{"end":"`+end+`"}}]}]`)
		if r, _ := toV3(t, bundle, fhirmap.Options{}); (r.Informant != nil && r.Informant.Telecoms[0].Preferred()) != want {
			t.Errorf("until %s: the caller is %+v", end, r.Informant)
		}
	}
}

func TestWordingTowardsBaRS(t *testing.T) {
	r := sample.Request()
	r.Patient.Languages = []*hl7v3.Language{{Code: hl7v3.Code{Code: "cy", System: hl7v3.OIDLanguage}}, {Code: hl7v3.Code{Code: "q4", System: hl7v3.OIDLanguage}}}
	r.Patient.Names = []*hl7v3.Name{{Parts: []*hl7v3.Part{{Value: "Edie"}}}, {Use: "L", Parts: []*hl7v3.Part{{Value: "Edith Thorne"}}}}
	r.Patient.Sex = hl7v3.Code{Code: "1", System: hl7v3.OIDSex, Display: "Female"}
	r.Location.Address.Parts = []*hl7v3.Part{{Kind: "streetAddressLine", Value: "ls99 1zz"}}
	bundle, _ := toBaRS(t, r, configured)
	wantText(t, string(bundle.JSON()), "Patient sex: meaning Female", `"postalCode": "ls99 1zz"`)
	patient := resource(bundle, "Patient")
	if got := values(patient, "communication.language.coding.display"); !slices.Equal(got, []string{"Welsh", "q4"}) {
		t.Errorf("the languages are %q", got)
	}
	if names := patient.All("name"); names[0].Get("use") != "" || names[1].Get("use") != "official" {
		t.Errorf("the uses are %q", values(patient, "name.use"))
	}
}

func TestOddFlagsAndASecondPatientInV3(t *testing.T) {
	r := sample.Request()
	r.Flags = hl7v3.Flags{SceneSafe: hl7v3.Yes}
	doc := string(r.XML())
	for value, want := range map[string]string{`<value value="N"/>`: "U", `<value>false</value>`: "U", `<value value="Yes"/>`: "UNK", `<value>true</value>`: "UNK"} {
		bundle, _ := toBaRS(t, parseV3(t, []byte(strings.Replace(doc, `<value value="true"/>`, value, 1))), configured)
		if got := resources(bundle, "Flag", "SS")[0].Get("code.coding.code"); got != want {
			t.Errorf("%s: the scene is %s, want %s", value, got, want)
		}
	}

	const second = `</recordTarget><recordTarget><COCD_TP145201GB01.PatientRole><patientPatient><name>Alf Other</name></patientPatient></COCD_TP145201GB01.PatientRole></recordTarget>`
	bundle, _ := toBaRS(t, parseV3(t, []byte(strings.Replace(doc, "</recordTarget>", second, 1))), configured)
	wantText(t, string(bundle.JSON()), "Another patient name: Alf Other")
}
