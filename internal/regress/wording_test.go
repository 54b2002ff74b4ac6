package regress

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/testkit"
)

const (
	releasedCases = "testdata/first-release"
	wordingOnly   = "WORDING ONLY: no priority, flag, place or number changed"
	readThis      = "READ THIS: no field changed, but more than wording may have"
)

func TestReleasedCasesDifferAtMostInWording(t *testing.T) {
	r := Run(releasedCases, Options{})
	for _, o := range r {
		if o.Err != nil || !onlyWording(o.Failures) {
			t.Errorf("%s\n%s", o.Name, o.Detail())
		}
	}
	if len(r) != 3 {
		t.Errorf("%d cases", len(r))
	}
}

// pinned copies a released case to dir, as if that release had written each second text for the first.
func pinned(t *testing.T, dir, name string, edits ...string) (golden string) {
	t.Helper()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(releasedCases, name))); err != nil {
		t.Fatal(err)
	}
	golden = readFolder(dir, nil).golden
	text := string(testkit.Read(t, golden))
	for edit := range slices.Chunk(edits, 2) {
		if !strings.Contains(text, edit[0]) {
			t.Fatalf("%s has no %q", name, edit[0])
		}
		text = strings.ReplaceAll(text, edit[0], edit[1])
	}
	write(t, dir, files{filepath.Base(golden): text})
	return golden
}

func TestVerdictOnAReleasedCase(t *testing.T) {
	for _, c := range []struct {
		name           string
		edits          []string
		verdict, first string
	}{
		{"to-v3", []string{"Call log at", "Logged at"}, wordingOnly, "notes and complaint"},
		{"to-v3", []string{"Call log at", "Logged at", `code="R2"`, `code="G2"`}, "CHANGED: priority", "justifyingTriageOutcome"},
		{"to-v3", []string{"ZZ9 8WB", "LS99 9XX", "tel:0", "tel:1"}, "CHANGED: number, place", "telecom"},
		{"to-v3", []string{"<text>Breathless", "<text>NO AMBULANCE NEEDED. Breathless"}, readThis, "a notice has gone"},
		{"to-v3", []string{"phone 01134960305", "phone 01134960306"}, readThis, "a number has gone"},
		{"to-bars", []string{"Location access information", "Access"}, wordingOnly, "notes and complaint"},
		{"to-bars", []string{`"Head injury"`, `"Reason: Head injury"`}, wordingOnly, "notes and complaint"},
		{"to-bars", []string{`"Head injury"`, `"Reason: Head injury"`, `"code": "U"`, `"code": "S"`}, "CHANGED: flag", "Flag"},
		{"to-bars", []string{`"display": "Y99001:Wessenden NHS 111"`, `"display": "Y99002"`}, "CHANGED: number", "assigner.display"},
		{"to-bars", []string{"Takes warfarin", "Takes aspirin"}, "CHANGED: flag", "Flag"},
		{"to-bars", []string{"Dog loose", "A dog loose", `"sent": "2026`, `"sent": "2025`}, "CHANGED: other field", "Communication.sent"},
		{"to-stu3", []string{"Translation note", "Remark"}, wordingOnly, "notes and complaint"},
		{"to-stu3", []string{"Translation note", "Remark", `"R2"`, `"R1"`}, "CHANGED: priority", "outcomeCodeableConcept"},
		{"to-stu3", []string{"gate is stiff", "key safe 4471"}, readThis, "a number has gone"},
	} {
		dir := t.TempDir()
		pinned(t, dir, c.name, c.edits...)
		o := Run(dir, Options{})[0]
		if len(o.Failures) == 0 || verdict(o.Failures) != c.verdict || !strings.Contains(o.Failures[0].Field, c.first) {
			t.Errorf("%s %q: want %s, at %s, got\n%s", c.name, c.edits, c.verdict, c.first, o.Detail())
		}
	}
}

func request(id string, notes ...string) []byte {
	text := `<AmbulanceRequest><id root="` + id + `"/>`
	for _, note := range notes {
		text += "<pertinentInformation7><pertinentAdditionalNotes><text>" + note + "</text></pertinentAdditionalNotes></pertinentInformation7>"
	}
	return []byte(text + "</AmbulanceRequest>")
}

func TestWhatIsMoreThanWording(t *testing.T) {
	ledger := []fhirmap.Entry{
		{Source: "Flag.code.text", Value: "Has a knife"},
		{Source: "Patient.telecom.value", Value: "07700900123"},
		{Source: "Flag.category.coding.display", Value: "Call Warning", Fate: fhirmap.Ignored},
	}
	for _, c := range []struct {
		was, now []string
		want     []Failure
	}{
		{[]string{"Fall", "Call Warning: Has a knife", "Clock (T5) 14:13"}, []string{"UPDATE: Fall", "Has a knife\nFor the record: 14:13"}, nil},
		{[]string{"Fall", "Has a knife"}, []string{"Has a knife", "Fall"}, nil},
		{[]string{"Fall"}, []string{"Fall. Ring 07700900123"}, nil},
		{[]string{"Fall"}, []string{"Fall. Ring 07700900124"}, []Failure{{"a number is new", nothing, `"07700900124"`, Doubt}}},
		{[]string{"Fall at 14:13"}, []string{"Fall at 13:14"}, []Failure{
			{"a number has gone", `"14:13"`, nothing, Doubt}, {"a number is new", nothing, `"13:14"`, Doubt}}},
		{[]string{"Fall"}, []string{"CHECK PRIORITY. Fall"}, []Failure{{"a notice is new", nothing, `"CHECK PRIORITY"`, Doubt}}},
		{[]string{"NO AMBULANCE NEEDED"}, []string{"AMBULANCE NEEDED"}, []Failure{{"a notice has gone", `"NO AMBULANCE NEEDED"`, nothing, Doubt}}},
		{[]string{"AMBULANCE NEEDED"}, []string{"NO AMBULANCE NEEDED"}, []Failure{{"a notice is new", nothing, `"NO AMBULANCE NEEDED"`, Doubt}}},
		{[]string{"SCENE UNSAFE: Has a knife"}, []string{"SCENE UNSAFE"}, []Failure{{"the sender's words have gone", `"Has a knife"`, nothing, Doubt}}},
	} {
		got := compare("golden", request("1", c.was...), request("1", c.now...), ledger)
		if len(got) != len(c.want)+1 || got[len(c.want)].Weight != Wording || !slices.Equal(got[:len(c.want)], c.want) {
			t.Errorf("%q to %q: got %v", c.was, c.now, got)
		}
	}
}

