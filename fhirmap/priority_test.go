package fhirmap_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/sample"
)

func TestPriorityToBaRS(t *testing.T) {
	for _, c := range []struct {
		codes, dx, want string
		defaulted       bool
	}{
		{codes: "R1", want: "C1"}, {codes: "R2", want: "C2"}, {codes: "G2", want: "C3"}, {codes: "G3", want: "C3"}, {codes: "G4", want: "C4"},
		{codes: "RED2", want: "C2"}, {codes: "cat2", want: "C2"}, {codes: "C1", want: "C1"}, {codes: "HCP3", want: "HCP3"},
		{codes: "G4", dx: "Dx010", want: "C4"},
		{codes: "G4 R1", want: "C1"},
		{codes: "", want: "C2", defaulted: true},
		{codes: "G1", want: "C2", defaulted: true},
		{codes: "G1", dx: "DX010", want: "C1", defaulted: true},
		{codes: "", dx: "Dx0122", want: "C3", defaulted: true},
		{codes: "G4 PURPLE", want: "C2", defaulted: true},
	} {
		t.Run(c.codes+"/"+c.dx, func(t *testing.T) {
			r := sample.Request()
			codes := strings.Split(c.codes, " ")
			r.Priority.Code, r.Disposition = codes[0], hl7v3.Code{Code: c.dx}
			for _, code := range codes[1:] {
				r.ExtraPriorities = append(r.ExtraPriorities, &hl7v3.Code{Code: code})
			}
			bundle, ledger := toBaRS(t, r, configured)
			var got []string
			for _, e := range resource(bundle, "CarePlan").All("activity.outcomeCodeableConcept.coding") {
				if e.Get("system") == arpSystem {
					got = append(got, e.Get("code"))
				}
			}
			if !slices.Equal(got, []string{c.want}) {
				t.Errorf("got %v, want %s", got, c.want)
			}
			if said := strings.Contains(string(bundle.JSON()), "NO USABLE PRIORITY"); said != c.defaulted || c.defaulted && !warned(ledger, finding.Priority) {
				t.Errorf("note %v, warnings %v", said, ledger.Warnings)
			}
			if c.defaulted {
				wantText(t, string(bundle.JSON()), codes...)
			}
		})
	}
}

