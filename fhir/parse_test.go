package fhir

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xmltree"
)

func TestBothFormatsSayTheSame(t *testing.T) {
	asJSON, asXML := string(testkit.Read(t, "testdata/bundle.json")), string(testkit.Read(t, "testdata/bundle.xml"))
	for _, doc := range []string{asJSON, asXML} {
		wide := []byte{0xFF, 0xFE}
		for _, unit := range utf16.Encode([]rune(doc)) {
			wide = binary.LittleEndian.AppendUint16(wide, unit)
		}
		for _, saved := range []string{doc, "\uFEFF" + strings.ReplaceAll(doc, "\n", "\r\n"), string(wide)} {
			e := mustParse(t, saved)
			check(t, "JSON", string(e.JSON()), unixLines(asJSON))
			check(t, "one line", oneLine(e), compact(t, asJSON))
			check(t, "XML", outline(t, e.XML()), outline(t, []byte(asXML)))
			check(t, "findings", texts(Validate(e)), nil)
		}
	}
}

func TestResourcesAsSystemsSendThem(t *testing.T) {
	const name = "Siân O’Neill"
	want := patientJSON(`"name":[{"text":"` + name + `"}]`)
	asXML := patientXML(`<name><text value="` + name + `"/></name>`)
	docs := []string{
		want,
		`<?xml version="1.0" encoding="ISO-8859-1"?>` + asXML,
		`<?xml version="1.0" encoding="UTF-16"?>` + asXML,
		`<f:Patient xmlns:f="http://hl7.org/fhir"><!-- c --><f:name><f:text value='` + name + `'/></f:name></f:Patient>`,
		patientXML(`<name><text>Si<!-- c -->ân <![CDATA[O’Neill]]></text></name>`),
	}
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		for _, doc := range docs {
			saved, err := e.NewEncoder().String("\r\n\r\n" + doc + "\r\n\x00")
			if err != nil {
				t.Fatal(err)
			}
			check(t, fmt.Sprint(e, " ", doc), oneLine(mustParse(t, saved)), want)
		}
	}
}

// unixLines undoes the line ends that a checkout on Windows may add.
func unixLines(doc string) string { return strings.ReplaceAll(doc, "\r\n", "\n") }

