package regress

import (
	"bytes"
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/testkit"
)

type files map[string]string

// write makes a tree. A name that ends in a slash is a folder.
func write(t *testing.T, dir string, tree files) string {
	t.Helper()
	for name, content := range tree {
		parent, file := filepath.Split(name)
		err := os.MkdirAll(filepath.Join(dir, parent), 0o700)
		if err == nil && file != "" {
			err = os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func fixture(t *testing.T, file string) string {
	return string(testkit.Read(t, filepath.Join(fixturesDir, file)))
}

func printed(r Report) string {
	var text strings.Builder
	r.Print(&text, false)
	return text.String()
}

func expectFailure(t *testing.T, tree files, o Options, want string) {
	t.Helper()
	if r := Run(write(t, t.TempDir(), tree), o); r.Failed() != 1 || !strings.Contains(printed(r), want) {
		t.Errorf("want one failure with %q, got\n%s", want, printed(r))
	}
}

const holds = "format: 1\nassert: [{path: justifyingTriageOutcome.value.code, equals: R1}]\n"

func TestFolderThatChecksNothingFails(t *testing.T) {
	input := fixture(t, "to-v3/priority-c1/input.json")
	expectFailure(t, files{}, Options{}, "there is no case here")
	expectFailure(t, files{"a/input.json": input}, Options{}, "the case expects nothing")
	expectFailure(t, files{"a/input.json": input, "a/case.yaml": "format: 1\nassert: []"}, Options{}, "the case expects nothing")
	expectFailure(t, files{"a/input.json": input, "a/expected.xml": ""}, Options{}, "expected: a message")
	if r := Run(filepath.Join(t.TempDir(), "missing"), Options{}); r.Failed() != 1 {
		t.Error("a missing folder passed")
	}
	for want, tree := range map[string]files{
		"there is no case here":     {"b/": ""},
		"has no input":              {"b/case.yaml": holds},
		`"inptu.json" is not one`:   {"b/inptu.json": input, "b/case.yaml": holds},
		`"case.yml" is not one`:     {"b/input.json": input, "b/case.yml": holds},
		`"expcted.xml" is not one`:  {"a/expcted.xml": "<a/>"},
		`"stray.json" is not one`:   {"stray.json": input},
		"cannot have both":          {"a/input.xml": "<a/>"},
		"cannot go with expected":   {"b/input.json": "{", "b/case.yaml": "format: 1\nrefused: malformed", "b/expected.xml": "<a/>"},
		"original.xml: ":            {"b/input.json": input, "b/case.yaml": "format: 1\nrefused: malformed", "b/original.xml": "<"},
		"expected: a translation":   {"b/input.json": "{"},
		"must be an Ambulance Requ": {"a/original.json": input},
	} {
		tree["a/input.json"], tree["a/case.yaml"] = input, holds
		expectFailure(t, tree, Options{Update: true}, want)
	}
}

func TestBadCaseFileIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "must have the line format: 1",
		"warnings: []":                 "must have the line format: 1",
		"format: 2\nnovelty: 1":        `format "2" is not known`,
		"format: 1\nasert: []":         `line 2: unknown key "asert"`,
		"format: 1\nwarnings:":         "line 2: a value is missing",
		"format: 1\n---\nwarnings: []": "one YAML document",
		"format: 1\nassert: yes":       "line 2: this is not the sort of value",
		"format: 1\nassert: [{path: a, equal: b}]":       `unknown key "equal"`,
		"format: 1\nassert: [{path: a}]":                 "assertion 1: give either",
		"format: 1\nassert: [{path: a, absent: false}]":  "assertion 1: give either",
		"format: 1\nassert: [{path: a, contains: ''}]":   "an empty value checks nothing",
		"format: 1\nassert: [{path: a, contains: []}]":   "an empty value checks nothing",
		"format: 1\nassert: [{path: a/b, equals: c}]":    "a path is names joined by dots",
		"format: 1\nassert: [{path: a., equals: c}]":     "a path is names joined by dots",
		"format: 1\nassert: [{path: 'a[b]', equals: c}]": "a path is names joined by dots",
		"format: 1\nrefused: {kind: a, contain: b}":      `unknown key "contain"`,
		"format: 1\nrefused: {contains: b}":              "needs its kind",
		"format: 1\nrefused: a\nwarnings: []":            "cannot go with warnings",
		"format: 1\noptions: {to: fax}":                  "options.to must be one of",
		"format: 1\noptions: {format: csv}":              "options.format must be",
		"format: 1\noptions: {use_case: a9}":             "options.use_case must be",
	} {
		if _, err := parseSpec([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestWarningsAndRefusalsMustMatch(t *testing.T) {
	warns, refused := fixture(t, "to-v3/priority-default/input.json"), fixture(t, "refused/dangling-patient/input.json")
	for _, c := range [][3]string{
		{warns, "warnings: []", "actual:   priority ("},
		{warns, "warnings: [priority, time]", "expected: time"},
		{warns, "warnings: [{kind: priority, contains: swapped}]", `expected: priority containing "swapped"`},
		{warns, "refused: priority", "actual:   a translation"},
		{refused, "refused: malformed", "actual:   ambiguous ("},
		{refused, "refused: {kind: ambiguous, contains: payload}", "actual:   ambiguous ("},
		{refused, "warnings: []", "expected: a translation"},
	} {
		expectFailure(t, files{"input.json": c[0], "case.yaml": "format: 1\n" + c[1]}, Options{}, c[2])
	}
}

func TestCasesAsWindowsSavesThemStillPass(t *testing.T) {
	crlf := func(s string) string {
		return strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n")+"\n\n", "\n", "\r\n")
	}
	utf16 := func(s string) string {
		s, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf(s))
		return s
	}
	for _, save := range []func(string) string{crlf, func(s string) string { return "\uFEFF" + crlf(s) }, utf16} {
		tree := files{"README.txt": "", "a/Thumbs.db": "", ".git/config": ""}
		for name, source := range map[string]string{
			"a/Input.XML": "to-bars/complete/input.xml", "a/case.yaml": "to-bars/complete/case.yaml",
			"a/expected.json": "to-bars/complete/expected.json", "b/input.json": "to-v3/complete/input.json",
			"b/expected.xml": "to-v3/complete/expected.xml",
		} {
			// The declaration would be stale in UTF-16, which is a warning of its own.
			tree[name] = fixture(t, source)
			if name == "a/Input.XML" {
				_, tree[name], _ = strings.Cut(tree[name], "?>")
			}
			tree[name] = save(tree[name])
		}
		if r := Run(write(t, t.TempDir(), tree), Options{}); len(r) != 2 || r.Failed() > 0 {
			t.Error(printed(r))
		}
	}
}

func TestUpdateWritesOnlyGoldenOutputs(t *testing.T) {
	input, golden := fixture(t, "to-v3/complete/input.json"), fixture(t, "to-v3/complete/expected.xml")
	dir := write(t, t.TempDir(), files{
		"new/input.json": input, "renamed/input.json": input, "renamed/expected.json": "{}",
		"stale/input.json": input, "stale/expected.xml": strings.Replace(golden, `"R2"`, `"G4"`, 1),
		"same/input.json": input, "same/expected.xml": "\uFEFF" + golden,
		"asserted/input.json": input, "asserted/case.yaml": holds,
	})
	text := printed(Run(dir, Options{Update: true}))
	for _, want := range []string{"updated new", "ok      same", "FAIL    asserted", "was: \"G4\"\n    now: \"R2\"", "3 updated"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if written, _ := filepath.Glob(filepath.Join(dir, "*", "expected.*")); len(written) != 4 {
		t.Errorf("golden files: %v", written)
	}
	if r := Run(dir, Options{}); r.Failed() != 1 || r[0].Passed() {
		t.Error(printed(r))
	}
}

func TestAddedCasesPassForEveryTarget(t *testing.T) {
	dir := t.TempDir()
	// With no time of its own, the message would show any use of the real clock.
	timeless := strings.Replace(fixture(t, "to-bars/priority-r1/input.xml"), `<effectiveTime value="20260310141500+0000"/>`, "", 1)
	for _, target := range convert.Targets {
		o := convert.Options{To: target, XML: true, Mapping: fhirmap.Options{
			UseCase: "a6t3", Directory: []fhirmap.Service{{ODS: "AMB123", ServiceID: "0012"}},
		}}
		if refusal, err := Add(filepath.Join(dir, string(target)), []byte(timeless), o); refusal != nil || err != nil {
			t.Fatal(target, refusal, err)
		}
	}
	if refusal, err := Add(filepath.Join(dir, "group", "bad"), []byte("<a>"), convert.Options{}); err != nil || refusal == nil {
		t.Errorf("got %v, %v; want a refusal", refusal, err)
	}
	if _, err := Add(filepath.Join(dir, "bars"), []byte("<a>"), convert.Options{}); err == nil {
		t.Error("a case was overwritten")
	}
	if r := Run(dir, Options{}); len(r) != len(convert.Targets)+1 || r.Failed() > 0 {
		t.Error(printed(r))
	}
	golden := testkit.Read(t, filepath.Join(dir, "bars", "expected.xml"))
	for _, want := range []string{"2026-01-01T12:00:00", "dos-service-id|0012", "a6t3"} {
		if !bytes.Contains(golden, []byte(want)) {
			t.Errorf("the output lacks %s", want)
		}
	}
}

func TestJUnit(t *testing.T) {
	input := fixture(t, "to-v3/priority-c1/input.json")
	document, err := Run(write(t, t.TempDir(), files{
		"a&b/input.json": input, "a&b/case.yaml": holds, "empty/": "",
		"wrong/input.json": input, "wrong/case.yaml": strings.Replace(holds, "R1", `"]]><G4>"`, 1),
	}), Options{}).JUnit()
	var suite junitSuite
	if err != nil || xml.Unmarshal(document, &suite) != nil || suite.Tests != 3 || suite.Failures != 1 || suite.Errors != 1 {
		t.Fatalf("%v\n%s", err, document)
	}
	const want = `CHANGED: priority. justifyingTriageOutcome.value.code: expected "]]><G4>", actual "R1"`
	if c := suite.Cases; c[0].Name != "a&b" || c[0].Failure != nil || c[1].Error == nil || c[2].Failure.Message != want {
		t.Errorf("%s", document)
	}
}

func TestOnlyPassingCasesCountAsCoverage(t *testing.T) {
	input := fixture(t, "to-v3/priority-c1/input.json")
	r := Run(write(t, t.TempDir(), files{
		"a/input.json": input, "a/case.yaml": holds, "b/input.json": input, "b/case.yaml": "format: 1\nwarnings: [time]",
	}), Options{})
	if got := r.Exercising("priority"); len(got) != 1 || got[0] != "a" || r.Exercising("allergy") != nil {
		t.Errorf("priority is exercised by %v, and allergy by %v", got, r.Exercising("allergy"))
	}
}
