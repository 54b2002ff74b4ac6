package regress

import (
	"regexp"
	"slices"
	"strings"
)

// A Weight says how much a difference matters. The gravest is the least.
type Weight int

// The weights.
const (
	Changed Weight = iota // a field differs, or whether the message is refused
	Doubt                 // no field differs, but more than wording may
	Wording               // only the text of notes or the complaint differs
)

// topics name what a changed field is about, by its path. The first that matches counts.
var topics = []struct {
	name string
	path *regexp.Regexp
}{
	{"refusal", regexp.MustCompile(`^refused$`)},
	{"priority", regexp.MustCompile(`TriageOutcome|TriageDisposition|outcomeCodeableConcept|\.priority`)},
	{"flag", regexp.MustCompile(`Flag|^Observation.*valueBoolean`)},
	{"number", regexp.MustCompile(`telecom|identifier|(Role|Patient|Event|Request)\.id\.extension`)},
	{"place", regexp.MustCompile(`(?i)location|\baddr(ess)?\b`)},
	{"other field", regexp.MustCompile(``)},
}

func (f Failure) topic() (i int) {
	for !topics[i].path.MatchString(f.Field) {
		i++
	}
	return i
}

// gravestFirst sorts failures, so that a long list cannot hide a priority.
func gravestFirst(failures []Failure) []Failure {
	slices.SortStableFunc(failures, func(a, b Failure) int {
		if a.Weight == Changed && b.Weight == Changed {
			return a.topic() - b.topic()
		}
		return int(a.Weight - b.Weight)
	})
	return failures
}

// onlyWording is true of no failures too.
func onlyWording(failures []Failure) bool {
	return !slices.ContainsFunc(failures, func(f Failure) bool { return f.Weight != Wording })
}

// verdict says in one line what sorted failures come to.
func verdict(failures []Failure) string {
	switch failures[0].Weight {
	case Wording:
		return "WORDING ONLY: no priority, flag, place or number changed"
	case Doubt:
		return "READ THIS: no field changed, but more than wording may have"
	}
	var names []string
	for _, f := range failures {
		if f.Weight == Changed {
			names = append(names, topics[f.topic()].name)
		}
	}
	return "CHANGED: " + strings.Join(slices.Compact(names), ", ")
}
