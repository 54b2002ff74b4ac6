package extract

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/internal/finding"
)

const (
	declaration = `<?xml version="1.0"?>`
	v3Open      = `<AmbulanceRequest xmlns="urn:hl7-org:v3">`
	v3A         = v3Open + `<id root="a"/></AmbulanceRequest>`
	v3B         = declaration + "\n<h:AmbulanceRequest xmlns:h='urn:hl7-org:v3' a='>'><h:text>Siân 㰼 😀</h:text></h:AmbulanceRequest >"
	itkOpen     = `<DistributionEnvelope xmlns="urn:nhs-itk:ns:201005"><payloads><payload>`
	itkShut     = `</payload></payloads></DistributionEnvelope>`
	fhirOpen    = `<Bundle xmlns="http://hl7.org/fhir">`
	fhirRest    = `<type value="message"/><entry><resource><MessageHeader/></resource></entry></Bundle>`
	jsonA       = `{"resourceType":"Bundle","type":"message","entry":[{"resource":{"resourceType":"MessageHeader"}}]}`
	jsonSorted  = `{"entry":[{"resource":{"id":"1","resourceType":"MessageHeader"}}],"resourceType":"Bundle","type":"message"}`
)

// bodies gives a refusal in place of the body that it lacks.
func bodies(text string) (found []string) {
	for _, m := range all(iotest.HalfReader(strings.NewReader(text))) {
		found = append(found, string(m.Body)+m.Refusal.Message)
	}
	return found
}

func TestMessagesOnLinesOfTheirOwnStayApart(t *testing.T) {
	note := func(text string) string { return v3Open + "<text>" + text + "</text></AmbulanceRequest>" }
	for name, want := range map[string][]string{
		"ends in sections":      {note("<!-- </AmbulanceRequest> --><![CDATA[</AmbulanceRequest>" + declaration + "]]>"), v3A},
		"quoted in any way":     {note("<![CDATA[\n" + v3B + "]]>"), note(xmlText(v3A)), note(jsonA), note(v3A), note("<!--\n" + v3A + "\n-->")},
		"cut after a quote":     {v3Open + "<text>" + xmlText(v3A), v3A, v3Open + "<text><![CDATA[" + v3A + "]]>", v3A},
		"an unindented ITK":     {soapOpen + "\n" + itkOpen + "\n" + v3B + "\n" + itkShut + soapShut, v3A},
		"a payload as text":     {itkOpen + xmlText(v3A) + itkShut, itkOpen + "<![CDATA[" + v3B + "]]>" + itkShut, itkOpen + xmlText(v3A), v3A},
		"XML cut short":         {v3A[:47], v3A, v3B[:50], v3B, soapOpen + "<", v3A, v3A[:28], jsonA},
		"cut in a note":         {v3Open + "<text>x", itkOpen + "<x/></AmbulanceRequest>" + itkShut, v3Open + "<text>", v3A},
		"cut in a comment":      {v3Open + "<!-- x", v3Open + "<!-- y --></AmbulanceRequest>", v3Open + "<!-- x", v3A},
		"cut in CDATA":          {v3Open + "<text><![CDATA[x", note("<![CDATA[y]]>"), itkOpen + "<![CDATA[" + v3Open, itkOpen + "<![CDATA[" + v3B + "]]>" + itkShut},
		"cut before a payload":  {itkOpen, v3A, itkOpen[:len(itkOpen)-1], v3B, soapOpen, itkOpen + v3A + itkShut},
		"cut after a payload":   {itkOpen + v3A, v3A, soapOpen + itkOpen + v3A + "</payl", v3A},
		"JSON cut short":        {jsonA[:20], jsonA, jsonA[:51], jsonA, jsonA, jsonA[:63], jsonSorted, jsonSorted[:30], v3A},
		"a bracket too many":    {strings.Replace(jsonA, `}}]`, `}}}]`, 1), jsonA},
		"unindented JSON":       {strings.NewReplacer("{", "\n{\n", ",", ",\n").Replace(jsonA)[1:], jsonA},
		"a DOCTYPE":             {`<!DOCTYPE a [<!ENTITY b "c">]>` + v3A, declaration + "<!-- x -->" + v3A},
		"longer than a window":  {v3Open + strings.Repeat("<b/>", 100_000) + "</AmbulanceRequest>", v3A},
		"FHIR XML cut and more": {fhirOpen + `<type value="message"/><entry><resource>`, fhirOpen + fhirRest},
	} {
		if got := bodies(strings.Join(want, "\n")); !slices.Equal(got, want) {
			t.Errorf("%s:\ngot  %.200q\nwant %.200q", name, got, want)
		}
	}
}

