package threat

import (
	"os"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/mappings"
)

type complaint struct {
	text   string
	threat bool
}

func complaints(t testing.TB, file string) (all []complaint) {
	data, err := os.ReadFile("testdata/" + file)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		if label, text, ok := strings.Cut(strings.TrimSpace(line), "\t"); ok {
			all = append(all, complaint{text, label == "threat"})
		}
	}
	return all
}

// score allows no miss, and under one false alarm in ten.
func score(t *testing.T, set []complaint) {
	var threats, misses, others, alarms int
	for _, c := range set {
		found := InText(mappings.Default(), c.text)
		if c.threat {
			threats++
		} else {
			others++
		}
		switch {
		case c.threat && len(found) == 0:
			misses++
			t.Errorf("missed: %s", c.text)
		case !c.threat && len(found) > 0:
			alarms++
			t.Logf("false alarm: %s %q", c.text, found)
		}
	}
	t.Logf("%d misses in %d, %d false alarms in %d", misses, threats, alarms, others)
	if alarms*10 >= others {
		t.Error("too many false alarms")
	}
}

// The rule was built and mended on these, so they guard it and do not measure it.
func TestTunedComplaints(t *testing.T) { score(t, complaints(t, "tuned.tsv")) }

// The safety page reports the first run of these.
func TestFreshComplaints(t *testing.T) { score(t, complaints(t, "fresh.tsv")) }
