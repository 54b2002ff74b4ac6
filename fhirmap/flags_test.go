package fhirmap_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
)

const modifier = `,"modifierExtension":[{"url":"https://example.org/fhir/only-in-daylight","valueBoolean":true}]`

func sceneFlag(status, code, more string) string {
	return fmt.Sprintf(`{"resourceType":"Flag","status":%q,"category":[{"coding":[{"code":"SS"}]}],"code":{"coding":`+
		`[{"system":"https://fhir.nhs.uk/CodeSystem/scene-safety-codes-bars","code":%q}],"text":"Dog loose"}%s}`, status, code, more)
}

func TestSceneIsNeverSaferThanStated(t *testing.T) {
	safe, unsafe := sceneFlag("active", "S", ""), sceneFlag("active", "U", "")
	for name, c := range map[string]struct {
		flags []string
		want  hl7v3.Flag
		note  string
	}{
		"no flag":               {nil, hl7v3.Unknown, ""},
		"safe":                  {[]string{safe}, hl7v3.Yes, "Scene reported safe, with this comment: Dog loose"},
		"unsafe":                {[]string{unsafe}, hl7v3.No, ""},
		"unsafe in lower case":  {[]string{sceneFlag("active", " u ", "")}, hl7v3.No, ""},
		"unsafe wins":           {[]string{safe, unsafe, safe}, hl7v3.No, ""},
		"an older unsafe code":  {[]string{sceneFlag("active", "UT", "")}, hl7v3.No, ""},
		"unsafe, modified":      {[]string{sceneFlag("active", "U", modifier)}, hl7v3.No, "only in daylight"},
		"unknown":               {[]string{sceneFlag("active", "UNK", "")}, hl7v3.Unknown, "SCENE SAFETY NOT CONFIRMED: Dog loose"},
		"an unknown code":       {[]string{sceneFlag("active", "SAFE-ISH", "")}, hl7v3.Unknown, "NOT CONFIRMED: SAFE-ISH: Dog loose"},
		"safe, disputed":        {[]string{safe, sceneFlag("active", "UNK", "")}, hl7v3.Unknown, ""},
		"safe, inactive":        {[]string{sceneFlag("inactive", "S", "")}, hl7v3.Unknown, "INACTIVE: Scene Safety"},
		"safe, in error":        {[]string{sceneFlag("entered-in-error", "S", "")}, hl7v3.Unknown, "ENTERED IN ERROR: Scene Safety"},
		"safe, modified":        {[]string{sceneFlag("active", "S", modifier)}, hl7v3.Unknown, "MAY NOT MEAN WHAT IT SAYS (only in daylight: yes)"},
		"safe, for a while":     {[]string{sceneFlag("active", "S", `,"period":{"end":"2026-03-14T09:00:00Z"}`)}, hl7v3.Unknown, "until 09:00"},
		"safe, somewhere else":  {[]string{sceneFlag("active", "S", `,"subject":{"reference":"Location/other"}`)}, hl7v3.Unknown, ""},
		"unsafe, then inactive": {[]string{sceneFlag("inactive", "U", "")}, hl7v3.Unknown, "INACTIVE: Scene Safety"},
	} {
		t.Run(name, func(t *testing.T) {
			r, _ := toV3(t, referral(t, c.flags...), fhirmap.Options{})
			if r.Flags.SceneSafe != c.want {
				t.Errorf("scene safe is %q, want %q", r.Flags.SceneSafe, c.want)
			}
			if first := r.Notes[1].Text; c.want == hl7v3.No && (!strings.HasPrefix(first, "SCENE UNSAFE") || !strings.Contains(first, "Dog loose")) {
				t.Errorf("the first note after the complaint is %q", first)
			}
			wantText(t, notes(r), c.note)
		})
	}
}

func TestHazards(t *testing.T) {
	const fire = `"code":{"coding":[{"system":"urn:oid:` + nhsOID + `.17.327","code":"FR"}]}`
	denial := `{"resourceType":"Observation","status":"final",` + fire + `,"valueBoolean":false}`
	agency := `{"resourceType":"Flag","status":"active","category":[{"coding":[{"code":"AC"}]}],"code":{"coding":[{"code":"PI"}]}}`
	for name, c := range map[string]struct {
		resources []string
		want      hl7v3.Flags
	}{
		"denied":            {[]string{denial}, hl7v3.Flags{Fire: hl7v3.No}},
		"a warning wins":    {[]string{denial, `{"resourceType":"Flag","status":"active",` + fire + `}`}, hl7v3.Flags{Fire: hl7v3.Yes}},
		"denial in error":   {[]string{strings.Replace(denial, "final", "entered-in-error", 1)}, hl7v3.Flags{}},
		"denial for now":    {[]string{strings.Replace(denial, "final", "preliminary", 1)}, hl7v3.Flags{}},
		"police contacted":  {[]string{agency}, hl7v3.Flags{Police: hl7v3.Yes}},
		"another contacted": {[]string{strings.Replace(agency, "PI", "FI", 1)}, hl7v3.Flags{}},
	} {
		if r, _ := toV3(t, referral(t, c.resources...), fhirmap.Options{}); r.Flags != c.want {
			t.Errorf("%s: got %+v, want %+v", name, r.Flags, c.want)
		}
	}
}

