package fhirmap_test

import (
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
)

func lowAcuity() *hl7v3.Request {
	r := sample.Request()
	r.Priority.Code = "G3"
	return r
}

// finalResponse echoes a validation request for lowAcuity, with a plan that has only a summary.
func finalResponse(t *testing.T, more ...string) *fhir.Element {
	bundle, _ := toBaRS(t, lowAcuity(), fhirmap.Options{UseCase: "a4t1"})
	for _, text := range append(more, `{"resourceType":"Encounter","id":"cas","status":"finished"}`) {
		bundle.Add("entry").Append(reread(t, []byte(text)))
	}
	patch(t, resource(bundle, "MessageHeader"), `"eventCoding":{"code":"servicerequest-response"},"response":{"identifier":"a","code":"ok"},"focus":[{"reference":"Encounter/cas"}]`)
	patch(t, resource(bundle, "CarePlan"), `"activity":[{"outcomeCodeableConcept":[{"text":"Spoke to the patient"}]}]`)
	return bundle
}

func applyOutcome(t *testing.T, response *fhir.Element) *hl7v3.Request {
	t.Helper()
	original := lowAcuity()
	r, ledger, err := fhirmap.ApplyOutcome(original, response, fhirmap.Options{})
	if err != nil {
		t.Fatal(err)
	}
	checkLedger(t, ledger, leafPaths(response))
	if string(original.XML()) != string(lowAcuity().XML()) {
		t.Error("the original was changed")
	}
	return parseV3(t, r.XML())
}

func TestOutcome(t *testing.T) {
	const cited = `{"resourceType":"Encounter","status":"finished","identifier":[{"system":"urn:oid:` + nhsOID + `.18.20","value":"ITK-7"}]}`
	for _, c := range []struct{ arp, dx, status, more, priority, notice string }{
		{arp: "C1", priority: "R1", notice: "UPGRADED from G3 to R1"},
		{arp: "C3", priority: "G3", notice: "PRIORITY UNCHANGED at G3"},
		{arp: "C4", priority: "G4", notice: "DOWNGRADED from G3 to G4"},
		{priority: "G3", notice: "NO NEW PRIORITY, G3 stands"},
		{arp: "C9", priority: "G3", notice: "NO NEW PRIORITY, G3 stands"},
		{dx: "Dx016", priority: "G3", notice: "NO NEW PRIORITY, G3 stands"},
		{dx: "Dx010", priority: "R1", notice: "UPGRADED from G3 to R1"},
		{arp: "C5", priority: "G4", notice: "NO AMBULANCE NEEDED"},
		{status: "completed", priority: "G3", notice: "NO NEW PRIORITY, G3 stands"},
		{arp: "C2", status: "completed", priority: "R2", notice: "UPGRADED from G3 to R2"},
		{dx: "Dx0122", status: "completed", priority: "G3", notice: "NO NEW PRIORITY, G3 stands"},
		{arp: "C5", status: "entered-in-error", priority: "G3", notice: "NO NEW PRIORITY, G3 stands"},
		{arp: "C2", more: cited, priority: "R2", notice: "UPGRADED from G3 to R2. ALREADY SENT AS AMBULANCE REQUEST ITK-7: do not dispatch twice"},
	} {
		response := finalResponse(t, strings.Fields(c.more)...)
		resource(response, "CarePlan").Set("status", c.status)
		for system, code := range map[string]string{arpSystem: c.arp, dxSystem: c.dx} {
			if code != "" {
				addOutcome(response, system, code)
			}
		}
		r := applyOutcome(t, response)
		if want := "VALIDATED: " + c.notice + ". Chest pain"; r.Priority.Code != c.priority || !strings.HasSuffix(r.Complaint(), want) {
			t.Errorf("%+v: got %s, %q", c, r.Priority.Code, r.Complaint())
		}
		wantText(t, r.Case.Summary+notes(r), "Spoke to the patient\n\nBefore validation: Central chest pain", "SPN Large dog", "LAI Key safe")
		if strings.Contains(notes(r), "CHECK,") {
			t.Errorf("a faithful echo gave a false alarm:\n%s", notes(r))
		}
	}
}

