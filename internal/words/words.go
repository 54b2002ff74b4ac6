// Package words turns element names and padded values into plain text.
package words

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Split turns a name such as "keySafeCode" or "key-safe" into lower-case words.
// An abbreviation such as "NHS" keeps its capitals.
func Split(name string) string {
	runes := []rune(name)
	is := func(i int, class func(rune) bool) bool { return i >= 0 && i < len(runes) && class(runes[i]) }
	var text strings.Builder
	for i, r := range runes {
		startsWord := is(i, unicode.IsUpper) && is(i+1, unicode.IsLower)
		if startsWord || is(i, unicode.IsUpper) && is(i-1, unicode.IsLower) {
			text.WriteByte(' ')
		}
		switch {
		case r == '-' || r == '_':
			r = ' '
		case startsWord:
			r = unicode.ToLower(r)
		}
		text.WriteRune(r)
	}
	return OneLine(text.String())
}

// Capital gives text a capital first letter.
func Capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// OneLine trims text and makes each run of white space one space.
func OneLine(text string) string {
	text = strings.TrimSpace(text)
	for i := range len(text) {
		if text[i] < ' ' || text[i] >= utf8.RuneSelf || text[i] == ' ' && text[i+1] == ' ' {
			line := make([]byte, 0, len(text))
			for word := range strings.FieldsSeq(text) {
				line = append(append(line, word...), ' ')
			}
			return string(line[:len(line)-1])
		}
	}
	return text
}

// Lines trims text and each of its lines, which takes out a document's indentation.
func Lines(text string) string {
	text = strings.TrimSpace(text)
	if strings.IndexByte(text, '\n') < 0 {
		return text
	}
	var trimmed strings.Builder
	trimmed.Grow(len(text))
	for line := range strings.SplitSeq(text, "\n") {
		if trimmed.Len() > 0 {
			trimmed.WriteByte('\n')
		}
		trimmed.WriteString(strings.TrimSpace(line))
	}
	return trimmed.String()
}

// Join joins the parts that are not empty.
func Join(separator string, parts ...string) string {
	given := make([]string, 0, 8)
	for _, part := range parts {
		if part != "" {
			given = append(given, part)
		}
	}
	return strings.Join(given, separator)
}
