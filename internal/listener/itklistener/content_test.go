package itklistener

import (
	"testing"

	"github.com/itkbars/itkbars/internal/xmltree"
)

func TestHashXMLGoesByContentAlone(t *testing.T) {
	hashOf := func(text string) string {
		root, _, err := xmltree.ParseText(text, xmltree.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		return hashXML(root)
	}
	first := hashOf(`<a xmlns="urn:x"><b c="1" d="2">R&amp;D</b><e/></a>`)
	for text, same := range map[string]bool{
		"<p:a xmlns:p='urn:x'>\r\n <p:b d='2' c='1'><![CDATA[R&D]]></p:b>\r\n <p:e></p:e><!-- x --></p:a>": true,
		`<a xmlns="urn:y"><b c="1" d="2">R&amp;D</b><e/></a>`:                                              false,
		`<a xmlns="urn:x"><b c="2" d="1">R&amp;D</b><e/></a>`:                                              false,
		`<a xmlns="urn:x"><b c="1" d="2">R&amp;E</b><e/></a>`:                                              false,
		`<a xmlns="urn:x"><b c="1" d="2">R&amp;D<e/></b></a>`:                                              false,
		`<a xmlns="urn:x"><b c="1" d="2">R&amp;D</b>x<e/></a>`:                                             false,
	} {
		if got := hashOf(text) == first; got != same {
			t.Errorf("%s: same is %v", text, got)
		}
	}
}
