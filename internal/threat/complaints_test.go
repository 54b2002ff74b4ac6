package threat

import (
	"os"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/mappings"
)

type complaint struct {
	text            string
	threat, heldOut bool
}

func complaints(t testing.TB) (all []complaint) {
	data, err := os.ReadFile("testdata/complaints.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		if label, text, ok := strings.Cut(strings.TrimSpace(line), "\t"); ok {
			all = append(all, complaint{text, label == "threat", len(all)%3 == 2})
		}
	}
	return all
}

// score allows no miss, and under one false alarm in ten.
func score(t *testing.T, heldOut bool) {
	var threats, misses, others, alarms int
	for _, c := range complaints(t) {
		if c.heldOut != heldOut {
			continue
		}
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

func TestWorkingComplaints(t *testing.T) { score(t, false) }

func TestHeldOutComplaints(t *testing.T) { score(t, true) }
