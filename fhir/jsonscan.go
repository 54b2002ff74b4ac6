package fhir

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/jsontext"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// scanner reads JSON tokens. Values are substrings of the text wherever they
// can be, which neither encoding/json nor jsontext offers.
type scanner struct {
	text string
	pos  int
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for pos, text := s.pos, s.text; pos < len(text); pos++ {
		if c := text[pos]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			s.pos = pos
			return c
		}
	}
	s.pos = len(s.text)
	return 0
}

// take consumes c if it is next.
func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.pos++
	return true
}

// takeWord consumes word if it is next.
func (s *scanner) takeWord(word string) bool {
	if !strings.HasPrefix(s.text[s.pos:], word) {
		return false
	}
	s.pos += len(word)
	return true
}

func (s *scanner) refuse(kind, message string) error {
	before := s.text[:s.pos]
	line := strings.Count(before, "\n") + 1
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
	return finding.New(kind, fmt.Sprintf("line %d, column %d", line, column), message)
}

func (s *scanner) expected(what string) error {
	if s.pos == len(s.text) {
		return s.refuse(finding.Malformed, "the JSON ends too soon: expected "+what)
	}
	return s.refuse(finding.Malformed, "bad JSON: expected "+what)
}

// quoted reads the string whose opening quote is next, and says whether it had
// to replace characters that XML cannot hold.
func (s *scanner) quoted() (value string, replaced bool, err error) {
	text, start := s.text, s.pos+1
	end := start + jsontext.Plain(text[start:])
	if end < len(text) && text[end] == '"' {
		s.pos = end + 1
		return text[start:end], false, nil
	}
	s.pos = end
	return s.restOfQuoted(start)
}

func (s *scanner) restOfQuoted(start int) (value string, replaced bool, err error) {
	var unescaped strings.Builder
	for s.pos < len(s.text) {
		switch c := s.text[s.pos]; {
		case c == '"':
			value = s.text[start:s.pos]
			if unescaped.Len() > 0 {
				unescaped.WriteString(value)
				value = unescaped.String()
			}
			s.pos++
			value, changed := xmltree.Clean(value)
			return value, replaced || changed, nil
		case c == '\\':
			if unescaped.Len() == 0 {
				unescaped.Grow(s.pos - start + max(0, strings.IndexByte(s.text[s.pos:], '"')))
			}
			unescaped.WriteString(s.text[start:s.pos])
			r, ok := s.escape()
			if !ok {
				return "", false, s.expected("a valid escape")
			}
			// WriteRune writes a lone surrogate as U+FFFD.
			replaced = replaced || utf16.IsSurrogate(r)
			unescaped.WriteRune(r)
			start = s.pos
		case c < ' ':
			return "", false, s.expected("a closing quote, or an escape for a control character")
		default:
			s.pos += 1 + jsontext.Plain(s.text[s.pos+1:])
		}
	}
	return "", false, s.expected("a closing quote")
}

// escape reads the escape whose backslash is next.
func (s *scanner) escape() (rune, bool) {
	const letters, meanings = `"\/bfnrt`, "\"\\/\b\f\n\r\t"
	rest := s.text[s.pos:]
	if len(rest) > 1 {
		if i := strings.IndexByte(letters, rest[1]); i >= 0 {
			s.pos += 2
			return rune(meanings[i]), true
		}
	}
	r, ok := codeUnit(rest)
	if !ok {
		return 0, false
	}
	s.pos += codeUnitLength
	if low, ok := codeUnit(rest[codeUnitLength:]); ok {
		if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
			s.pos += codeUnitLength
			return pair, true
		}
	}
	return r, true
}

const codeUnitLength = len(`\u0000`)

func codeUnit(s string) (rune, bool) {
	if len(s) < codeUnitLength || !strings.HasPrefix(s, `\u`) {
		return 0, false
	}
	n, err := strconv.ParseUint(s[2:codeUnitLength], 16, 16)
	return rune(n), err == nil
}

// numberLength returns the length of the JSON number that begins s, or 0.
func numberLength(s string) int {
	start := 0
	if strings.HasPrefix(s, "-") {
		start = 1
	}
	end := skipDigits(s, start)
	if end == start || s[start] == '0' && end > start+1 {
		return 0
	}
	if end < len(s) && s[end] == '.' {
		start = end + 1
		if end = skipDigits(s, start); end == start {
			return 0
		}
	}
	if end < len(s) && (s[end] == 'e' || s[end] == 'E') {
		start = end + 1
		if start < len(s) && (s[start] == '+' || s[start] == '-') {
			start++
		}
		if end = skipDigits(s, start); end == start {
			return 0
		}
	}
	return end
}

func skipDigits(s string, i int) int {
	for i < len(s) && isDigit(s[i]) {
		i++
	}
	return i
}

func isNumber(s string) bool { return s != "" && numberLength(s) == len(s) }

func isBoolean(s string) bool { return s == "true" || s == "false" }
