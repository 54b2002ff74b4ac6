package regress

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

const (
	bundleJSON = `{"resourceType": "Bundle", "id": "b", "entry": [
		{"resource": {"resourceType": "Flag", "status": "active", "code": {"coding": [{"system": "urn:oid:1.2", "code": "TM"}]}}},
		{"resource": {"resourceType": "Flag", "status": "inactive", "code": {"coding": [{"code": "007"}], "text": "Dog loose"}}}]}`
	bundleXML = `<Bundle xmlns="http://hl7.org/fhir"><id value="b"/>
		<entry><resource><Flag><status value="active"/>
			<code><coding><system value="urn:oid:1.2"/><code value="TM"/></coding></code></Flag></resource></entry>
		<entry><resource><Flag><status value="inactive"/>
			<code><coding><code value="007"/></coding><text value="Dog loose"/></code></Flag></resource></entry></Bundle>`
	requestXML = `<v:AmbulanceRequest xmlns:v="urn:hl7-org:v3"><v:id root="A"/>
		<v:COCD_TP145201GB01.PatientRole><v:id root="B"/><v:telecom use="EC" value="tel:1"/></v:COCD_TP145201GB01.PatientRole>
		<v:pertinentFireFlag><v:value value="false"/></v:pertinentFireFlag><v:text>Fell</v:text></v:AmbulanceRequest>`
)

func mustTree(t testing.TB, text string) *node {
	t.Helper()
	document, err := parseTree(text)
	if err != nil {
		t.Fatal(err)
	}
	return document
}

