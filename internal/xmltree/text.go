package xmltree

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/itkbars/itkbars/internal/finding"
)

// text reads up to the next tag, joining the text around comments and CDATA.
func (p *parser) text() string {
	text := p.charData()
	if !p.at("<!") && !p.at("<?") {
		return text
	}
	joined := []byte(text)
	for {
		if p.take("<![CDATA[") {
			joined = append(joined, unixLines(p.until("]]>", "a CDATA section"))...)
		} else if !p.skipCommentOrInstruction() {
			return string(joined)
		}
		joined = append(joined, p.charData()...)
	}
}

func (p *parser) charData() string {
	start := p.pos
	if p.skipSpace(); p.at("<") {
		return unixLines(p.src[start:p.pos])
	}
	text, _, _ := strings.Cut(p.src[start:], "<")
	if strings.Contains(text, "]]>") {
		p.fail(finding.Malformed, `"]]>" in text`)
		return ""
	}
	p.pos = start + len(text)
	return p.unescape(unixLines(text))
}

// attributeValue keeps literal line breaks, which XML would turn into spaces:
// senders of FHIR notes mean them.
func (p *parser) attributeValue() string {
	if !p.at(`"`) && !p.at(`'`) {
		p.fail(finding.Malformed, "an attribute value is not quoted")
		return ""
	}
	p.pos++
	value := p.until(p.src[p.pos-1:p.pos], "an attribute value")
	for i := 0; i < len(value); i++ {
		if b := value[i]; b == '&' || b == '<' || b == '\r' {
			if strings.Contains(value, "<") {
				p.fail(finding.Malformed, `"<" in an attribute value; write &lt;`)
			}
			return p.unescape(unixLines(value))
		}
	}
	return value
}

func unixLines(s string) string {
	if strings.IndexByte(s, '\r') < 0 {
		return s
	}
	if strings.HasPrefix(s, "\r\n") && strings.IndexByte(s[1:], '\r') < 0 {
		return s[1:]
	}
	return strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n"), "\r", "\n")
}

var entities = map[string]rune{"amp": '&', "lt": '<', "gt": '>', "quot": '"', "apos": '\''}

func (p *parser) unescape(s string) string {
	if strings.IndexByte(s, '&') < 0 {
		return s
	}
	plain := make([]byte, 0, len(s))
	for {
		before, after, found := strings.Cut(s, "&")
		if plain = append(plain, before...); !found {
			return string(plain)
		}
		name, rest, closed := strings.Cut(after, ";")
		r, known := reference(name)
		if !closed || !known {
			p.fail(finding.Malformed, `the text before here has a bare "&" or an unknown entity; write &amp;`)
			return ""
		}
		if !isChar(r) {
			r, p.replaced = utf8.RuneError, true
		}
		plain, s = utf8.AppendRune(plain, r), rest
	}
}

func reference(name string) (r rune, known bool) {
	digits, numeric := strings.CutPrefix(name, "#")
	if !numeric {
		r, known = entities[name]
		return r, known
	}
	base := 10
	if hex, ok := strings.CutPrefix(digits, "x"); ok {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(digits, base, 31)
	return rune(code), err == nil && code <= utf8.MaxRune
}
