// Package words turns element names and padded values into plain text.
package words

import (
	"encoding/binary"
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

// LowerASCII changes only A to Z. So, unlike strings.ToLower, it leaves every byte in its place, and takes eight at once.
func LowerASCII(text string) string {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	lower := append(make([]byte, 0, 256), text...)
	lower = append(lower, "        "[:-len(lower)&7]...)
	var changed uint64
	for rest := lower; len(rest) >= 8; rest = rest[8:] {
		w := binary.LittleEndian.Uint64(rest)
		// An addition sets the high bit of a byte that is from A up, or past Z.
		capitals := (w&^highBits + (0x80-'A')*ones) &^ (w&^highBits + (0x7F-'Z')*ones) &^ w & highBits
		binary.LittleEndian.PutUint64(rest, w|capitals>>2)
		changed |= capitals
	}
	if changed == 0 {
		return text
	}
	return string(lower[:len(text)])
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
	if !hasPaddedLine(text) {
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

func hasPaddedLine(text string) bool {
	for line := range strings.SplitSeq(text, "\n") {
		if len(strings.TrimSpace(line)) != len(line) {
			return true
		}
	}
	return false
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
