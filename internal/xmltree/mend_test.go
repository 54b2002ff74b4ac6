package xmltree

import "testing"

var mended = map[string]string{
	"<a  b='&#1;&#65;'>x&#x1B;y\x0b<![CDATA[&#1;]]><!--&#1;--></a >": "<a  b='\uFFFD&#65;'>x\uFFFDy\uFFFD<![CDATA[&#1;]]><!--&#1;--></a >",
	"<a>\r\n&#0;\r\n&#xFFFF;</a>":                                    "<a>\r\n\uFFFD\r\n\uFFFD</a>",
	"<a>&#xD83D;&#xDE00;</a>":                                        "<a>&#x1F600;</a>",
	"<a b='\n&#55357;&#56832;'/>":                                    "<a b='\n&#x1F600;'/>",
	"<a>&#xDE00;&#xD83D;&amp;</a>":                                   "<a>\uFFFD\uFFFD&amp;</a>",
	"<a><?xml version='1.0'?><b/><?p q?></a>":                        "<a><b/><?p q?></a>",
	"<a><?XML?><?p:q?><?p'q'?><?xml-p q?></a>":                       "<a><?xml-p q?></a>",
	"<a>]]<?xml version='1.0'?>></a>":                                "<a>]]<!---->></a>",
}

func TestOnlyTheBytesThatNoOtherParserTakesAreMended(t *testing.T) {
	for input, want := range mended {
		root, warnings, err := ParseText(input, Limits{})
		if err != nil || root.Raw() != want || len(warnings) != 1 {
			t.Errorf("%q: got %q, %v, %v", input, root.Raw(), warnings, err)
		}
	}
}

func TestNamesOfTheFifthEdition(t *testing.T) {
	for name, legal := range map[string]bool{
		"e\u0301": true, "a·b": true, "a\u203Fb": true, "ŵ": true, "\u0915\u093F": true, "\U00010400": true,
		"\u0301e": false, "·a": false, "p:·a": false, "a×b": false, "a\u00A0b": false, "a\u037E": false, "ª": false, "a\x0b": false,
	} {
		if _, _, err := ParseText("<"+name+" xmlns:p='urn:p' "+name+"='1'/>", Limits{}); (err == nil) != legal {
			t.Errorf("%q: got %v", name, err)
		}
	}
}

func TestWhiteSpaceInAnAttribute(t *testing.T) {
	for space, want := range map[string]string{"urn:hl7-org:v3": "a b c d\ne", "http://hl7.org/fhir": "a\nb\tc\nd\ne"} {
		root, _, err := ParseText("<a value='a\r\nb\tc\nd&#10;e' xmlns='"+space+"'/>", Limits{})
		if got := root.Attr("value"); got != want {
			t.Errorf("%s: got %q, %v", space, got, err)
		}
	}
}
