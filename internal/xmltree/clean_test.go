package xmltree

import "testing"

func TestCleanFindsEachControlCharacterInEachPlace(t *testing.T) {
	for c := range byte(128) {
		for at := range 17 {
			text := []byte("a\r\n\tline ~\x7F more\n")
			text[at] = c
			if _, changed := Clean(string(text)); changed != (c < ' ' && c != '\t' && c != '\n' && c != '\r') {
				t.Fatalf("byte %d at %d: changed is %v", c, at, changed)
			}
		}
	}
}
