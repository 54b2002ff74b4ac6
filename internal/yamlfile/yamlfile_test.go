package yamlfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestInvisibleCharactersAreNamedWithTheirLine(t *testing.T) {
	const tab, space = "it is indented with a tab", "it has a no-break space"
	for text, want := range map[string]string{
		"a:\n\tb: 1\n":                      "line 2: " + tab,
		"a:\r\n  b: 1\r\n\r\n\tc: 2\r\n":    "line 4: " + tab,
		"a:\n  b: 1\n  \tc: 2\n":            "line 3: " + tab,
		"a:\n  b:\u00a01\n  c: 2\n":         "line 2: " + space,
		"a:\n\u00a0\u00a0b: 1\n":            "line 2: " + space,
		"a:\n  -\u00a0b\n":                  "line 2: " + space,
		"a: 1\nb\u200b: 2\n":                "line 2: " + space,
		"a: {b: 1,\u202fc: 2}\n":            "line 1: " + space,
		"a: |\n  x\n  \ty\nb: [\n":          "line 4: did not find",
		"a:\t1\nb: x\u00a0y # c:\u00a0d\n":  "<nil>",
		"a: |\n  x\n  \ty\n#\u00a0remark\n": "<nil>",
	} {
		f, err := Parse([]byte(text))
		if err == nil {
			err = f.InvisibleFault()
		}
		if !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
