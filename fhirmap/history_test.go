package fhirmap_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/mappings"
)

func addCodes(bundle *fhir.Element, arp, dx string) {
	for _, coding := range [][2]string{{arpSystem, arp}, {dxSystem, dx}} {
		if coding[1] != "" {
			addOutcome(bundle, coding[0], coding[1])
		}
	}
}

// selfCare returns a site's tables in which Dx38 needs no ambulance.
func selfCare(t *testing.T) *mappings.Tables {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "disposition.yaml"), []byte("format: 1\ndx_to_arp:\n  Dx010: C1\n  Dx016: C4\n  Dx38: C5\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	tables, err := mappings.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return tables
}

func applyTo(t *testing.T, original *hl7v3.Request, response *fhir.Element, o fhirmap.Options) *hl7v3.Request {
	t.Helper()
	r, ledger, err := fhirmap.ApplyOutcome(original, response, o)
	if err != nil {
		t.Fatal(err)
	}
	checkLedger(t, ledger, leafPaths(response))
	return parseV3(t, r.XML())
}

func TestSilenceKeepsTheEarlierPriority(t *testing.T) {
	const cpr = `{"resourceType":"Procedure","status":"in-progress","code":{"text":"CPR"}}`
	for _, c := range []struct {
		earlier, arp, dx, plan, more, want string
		stands                             bool
	}{
		{earlier: "R1", want: "R1", stands: true},
		{earlier: "G4", want: "G4", stands: true},
		{earlier: "G3", dx: "Dx0122", want: "G3", stands: true},
		{earlier: "R1", dx: "Dx016", want: "R1", stands: true},
		{earlier: "G4", dx: "Dx0122", want: "G2"},
		{earlier: "G4", more: cpr, want: "R1"},
		{earlier: "G4", arp: "C9", want: "R2"},
		{earlier: "R1", arp: "C9", want: "R1", stands: true},
		{earlier: "R1", arp: "C2", plan: "entered-in-error", want: "R1", stands: true},
		{earlier: "R2", arp: "C1", plan: "entered-in-error", want: "R1"},
		{earlier: "R1", arp: "C4", want: "G4"},
		{earlier: "PURPLE", want: "R2"},
	} {
		bundle := referral(t, strings.Fields(c.more)...)
		if addCodes(bundle, c.arp, c.dx); c.plan != "" {
			resource(bundle, "CarePlan").Set("status", c.plan)
		}
		r, _ := toV3(t, bundle, fhirmap.Options{History: &fhirmap.History{Priority: c.earlier}})
		said := strings.Contains(notes(r), "NO USABLE PRIORITY WAS SENT. "+c.earlier+" stands from an earlier version.")
		if r.Priority.Code != c.want || said != c.stands {
			t.Errorf("%+v: got %s\n%s", c, r.Priority.Code, notes(r))
		}
	}
}

func TestAnOutcomeOfAnOlderVersionLowersNothing(t *testing.T) {
	o := fhirmap.Options{Tables: selfCare(t), History: &fhirmap.History{Unseen: true}}
	for _, c := range []struct{ was, arp, dx, want, disposition, notice string }{
		{"R1", "C4", "Dx016", "R1", "Dx0112", "the outcome was C4, but R1 stands"},
		{"R1", "C4", "Dx99", "R1", "Dx0112", "the outcome was C4, but R1 stands"},
		{"G4", "C5", "", "G4", "Dx0112", "the outcome was C5, but G4 stands"},
		{"R2", "", "Dx38", "R2", "Dx0112", "the outcome was C5, but R2 stands"},
		{"G3", "C3", "", "G3", "Dx0112", "PRIORITY UNCHANGED at G3"},
		{"G3", "", "", "G3", "Dx0112", "NO NEW PRIORITY, G3 stands"},
		{"G3", "C1", "Dx010", "R1", "Dx010", "UPGRADED from G3 to R1"},
		{"G3", "C2", "Dx99", "R2", "Dx99", "UPGRADED from G3 to R2"},
		{"PURPLE", "C3", "", "PURPLE", "Dx0112", "the outcome was C3, but PURPLE stands"},
		{"G4 R1", "C2", "", "R1", "Dx0112", "the outcome was C2, but R1 stands"},
	} {
		original, response := lowAcuity(), finalResponse(t)
		first, second, two := strings.Cut(c.was, " ")
		if original.Priority.Code = first; two {
			original.ExtraPriorities = []*hl7v3.Code{{Code: second}}
		}
		addCodes(response, c.arp, c.dx)
		r := applyTo(t, original, response, o)
		if r.Priority.Code != c.want || r.Disposition.Code != c.disposition || r.Complaint() != "VALIDATED: "+c.notice+". Chest pain" {
			t.Errorf("%+v: got %s, %s, %q", c, r.Priority.Code, r.Disposition.Code, r.Complaint())
		}
		if c.dx != c.disposition {
			wantText(t, notes(r), c.dx)
		}
	}
}

