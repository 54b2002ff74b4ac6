package extract

import (
	"bytes"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// An escape is a way to write any text as a value inside other text.
type escape struct {
	marks *[256]bool // the bytes that may not stand for themselves
	// step is given text that begins with a mark. It appends what that stands for, and returns its length.
	step func(out, text []byte) ([]byte, int)
}

// What a step may return in place of a length.
const (
	valueEnds = 0
	needsMore = -1
)

// undo appends the value that text begins with, but stops once out has most bytes. It returns
// how much of text it used, and whether that is where the value ends.
func (e escape) undo(out, text []byte, most int) (_ []byte, used int, ended bool) {
	for used < len(text) && len(out) < most {
		plain, end := used, used+min(len(text)-used, most-len(out))
		for plain < end && !e.marks[text[plain]] {
			plain++
		}
		if out, used = append(out, text[used:plain]...), plain; used == end {
			break
		}
		var n int
		if out, n = e.step(out, text[used:]); n <= 0 {
			return out, used, n == valueEnds
		}
		used += n
	}
	return out, used, false
}

var (
	doubled          = map[byte]escape{'"': doubling('"'), '\'': doubling('\'')}
	backslashed      = map[byte]escape{'"': backslashing(`"`), '\'': backslashing("'")}
	backslashedLines = backslashing("")
)

// doubling is the escape of CSV and SQL.
func doubling(quote byte) escape {
	return escape{setOf(string(quote)), func(out, text []byte) ([]byte, int) {
		if len(text) < 2 || text[1] != quote {
			return out, valueEnds
		}
		return append(out, quote), 2
	}}
}

// backslashing is the escape of JSON, of most programming languages, and of PostgreSQL's and MySQL's dumps.
func backslashing(quote string) escape {
	return escape{setOf(`\` + quote), func(out, text []byte) ([]byte, int) {
		if text[0] != '\\' {
			return out, valueEnds
		} else if len(text) == 1 {
			return out, needsMore
		}
		switch c := text[1]; {
		case c == 'u':
			if r, n := unicodeEscape(text); n > 0 {
				return appendRune(out, r), n
			}
		case c == 'x':
			if b, ok := hexadecimal(text[2:], 2); ok {
				return append(out, byte(b)), 4
			}
		case controls[c] != 0:
			return append(out, controls[c]), 2
		case c < utf8.RuneSelf && !isAlphanumeric(c):
			return append(out, c), 2
		}
		return append(out, '\\'), 1
	}}
}

var controls = [256]byte{'n': '\n', 'r': '\r', 't': '\t', 'b': '\b', 'f': '\f'}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isAlphanumeric(c byte) bool { return isDigit(c) || c|0x20 >= 'a' && c|0x20 <= 'z' }

func hexadecimal(text []byte, digits int) (rune, bool) {
	n, err := strconv.ParseUint(string(text[:min(digits, len(text))]), 16, 31)
	return rune(n), err == nil && len(text) >= digits
}

// unicodeEscape reads \uXXXX, or a pair of them for one character.
func unicodeEscape(text []byte) (r rune, length int) {
	r, ok := hexadecimal(text[2:], 4)
	if !ok {
		return 0, 0
	} else if utf16.IsSurrogate(r) && hasPrefix(text[6:], `\u`) {
		low, _ := hexadecimal(text[8:], 4)
		if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
			return pair, 12
		}
	}
	return r, 6
}

func appendRune(out []byte, r rune) []byte {
	if !utf8.ValidRune(r) {
		return append(out, notText)
	}
	return utf8.AppendRune(out, r)
}

// entities is the escape of XML and HTML.
var entities = escape{setOf("&<"), func(out, text []byte) ([]byte, int) {
	if text[0] == '<' {
		return out, valueEnds
	}
	r, n := entity(text[1:])
	if n == 0 {
		return append(out, '&'), 1
	} else if rest := text[1+n:]; utf16.IsSurrogate(r) && hasPrefix(rest, "&#") {
		if low, more := entity(rest[1:]); utf16.DecodeRune(r, low) != utf8.RuneError {
			r, n = utf16.DecodeRune(r, low), n+1+more
		}
	}
	return appendRune(out, r), 1 + n
}}

// entity reads what follows an ampersand. The length is 0 if that is no reference.
func entity(text []byte) (r rune, length int) {
	const longest = 12
	end := bytes.IndexByte(text[:min(len(text), longest)], ';')
	if end < 2 {
		return 0, 0
	}
	switch string(text[:end]) {
	case "lt":
		r = '<'
	case "gt":
		r = '>'
	case "amp":
		r = '&'
	case "quot":
		r = '"'
	case "apos":
		r = '\''
	default:
		digits, base := text[1:end], 10
		if digits[0]|0x20 == 'x' {
			digits, base = digits[1:], 16
		}
		n, err := strconv.ParseUint(string(digits), base, 31)
		if r = rune(n); text[0] != '#' || err != nil {
			return 0, 0
		}
	}
	return r, end + 1
}

const cdataStart, cdataEnd = "<![CDATA[", "]]>"

// cdata is a CDATA section, or several in a row, which is how a writer escapes "]]>".
var cdata = escape{setOf("]"), func(out, text []byte) ([]byte, int) {
	if hasPrefix(text, cdataEnd+cdataStart) {
		return out, len(cdataEnd + cdataStart)
	} else if hasPrefix(text, cdataEnd) {
		return out, valueEnds
	}
	return append(out, ']'), 1
}}

// chunks is HTTP's chunked coding. A line is the size of a chunk only if another follows that far on.
var chunks = escape{setOf("\r"), func(out, text []byte) ([]byte, int) {
	size, n := chunkHeader(text)
	if n > 0 && size == 0 && hasPrefix(text[n:], "\r\n") {
		return out, valueEnds
	} else if n > 0 && size+n+margin > len(text) && !bytes.Contains(text, []byte("\r\n0\r\n")) {
		return out, needsMore
	} else if n > 0 && size > 0 && n+size < len(text) {
		if _, next := chunkHeader(text[n+size:]); next > 0 {
			return out, n
		}
	}
	return append(out, '\r'), 1
}}

// chunkHeader reads a number between two line ends. The length is 0 if there is none.
func chunkHeader(text []byte) (size, length int) {
	const longest = 12
	if text = text[:min(len(text), longest)]; !hasPrefix(text, "\r\n") {
		return 0, 0
	}
	end := index(text, 2, "\r\n")
	if n, ok := hexadecimal(text[2:], end-2); ok && end < len(text) && n <= lastWindow {
		return int(n), end + 2
	}
	return 0, 0
}

// linePrefix is the escape of a log that puts its time and level before each line of a message.
func linePrefix(prefix []byte) escape {
	return escape{lineFeed, func(out, text []byte) ([]byte, int) {
		if sameShape(prefix, text[1:]) < len(prefix) {
			return out, valueEnds
		}
		return append(out, '\n'), 1 + len(prefix)
	}}
}

var lineFeed = setOf("\n")

// sameShape returns for how long two texts differ only in their digits.
func sameShape(a, b []byte) (n int) {
	for n < len(a) && n < len(b) && (a[n] == b[n] || isDigit(a[n]) && isDigit(b[n])) {
		n++
	}
	return n
}