func TestWhatSurroundsMessages(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"nothing between":  {v3A + v3B + jsonA + jsonSorted + v3A, []string{v3A, v3B, jsonA, jsonSorted, v3A}},
		"mentions":         {"no <AmbulanceRequest> or </AmbulanceRequest> in <Envelope>, {\"type\":\"message\"} <Bundle> {", nil},
		"answers":          {answer + soapOpen + soapShut + itkOpen + "<InfrastructureResponse/>" + itkShut + `{"resourceType":"OperationOutcome"}`, nil},
		"commented out":    {"<rows><!-- " + v3A + " -->\n<row>" + v3B + "</row></rows>", []string{v3B}},
		"a service trace":  {"<E2ETraceEvent><Trace>" + soapOpen + v3A + soapShut + "</Trace></E2ETraceEvent>", []string{soapOpen + v3A + soapShut}},
		"another service":  {soapOpen + "<Submit>" + itkOpen + v3A + itkShut + "</Submit>" + soapShut, []string{itkOpen + v3A + itkShut}},
		"rows of the name": {"<AmbulanceRequest><Id>1</Id><Body>" + xmlText(v3A) + "</Body></AmbulanceRequest>", []string{v3A}},
		"sorted keys":      {`{"entry":[{"resource":` + jsonSorted + `},{"resource":` + jsonA + `}],"resourceType":"Bundle","type":"collection"}`, []string{jsonSorted, jsonA}},
		"a key of a store": {`{"_id":{"$oid":"1"},` + jsonA[1:], []string{`{"_id":{"$oid":"1"},` + jsonA[1:]}},
		"an XML collection": {fhirOpen + `<type value="collection"/><entry><resource><Bundle>` + fhirRest + `</resource></entry></Bundle>`,
			[]string{fhirOpen + fhirRest}},
		"an outer prefix": {`<rows xmlns:h="urn:hl7-org:v3" xmlns:x="urn:x" xmlns:y="urn:y"><h:AmbulanceRequest><h:code x:a="y:b"/></h:AmbulanceRequest></rows>`,
			[]string{`<h:AmbulanceRequest xmlns:h="urn:hl7-org:v3" xmlns:x="urn:x"><h:code x:a="y:b"/></h:AmbulanceRequest>`}},
		"a lost start":       {v3A[5:] + v3A[5:] + "\n" + v3A + "\n" + jsonA[5:], []string{headless.Message, headless.Message, v3A, headless.Message}},
		"closed by a list":   {`{"all":[` + jsonA[:len(jsonA)-2] + "," + jsonA + "]}", []string{jsonA[:len(jsonA)-2] + ",", jsonA}},
		"alike after a cut":  {stamp + ` {"entry":[{"` + "\n" + stamp + ` {"entry":[{"resource":{}}],` + jsonA[1:], []string{`{"entry":[{"resource":{}}],` + jsonA[1:]}},
		"a damaged envelope": {strings.Replace(itkOpen, "<payload>", "<paylod>", 1) + v3A + itkShut + v3A, []string{strings.Replace(itkOpen, "<payload>", "<paylod>", 1) + v3A + itkShut, v3A}},
		"a code page":        {"1,\"" + v3Open[:24] + "\"\"x\"\">Si\xe2n</AmbulanceRequest>\"", []string{v3Open[:24] + "\"x\">Si\xe2n</AmbulanceRequest>"}},
		"too large": {v3Open + strings.Repeat("<b/>", maxBytes/3) + "</AmbulanceRequest>" + v3A + jsonA[:len(jsonA)-1] + `,"a":"` + strings.Repeat("x", 2*maxBytes) + `"}` + jsonA,
			[]string{tooLarge.Message, v3A, tooLarge.Message, jsonA}},
		"a large collection": {`{"calls":[` + strings.Repeat(`"`+strings.Repeat("x", 1<<20)+`",`, 5) + jsonA + "]}", []string{jsonA}},
	} {
		if got := bodies(c.text); !slices.Equal(got, c.want) {
			t.Errorf("%s:\ngot  %.200q\nwant %.200q", name, got, c.want)
		}
	}
}

func TestFilesJoinedEndToEndKeepTheirEncodings(t *testing.T) {
	var file string
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, bom := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide := must(unicode.UTF16(order, bom).NewEncoder().String(v3B + "\r\n" + v3B))
			file += wide + "\n" + wide + v3B + "\n"
		}
	}
	if got := bodies(file); !slices.Equal(got, slices.Repeat([]string{v3B}, 20)) {
		t.Errorf("got %q", got)
	}
}

func TestWideTextInOtherScriptsStaysWide(t *testing.T) {
	for _, words := range []string{"一一一", "Привет", "नमसतकखगघ", "ਸਤਸਰਅਕਲ", "مرحبا", "救护车请求", "ĀĀ"} {
		want := v3Open + strings.Repeat(words, 2) + " " + words + "</AmbulanceRequest>"
		for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
			text := must(unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(words + want))
			if got := bodies(text); len(got) != 1 || got[0] != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	}
}

