package fhirmap_test

import (
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/sample"
)

func outcomes(concepts string) string {
	return `"activity":[{"outcomeCodeableConcept":[` + concepts + `]}]`
}

func coded(system, code, display string) string {
	return `{"coding":[{"system":"` + system + `","code":"` + code + `","display":"` + display + `"}]}`
}

func TestWordingCanOnlyRaiseAMissingPriority(t *testing.T) {
	for concepts, want := range map[string]string{
		coded("https://example.org/priority", "C1", "Purple") + "," + coded(dxSystem, "Dx0122", "Ambulance"): "R1",
		coded(arpSystem, "1", "Cat1 Life Threatening"):                                                       "R1",
		coded(dxSystem, "Dx0999", "Ambulance (Category 1)"):                                                  "R1",
		coded(dxSystem, "Dx0999", "Ambulance (Category 4)"):                                                  "R2",
		`{"text":"Cat 1"}`:                "R1",
		`{"text":"Category 1 ruled out"}`: "R2",
		coded(arpSystem, "C3", "Cat1"):    "G2",
	} {
		bundle := referral(t)
		patch(t, resource(bundle, "CarePlan"), outcomes(concepts))
		if r, _ := toV3(t, bundle, fhirmap.Options{}); r.Priority.Code != want {
			t.Errorf("%s: got %s, want %s", concepts, r.Priority.Code, want)
		}
	}

	for value, want := range map[string]string{
		`<value code="1" displayName="Category 1"/>`:                         "C1",
		`<value nullFlavor="OTH"><originalText>Red 1</originalText></value>`: "C1",
		`<value nullFlavor="OTH"><translation code="C1"/></value>`:           "C1",
		`<value code="4" displayName="Category 4"/>`:                         "C2",
	} {
		r := sample.Request()
		r.Disposition.Code, r.Disposition.Display = "Dx0999", "Ambulance"
		before, rest, _ := strings.Cut(string(r.XML()), `<value code="`+r.Priority.Code+`"`)
		_, after, _ := strings.Cut(rest, "/>")
		bundle, _ := toBaRS(t, parseV3(t, []byte(before+value+after)), configured)
		if len(resources(bundle, "CarePlan", want)) != 1 {
			t.Errorf("%s: want %s", value, want)
		}
	}
}

func TestThreatsToLifeInWords(t *testing.T) {
	for text, want := range map[string]string{
		`"Condition","code":{"text":"Collapsed, not breathing."}`:                                      "R1",
		`"Observation","code":{"text":"Breathing"},"valueBoolean":false`:                               "R1",
		`"Observation","code":{"text":"Breathing"},"valueBoolean":true`:                                "R2",
		`"Observation","code":{"text":"Cardiac arrest"},"valueString":"No"`:                            "R2",
		`"Observation","code":{"text":"Cardiac arrest"},"valueCodeableConcept":{"text":"Not present"}`: "R2",
		`"Observation","code":{"text":"Cardiac arrest"},"valueString":"Possibly"`:                      "R1",
	} {
		if r, _ := toV3(t, referral(t, `{"resourceType":`+text+`}`), fhirmap.Options{}); r.Priority.Code != want {
			t.Errorf("%s: got %s, want %s", text, r.Priority.Code, want)
		}
	}
}

func TestACompletedPlanThatSpeaksOfNeedStandsNobodyDown(t *testing.T) {
	const arrest = `{"resourceType":"Observation","status":"final","code":{"text":"CPR"}}`
	for _, c := range []struct{ concept, more, want string }{
		{concept: coded(dxSystem, "Dx0999", "Emergency Ambulance Response"), want: "NO NEW PRIORITY, G3 stands"},
		{concept: coded(dxSystem, "Dx0999", "Emergency Response (Category 2)"), want: "UPGRADED from G3 to R2"},
		{concept: `{"text":"Call dropped"}`, more: arrest, want: "UPGRADED from G3 to R1"},
		{concept: coded(dxSystem, "Dx0998", "Home care"), want: "NO NEW PRIORITY, G3 stands"},
	} {
		response := finalResponse(t, strings.Fields(c.more)...)
		patch(t, resource(response, "CarePlan"), `"status":"completed",`+outcomes(c.concept))
		wantText(t, notes(applyOutcome(t, response)), "VALIDATED: "+c.want)
	}
}
