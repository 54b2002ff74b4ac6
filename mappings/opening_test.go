package mappings

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// The texts are the table's own phrases, with fillers and other words put in and left out.
func TestFilterPassesOverNoPhraseThatFits(t *testing.T) {
	w, random := Default().threats, rand.New(rand.NewPCG(1, 0))
	strays := []string{"he", "is", "really", "not", "5", "2015", "zebra", ","}
	matched := 0
	for _, spelling := range slices.Sorted(maps.Keys(w.entries)) {
		for _, o := range w.entries[spelling].openings {
			var text []string
			for _, s := range o.steps {
				if len(s.words) > 0 && (!s.optional || random.IntN(2) == 0) {
					text = append(text, s.words[random.IntN(len(s.words))].text)
				}
				if len(s.words) == 0 || random.IntN(4) == 0 {
					text = append(text, strays[random.IntN(len(strays))])
				}
			}
			words := w.split(nil, strings.Join(text, " "))
			if len(words) == 0 {
				continue
			}
			want := 0
			for _, other := range words[0].entry.openings {
				want = max(want, match(other.steps, words, 0))
			}
			if _, got := w.longest(words); got < want {
				t.Fatalf("%q: the phrase takes %d words, and should take %d", text, got, want)
			}
			matched += min(want, 1)
		}
	}
	if matched < 1000 {
		t.Errorf("only %d texts began with a phrase", matched)
	}
}