func TestLinesAreCountedWithAnyEnding(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		var f Finder
		f.Reset(iotest.OneByteReader(strings.NewReader(strings.ReplaceAll("title\n\n1,"+v3B+"\n"+v3A+"\n \n3,"+jsonA+",x\n", "\n", end))))
		var lines []int
		for m, ok := f.Next(); ok; m, ok = f.Next() {
			lines = append(lines, m.Line)
		}
		if !slices.Equal(lines, []int{3, 5, 7}) || f.TextLines() != 3 {
			t.Errorf("%q: got lines %v, and %d of text", end, lines, f.TextLines())
		}
	}
}

func TestMemoryDoesNotGrowWithTheStream(t *testing.T) {
	row := csvRow(',', "1", v3A, strings.Repeat("x", 4000)) + "\n"
	var f Finder
	f.Reset(strings.NewReader(strings.Repeat(row, 1000)))
	n := 0
	for _, ok := f.Next(); ok; _, ok = f.Next() {
		n++
	}
	if held := cap(f.text.buffer) + cap(f.layers[0]); n != 1000 || held > 1<<20 {
		t.Errorf("found %d, and holds %d bytes", n, held)
	}
}

func TestAFailedStreamLeavesTheCutMessageToTheCaller(t *testing.T) {
	if found := all(io.MultiReader(strings.NewReader(v3A+v3Open), iotest.ErrReader(io.ErrUnexpectedEOF))); len(found) != 1 {
		t.Errorf("found %d", len(found))
	}
}

func TestFalseStartsCannotTakeForever(t *testing.T) {
	var f Finder
	f.Reset(strings.NewReader(strings.Repeat("<!DOCTYPE a [>", 50_000)))
	if m, _ := f.Next(); m.Refusal != tangled {
		t.Errorf("got %v", m.Refusal)
	}
}

func TestOne(t *testing.T) {
	copies := "<raw>" + xmlText(declaration+"\r\n"+v3A) + "</raw><sent><![CDATA[" + v3A + "]]></sent>"
	for _, c := range []struct {
		text, want string
		err        error
	}{
		{"\uFEFF" + v3A + "\n", "\uFEFF" + v3A + "\n", nil},
		{"<html/>", "<html/>", nil},
		{csvRow(';', "1", v3A), v3A, nil},
		{xmlText(v3A), v3A, nil},
		{copies, declaration + "\r\n" + v3A, nil},
		{v3A + jsonA, "", ErrSeveral},
		{v3A + v3Open, "", ErrSeveral},
		{v3A[5:], "", finding.Finding{Kind: finding.Malformed}},
	} {
		if got, err := One([]byte(c.text)); string(got) != c.want || !errors.Is(err, c.err) {
			t.Errorf("%q: got %q, %v", c.text, got, err)
		}
	}
}

// FuzzFinder holds that what comes before a message neither takes it nor changes it, and that the size of reads does not matter.
func FuzzFinder(f *testing.F) {
	for _, seed := range []string{v3B, jsonSorted, answer, csvRow(',', jsonA), xmlText(v3A), inCDATA(v3A), jsonString(v3B, true, true),
		soapOpen + itkOpen + v3A, fhirOpen + fhirRest, "<\x00a\x00/\x00>\x00", "Transfer-Encoding: chunked\r\n\r\n" + chunked(v3A, 40)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		found := all(strings.NewReader(text))
		if !slices.EqualFunc(found, all(iotest.OneByteReader(strings.NewReader(text))), func(a, b Message) bool { return bytes.Equal(a.Body, b.Body) }) {
			t.Errorf("the size of reads matters")
		}
		for _, m := range found {
			m.Digest()
		}
		if got := bodies(text + "\n" + v3A + "\n" + v3A + "\n"); len(got) == 0 || !strings.HasSuffix(got[len(got)-1], v3A) {
			t.Errorf("the last message was lost: %q", got)
		}
		if quoted := strings.Replace(jsonA, `"type"`, `"id":`+string(must(json.Marshal(text)))+`,"type"`, 1); !slices.Equal(bodies(quoted), []string{quoted}) {
			t.Errorf("a message that quotes it was not found whole")
		}
	})
}

func BenchmarkFinder(b *testing.B) {
	_, messages := samples()
	for _, w := range wrappings(dice{rand.New(rand.NewPCG(1, 1))}, "\n") {
		if !slices.Contains([]string{"log", "table", "JSON lines", "XML text"}, w.name) {
			continue
		}
		var text string
		for _, m := range messages {
			text += w.record(m)
		}
		b.Run(w.name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				all(strings.NewReader(text))
			}
		})
	}
}