func TestStandDown(t *testing.T) {
	const check, stands = "CHECK: no category was given: ", ". VALIDATED: NO NEW PRIORITY, G3 stands. Chest pain"
	for outcome, want := range map[string]string{
		`{"text":"Ambulance still required"}`:                                               check + `"Ambulance still required"` + stands,
		`{"text":"` + strings.Repeat("Still unwell. ", 9) + `"}`:                            "CHECK: no category was given" + stands,
		`{"coding":[{"system":"https://fhir.nhs.uk/Id/ampds-code","code":"10D04"}]}`:        check + `"10D04"` + stands,
		`{"coding":[{"system":"` + dxSystem + `","code":"Dx0112","display":"Heart"}]}`:      check + `"Heart"` + stands,
		`{"coding":[{"system":"` + dxSystem + `","code":"Dx38","display":"No ambulance"}]}`: "VALIDATED: NO AMBULANCE NEEDED. Chest pain",
	} {
		response := finalResponse(t)
		patch(t, resource(response, "CarePlan"), `"status":"completed","activity":[{"outcomeCodeableConcept":[`+outcome+`]}]`)
		if r := applyTo(t, lowAcuity(), response, fhirmap.Options{Tables: selfCare(t)}); r.Complaint() != want || r.Priority.Code != "G3" {
			t.Errorf("got %s, %q\nwant %q", r.Priority.Code, r.Complaint(), want)
		}
	}

	response := finalResponse(t)
	resource(response, "CarePlan").Set("status", "completed")
	addCodes(response, "C2", "")
	wantText(t, notes(applyOutcome(t, response)), "The plan is marked completed, which means no further action, but its category is C2.")
}

func TestTheOfficialFallsOutcomeStandsDown(t *testing.T) {
	response := reread(t, testkit.Read(t, testkit.Reference(t, "bars", "examples", "VALRESP05.xml")))
	wantText(t, applyOutcome(t, response).Complaint(), "VALIDATED: NO AMBULANCE NEEDED")
}

func TestAnEchoedStatusIsNoCaution(t *testing.T) {
	for _, status := range []string{"revoked", "entered-in-error", "on-hold"} {
		response := finalResponse(t)
		resource(response, "ServiceRequest").Set("status", status)
		addCodes(response, "C4", "")
		if got := applyOutcome(t, response).Complaint(); got != "VALIDATED: DOWNGRADED from G3 to G4. Chest pain" {
			t.Errorf("%s: got %q", status, got)
		}
	}
}

func TestAnyThirdEncounterWarnsOfASecondDispatch(t *testing.T) {
	for identifier, want := range map[string]string{
		`,"identifier":[{"system":"https://cas.example/sent","value":"A-7"}]`: "AMBULANCE REQUEST A-7",
		"": "A SEPARATE AMBULANCE REQUEST",
	} {
		response := finalResponse(t, `{"resourceType":"Encounter","status":"planned"`+identifier+`}`)
		addCodes(response, "C5", "")
		r := applyOutcome(t, response)
		got := notes(r)
		wantText(t, r.Complaint(), "ALREADY SENT", ": do not dispatch twice")
		if wantText(t, got, "ALREADY SENT AS "+want+": do not dispatch twice"); strings.Contains(got, "NO AMBULANCE") {
			t.Errorf("stood down: %q", got)
		}
	}
}

func TestImplied(t *testing.T) {
	for _, c := range []struct {
		priority, dx, display string
		want                  mappings.Category
	}{
		{"", "", "", ""}, {"PURPLE", "Dx99", "", ""}, {"G4", "", "", "C4"}, {"", "Dx016", "", "C4"},
		{"G4", "Dx010", "", "C1"}, {"R2", "Dx016", "", "C2"}, {"", "Dx99", "Ambulance (Category 1)", "C1"},
	} {
		r := lowAcuity()
		r.Priority.Code, r.Disposition = c.priority, hl7v3.Code{Code: c.dx, Display: c.display}
		if got := fhirmap.Implied(r, fhirmap.Options{}); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
