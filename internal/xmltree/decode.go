package xmltree

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/itkbars/itkbars/internal/finding"
)

var (
	guessedEncoding = finding.New(finding.Encoding, "", "some bytes are not UTF-8; they were read as Windows-1252")
	brokenUnicode   = finding.New(finding.Encoding, "", "some bytes are not valid in the file's encoding; they were replaced")

	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)
)

// Decode returns XML or JSON as UTF-8 with no byte-order mark. The bytes
// outrank the XML declaration, which editors leave stale when they save.
func Decode(data []byte) (text string, warnings []finding.Finding) {
	if wide := wideEncoding(data); wide != nil {
		if last := len(data) - 1; last%2 == 0 && data[last] <= ' ' {
			data = data[:last] // a line break added by a tool that took the file for ASCII
		}
		// These decoders replace what is invalid and never fail.
		data, _ = wide.NewDecoder().Bytes(data)
		if bytes.ContainsRune(data, utf8.RuneError) {
			warnings = append(warnings, brokenUnicode)
		}
	}
	data = trimPadding(data)
	if utf8.Valid(data) {
		return string(data), warnings
	}
	if page := declaredCodePage(data); page != nil {
		data, _ = page.NewDecoder().Bytes(data)
		if bytes.ContainsRune(data, utf8.RuneError) {
			warnings = append(warnings, brokenUnicode)
		}
		return string(data), warnings
	}
	// Text pasted from Windows into a UTF-8 message leaves both in one file.
	var mixed strings.Builder
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		mixed.WriteRune(r)
		data = data[size:]
	}
	return mixed.String(), []finding.Finding{guessedEncoding}
}

// trimPadding takes off a byte-order mark, even after blank lines, and the NULs
// or Ctrl-Z that a buffer or an old tool leaves at the end.
func trimPadding(data []byte) []byte {
	const mark = "\uFEFF"
	data = bytes.TrimLeft(bytes.TrimRight(data, "\x00\x1a"), mark)
	blank := len(data) - len(bytes.TrimLeft(data, " \t\r\n"))
	if rest, found := bytes.CutPrefix(data[blank:], []byte(mark)); found {
		return slices.Concat(data[:blank], rest)
	}
	return data
}

// wideEncoding knows UTF-16 and UTF-32 by a byte-order mark, or by the zero
// bytes around the first character, which is ASCII in both XML and JSON.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch {
	case data[0] == 0 && data[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case data[0] == 0xFF && data[1] == 0xFE, data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return nil
}

// declaredCodePage returns the single-byte encoding that the XML declaration
// names, or nil. Latin-1 is read as Windows-1252, which is what senders mean.
func declaredCodePage(data []byte) *charmap.Charmap {
	match := declaredEncoding.FindSubmatch(data[:min(len(data), 512)])
	if match == nil {
		return nil
	}
	squeeze := strings.NewReplacer("-", "", "_", "", " ", "").Replace
	name := squeeze(strings.ToLower(string(match[1])))
	if name == "iso88591" || name == "latin1" || name == "cp1252" {
		return charmap.Windows1252
	}
	for _, candidate := range charmap.All {
		if page, ok := candidate.(*charmap.Charmap); ok && squeeze(strings.ToLower(page.String())) == name {
			return page
		}
	}
	return nil
}

// Clean replaces each character that XML 1.0 cannot hold with U+FFFD.
func Clean(s string) (cleaned string, changed bool) {
	if allLegal(s) {
		return s, false
	}
	return strings.Map(func(r rune) rune {
		if isChar(r) {
			return r
		}
		return utf8.RuneError
	}, s), true
}

func allLegal(s string) bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for len(s) > 0 {
		if len(s) >= 8 {
			// Eight ASCII characters pass at once. An addition sets the high bit of a byte that is printable,
			// or that is not some other.
			w := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
				uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
			printable, notBlank := w+0x60*ones, ((w^'\n'*ones)+0x7F*ones)&((w^'\r'*ones)+0x7F*ones)&((w^'\t'*ones)+0x7F*ones)
			if (w|notBlank&^printable)&highBits == 0 {
				s = s[8:]
				continue
			}
		}
		r, size := utf8.DecodeRuneInString(s)
		if !isChar(r) || r == utf8.RuneError && size == 1 {
			return false
		}
		s = s[size:]
	}
	return true
}

func isChar(r rune) bool {
	return r >= 0x20 && r <= 0xD7FF || r == '\n' || r == '\t' || r == '\r' ||
		r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= utf8.MaxRune
}
