package xmltree

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/itkbars/itkbars/internal/finding"
)

const document = "\n<?xml version='1.0'?><!-- c --><a xmlns='urn:a' xmlns:p='urn:p'>\r\n" +
	`<p:b p:x="1" y=' &lt;&#x32;&#51; '>t<!-- c -->w<![CDATA[<o>]]><c/>tail</p:b><p:b xmlns:p="urn:q"/></a>` + "\n"

func TestParseReadsNamespacesTextAndSource(t *testing.T) {
	root, warnings, err := Parse([]byte(document), Limits{})
	if err != nil || warnings != nil {
		t.Fatal(err, warnings)
	}
	b, rebound := root.Child("urn:p", "b"), root.Child("urn:q", "b")
	for _, c := range [][2]string{
		{b.Attr("y"), "<23"},
		{b.Attr("x"), ""},
		{b.Content(), "tw<o>tail"},
		{b.Child("urn:a", "c").Path(), "/a/b[1]/c"},
		{rebound.Raw(), `<p:b xmlns:p="urn:q"/>`},
		{fmt.Sprint(b.Inherited()), "[{ urn:a} {p urn:p}]"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

var refusals = map[string]string{
	``:                 "line 1, column 1: no root element",
	`<a/><a/>`:         "line 1, column 5: a second root element",
	"<a>\n<b></a>":     "line 2, column 6: the end tag does not match",
	`<!DOCTYPE a><a/>`: "a DOCTYPE is not allowed",
	`<a x="1" x="2"/>`: "an attribute is given twice",
	`<a x="1"y="2"/>`:  "lacks a space",
	`<a x=1/>`:         "not quoted",
	`<a x="<"/>`:       "write &lt;",
	`<a xmlns:p="http://www.w3.org/2000/xmlns/"/>`:      "declaration is not allowed",
	`<a xmlns="http://www.w3.org/XML/1998/namespace"/>`: "declaration is not allowed",
	`<p:a/>`:                    "prefix is not declared",
	`<a>A & E</a>`:              "write &amp;",
	`<a>&nbsp;</a>`:             "unknown entity",
	`<a>text`:                   "ends inside an element",
	`<a><![CDATA[x</a>`:         "CDATA section is not closed",
	`<a/>text`:                  "text outside the root",
	`<a><a><a><a/></a></a></a>`: "nested more than 3 deep",
	`<a><b/><b/><b/><b/></a>`:   "more than 4 elements",
}

func TestParseRefusesByPlaceAndCause(t *testing.T) {
	for input, want := range refusals {
		_, _, err := Parse([]byte(input), Limits{Depth: 3, Elements: 4})
		if !errors.As(err, new(finding.Finding)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", input, err, want)
		}
	}
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const name = "Siân O’Neill £5"
	for label, c := range map[string]struct {
		encoding encoding.Encoding
		declared string
		warnings int
	}{
		"UTF-8 with a mark":       {unicode.UTF8BOM, "UTF-8", 0},
		"UTF-8 declared as 16":    {unicode.UTF8, "UTF-16", 0},
		"UTF-8 declared as Latin": {unicode.UTF8, "ISO-8859-1", 0},
		"UTF-16LE":                {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16", 0},
		"UTF-16BE declared as 8":  {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-8", 0},
		"UTF-16LE with no mark":   {unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16", 0},
		"UTF-16BE with no mark":   {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16", 0},
		"UTF-32":                  {utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32", 0},
		"1252":                    {charmap.Windows1252, "windows-1252", 0},
		"1252 declared as Latin":  {charmap.Windows1252, "ISO-8859-1", 0},
		"1252 declared as UTF-8":  {charmap.Windows1252, "UTF-8", 1},
	} {
		data, err := c.encoding.NewEncoder().String("\r\n" + `<?xml version="1.0" encoding="` + c.declared + `"?><a>` + name + `</a>`)
		if err != nil {
			t.Fatal(err)
		}
		root, warnings, err := Parse([]byte(data), Limits{})
		if err != nil || root.Text != name || len(warnings) != c.warnings {
			t.Errorf("%s: got %q, %v, %v", label, root.Content(), warnings, err)
		}
	}
}

func TestPaddingAroundADocumentIsIgnored(t *testing.T) {
	for _, input := range []string{
		"<a>x</a>\x00\x00\x00",
		"<a>x</a>\r\n\x1a",
		"\r\n\uFEFF<?xml version='1.0'?><a>x</a>",
		"\uFEFF\uFEFF<a>x</a>",
		"\xFF\xFE<\x00a\x00>\x00x\x00<\x00/\x00a\x00>\x00\n",
		"\xFE\xFF\x00<\x00a\x00>\x00x\x00<\x00/\x00a\x00>\x00\x00\x00",
	} {
		root, warnings, err := Parse([]byte(input), Limits{})
		if err != nil || root.Text != "x" || warnings != nil {
			t.Errorf("%q: got %q, %v, %v", input, root.Content(), warnings, err)
		}
	}
}

func TestPathsInALongList(t *testing.T) {
	root, _, err := ParseText("<a><c/>"+strings.Repeat("<b/>", 100)+"</a>", Limits{})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range map[int]string{0: "/a/c", 1: "/a/b[1]", 100: "/a/b[100]"} {
		if got := root.Children[i].Path(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestIllegalCharactersAreReplacedWithAWarning(t *testing.T) {
	for _, input := range []string{"<a>x\x0by</a>", "<a>x&#11;y</a>", "<a>x\uFFFEy</a>", "<a>x&#xD800;y</a>",
		"<?xml version='1.0' encoding='windows-1252'?><a>x\x81y</a>"} {
		root, warnings, err := Parse([]byte(input), Limits{})
		if err != nil || root.Text != "x\uFFFDy" || len(warnings) != 1 {
			t.Errorf("%q: got %q, %v, %v", input, root.Content(), warnings, err)
		}
	}
}

func TestWrittenTextStaysText(t *testing.T) {
	root := New("p:a", "x", "\"<\n", "empty", "").Declare("p", "urn:p")
	root.AddText("b", "</b>&\x00")
	root.AddRaw("<c  />")
	want := "<p:a xmlns:p=\"urn:p\" x=\"&quot;&lt;&#xA;\">\n  <b>&lt;/b&gt;&amp;\uFFFD</b>\n  <c  />\n</p:a>"
	if got := string(root.Fragment()); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