var lenientCases = []struct {
	name, doc string
	want      string // the members of the Patient as written back
	finding   string // part of the first thing that Validate says
}{
	{"keys in any order", `{"_gender":{"id":"g"},"contained":[{"name":"A","resourceType":"Organization"}],"gender":"male","resourceType":"Patient"}`,
		`"contained":[{"resourceType":"Organization","name":"A"}],"gender":"male","_gender":{"id":"g"}`, ""},
	{"escapes", patientJSON(`"name":[{"text":"\u00e9\ud83d\ude91\/"}]`), `"name":[{"text":"é🚑/"}]`, ""},
	{"object for array", patientJSON(`"name":{"given":["A"]}`), `"name":[{"given":["A"]}]`, "Patient.name[0]: must be a JSON array"},
	{"array for single", patientJSON(`"gender":["male"]`), `"gender":"male"`, "Patient.gender: must not be a JSON array"},
	{"nested array", patientJSON(`"name":[[{"text":"A"}]]`), `"name":[{"text":"A"}]`, "array within an array"},
	{"number for string", patientJSON(`"identifier":[{"value":9990000018}]`), `"identifier":[{"value":"9990000018"}]`, "must be a JSON string"},
	{"string for number", patientJSON(`"multipleBirthInteger":"2"`), `"multipleBirthInteger":2`, "must be a JSON number"},
	{"no number", patientXML(`<multipleBirthInteger value="two"/>`), `"multipleBirthInteger":"two"`, "no valid integer"},
	{"string for object", patientJSON(`"managingOrganization":"A"`), `"managingOrganization":"A"`, "must have child elements"},
	{"object for string", patientJSON(`"gender":{"id":"g"}`), `"_gender":{"id":"g"}`, "must not be a JSON object"},
	{"True", patientXML(`<active value="True"/>`), `"active":true`, "lower case"},
	{"padded code", patientXML(`<gender value=" male "/>`), `"gender":"male"`, "white space"},
	{"empty in JSON", patientJSON(`"id":"a","name":[],"gender":null,"meta":{},"birthDate":""`), `"id":"a"`, "Patient.name[0]: is empty"},
	{"empty in XML", patientXML(`<id value="a"/><name><given/></name>`), `"id":"a"`, "Patient.name[0]: is empty"},
	{"text content", patientXML("<gender>\n male </gender>"), `"gender":"male"`, "value attribute"},
	{"text beside a value", patientXML(`<gender value="male">or not</gender>`), `"gender":"male","_gender":{"strayText":"or not"}`, "gender.strayText"},
	{"text in a resource", patientXML(`a<id value="p"/>b`), `"id":"p","strayText":"a b"`, "Patient.strayText"},
	{"elements in any order", patientXML(`<name><text value="A"/></name><id value="a"/><name><text value="B"/></name>`),
		`"id":"a","name":[{"text":"A"},{"text":"B"}]`, ""},
	{"repeat of a single", patientXML(`<gender value="male"/><gender value="other"/>`), `"gender":["male","other"]`, "gender[1]: may occur only once"},
	{"unknown members", patientJSON(`"z":[1.0],"a":{"b":true},"_c":{"id":"x"}`), `"z":[1.0],"a":{"b":true},"_c":{"id":"x"}`, "Patient.z: is not an element"},
	{"key that is no name", patientJSON(`"Jo Bloggs":"knife"`), `"Jo_Bloggs":"knife"`, "Patient.?: is not an element"},
	{"unknown attribute", patientXML(`<gender value="male" note="ask"/>`), `"gender":"male","_gender":{"note":"ask"}`, "gender.note"},
	{"attribute for element", patientXML(`<name family="A"/>`), `"name":[{"family":"A"}]`, "must be an XML element"},
	{"element for attribute", patientXML(`<name><id value="n"/></name>`), `"name":[{"id":"n"}]`, "must be an XML attribute"},
	{"foreign element", patientXML(`<gender xmlns="urn:v">dog</gender>`), `"ns:gender":"dog"`, "Patient.ns:gender"},
	{"no namespace", `<Patient><id value="a"/></Patient>`, `"id":"a"`, "Patient: is not in its proper XML namespace"},
	{"unknown resource", patientXML(`<contained><Dog><bites value="yes"/><extension url="u"/></Dog></contained>`),
		`"contained":[{"resourceType":"Dog","extension":[{"url":"u"}],"bites":"yes"}]`, "contained[0]: is no known type"},
	{"short extras", patientJSON(`"name":[{"given":["A","B"],"_given":[{"id":"a"}]}]`),
		`"name":[{"given":["A","B"],"_given":[{"id":"a"},null]}]`, "length differs"},
	{"prefixed narrative", `<f:Patient xmlns:f="http://hl7.org/fhir" xmlns:h="http://www.w3.org/1999/xhtml"><f:text><f:status value="empty"/>` +
		`<h:div xml:lang="cy">a<h:i>b</h:i><![CDATA[<c]]></h:div></f:text></f:Patient>`,
		`"text":{"status":"empty","div":"<div xmlns=\"http://www.w3.org/1999/xhtml\" xml:lang=\"cy\">a<i>b</i>&lt;c</div>"}`, ""},
	{"narrative without xmlns", patientXML(`<text><status value="empty"/><div>a<p>b</p></div></text>`),
		`"text":{"status":"empty","div":"<div xmlns=\"http://www.w3.org/1999/xhtml\">a<p>b</p></div>"}`, "text.div: is not in its proper"},
}

func TestLenientReading(t *testing.T) {
	for _, c := range lenientCases {
		t.Run(c.name, func(t *testing.T) {
			e := mustParse(t, c.doc)
			check(t, "JSON", oneLine(e), patientJSON(c.want))
			found := texts(Validate(e))
			if c.finding == "" {
				check(t, "findings", found, nil)
			} else if len(found) == 0 || !strings.Contains(found[0], c.finding) {
				t.Errorf("findings %q, want %q first", found, c.finding)
			}
		})
	}
}