func TestPriorityToV3(t *testing.T) {
	const (
		notBreathing = `{"resourceType":"QuestionnaireResponse","status":"completed","item":[{"linkId":"0","answer":[{"valueCoding":{"system":"http://snomed.info/sct","code":"1023001"}}]}]}`
		breathingNo  = `{"resourceType":"QuestionnaireResponse","status":"completed","item":[{"linkId":"0","text":"Is the patient breathing?","answer":[{"valueBoolean":false}]}]}`
		choking      = `{"resourceType":"QuestionnaireResponse","status":"completed","item":[{"linkId":"0","answer":[{"valueCoding":{"code":"CHOM"}}]}]}`
		cpr          = `{"resourceType":"Procedure","status":"in-progress","code":{"text":"CPR"}}`
		noCPR        = `{"resourceType":"Procedure","status":"not-done","code":{"text":"CPR"}}`
		noArrest     = `{"resourceType":"Observation","status":"final","code":{"text":"Cardiac arrest"},"valueBoolean":false}`
	)
	for _, c := range []struct{ name, arp, carried, dx, plan, more, want string }{
		{arp: "C1", want: "R1"}, {arp: "HCP1", want: "R1"}, {arp: "IFT1", want: "R1"},
		{arp: "C2", want: "R2"}, {arp: "HCP2", want: "R2"}, {arp: "IFT2", want: "R2"},
		{arp: "C3", want: "G2"}, {arp: "HCP3", want: "G2"}, {arp: "IFT3", want: "G2"}, {arp: " c3 ", want: "G2"},
		{arp: "C4", want: "G4"}, {arp: "C4T", want: "G4"}, {arp: "HCP4", want: "G4"}, {arp: "HP4T", want: "G4"}, {arp: "IFT4", want: "G4"}, {arp: "C5", want: "G4"},
		{name: "the carried code is finer", arp: "C3", carried: "G3", want: "G3"},
		{name: "upgraded since", arp: "C1", carried: "G3", want: "R1"},
		{name: "downgraded since", arp: "C4", carried: "R2", want: "G4"},
		{name: "only a carried code", carried: "R1", want: "R1"},
		{name: "only a low carried code", carried: "G4", want: "R2"},
		{name: "two", arp: "C4,C1", want: "R1"},
		{name: "one unknown", arp: "C4,C9", want: "R2"},
		{name: "nothing", want: "R2"},
		{name: "disposition", dx: "0122", want: "G2"},
		{name: "unknown disposition", dx: "Dx9", want: "R2"},
		{name: "not breathing", dx: "Dx016", more: notBreathing, want: "R1"},
		{name: "breathing: no", more: breathingNo, want: "R1"},
		{name: "nature of call", more: choking, want: "R1"},
		{name: "CPR", more: cpr, want: "R1"},
		{name: "CPR not done", more: noCPR, want: "R2"},
		{name: "arrest denied", more: noArrest, want: "R2"},
		{name: "the sender's word stands", arp: "C3", more: choking, want: "G2"},
		{name: "plan in error", arp: "C4", dx: "Dx016", plan: `"status":"entered-in-error"`, want: "R2"},
		{name: "plan modified", arp: "C4", plan: `"modifierExtension":[{"url":"https://example.org/x","valueBoolean":true}]`, want: "R2"},
		{name: "urgent plan in error", arp: "C1", plan: `"status":"entered-in-error"`, want: "R1"},
	} {
		t.Run(c.name+c.arp, func(t *testing.T) {
			bundle := referral(t, slices.DeleteFunc([]string{c.more}, func(s string) bool { return s == "" })...)
			for system, codes := range map[string]string{arpSystem: c.arp, v3System: c.carried, dxSystem: c.dx} {
				for code := range strings.SplitSeq(codes, ",") {
					if code != "" {
						addOutcome(bundle, system, code)
					}
				}
			}
			if c.plan != "" {
				patch(t, resource(bundle, "CarePlan"), c.plan)
			}
			r, ledger := toV3(t, bundle, fhirmap.Options{})
			if r.Priority.Code != c.want || r.Priority.System != hl7v3.OIDPriority {
				t.Errorf("got %+v, want %s", r.Priority, c.want)
			}
			if c.arp == "" {
				if wantText(t, notes(r), "NO USABLE PRIORITY WAS SENT. "+c.want); !warned(ledger, finding.Priority) {
					t.Error("no warning")
				}
			} else if !strings.Contains(c.arp, ",") {
				wantText(t, notes(r), "ARP category: "+strings.ToUpper(strings.TrimSpace(c.arp)))
			}
		})
	}
}

func TestNoPriorityGetsLessUrgent(t *testing.T) {
	level := map[string]int{"R1": 1, "R2": 2, "G2": 3, "G3": 3, "G4": 4, "C1": 1, "HCP1": 1, "C2": 2, "IFT2": 2, "C3": 3, "C4": 4, "C5": 4}
	base := referral(t)
	rapid.Check(t, func(t *rapid.T) {
		bundle, least := base.Clone(), 4
		for range rapid.IntRange(0, 3).Draw(t, "codes") {
			code := pick(t, "C1", "HCP1", "C2", "IFT2", "C3", "C4", "C5", "C0", "urgent")
			addOutcome(bundle, arpSystem, code)
			if level[code] > 0 {
				least = min(least, level[code])
			}
		}
		addOutcome(bundle, v3System, pick(t, "R1", "R2", "G2", "G3", "G4", "G9"))
		addOutcome(bundle, dxSystem, pick(t, "Dx010", "Dx016", "Dx1"))
		resource(bundle, "CarePlan").Set("status", pick(t, "active", "completed", "draft", "revoked"))
		if r, _, err := fhirmap.ToV3(bundle, fhirmap.Options{}); err != nil || level[r.Priority.Code] == 0 || level[r.Priority.Code] > least {
			t.Fatalf("level %d became %+v (%v)", least, r.Priority, err)
		}
	})
}