func TestNothingReadsAsItsOpposite(t *testing.T) {
	for resource, want := range map[string]string{
		`"AllergyIntolerance","verificationStatus":{"coding":[{"code":"refuted"}]},"code":{"text":"Penicillin"}`:                                                                                                                          "SPN REFUTED: Allergy or intolerance: Penicillin",
		`"AllergyIntolerance","clinicalStatus":{"text":"inactive"},"code":{"text":"Latex"}`:                                                                                                                                               "SPN INACTIVE: Allergy or intolerance: Latex",
		`"MedicationStatement","status":"not-taken","medicationCodeableConcept":{"text":"Warfarin"}`:                                                                                                                                      "SPN NOT TAKEN: Medication: Warfarin",
		`"Procedure","status":"not-done","code":{"text":"Tourniquet"}`:                                                                                                                                                                    "\nNOT DONE: Tourniquet",
		`"Observation","status":"final","code":{"text":"Conscious"},"valueBoolean":false`:                                                                                                                                                 "\nConscious: no",
		`"Observation","status":"final","code":{"text":"Pulse"},"dataAbsentReason":{"text":"not asked"}`:                                                                                                                                  "\nPulse: data absent reason not asked",
		`"Observation","status":"final","code":{"text":"Pulse"},"valueQuantity":{"value":40,"comparator":"<","unit":"bpm"}`:                                                                                                               "\nPulse: < 40 bpm",
		`"Communication","status":"entered-in-error","topic":{"text":"Additional note"},"payload":[{"contentString":"All clear"}]`:                                                                                                        "OAN ENTERED IN ERROR: Additional note: All clear",
		`"ServiceRequest","status":"active","intent":"order","doNotPerform":true,"code":{"text":"Resuscitation"}`:                                                                                                                         "\nDO NOT PERFORM: Another request: Resuscitation",
		`"Condition","verificationStatus":{"coding":[{"code":"refuted"}]},"category":[{"coding":[{"code":"33962009"}]}],"code":{"text":"Stroke"}`:                                                                                         "\nREFUTED: Condition: Stroke",
		`"Flag","status":"active","category":[{"coding":[{"code":"IR"}]}],"code":{"text":"Measles"}` + modifier:                                                                                                                           "SPN MAY NOT MEAN WHAT IT SAYS (only in daylight: yes): Infection Risk: Measles",
		`"Consent","status":"rejected","category":[{"coding":[{"code":"DRC","display":"Direct Care"}]}]`:                                                                                                                                  "REJECTED: Consent: category Direct Care",
		`"QuestionnaireResponse","questionnaire":"https://example.org/PTS","status":"completed","item":[{"linkId":"1","text":"Awake?","answer":[{"valueCoding":{"system":"http://snomed.info/sct","code":"373067005","display":"No"}}]}]`: "Awake? No",
	} {
		r, _ := toV3(t, referral(t, `{"resourceType":`+resource+`}`), fhirmap.Options{})
		if wantText(t, notes(r), want); r.Complaint() != "Chest pain" {
			t.Errorf("the complaint became %q", r.Complaint())
		}
	}
}

func TestAQualifiedRequestLeadsWithACaution(t *testing.T) {
	for members, want := range map[string]string{
		`"doNotPerform":true`: "CAUTION, the request is marked: DO NOT PERFORM. Chest pain",
		`"status":"on-hold"`:  "CAUTION, the request is marked: ON HOLD. Chest pain",
		modifier[1:]:          "CAUTION, the request is marked: MAY NOT MEAN WHAT IT SAYS (only in daylight: yes). Chest pain",
		`"status":"revoked","reasonCode":[{"text":"Made own way"}]`: "CANCELLED BY SENDER: Made own way. Chest pain",
		`"doNotPerform":false`: "Chest pain",
	} {
		bundle := referral(t)
		patch(t, resource(bundle, "ServiceRequest"), members)
		r, ledger := toV3(t, bundle, fhirmap.Options{})
		if r.Complaint() != want || strings.Contains(members, "modifier") && !warned(ledger, finding.Unexpected) {
			t.Errorf("%s: got %q, want %q; warnings %v", members, r.Complaint(), want, ledger.Warnings)
		}
	}
}
