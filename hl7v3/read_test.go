package hl7v3

import (
	"encoding/base64"
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

func TestParseReadsEveryField(t *testing.T) {
	r := parseClean(t, fixtureFile)
	check(t, "request", r, fixtureRequest())
	check(t, "faults", Validate(r), nil)
	check(t, "summaries",
		[]string{r.CaseID(), r.CaseReference(), r.AuthorODS(), r.RecipientODS(), r.Complaint(), r.NHSNumber(), r.Postcode(), r.Informant.Name.String()},
		[]string{expand("Y99001|~.18.34|WES-0417"), "WES-0417", "Y99001", "AMB123", "Head injury", "9990000018", "LS99 1ZZ", "Siân O’Neill"})
	check(t, "interim", r.Interim(), false)
	check(t, "interim", parseClean(t, edited(t, "828801000000101", "828791000000100")).Interim(), true)
}

func TestSameMeaningSameRequest(t *testing.T) {
	saved := func(e encoding.Encoding, declared string) string {
		doc, err := e.NewEncoder().String("\r\n\r\n" + strings.Replace(fixtureFile, "UTF-8", declared, 1))
		if err != nil {
			t.Fatal(err)
		}
		return doc
	}
	before := func(anchor, extra string) string { return edited(t, anchor, extra+anchor) }
	prefixed := regexp.MustCompile(`<(/?)([\w.]+[ />])`).ReplaceAllString(fixture, "<${1}v3:$2")
	for name, doc := range map[string]string{
		"UTF-8 with a mark":    saved(unicode.UTF8BOM, "UTF-16"),
		"UTF-16LE":             saved(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"),
		"UTF-16BE":             saved(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-8"),
		"Windows-1252":         saved(charmap.Windows1252, "ISO-8859-1"),
		"CRLF":                 strings.ReplaceAll(fixture, "\n", "\r\n") + "\r\n\r\n",
		"prefixes":             strings.NewReplacer("xmlns=", "xmlns:v3=", "npfitlc", "l").Replace(prefixed),
		"CDATA and comments":   edited(t, "Head injury", "He<!-- x -->ad <![CDATA[inj]]>ury"),
		"padded attributes":    regexp.MustCompile(` (code|codeSystem|value|root|extension|use)="([^"]*)"`).ReplaceAllString(fixture, " $1=\" $2\n\""),
		"padded text":          regexp.MustCompile(`>([^<]+)<`).ReplaceAllString(fixture, ">\n\t $1 \n<"),
		"True":                 edited(t, `"true"`, `"True"`, `"false"`, `"FALSE"`),
		"1 and 0":              edited(t, `"true"`, `"1"`, `"false"`, `"0"`),
		"not negated":          edited(t, `moodCode="EVN"`, `moodCode="EVN" negationInd="false"`),
		"lower-case codes":     edited(t, `"PRC"`, `"prc"`, `"EC"`, `"ec"`, `"PHYS"`, `"phys"`, `"SC"`, `"sc"`),
		"UUID spellings":       edited(t, "5B1F6C52", "urn:uuid:5b1f6c52", `"0D9A`, `"{0d9a`, `8D36"`, `8d36}"`),
		"telecom spellings":    edited(t, "tel:0770", "0770", "tel:0113", "TEL: 0113"),
		"base64 text":          edited(t, "<text>Head injury", `<text representation="B64">`+base64.StdEncoding.EncodeToString([]byte("Head injury"))),
		"markup in a note":     edited(t, "Head injury", "<Notes>Head injury</Notes>"),
		"wrappers misnumbered": regexp.MustCompile(`pertinentInformation\d`).ReplaceAllString(fixture, "pertinentInformation"),
		"reversed":             reversed(t, fixture),

		"stale recipient":      edited(t, "145203GB03", "145203GB02", "representedOrganization", "receivedOrganization"),
		"stale facility":       edited(t, "145222GB02.HealthCareFacility", "145222GB01.healthCareFacility"),
		"stale recipient type": edited(t, "PRCP", "PRPC"),
		"tracker":              edited(t, "PRCP", "TRC"),
		"stale job role":       edited(t, "~.17.124", "~.17.196"),
		"template repeated":    edited(t, "#PatientRole", "#COCD_TP145201GB01.PatientRole"),
		"CDA's names": edited(t, "COCD_TP145201GB01.PatientRole", "patientRole", "patientPatient", "patient",
			"COCD_TP145007UK03.RelatedEntity", "relatedEntity", "relationshipHolder", "relatedPerson"),

		"empty elements":  before("<birthTime", `<name/><birthTime/><administrativeGenderCode/><name><given/></name><unheardOf/>`),
		"null repeats":    before("</patientPatient>", `<birthTime nullFlavor="UNK"/><name nullFlavor="MSK"/>`),
		"null telecoms":   before(`<telecom use="H"`, `<telecom use="EC" nullFlavor="UNK"/><telecom use="EC" value="tel:"/>`),
		"null address":    before(`<addr use="PHYS"`, `<addr use="H" nullFlavor="UNK"/>`),
		"null ids":        before(`<addr use="H"`, `<id root="~.18.23" extension=""/><id root="1.2.3" nullFlavor="UNK"/>`),
		"null priority":   before(`<value code="R2"`, `<value nullFlavor="UNK" codeSystem="~.17.329"/>`),
		"null fixed code": edited(t, `<code code="TO" codeSystem="~.17.328"/>`, `<code nullFlavor="NI"/>`),
		"null note":       before("<pertinentInformation7", strings.Replace(section("pertinentInformation7"), ">Head injury", ` nullFlavor="NI">`, 1)),
		"null location":   before(`<location typeCode`, `<location><COCD_TP145222GB02.HealthCareFacility nullFlavor="NI"/></location>`),
	} {
		t.Run(name, func(t *testing.T) { check(t, "request", parseClean(t, doc), fixtureRequest()) })
	}
}

// reversed turns round the order of elements, other than the parts of names and addresses.
func reversed(t *testing.T, doc string) string {
	root, _, err := xmltree.ParseText(doc, xmltree.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	var reverse func(n *xmltree.Node)
	reverse = func(n *xmltree.Node) {
		if n.Name != "name" && n.Name != "addr" {
			slices.Reverse(n.Children)
		}
		for _, child := range n.Children {
			reverse(child)
		}
	}
	reverse(root)
	return string(root.Document())
}

func TestNamesAsPlainOrMixedText(t *testing.T) {
	for name, want := range map[string][]*Part{
		"Edwin\n Thorne":                             parts("", "Edwin Thorne"),
		"Mr <given>Edwin</given> Thorne":             parts("", "Mr", "given", "Edwin", "", "Thorne"),
		"<family>Thorne</family><prefix>Mr</prefix>": parts("family", "Thorne", "prefix", "Mr"),
	} {
		r := parseClean(t, edited(t, "<given>Edwin</given><family>Thorne</family>", name))
		check(t, name, r.Patient.Names[0].Parts, want)
		check(t, name+", written", parseClean(t, string(r.XML())).Patient.Names[0].Parts, want)
	}
}

func TestCoordinatesAreKeptAsSpelt(t *testing.T) {
	for _, locator := range []string{"X292686Y93624", "X347435,Y363260", "347435,363260", "+53.799722-1.549167"} {
		r := parseClean(t, edited(t, "X429157Y433804", locator+" "))
		check(t, "locator", r.Location.Address.Parts[2], &Part{"additionalLocator", locator})
	}
}

func TestCaseWithOneTimeAndABareID(t *testing.T) {
	const id = "C41D07E2-5A6B-4C39-8F10-2B7E9D3A6C55"
	r := parseClean(t, edited(t,
		`<effectiveTime><low value="20260314092640+0000"/><high value="20260314093000+0000"/>`, `<effectiveTime value="202603140926">`,
		`root="~.18.34" extension="WES-0417" assigningAuthorityName="Y99001:Wessenden NHS 111"`, `root="`+id+`"`))
	check(t, "case", []string{r.Case.Start, r.Case.End, r.CaseReference(), r.CaseID()}, []string{"202603140926", "", id, "Y99001|" + id + "|"})
}

func TestWhatIsNotUnderstoodTravelsAsText(t *testing.T) {
	for _, c := range []struct{ name, anchor, extra, note string }{
		{"element", "<birthTime", "<keySafeCode>4471</keySafeCode>", "Patient key safe code: 4471"},
		{"foreign element", "<birthTime", `<birthTime xmlns="urn:v" value="1960"/>`, "Patient date of birth: 1960"},
		{"attribute", ` value="19540702"`, ` estimated="yes"`, "Patient date of birth: estimated yes"},
		{"text", "<birthTime", "deaf", "Patient: deaf"},
		{"repeat", "</patientPatient>", `<birthTime value="1960"/>`, "Patient date of birth: 1960"},
		{"second patient", "</pertinentEncounterEvent>", "<recordTarget><patientRole><patient><name>Ada</name></patient></patientRole></recordTarget>", "Ada"},
		{"negated note", "<reason", `<pertinentInformation7><pertinentAdditionalNotes negationInd="true"><text>Breathing</text></pertinentAdditionalNotes></pertinentInformation7>`,
			"Additional notes (negated) text: Breathing"},
		{"negated priority", "<replacementOf", `<reason><justifyingTriageOutcome negationInd="1"><value code="G4"/></justifyingTriageOutcome></reason>`,
			"Priority (negated): code G4"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, warnings := parse(t, edited(t, c.anchor, c.extra+c.anchor))
			check(t, "request", r, fixtureRequest())
			if len(warnings) != 1 || warnings[0].Kind != finding.Unexpected {
				t.Errorf("warnings: %v", warnings)
			}
			contains(t, lastNote(t, r), c.note)
		})
	}
}

func TestUnknownKindOfNoteKeepsItsMeaning(t *testing.T) {
	r, _ := parse(t, edited(t, `code="PRC"`, `code="SG" displayName="Safeguarding"`))
	check(t, "notes", parseClean(t, string(r.XML())).Notes,
		[]*Note{{"OAN", "SG: Head injury"}, {"OAN", "Additional notes code: meaning Safeguarding"}})
}

func TestFurtherPriorityIsKept(t *testing.T) {
	r := parseClean(t, edited(t, "<replacementOf", strings.Replace(section("reason"), "R2", "R1", 1)+"<replacementOf"))
	check(t, "priorities", r.ExtraPriorities, []*Code{new(code("R1", "~.17.329", ""))})
	contains(t, lastNote(t, r), "Further priority: R1")
}

func TestCharactersThatXMLCannotHoldAreReplacedWithAWarning(t *testing.T) {
	for _, text := range []string{"<text>a\x01b", "<text>a&#1;b", `<text representation="B64">YQFi`} {
		r, warnings := parse(t, edited(t, "<text>Head injury", text))
		if r.Complaint() != "a\uFFFDb" || len(warnings) != 1 || warnings[0].Kind != finding.Encoding {
			t.Errorf("%q: got %q, %v", text, r.Complaint(), warnings)
		}
	}
}

func TestMissingNamespaceIsAWarning(t *testing.T) {
	r, warnings := parse(t, edited(t, ` xmlns="urn:hl7-org:v3"`, ""))
	check(t, "request", r, fixtureRequest())
	check(t, "warnings", len(warnings), 1)
}

func TestRefusals(t *testing.T) {
	for doc, kind := range map[string]string{
		"":                    finding.Malformed,
		fixture[:900]:         finding.Malformed,
		fixture + "<a/>":      finding.Ambiguous,
		"<ClinicalDocument/>": finding.Unsupported,
	} {
		_, _, err := Parse([]byte(doc))
		refusal, _ := errors.AsType[Finding](err)
		check(t, "kind", refusal.Kind, kind)
	}
}

func TestLongNamesDoNotMultiplyInTheNote(t *testing.T) {
	name := strings.Repeat("n", 10_000)
	doc := edited(t, "<birthTime", "<"+name+">"+strings.Repeat("<a>1</a>", 1000)+"</"+name+"><birthTime")
	r, _ := parse(t, doc)
	if size := len(r.XML()); size > 10*len(doc) {
		t.Errorf("%d bytes became %d", len(doc), size)
	}
}

func TestValidateNamesWhatIsMissing(t *testing.T) {
	const encounter = "pertinentInformation5/pertinentEncounterEvent/"
	for _, c := range []struct {
		path   string
		change func(*Request)
	}{
		{"code", func(r *Request) { r.Stage.Code = "1" }},
		{"effectiveTime", func(r *Request) { r.Time = "" }},
		{"effectiveTime", func(r *Request) { r.Time = "noon" }},
		{"id", func(r *Request) { r.ID = "7" }},
		{"replacementOf", func(r *Request) { r.Replaces = "7" }},
		{"author", func(r *Request) { r.Authors = nil }},
		{"informationRecipient", func(r *Request) { r.Recipients = nil }},
		{encounter + "id", func(r *Request) { r.Case.IDs[0].Extension = "" }},
		{encounter + "location", func(r *Request) { r.Location = Location{} }},
		{encounter + "recordTarget", func(r *Request) { r.Patient.IDs = nil }},
		{"reason", func(r *Request) { r.Priority = Code{} }},
		{"reason", func(r *Request) { r.Priority.System = "https://example.org/priority" }},
	} {
		r := fixtureRequest()
		c.change(r)
		if faults := Validate(r); len(faults) == 0 || faults[0].Kind != finding.Missing || faults[0].Path != "/AmbulanceRequest/"+c.path {
			t.Errorf("%s: got %v", c.path, faults)
		}
	}
}
