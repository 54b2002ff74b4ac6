package fhirmap_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
)

func TestAComplaintWithNoPriorityInBothDirections(t *testing.T) {
	for complaint, threatens := range map[string]bool{
		"Patient not breathing": true, "Cardiac arrest - CPR in progress": true,
		"PMH: asthma, anaphylaxis": false, "Denies chest pain, choking": false, "Bitten by cat 1 hour ago": false,
	} {
		category, priority := "C2", "R2"
		if threatens {
			category, priority = "C1", "R1"
		}
		r := sample.Request()
		r.Priority, r.Disposition, r.Notes[0].Text = hl7v3.Code{}, hl7v3.Code{}, complaint
		if bundle, _ := toBaRS(t, r, configured); !slices.Contains(values(resource(bundle, "CarePlan"), "activity.outcomeCodeableConcept.coding.code"), category) {
			t.Errorf("%q does not go to BaRS as %s", complaint, category)
		}
		bundle := referral(t)
		patch(t, resource(bundle, "Condition"), `"code":{"text":"`+complaint+`"}`)
		if r, _ = toV3(t, bundle, fhirmap.Options{}); r.Priority.Code != priority {
			t.Errorf("%q arrives as %s", complaint, r.Priority.Code)
		}
	}
}

func TestFindingsWithNoPriority(t *testing.T) {
	sieve := func(answers ...string) string {
		var items []string
		for _, answer := range answers {
			items = append(items, `{"linkId":"`+answer+`","answer":[{"valueCoding":{"display":"`+answer+`"}}]}`)
		}
		return `"QuestionnaireResponse","status":"completed","item":[` + strings.Join(items, ",") + `]`
	}
	for more, want := range map[string]string{
		sieve("Loss of consciousness", "Noisy respiration"):                             "R1",
		sieve("No loss of consciousness", "Noisy respiration"):                          "R2",
		`"Condition","code":{"text":"Cardiac arrest"}`:                                  "R1",
		`"Condition","code":{"text":"Cardiac arrest"},"abatementDateTime":"2015-06-01"`: "R2",
	} {
		if r, _ := toV3(t, referral(t, `{"resourceType":`+more+`}`), fhirmap.Options{}); r.Priority.Code != want {
			t.Errorf("%s gives %s, want %s", more, r.Priority.Code, want)
		}
	}
	bundle := referral(t)
	addOutcome(bundle, "https://fhir.nhs.uk/CodeSystem/pathways-sd-codes", "SD4212")
	if r, _ := toV3(t, bundle, fhirmap.Options{}); r.Priority.Code != "R1" {
		t.Errorf("the discriminator for cardiac arrest gives %s", r.Priority.Code)
	}
}

func TestAStatedPriorityStandsButIsQuestioned(t *testing.T) {
	r := lowAcuity()
	r.Disposition, r.Notes[0].Text = hl7v3.Code{}, "Not breathing"
	bundle, _ := toBaRS(t, r, configured)
	if got := resource(bundle, "Condition").Get("code.text"); got != "CHECK PRIORITY. Not breathing" {
		t.Errorf("the complaint in BaRS is %q", got)
	}
	if back, _ := toV3(t, bundle, fhirmap.Options{}); back.Priority.Code != "G3" || back.Complaint() != "CHECK PRIORITY. Not breathing" {
		t.Errorf("it comes back as %s, %q", back.Priority.Code, back.Complaint())
	}
}