// checkAssertions takes each assertion with its expected and actual, which are empty if it holds.
func checkAssertions(t *testing.T, text string, cases map[string][2]string) {
	t.Helper()
	for line, want := range cases {
		s, err := parseSpec([]byte("format: 1\nassert: [{" + line + "}]"))
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		var got [2]string
		for _, f := range s.Assert[0].check(mustTree(t, text), nil) {
			got = [2]string{f.Expected, f.Actual}
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

const possiblePath = "a path that the output could have"

func TestAssertionsOnFHIR(t *testing.T) {
	for _, text := range []string{bundleJSON, bundleXML} {
		checkAssertions(t, text, map[string][2]string{
			`path: Bundle.id, equals: b`:                                    {},
			`path: Flag.code.coding.code, equals: 007`:                      {},
			`path: Flag.code.coding.code, equals: 7`:                        {`"7"`, `"TM", "007"`},
			`path: Flag.code.coding.code, equals: [007, TM]`:                {},
			`path: Flag.code.coding.code, equals: [TM]`:                     {`exactly "TM"`, `"TM", "007"`},
			`path: "Flag[status=active].code.coding.code", equals: 007`:     {`"007"`, `"TM"`},
			`path: "Flag[code.coding.system=urn:oid:1.2]", contains: TM`:    {},
			`path: "Flag[1].status", equals: [inactive]`:                    {},
			`path: "Flag[status=inactive][0].code.text", equals: Dog loose`: {},
			`path: "Flag[2]", absent: true`:                                 {},
			`path: Flag.code.text, contains: [Dog, Cat]`:                    {`text containing "Cat"`, `"Dog loose"`},
			`path: Flag, excludes: Dog`:                                     {`text without "Dog"`, `"Dog loose"`},
			`path: Flag, excludes: Cat`:                                     {},
			`path: Condition, excludes: Cat`:                                {`text without "Cat"`, nothing},
			`path: Flag.code.text, absent: true`:                            {nothing, `"Dog loose"`},
			`path: Patient.name.family, absent: true`:                       {},
			`path: ReferralRequest.status, absent: true`:                    {},
			`path: Patient.name.family, equals: X`:                          {`"X"`, nothing},
			`path: Patient.name.famly, absent: true`:                        {possiblePath, "it has no famly there"},
			`path: Flags, absent: true`:                                     {possiblePath, "it has no Flags there"},
			`path: "Flag[code.code=TM]", absent: true`:                      {possiblePath, "it has no code there"},
			`path: replacementOf, absent: true`:                             {possiblePath, "it has no replacementOf there"},
		})
	}
}

func TestAssertionsOnV3(t *testing.T) {
	checkAssertions(t, requestXML, map[string][2]string{
		`path: id.root, equals: [A, B]`:                        {},
		`path: AmbulanceRequest.id.root, equals: [A]`:          {},
		`path: "PatientRole.telecom[use=EC]", equals: "tel:1"`: {},
		`path: pertinentFireFlag.value, equals: false`:         {},
		`path: pertinentFireFlag.value.value, equals: true`:    {`"true"`, `"false"`},
		`path: text, equals: Fell`:                             {},
		`path: replacementOf, absent: true`:                    {},
		`path: replacmentOf, absent: true`:                     {possiblePath, "it has no replacmentOf there"},
		`path: "telecom[usage=H]", absent: true`:               {possiblePath, "it has no usage there"},
	})
}

func TestCompareNamesTheField(t *testing.T) {
	const flag = `{"resource": {"resourceType": "Flag", "status": "active"}}`
	bundle := func(entries string) string { return `{"resourceType": "Bundle", "entry": [` + entries + `]}` }
	for _, c := range []struct {
		golden, output string
		want           []Failure
	}{
		{`<a><b c="1"/><b c="2"/></a>`, `<a><b c="1"/><b c="3"/></a>`, []Failure{{"a.b[1].c", `"2"`, `"3"`, Changed}}},
		{`<a><b>1</b><b>2</b></a>`, `<a><b>new</b><b>1</b><b>2</b></a>`, []Failure{{"a.b[0]", nothing, `"new"`, Changed}}},
		{`<a><b/></a>`, `<a></a>`, []Failure{{"a.b", "an empty element", nothing, Changed}}},
		{bundle(flag), bundle(`{"resource": {"resourceType": "Task", "status": "active"}}`),
			[]Failure{{"Flag", `"active"`, nothing, Changed}, {"Task", nothing, `"active"`, Changed}}},
		{"<a>\n<b/>\n<c/></a>", "<a>\n<c/>\n<b/></a>", []Failure{{"golden, line 2 (layout, order or type)", `"<b/>"`, `"<c/>"`, Doubt}}},
	} {
		if d := cmp.Diff(c.want, compare("golden", []byte(c.golden), []byte(c.output), nil)); d != "" {
			t.Errorf("%s: %s", c.output, d)
		}
	}
}

// Whatever a case file holds, it is refused or can be checked; and absent never holds along with equals.
func FuzzSpec(f *testing.F) {
	f.Add("format: 1\nwarnings: [time, {kind: a, contains: b}]\nassert:\n- {path: 'Flag[code.text=a][0].status', equals: [b]}")
	f.Add("format: 1\nassert: [{path: 'Flag.extension[url=x].valueString', absent: true}]")
	documents := []*node{mustTree(f, bundleJSON), mustTree(f, requestXML)}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := parseSpec([]byte(text))
		if err != nil {
			return
		}
		for _, a := range s.Assert {
			for _, document := range documents {
				absent := assertion{Absent: true, path: a.path}
				if a.check(document, nil) == nil && !a.Absent && absent.check(document, nil) == nil {
					t.Errorf("%s both has a value and is absent", a.Path)
				}
			}
		}
	})
}

// Each node's path, as a failure shows it, can be pasted into an assertion.
func TestPathsFindTheirNodes(t *testing.T) {
	for _, text := range []string{bundleJSON, bundleXML, requestXML} {
		document := mustTree(t, text)
		for _, n := range document.below() {
			p, err := parsePath(n.path())
			if found := p.find(document); err != nil || len(found) != 1 || found[0] != n {
				t.Errorf("%s finds %d nodes (%v)", n.path(), len(found), err)
			}
		}
	}
}
