package xmltree_test

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// FuzzParse checks, of all that we accept with or without a warning, that the source that we would
// forward and the tree that we would write are well formed, and say the same to encoding/xml as to us.
func FuzzParse(f *testing.F) {
	f.Add("<a xmlns:xml='http://www.w3.org/XML/1998/namespace' xmlns:p='urn:p' xml:lang='en' b='1\n2'><?p q?><e\u0301·/></a>")
	for _, input := range xmltree.Seeds() {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input string) {
		root, _, err := xmltree.ParseText(input, xmltree.Limits{})
		if err != nil {
			return
		}
		for _, doc := range [][]byte{[]byte(root.Raw()), root.Unindented()} {
			testkit.CheckWellFormed(t, doc)
			want, err := standardOutline(string(doc))
			if got := outline(root); got != want && !testkit.KnowsNoSuchName(err) {
				t.Fatalf("we read\n%s\nencoding/xml reads\n%s (%v)", got, want, err)
			}
			if again, warnings, err := xmltree.ParseText(string(doc), xmltree.Limits{}); err != nil || warnings != nil || outline(again) != outline(root) {
				t.Fatalf("%q is read in another way: %v, %v", doc, warnings, err)
			}
		}
		for _, child := range root.Children {
			testkit.CheckWellFormed(t, child.Standalone())
		}
	})
}

// flat hides that encoding/xml does not normalise the white space in an attribute.
var flat = strings.NewReplacer("\n", " ", "\t", " ").Replace

func outline(n *xmltree.Node) string {
	s := fmt.Sprintf("<%q %q", flat(n.Space), n.Name)
	for _, a := range n.Attrs {
		if a.Space != "xmlns" {
			s += fmt.Sprintf(" %q %q=%q", flat(a.Space), a.Name, flat(a.Value))
		}
	}
	s += ">" + n.Text
	for _, c := range n.Children {
		s += outline(c) + c.Tail
	}
	return s + "</>"
}

func standardOutline(input string) (string, error) {
	var s strings.Builder
	for decoder := xml.NewDecoder(strings.NewReader(input)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return s.String(), nil
		}
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			fmt.Fprintf(&s, "<%q %q", flat(token.Name.Space), token.Name.Local)
			for _, a := range token.Attr {
				if a.Name.Space != "xmlns" && a.Name != (xml.Name{Local: "xmlns"}) {
					fmt.Fprintf(&s, " %q %q=%q", flat(a.Name.Space), a.Name.Local, flat(a.Value))
				}
			}
			s.WriteString(">")
		case xml.EndElement:
			s.WriteString("</>")
		case xml.CharData:
			s.Write(token)
		}
	}
}
