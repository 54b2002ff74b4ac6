package fhirmap_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
)

func TestDangers(t *testing.T) {
	flag := func(category, code string) string {
		return `{"resourceType":"Flag","status":"active","category":[{"coding":[{"code":"` + category + `"}]}],"code":{` + code + `}}`
	}
	const fire = `"coding":[{"system":"urn:oid:` + nhsOID + `.17.327","code":"FR","display":"Risk of fire"}]`
	for name, c := range map[string]struct {
		flags []string
		want  []fhirmap.Danger
	}{
		"no danger": {[]string{sceneFlag("active", "S", ""), flag("SS", `"coding":[{"code":"UNK","display":"Unknown"}]`), flag("RA", `"text":"Deaf"`)}, nil},
		"stock words": {[]string{flag("SS", `"coding":[{"code":"U","display":"The Scene is unsafe"}]`), flag("CW", fire+`,"text":"Risk of fire"`)},
			[]fhirmap.Danger{{Kind: "FR", Text: ""}, {Kind: "SC", Text: ""}}},
		"one for a v3 flag": {[]string{flag("SS", `"coding":[{"code":"U"}],"text":"man with a knife"`), sceneFlag("active", "U", ""), flag("CW", fire+`,"text":"Gas leak"`)},
			[]fhirmap.Danger{{Kind: "FR", Text: "Gas leak"}, {Kind: "SC", Text: "Dog loose\nman with a knife"}}},
		"police": {[]string{flag("AC", `"coding":[{"code":"PI","display":"Police"}]`)}, []fhirmap.Danger{{Kind: "PL", Text: ""}}},
		"one for each other Flag": {[]string{flag("IR", `"text":"Measles"`), flag("CW", `"text":"Ice"`), flag("CW", `"text":"Bull"`), flag("SG", `"text":"Child alone"`)},
			[]fhirmap.Danger{{Kind: "CW", Text: "Call Warning: Bull"}, {Kind: "CW", Text: "Call Warning: Ice"}, {Kind: "IR", Text: "Infection Risk: Measles"}, {Kind: "SG", Text: "Safeguarding Concern: Child alone"}}},
		"scene in doubt": {[]string{flag("SS", `"text":"Shouting heard"`)}, []fhirmap.Danger{{Kind: "SS", Text: "SCENE SAFETY NOT CONFIRMED: Shouting heard"}}},
	} {
		t.Run(name, func(t *testing.T) {
			r, ledger := toV3(t, referral(t, c.flags...), fhirmap.Options{})
			if reported, ended := ledger.Dangers(); !slices.Equal(reported, c.want) || ended != nil {
				t.Errorf("reported %q, ended %q", reported, ended)
			}
			for _, d := range c.want {
				wantText(t, notes(r), strings.Split(d.Text, "\n")...)
			}
			for _, status := range []string{`"inactive","period":{"end":"2026-03-14T09:00:00Z"}`, `"entered-in-error"`} {
				var withdrawn []string
				for _, text := range slices.Backward(c.flags) {
					withdrawn = append(withdrawn, strings.Replace(text, `"active"`, status, 1))
				}
				_, ledger = toV3(t, referral(t, withdrawn...), fhirmap.Options{})
				if reported, ended := ledger.Dangers(); !slices.Equal(ended, c.want) || reported != nil {
					t.Errorf("%s: reported %q, ended %q", status, reported, ended)
				}
			}
		})
	}
}

func TestADangerThatIsStillReportedHasNotEnded(t *testing.T) {
	_, ledger := toV3(t, referral(t, sceneFlag("inactive", "U", ""), sceneFlag("active", "U", "")), fhirmap.Options{})
	if reported, ended := ledger.Dangers(); len(reported) != 1 || len(ended) != 0 {
		t.Errorf("reported %q, ended %q", reported, ended)
	}
}

func TestAnOutcomeReportsOnlyItsOwnDangers(t *testing.T) {
	response := finalResponse(t, `{"resourceType":"Observation","status":"final","code":{"coding":[{"system":"urn:oid:`+nhsOID+`.17.327","code":"TR"}]},"valueBoolean":true}`)
	response.Remove(resources(response, "Flag", "SS")[0].Parent())
	_, ledger, err := fhirmap.ApplyOutcome(lowAcuity(), response, fhirmap.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if reported, _ := ledger.Dangers(); !slices.Equal(reported, []fhirmap.Danger{{Kind: "TR"}}) {
		t.Errorf("reported %q", reported)
	}
}