func TestOnlyADerivedIDMayMoveWithTheWording(t *testing.T) {
	const was, now = "7F205F7F-2E3D-5D9B-B2E6-2B85EEFBF7D7", "3DC764E2-7580-51B8-995F-05C1ABB328A5"
	for want, got := range map[Weight][]Failure{
		Wording: compare("golden", request(was, "Fall"), request(now, "A fall"), nil),
		Doubt:   compare("golden", request(was, "Fall"), request(now, "Fall"), nil),
		Changed: compare("golden", request(was, "Fall"), request(now, "A fall"), []fhirmap.Entry{{Source: "Bundle.id", Value: was}}),
	} {
		if got[0].Weight != want {
			t.Errorf("want weight %d, got %v", want, got)
		}
	}
}

func TestNewCommunicationIsWording(t *testing.T) {
	bundle := func(references, entries string) []byte {
		return []byte(`{"resourceType": "Bundle", "entry": [{"resource": {"resourceType": "ServiceRequest",
			"supportingInfo": [{"reference": "urn:flag"}` + references + `]}}` + entries + `]}`)
	}
	got := compare("golden", bundle("", ""), bundle(`, {"reference": "urn:note"}`,
		`, {"fullUrl": "urn:note", "resource": {"resourceType": "Communication", "payload": [{"contentString": "For the record"}]}}`), nil)
	if d := cmp.Diff([]Failure{{"notes and complaint", nothing, `"For the record"`, Wording}}, got); d != "" {
		t.Error(d)
	}
}

func TestVerdictOnAnAssertion(t *testing.T) {
	for assertion, want := range map[string]string{
		"{path: 'pertinentAdditionalNotes[code.code=OAN].text', contains: 'Logged at 14:14'}": wordingOnly,
		"{path: 'pertinentAdditionalNotes[99].text', contains: Breathless}":                   wordingOnly,
		"{path: pertinentAdditionalNotes.text, contains: SCENE UNSAFE}":                       readThis,
		"{path: pertinentAdditionalNotes, contains: 'phone 01134960999'}":                     readThis,
		"{path: pertinentAdditionalNotes.text, excludes: Breathless}":                         readThis,
		"{path: justifyingTriageOutcome.value.code, equals: R1}":                              "CHANGED: priority",
	} {
		tree := files{"input.json": fixture(t, "to-v3/complete/input.json"), "case.yaml": "format: 1\nassert: [" + assertion + "]"}
		expectFailure(t, tree, Options{UpdateWording: true}, "\n  "+want+"\n")
	}
}

func TestReportsLeadWithWhatChangedAndOnlyWordingIsPinnedAgain(t *testing.T) {
	dir := t.TempDir()
	pinned(t, filepath.Join(dir, "a"), "to-v3", "Call log at", "Logged at")
	kept := map[string]string{
		pinned(t, filepath.Join(dir, "b"), "to-v3", "<text>Breathless", "<text>SCENE UNSAFE. Breathless"): "SCENE UNSAFE",
		pinned(t, filepath.Join(dir, "c"), "to-v3", "Call log at", "Logged at", `code="R2"`, `code="G2"`): `"G2"`,
		pinned(t, filepath.Join(dir, "d"), "to-v3", "Call log at", "Logged at"):                           "Logged at",
	}
	write(t, dir, files{"d/case.yaml": "format: 1\noptions: {to: soap}\nwarnings: [time]"})

	r := Run(dir, Options{})
	if text := printed(r); !strings.HasPrefix(text, "FAIL    c\n  CHANGED: priority\n") ||
		!strings.HasSuffix(text, "0 passed, 4 failed (1 changed, 2 to read, 1 in wording only)\n") {
		t.Error(text)
	}
	var suite junitSuite
	if document, err := r.JUnit(); err != nil || xml.Unmarshal(document, &suite) != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"wording", "read", "changed", "read"} {
		if got := suite.Cases[i].Failure; got.Type != want || !strings.HasPrefix(got.Message, strings.ToUpper(want)) {
			t.Errorf("want %s, got %+v", want, got)
		}
	}

	Run(dir, Options{UpdateWording: true})
	if r := Run(dir, Options{}); !r[0].Passed() || r.Failed() != 3 {
		t.Error(printed(r))
	}
	for golden, text := range kept {
		if !strings.Contains(string(testkit.Read(t, golden)), text) {
			t.Errorf("%s was rewritten", golden)
		}
	}
}
