package regress

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// normal undoes what an editor or a checkout does to a file: its encoding, line endings and padding.
func normal(data []byte) string {
	text, _ := xmltree.Decode(data)
	return strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n"))
}

// compare holds the output to its golden file, to the letter. The trees only serve to name and weigh the differences.
func compare(name string, golden, output []byte, ledger []fhirmap.Entry) []Failure {
	want, got := normal(golden), normal(output)
	if want == got {
		return nil
	}
	expected, err := parseTree(want)
	if err != nil {
		return []Failure{{name, "a message", err.Error(), Changed}}
	}
	if actual, err := parseTree(got); err == nil {
		if failures := weigh(readApart(expected, ledger), readApart(actual, ledger), ledger); len(failures) > 0 {
			return gravestFirst(failures)
		}
	}
	wantLines, gotLines := strings.Split(want, "\n"), strings.Split(got, "\n")
	i := 0
	for i < min(len(wantLines), len(gotLines))-1 && wantLines[i] == gotLines[i] {
		i++
	}
	return []Failure{{fmt.Sprintf("%s, line %d (layout, order or type)", name, i+1), quoted(wantLines[i]), quoted(gotLines[i]), Doubt}}
}

// weigh returns the differences of the fields, and then those of the text.
func weigh(expected, actual reading, ledger []fhirmap.Entry) []Failure {
	failures := slices.Concat(diff(expected.top, actual.top), diffNotes(expected.notes, actual.notes))
	r := rewording{values(expected.texts...), values(actual.texts...), values(expected.top), values(actual.top), ledger}
	if slices.Equal(r.was, r.now) {
		return failures
	}
	if len(failures) == 0 && expected.top.outline() != actual.top.outline() {
		failures = append(failures, Failure{"the fields", "their order as it was", "another order", Doubt})
	}
	return slices.Concat(failures, r.losses(), r.gains(), r.lines())
}

func diff(expected, actual *node) (failures []Failure) {
	if expected.value != actual.value {
		failures = append(failures, Failure{actual.path(), quoted(expected.value), quoted(actual.value), Changed})
	}
	partners := pair(expected.fields(), actual.fields())
	for _, e := range expected.fields() {
		if a := partners[e]; a != nil {
			failures = append(failures, diff(e, a)...)
		} else {
			failures = append(failures, Failure{e.subject().path(), present(e.subject()), nothing, Changed})
		}
	}
	for _, a := range actual.fields() {
		if partners[a] == nil {
			failures = append(failures, Failure{a.subject().path(), nothing, present(a.subject()), Changed})
		}
	}
	return failures
}

// subject is the resource of a bundle's entry, and otherwise the node itself.
func (n *node) subject() *node {
	return cmp.Or(append(named(n.children, "resource"), n)...)
}

// pair matches siblings of one name, those most alike first, so that one
// added note or resource does not put all that follow out of step.
func pair(expected, actual []*node) map[*node]*node {
	type candidate struct {
		expected, actual *node
		distance         int
	}
	var candidates []candidate
	content := map[*node][]string{}
	for _, n := range slices.Concat(expected, actual) {
		content[n] = values(n)
	}
	for _, e := range expected {
		for _, a := range actual {
			if e.name == a.name && e.subject().resourceType == a.subject().resourceType {
				candidates = append(candidates, candidate{e, a, lacking(content[e], content[a]) + lacking(content[a], content[e])})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return a.distance - b.distance })
	partners := map[*node]*node{}
	for _, c := range candidates {
		if partners[c.expected] == nil && partners[c.actual] == nil {
			partners[c.expected], partners[c.actual] = c.actual, c.expected
		}
	}
	return partners
}

func lacking(these, those []string) (count int) {
	for _, value := range these {
		if !slices.Contains(those, value) {
			count++
		}
	}
	return count
}
