package threat

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/mappings"
)

type complaint struct {
	text            string
	threat, heldOut bool
}

func complaints(t testing.TB, file string) (all []complaint) {
	data, err := os.ReadFile("testdata/" + file)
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

func TestWorkingComplaints(t *testing.T) {
	score(t, slices.DeleteFunc(complaints(t, "complaints.tsv"), func(c complaint) bool { return c.heldOut }))
}

func TestHeldOutComplaints(t *testing.T) {
	score(t, slices.DeleteFunc(complaints(t, "complaints.tsv"), func(c complaint) bool { return !c.heldOut }))
}

func TestLaterComplaints(t *testing.T) { score(t, complaints(t, "later.tsv")) }

func TestLastComplaints(t *testing.T) { score(t, complaints(t, "last.tsv")) }
