package bulk

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/xmltree"
)

func split(text string) (documents []string) {
	var s splitter
	s.reset(iotest.HalfReader(strings.NewReader(text)), false)
	for it, ok := s.next(); ok; it, ok = s.next() {
		documents = append(documents, string(it.body))
	}
	return documents
}

func TestSplitting(t *testing.T) {
	const declaration = `<?xml version="1.0"?>`
	a, b := "<AmbulanceRequest><id/></AmbulanceRequest>", declaration+"\n<h:AmbulanceRequest a='>'>x</h:AmbulanceRequest >"
	for name, c := range map[string]struct {
		between string
		want    []string
	}{
		"no separator":         {"", []string{a, b, `{"a":"}\\"}`, `{"b":"\"{"}`, "<Bundle/>", a}},
		"marks and padding":    {"\r\n\x00\x00\x1a\uFEFF\n", []string{a, b, "{}"}},
		"ends in sections":     {"\n", []string{"<Bundle><!-- </Bundle> --><![CDATA[</Bundle>" + declaration + "]]></Bundle>", a}},
		"a leading comment":    {"\n", []string{"<!-- x -->\n" + a, "<!-- y -->" + b}},
		"nested bundles":       {"\n", []string{"<Bundle><resource>\n<Bundle></Bundle></resource></Bundle>", a}},
		"an unindented ITK":    {"\n", []string{"<Envelope>\n<Body>\n<DistributionEnvelope>\n<payload>\n" + b + "\n</payload></DistributionEnvelope></Body></Envelope>", a}},
		"XML cut short":        {"\n", []string{a[:22], a, b[:30], b, "<Envelope><x>", a, a[:20], "{}"}},
		"an open comment":      {"\n", []string{"<Bundle><!-- x", a}},
		"cut in a comment":     {"\n", []string{"<Bundle><!-- x", "<Bundle><!-- y --></Bundle>", "<Bundle><!-- x", a, declaration + "<Bundle><!-- y --></Bundle>"}},
		"cut in CDATA":         {"\n", []string{"<Envelope><payload><![CDATA[<Bundle>", "<Envelope><payload><![CDATA[" + b + "]]></payload></Envelope>"}},
		"cut in a payload tag": {"\n", []string{`<Envelope><payload id="x`, b}},
		"a quoted message":     {"\n", []string{"<Bundle><!--\n" + a + "\n--><x><![CDATA[" + b + "]]></x><!-- a <Bundle> --></Bundle>", a}},
		"JSON cut short":       {"\n", []string{`{"a":"x`, `{"b":1}`, `{"a":[`, `{"c":1}`, `{"d":1}`, `{"a":`, a, `{"e":1}`}},
		"a bracket too many":   {"\n", []string{`{"a":{"b":1}},"c":{"d":2}}`, `{"e":1}`}},
		"unindented JSON":      {"\n", []string{"{\n\"a\":[\n{\n},\n{\n}\n]\n}", "{}"}},
		"log lines and junk":   {"\n", []string{"[12:00] received\nfrom x", a, "\xff\xd8 junk", "{}"}},
		"longer than a guess":  {"\n", []string{"<a>" + strings.Repeat("<b/>", 100_000) + "</a>", a}},
	} {
		if got := split(c.between + strings.Join(c.want, c.between) + c.between); !slices.Equal(got, c.want) {
			t.Errorf("%s:\ngot  %.200q\nwant %.200q", name, got, c.want)
		}
	}
	for text, want := range map[string][]string{
		a + "\n<!-- end -->\n<!-- of file -->\n": {a},
		"[\n {\"a\":1},\n {\"b\":2}\n]\n":        {`{"a":1}`, `{"b":2}`},
		`"<a>\n</a>\n"` + "\n" + `"<b/>"`:        {"<a>\n</a>", "<b/>"},
	} {
		if got := split(text); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEachDocumentHasItsOwnEncoding(t *testing.T) {
	const text = "<a>Siân 㰼 😀</a>"
	var file string
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, bom := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			file += utf16(text+"\r\n"+text+"\n", order, bom) + text + "\n"
		}
	}
	documents := split(file)
	for _, document := range documents {
		if got, _ := xmltree.Decode([]byte(document)); got != text || len(documents) != 12 {
			t.Fatalf("got %q of %d", got, len(documents))
		}
	}
}

// FuzzSplit holds that nothing but separators is lost, and that good JSON is never cut.
func FuzzSplit(f *testing.F) {
	for _, seed := range []string{"<a><b/></a>\n<?xml ?><c/>", `{"a":"\""}{}`, "[{},{}]", "<\x00a\x00/\x00>\x00", "<a><!--\n{}"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		documents := split(text)
		if !strings.Contains(text, "<!--") && !strings.Contains(text, `"`) && !strings.Contains(text, "\x00") && !strings.Contains(text, "\xff") &&
			strings.Count(strings.Join(documents, ""), "a") != strings.Count(text, "a") {
			t.Errorf("text was lost: %q", documents)
		}
		if strings.HasPrefix(text, "{") && json.Valid([]byte(text)) && len(documents) != 1 {
			t.Errorf("JSON was cut: %q", documents)
		}
	})
}

func usualMessages() []string {
	update := string(request(2, 1).XML())
	return []string{v3(1), update, as(convert.SOAP, false, update), as(convert.BaRS, true, update), as(convert.BaRS, false, v3(1)),
		utf16(update, unicode.LittleEndian, unicode.UseBOM)}
}

func TestUsualMessagesAreSkimmed(t *testing.T) {
	for i, message := range usualMessages() {
		if got, ok := skim([]byte(message)); !ok || got != factsOf(must(read([]byte(message)))).hints() {
			t.Errorf("message %d: got %v, %v", i, got, ok)
		}
	}
}

func TestOddSpellingsGiveTheSameHints(t *testing.T) {
	update := string(request(2, 1).XML())
	for _, r := range []*strings.Replacer{
		strings.NewReplacer(`<id root="`+id(2), `<!-- <id root="`+id(9)+`"/> --><id root="`+id(2)),
		strings.NewReplacer(`<replacementOf`, `<!-- <priorPreviousAmbulanceRequest><id root="`+id(9)+`"/> --><replacementOf`),
		strings.NewReplacer(`"`+id(1)+`"`, `'urn:uuid:`+strings.ToLower(id(1))+`'`),
		strings.NewReplacer(id(2), "&#48;"+id(2)[1:]),
	} {
		if got := hintsOf([]byte(r.Replace(update))); got != (hints{own: hashID(id(2)), named: hashID(id(1))}) {
			t.Errorf("got %v", got)
		}
	}
}

// FuzzSkim holds that skimming finds each id that reading finds.
func FuzzSkim(f *testing.F) {
	for _, message := range usualMessages() {
		f.Add([]byte(message))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		got, ok := skim(bytes.Clone(body))
		m, err := read(body)
		if !ok || err != nil {
			return
		}
		if want := factsOf(m).hints(); want.own != 0 && got.own != want.own || want.named != 0 && got.named != want.named {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