func TestAnOutcomeCannotMoveTheIncidentOrLiftAWarning(t *testing.T) {
	response := finalResponse(t, `{"resourceType":"Flag","status":"active","code":{"coding":[{"system":"urn:oid:`+nhsOID+`.17.327","code":"FR"}]}}`)
	resources(response, "Flag", "SS")[0].Set("code.coding.code", "S")
	resource(response, "Location").Set("address.postalCode", "LS99 2YY")
	r := applyOutcome(t, response)
	if r.Flags.SceneSafe != hl7v3.No || r.Flags.Fire != hl7v3.Yes || r.Postcode() != "LS99 1ZZ" {
		t.Errorf("got %+v at %s", r.Flags, r.Postcode())
	}
	wantText(t, notes(r), "the validating service has other details:\nLocation address postcode: LS99 2YY")
}

func TestC5ThatIsContradictedStandsNothingDown(t *testing.T) {
	outcome := func(members string) string { return `"activity":[{"outcomeCodeableConcept":[` + members + `]}]` }
	for edit, quote := range map[string]string{
		outcome(`{"text":"Seen by nurse. Ambulance still required."}`):                                           "Ambulance still required",
		outcome(`{"text":"Upgrade to Cat 2"}`):                                                                   "Upgrade to Cat 2",
		outcome(`{"text":"Patient now not breathing"}`):                                                          "not breathing",
		outcome(`{"coding":[{"system":"` + dxSystem + `","code":"Dx0112"}]}`):                                    "Dx0112",
		outcome(`{"coding":[{"system":"` + dxSystem + `","code":"Dx999","display":"Emergency Ambulance now"}]}`): "Emergency Ambulance now",
		outcome(`{"coding":[{"system":"https://example.org/ampds","code":"10D04"}]}`):                            "10D04",
		outcome(`{"text":"No ambulance required. Call 999 if she stops breathing."}`):                            "",
		outcome(`{"text":"Ambulance not required. Does not need an ambulance."}`):                                "",
	} {
		response := finalResponse(t)
		patch(t, resource(response, "CarePlan"), edit)
		addOutcome(response, arpSystem, "C5")
		r := applyOutcome(t, response)
		if quote == "" {
			wantText(t, r.Complaint(), "NO AMBULANCE NEEDED")
		} else if wantText(t, notes(r), quote); r.Priority.Code != "G3" || !strings.HasPrefix(r.Complaint(), "CHECK") || strings.Contains(notes(r), "NO AMBULANCE") {
			t.Errorf("%s: got %s\n%s", edit, r.Priority.Code, notes(r))
		}
	}
}

func TestACliniciansWordsAreQuotedWholeOrNotAtAll(t *testing.T) {
	for _, filler := range []string{"", strings.Repeat("More was said. ", 40)} {
		response := finalResponse(t)
		summary := "No ambulance needed for the head wound itself. " + filler + "For the chest pain an ambulance is still required"
		patch(t, resource(response, "CarePlan"), `"status":"completed","activity":[{"outcomeCodeableConcept":[{"text":"`+summary+`"}]}]`)
		r := applyOutcome(t, response)
		if wantText(t, notes(r), "an ambulance is still required"); strings.Contains(r.Complaint(), "No ambulance") {
			t.Errorf("the complaint is %q", r.Complaint())
		}
	}
}

func TestAnOutcomeThatTellsOfADangerLeavesNoSceneSafe(t *testing.T) {
	for summary, want := range map[string]hl7v3.Flag{
		"Scene is not safe": hl7v3.Unknown, "Son has a knife": hl7v3.Unknown, "Stabbing pain. No weapon.": hl7v3.Yes,
	} {
		original := lowAcuity()
		original.Flags.SceneSafe = hl7v3.Yes
		response := finalResponse(t)
		patch(t, resources(response, "Flag", "SS")[0], `"code":{"coding":[{"code":"S"}]}`)
		patch(t, resource(response, "CarePlan"), `"activity":[{"outcomeCodeableConcept":[{"text":"`+summary+`"}]}]`)
		if r, _, err := fhirmap.ApplyOutcome(original, response, fhirmap.Options{}); err != nil || r.Flags.SceneSafe != want {
			t.Errorf("%s: got %q, %v", summary, r.Flags.SceneSafe, err)
		}
	}
}
