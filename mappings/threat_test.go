package mappings

import (
	"fmt"
	"strings"
	"testing"
)

const shortThreats = "format: 1\nnature_of_call:\n  CHOM: Choking\nfindings:\n  ZZ1: Pump alarm\n"

func TestAThreatFileTakesTheSectionsThatItLacks(t *testing.T) {
	tables, err := loadOne(t, "life-threat.yaml", shortThreats)
	if err != nil {
		t.Fatal(err)
	}
	if tables.LifeThreat("zz1") != "Pump alarm" || tables.LifeThreat("DROM") != "" || tables.ThreatCode("DROM") || !tables.ThreatCode("9E1") {
		t.Error("the site's two sections must replace ours, and the others must be ours")
	}
	emptied, err := loadOne(t, "life-threat.yaml", shortThreats+"code_patterns:\n")
	if err != nil || emptied.ThreatCode("9E1") || emptied.Digest() == tables.Digest() {
		t.Errorf("an empty section must replace ours, and change the digest (%v)", err)
	}
}

func TestAFaultInAPhraseNamesItsLine(t *testing.T) {
	for section, want := range map[string]string{
		"code_patterns:\n  a: '(9E'":   "not a regular expression",
		"states:\n  a: (not now) well": "brackets",
		"states:\n  a: (not)":          "must start with a word",
		"states:\n  a: _ blue":         "must start with a word",
		"states:\n  a: peri-arrest":    "where one word should be",
		"states:\n  a: not @nothing":   "not an earlier row of classes",
		"classes:\n  a: two words":     "where one word should be",
		"harmless:\n  a: not ~ well":   "in a sign",
		"pairs:\n  allergy: stung":     "ends in 1 or 2",
		"sieve:\n  loud: snoring":      "unconscious and noisy",
	} {
		_, err := loadOne(t, "life-threat.yaml", shortThreats+section)
		if text := fmt.Sprint(err); !strings.Contains(text, "life-threat.yaml:7: ") || !strings.Contains(text, want) {
			t.Errorf("%q: got %v, want %s", section, err, want)
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	for b.Loop() {
		if _, err := load(nil); err != nil {
			b.Fatal(err)
		}
	}
}
