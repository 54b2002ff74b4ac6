// Package jsontext scans and writes the text of JSON strings, eight bytes at a time.
package jsontext

import (
	"math/bits"
	"unicode/utf8"
)

// Plain returns how many bytes at the start of s are ASCII that stands for itself in a JSON string.
func Plain[Text string | []byte](s Text) int {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	rest := s
	for ; len(rest) >= 8; rest = rest[8:] {
		w := uint64(rest[0]) | uint64(rest[1])<<8 | uint64(rest[2])<<16 | uint64(rest[3])<<24 |
			uint64(rest[4])<<32 | uint64(rest[5])<<40 | uint64(rest[6])<<48 | uint64(rest[7])<<56
		// A subtraction sets the high bit of a byte that is below a space, a quote, or a backslash.
		if found := (w | (w - ' '*ones) | ((w ^ '"'*ones) - ones) | ((w ^ '\\'*ones) - ones)) & highBits; found != 0 {
			return len(s) - len(rest) + bits.TrailingZeros64(found)/8
		}
	}
	for len(rest) > 0 && rest[0] >= ' ' && rest[0] < utf8.RuneSelf && rest[0] != '"' && rest[0] != '\\' {
		rest = rest[1:]
	}
	return len(s) - len(rest)
}

// AppendQuoted appends s as a JSON string. It writes U+FFFD for what XML cannot hold, so that both formats say the same.
func AppendQuoted[Text string | []byte](dst []byte, s Text) []byte {
	return append(appendEscaped(append(dst, '"'), s), '"')
}

func appendEscaped[Text string | []byte](dst []byte, s Text) []byte {
	for {
		plain := Plain(s)
		dst = append(dst, s[:plain]...)
		if plain == len(s) {
			return dst
		}
		r, size := rune(s[plain]), 1
		if r >= utf8.RuneSelf {
			r, size = utf8.DecodeRuneInString(string(s[plain:min(len(s), plain+utf8.UTFMax)]))
		}
		s = s[plain+size:]
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r == '\n':
			dst = append(dst, `\n`...)
		case r == '\r':
			dst = append(dst, `\r`...)
		case r == '\t':
			dst = append(dst, `\t`...)
		case r < ' ' || r == 0xFFFE || r == 0xFFFF:
			dst = utf8.AppendRune(dst, utf8.RuneError)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
}
