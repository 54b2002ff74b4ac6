package words

import (
	"strings"
	"testing"
)

func TestLowerASCIIChangesOnlyCapitals(t *testing.T) {
	for c := range 256 {
		want := byte(c)
		if 'A' <= c && c <= 'Z' {
			want += 'a' - 'A'
		}
		for _, before := range []int{0, 7, 8, 300} {
			padding := strings.Repeat("\xFF", before)
			if got := LowerASCII(padding + string([]byte{byte(c)})); got != padding+string([]byte{want}) {
				t.Fatalf("byte %d after %d others gave %q", c, before, got)
			}
		}
	}
}