func TestCharactersThatXMLCannotHold(t *testing.T) {
	for _, bad := range []string{`\u0000`, `\b`, `\ud800`, `\udc00`, `\uffff`, "\uFFFE"} {
		e, warnings, err := Parse([]byte(patientJSON(`"name":[{"text":"a` + bad + `\u0062"}]`)))
		if err != nil {
			t.Fatal(err)
		}
		check(t, bad, e.Get("name.text"), "a\uFFFDb")
		if len(warnings) != 1 || warnings[0].Kind != finding.Encoding {
			t.Errorf("%s: warnings %v", bad, warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	var manyKeys strings.Builder
	for i := range 100 {
		fmt.Fprintf(&manyKeys, `"k%d":1,`, i)
	}
	entry := func(inner string) string {
		return `<Bundle xmlns="http://hl7.org/fhir"><entry>` + inner + `</entry></Bundle>`
	}
	for _, c := range []struct{ doc, kind, path string }{
		{" ", finding.Malformed, "document"},
		{"SECRET", finding.Malformed, "document"},
		{`{"id":"SECRET"}`, finding.Unsupported, "resourceType"},
		{`<Patient xmlns="urn:SECRET"/>`, finding.Unsupported, "document"},
		{"{\n \"é\": SECRET}", finding.Malformed, "line 2, column 7"},
		{`{"a":"SECRET`, finding.Malformed, "line 1, column 13"},
		{`{"a":"\SECRET"}`, finding.Malformed, "line 1, column 7"},
		{`{"a":[1,]}`, finding.Malformed, "line 1, column 9"},
		{`{"a":01}`, finding.Malformed, "line 1, column 6"},
		{`{"resourceType":"Patient"} SECRET`, finding.Ambiguous, "line 1, column 28"},
		{patientJSON(`"name":[{},{"text":"SECRET","t\u0065xt":"b"}]`), finding.Ambiguous, "Patient.name[1].text"},
		{patientJSON(`"resourceType":"Flag"`), finding.Ambiguous, "Patient.resourceType"},
		{patientJSON(`"a SECRET":[],"a SECRET":[]`), finding.Ambiguous, "Patient.?"},
		{patientJSON(manyKeys.String() + `"k70":2`), finding.Ambiguous, "Patient.k70"},
		{entry(`<resource><Patient/><Flag/></resource>`), finding.Ambiguous, "Bundle.entry[0].resource"},
		{entry(`<resource><Patient/></resource><resource><Flag/></resource>`), finding.Ambiguous, "Bundle.entry[0].resource"},
		{`{"resourceType":"Bundle","entry":[{"resource":[{"resourceType":"Flag"},{"resourceType":"Flag"}]}]}`, finding.Ambiguous, "Bundle.entry[0].resource"},
	} {
		_, _, err := Parse([]byte(c.doc))
		f, _ := errors.AsType[Finding](err)
		if f.Kind != c.kind || f.Path != c.path || strings.Contains(f.Error(), "SECRET") {
			t.Errorf("%.60s: got %#v, want %s at %s", c.doc, f, c.kind, c.path)
		}
	}
}

func TestLimits(t *testing.T) {
	docs := []string{patientJSON(`"name":[{"given":["a","b"]}]`), patientXML(`<name><given value="a"/><given value="b"/></name>`)}
	for _, doc := range docs {
		for p, refused := range map[Parser]bool{{MaxDepth: 2}: true, {MaxElements: 3}: true, {MaxDepth: 3, MaxElements: 5}: false} {
			_, _, err := p.Parse([]byte(doc))
			if f, _ := errors.AsType[Finding](err); (err != nil) != refused || refused && f.Kind != finding.Limit {
				t.Errorf("%+v on %s: %v", p, doc, err)
			}
		}
	}
	for _, open := range []string{`[`, `{"a":`} {
		_, _, err := Parse([]byte(`{"a":` + strings.Repeat(open, 1000)))
		f, _ := errors.AsType[Finding](err)
		check(t, "nesting "+open, f.Kind, finding.Limit)
	}
}

func TestReadPartOfADocument(t *testing.T) {
	root, _, err := xmltree.ParseText(`<body>`+patientXML(`<animal><species><text value="cat"/></species></animal>`)+`</body>`, xmltree.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	for version, want := range map[Version]string{STU3: "CodeableConcept", R4: ""} {
		e, _, err := Parser{Version: version}.Read(root.Children[0])
		if err != nil {
			t.Fatal(err)
		}
		check(t, "type", e.Find("animal.species").Type(), want)
	}
}
