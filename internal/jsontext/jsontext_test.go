package jsontext

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzAgainstEncodingJSON(f *testing.F) {
	for _, odd := range []string{`"`, `\`, "\n", "\x00", "\x1f", "\x7f", "é", "\xff", " !#[]"} {
		for at := range 18 {
			f.Add(strings.Repeat("a", at) + odd + "12345678")
		}
	}
	f.Fuzz(func(t *testing.T, s string) {
		if want := strings.IndexFunc(s+`"`, func(r rune) bool { return r < ' ' || r > 0x7f || r == '"' || r == '\\' }); Plain(s) != want {
			t.Errorf("%q: %d plain bytes, want %d", s, Plain(s), want)
		}
		want := strings.Map(func(r rune) rune {
			if r < ' ' && !strings.ContainsRune("\t\r\n", r) || r == 0xFFFE || r == 0xFFFF {
				return utf8.RuneError
			}
			return r
		}, s)
		var got string
		if err := json.Unmarshal(AppendQuoted(nil, s), &got); err != nil || got != want {
			t.Errorf("%q became %q, %v", s, got, err)
		}
	})
}
