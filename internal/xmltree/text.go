package xmltree

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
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
		} else if !p.skipCommentOrInstruction(true) {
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
	return p.unescape(start, text, unixLines)
}

// attributeValue returns the value as XML has it, and also with its literal line breaks and tabs kept.
func (p *parser) attributeValue() (value, unfolded string) {
	if !p.at(`"`) && !p.at(`'`) {
		p.fail(finding.Malformed, "an attribute value is not quoted")
		return "", ""
	}
	p.pos++
	start := p.pos
	value = p.until(p.src[start-1:start], "an attribute value")
	for i := 0; i < len(value); i++ {
		if b := value[i]; b == '&' || b == '<' || b < ' ' {
			if strings.Contains(value, "<") {
				p.fail(finding.Malformed, `"<" in an attribute value; write &lt;`)
			}
			return p.unescape(start, value, oneLine), p.unescape(start, value, unixLines)
		}
	}
	return value, value
}

var oneLine = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ").Replace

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

// unescape resolves the references in s, which is the source from start. The rest goes through literal.
func (p *parser) unescape(start int, s string, literal func(string) string) string {
	if strings.IndexByte(s, '&') < 0 {
		return literal(s)
	}
	var plain strings.Builder
	plain.Grow(len(s))
	end := start + len(s)
	for {
		before, _, found := strings.Cut(s, "&")
		if plain.WriteString(literal(before)); !found {
			return plain.String()
		}
		at := end - len(s) + len(before)
		r, rest, known := cutReference(s[len(before):])
		if !known {
			p.fail(finding.Malformed, `the text before here has a bare "&" or an unknown entity; write &amp;`)
			return ""
		}
		if !isChar(r) {
			// Some Java and .NET writers escape each half of a UTF-16 pair.
			low, afterLow, _ := cutReference(rest)
			if r = utf16.DecodeRune(r, low); r != utf8.RuneError {
				rest = afterLow
				p.mend(mend{at, end - len(rest), fmt.Sprintf("&#x%X;", r)}, joinedSurrogates)
			} else {
				p.mend(mend{at, end - len(rest), string(r)}, replacedChars)
			}
		}
		plain.WriteRune(r)
		s = rest
	}
}

func cutReference(s string) (r rune, rest string, known bool) {
	if !strings.HasPrefix(s, "&") {
		return 0, s, false
	}
	name, rest, closed := strings.Cut(s[1:], ";")
	if r, known = reference(name); !known || !closed {
		return 0, s, false
	}
	return r, rest, true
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
