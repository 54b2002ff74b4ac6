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
