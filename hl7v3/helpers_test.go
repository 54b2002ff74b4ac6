package hl7v3

import (
	_ "embed"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

//go:embed testdata/request.xml
var fixtureFile string

// The tests spell the NHS's OID prefix as "~", apart from the package's constants.
const oidPrefix = "2.16.840.1.113883.2.1.3.2.4"

func expand(s string) string { return strings.ReplaceAll(s, "~", oidPrefix) }

// fixture is a valid release 2.1 request, with no space between its elements.
var fixture = regexp.MustCompile(`>\s+<`).ReplaceAllString(strings.ReplaceAll(fixtureFile, "\r", ""), "><")

// edited returns the fixture with each old text replaced by the new one that follows it.
func edited(t testing.TB, oldNew ...string) string {
	t.Helper()
	doc := fixture
	for i := 0; i < len(oldNew); i += 2 {
		old := expand(oldNew[i])
		if !strings.Contains(doc, old) {
			t.Fatalf("the fixture lacks %s", old)
		}
		doc = strings.ReplaceAll(doc, old, expand(oldNew[i+1]))
	}
	return doc
}

// section returns the fixture's first element of that name.
func section(name string) string {
	return regexp.MustCompile(`(?s)<` + name + `[ >].*?</` + name + `>`).FindString(fixture)
}

func parse(t testing.TB, doc string) (*Request, []Finding) {
	t.Helper()
	r, warnings, err := Parse([]byte(doc))
	if err != nil {
		t.Fatalf("Parse: %v\n%s", err, doc)
	}
	return r, warnings
}

func parseClean(t testing.TB, doc string) *Request {
	t.Helper()
	r, warnings := parse(t, doc)
	check(t, "warnings", warnings, nil)
	return r
}

func check[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(Request{})); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func contains(t testing.TB, text, want string) {
	t.Helper()
	if !strings.Contains(text, expand(want)) {
		t.Errorf("%q is not in:\n%s", want, text)
	}
}

// lastNote returns the last note that a receiver reads, which holds what was displaced.
func lastNote(t testing.TB, r *Request) string {
	t.Helper()
	notes := parseClean(t, string(r.XML())).Notes
	return notes[len(notes)-1].Text
}

func code(value, system, display string) Code {
	return Code{Code: value, System: expand(system), Display: display}
}

func parts(kindValue ...string) (list []*Part) {
	for i := 0; i < len(kindValue); i += 2 {
		list = append(list, &Part{kindValue[i], kindValue[i+1]})
	}
	return list
}

func ods(extension, name string) Organisation {
	return Organisation{ID: ID{Root: expand("~.19.1"), Extension: extension}, Name: name}
}

// fixtureRequest is what the fixture says.
func fixtureRequest() *Request {
	return &Request{
		Stage: code("828801000000101", "~.15", ""),
		Time:  "20260314093015+0000",
		ID:    "5B1F6C52-8E0A-4D37-9A41-0C2E7D93B6F4",
		Authors: []*Role{{
			Template:     "COCD_TP145200GB01",
			Time:         "20260314093010+0000",
			Code:         code("HA1", "~.17.124", "Health adviser"),
			IDs:          []*ID{{Root: "1.2.826.0.1285.0.2.0.65", Extension: "555000111222"}},
			Telecoms:     []*Telecom{{"tel:01632960111", "WP"}},
			Name:         Name{Parts: parts("", "Priya Lowther")},
			Organisation: ods("Y99001", "Wessenden NHS 111"),
		}},
		Recipients: []*Role{{Template: "COCD_TP145203GB03", Organisation: ods("AMB123", "East Ambulance")}},
		Flags:      Flags{Trauma: Yes, Fire: No, SceneSafe: No, Police: Unknown, Trapped: No},
		Case: Case{
			Start:   "20260314092640+0000",
			End:     "20260314093000+0000",
			IDs:     []*ID{{expand("~.18.34"), "WES-0417", "Y99001:Wessenden NHS 111"}},
			Summary: "Fell from a ladder.\nConscious and breathing.",
		},
		Informant: &Role{
			Template: "COCD_TP145007UK03",
			Code:     code("43", "~.16.45", "Daughter"),
			Telecoms: []*Telecom{{"tel:07700900123", "EC"}},
			Name:     Name{Parts: parts("given", "Siân", "family", "O’Neill")},
		},
		Location: Location{
			Type:    code("GDN", "~.17.410", "Garden"),
			IDs:     []*ID{{Root: expand("~.18.41"), Extension: "009990001234"}},
			Address: Address{"PHYS", parts("streetAddressLine", "14 Quillet Lane", "postalCode", "LS99 1ZZ", "additionalLocator", "X429157Y433804")},
			Name:    "Behind the shed",
		},
		Patient: Patient{
			Addresses: []*Address{{"H", parts("postalCode", "LS99 2ZZ")}},
			IDs:       []*ID{{Root: "2.16.840.1.113883.2.1.4.1", Extension: "9990000018"}},
			Telecoms:  []*Telecom{{"tel:01134960123", "H"}},
			Sex:       code("1", "~.16.25", ""),
			BirthTime: "19540702",
			Names:     []*Name{{Parts: parts("given", "Edwin", "family", "Thorne")}},
			Languages: []*Language{{Code: code("cy", "~.17.70", ""), Preferred: Yes}},
			Practice:  ods("Y99123", "Quillet Lane Surgery"),
		},
		Disposition: code("Dx012", "~.17.414", ""),
		Notes:       []*Note{{"PRC", "Head injury"}},
		Permission:  Permission{"20260314", "20260321", code("01", "~.17.524", "")},
		Priority:    code("R2", "~.17.329", ""),
		Replaces:    "0D9A4E17-63BC-4F25-8B70-A1C5E2F48D36",
	}
}
