package corpus

import (
	"bytes"
	"slices"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
)

func documents(seed uint64, n int) (all [][]byte) {
	for m := range Messages(seed, n) {
		all = append(all, m.Request.XML())
	}
	return all
}

func TestASeedDecidesTheMessages(t *testing.T) {
	first := documents(1, 50)
	if len(first) != 50 || !slices.EqualFunc(first, documents(1, 50), bytes.Equal) || bytes.Equal(first[0], documents(2, 50)[0]) {
		t.Error("the messages do not follow from the seed")
	}
}

func TestSizesAndDisorder(t *testing.T) {
	seen, early := map[string]bool{}, 0
	for m := range Messages(1, 1000) {
		if size := len(m.Request.XML()); size < 8000 || size > 20000 {
			t.Errorf("a message has %d bytes", size)
		}
		if seen[m.Request.ID] = true; m.Request.Replaces != "" && !seen[m.Request.Replaces] {
			early++
		}
	}
	if len(seen) != 1000 || early < 50 {
		t.Errorf("%d ids, and %d updates before their originals", len(seen), early)
	}
}

func TestMessagesFitTheOfficialSchema(t *testing.T) {
	for _, document := range documents(1, 200) {
		testkit.CheckV3(t, document)
	}
}
