package words

import (
	"regexp"
	"strings"
	"testing"
)

func checkAll(t *testing.T, f func(string) string, cases map[string]string) {
	t.Helper()
	for input, want := range cases {
		if got := f(input); got != want {
			t.Errorf("%q: got %q, want %q", input, got, want)
		}
	}
}

func TestSplit(t *testing.T) {
	checkAll(t, Split, map[string]string{
		"":             "",
		"keySafeCode":  "key safe code",
		"KeySafe":      "key safe",
		"key-safe_no":  "key safe no",
		"--key--":      "key",
		"NHSNumber":    "NHS number",
		"patientNHSId": "patient NHS id",
		"locationUPRN": "location UPRN",
		"line2Text":    "line2 text",
		"tŷÔl":         "tŷ ôl",
	})
}

func TestCapital(t *testing.T) {
	checkAll(t, Capital, map[string]string{"": "", "scene unsafe": "Scene unsafe", "ŵyr": "Ŵyr", "gP": "GP", "4 dogs": "4 dogs"})
}

func TestOneLine(t *testing.T) {
	checkAll(t, OneLine, map[string]string{
		"": "", " \n ": "", "a": "a", "a b": "a b", " a  b ": "a b", "a\tb": "a b", "a \r\n b": "a b",
		"a\u2028b": "a b", "a\u0085b": "a b", "a\u00a0 b": "a b", "Siân O’Neill": "Siân O’Neill",
	})
}

func TestLines(t *testing.T) {
	checkAll(t, Lines, map[string]string{
		"": "", " a  b ": "a  b", "\n\t\ta\n\t\tb\n\t": "a\nb", "a \r\n \r\n b": "a\n\nb",
	})
}

func TestJoin(t *testing.T) {
	for want, parts := range map[string][]string{"": {"", ""}, "a": {"", "a", ""}, "a, b": {"a", "", "b"}} {
		if got := Join(", ", parts...); got != want {
			t.Errorf("%q: got %q, want %q", parts, got, want)
		}
	}
}

func TestSentence(t *testing.T) {
	checkAll(t, Sentence, map[string]string{"": "", "Dog loose": "Dog loose.", "Fell.": "Fell.", "Knife?": "Knife?"})
}

func FuzzPatternAgreesWithRegexp(f *testing.F) {
	for _, expression := range []string{`\b(knife|knives|guns?)\b`, `(not|isn.?t) (yet )?safe`, `a(b|)c*|D+`, `(^|[^-])x`, `entrap\w*|(a|b.)`} {
		for _, text := range []string{"", "KNIVES", "a gun", "Isn't SAFE", "a", "d", "-x", "b."} {
			f.Add(expression, text)
		}
	}
	f.Fuzz(func(t *testing.T, expression, text string) {
		plain, err := regexp.Compile("(?i)" + expression)
		if _, alone := regexp.Compile(expression); err != nil || alone != nil || strings.ContainsFunc(expression+text, func(r rune) bool { return r > '~' }) {
			return
		}
		if got := MustCompile(expression).In(text); got != plain.MatchString(text) {
			t.Errorf("%q in %q: %v", expression, text, got)
		}
	})
}
