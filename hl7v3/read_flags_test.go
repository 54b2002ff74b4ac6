package hl7v3

import (
	"strings"
	"testing"
)

func TestFlagsAreNeverSaferThanStated(t *testing.T) {
	// WARN and CALM stand for the value that warns the crew and the one that reassures it.
	act := func(attributes, value string) string {
		return `<pertinentInformation><FLAG ` + attributes + `><code code="CODE"/><value ` + value + `/></FLAG></pertinentInformation>`
	}
	warn, calm := act("", `value="WARN"`), act("", `value="CALM"`)
	cases := []struct{ name, statements, want, note string }{
		{"warning", warn, "WARN", ""},
		{"reassurance", calm, "CALM", ""},
		{"absent", "", "", ""},
		{"empty", act("", ""), "", ""},
		{"null", act("", `nullFlavor="UNK"`), "", ""},
		{"not asked", act("", `nullFlavor="NASK"`), "", ""},
		{"unreadable", act("", `value="perhaps"`), "", "perhaps"},
		{"reassurance twice", calm + calm, "CALM", ""},
		{"warning first", warn + calm, "WARN", "(in doubt): CALM"},
		{"warning last", calm + warn, "WARN", "(in doubt): CALM"},
		{"two values", act("", `value="CALM"/><value value="WARN"`), "WARN", "(in doubt): CALM"},
		{"null beside a warning", act("", `nullFlavor="UNK"`) + warn, "WARN", ""},
		{"null beside reassurance", calm + act("", `nullFlavor="UNK"`), "", "(in doubt): CALM"},
		{"null warning", act("", `value="WARN" nullFlavor="UNK"`), "WARN", ""},
		{"null reassurance", act("", `value="CALM" nullFlavor="UNK"`), "", "(in doubt): CALM"},
		{"null act", act(`nullFlavor="UNK"`, `value="CALM"`), "", "(in doubt): CALM"},
		{"negated reassurance", act(`negationInd="True"`, `value="CALM"`), "WARN", "(negated)"},
		{"negated value", act(`valueNegationInd="true"`, `value="CALM"`), "WARN", "(negated)"},
		{"negation on the value", act("", `value="CALM" negationInd="true"`), "WARN", "(negated)"},
		{"unreadable negation", act(`negationInd="Y"`, `value="CALM"`), "WARN", "(negated)"},
		{"negated warning", act(`negationInd="true"`, `value="WARN"`), "", "(negated) (in doubt): WARN"},
		{"not negated", act(`negationInd="false"`, `value="CALM"`), "CALM", ""},
		{"wrong code", strings.Replace(calm, "CODE", "XX", 1), "", "code XX"},
		{"warning under another name", calm + strings.ReplaceAll(warn, "FLAG", "otherFlag"), "", "Other flag: WARN"},
		{"warning with no wrapper", calm + `<FLAG><value value="WARN"/></FLAG>`, "", "flag: WARN"},
		{"warning with no namespace", calm + act(`xmlns=""`, `value="WARN"`), "", "flag: WARN"},
	}
	for _, flag := range []struct {
		element, code, warn, calm string
		alone                     func(Flag) Flags
	}{
		{"pertinentTraumaFlag", "TM", "true", "false", func(f Flag) Flags { return Flags{Trauma: f} }},
		{"pertinentFireFlag", "FR", "true", "false", func(f Flag) Flags { return Flags{Fire: f} }},
		{"pertinentSceneSafeFlag", "SC", "false", "true", func(f Flag) Flags { return Flags{SceneSafe: f} }},
		{"pertinentPoliceFlag", "PL", "true", "false", func(f Flag) Flags { return Flags{Police: f} }},
		{"pertinentTrappedFlag", "TR", "true", "false", func(f Flag) Flags { return Flags{Trapped: f} }},
	} {
		fill := strings.NewReplacer("FLAG", flag.element, "CODE", flag.code, "WARN", flag.warn, "CALM", flag.calm).Replace
		for _, c := range cases {
			t.Run(flag.code+" "+c.name, func(t *testing.T) {
				r, warnings := parse(t, `<AmbulanceRequest xmlns="urn:hl7-org:v3">`+fill(c.statements)+`</AmbulanceRequest>`)
				want := flag.alone(Flag(fill(c.want)))
				check(t, "flags", r.Flags, want)
				check(t, "flags written", parseClean(t, string(r.XML())).Flags, want)
				if c.note != "" {
					contains(t, lastNote(t, r), fill(c.note))
					check(t, "warned", len(warnings) > 0, true)
				}
			})
		}
	}
}

func TestEveryCombinationOfFlagsSurvives(t *testing.T) {
	states := []Flag{Yes, No, Unknown}
	for i := range 243 {
		r := &Request{Flags: Flags{states[i%3], states[i/3%3], states[i/9%3], states[i/27%3], states[i/81]}}
		check(t, "flags", parseClean(t, string(r.XML())).Flags, r.Flags)
	}
}
