package regress

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/finding"
)

// An assertion is a path and what must hold there.
type assertion struct {
	Path     string   `yaml:"path"`
	Equals   *operand `yaml:"equals"`
	Contains *operand `yaml:"contains"`
	Excludes *operand `yaml:"excludes"`
	Absent   bool     `yaml:"absent"`

	path path
}

// An operand is one text or a list, kept as written: 007 is not 7.
type operand struct {
	texts  []string
	isList bool
}

func (o *operand) UnmarshalYAML(decode func(any) error) error {
	if o.texts = []string{""}; decode(&o.texts[0]) == nil {
		return nil
	}
	o.isList = true
	return decode(&o.texts)
}

func (a *assertion) prepare() (err error) {
	operands := slices.DeleteFunc([]*operand{a.Equals, a.Contains, a.Excludes}, func(o *operand) bool { return o == nil })
	if a.Absent == (len(operands) > 0) {
		return errors.New("give either absent: true, or any of equals, contains and excludes")
	}
	for _, o := range operands {
		if len(o.texts) == 0 || slices.Contains(o.texts, "") {
			return errors.New("an empty value checks nothing; use absent: true")
		}
	}
	a.path, err = parsePath(a.Path)
	return err
}

func (a *assertion) check(document *node, ledger []fhirmap.Entry) (failures []Failure) {
	found := a.path.find(document)
	// Text that a case forbids is never mere wording.
	wanted, forbidden := Changed, Changed
	if a.path.leadsToText(document) {
		wanted, forbidden = Wording, Doubt
	}
	fail := func(weight Weight, expected string, actual []string) {
		failures = append(failures, Failure{a.Path, expected, quoted(actual...), weight})
	}
	if len(found) == 0 {
		if name := a.path.misspelt(document); name != "" {
			return []Failure{{a.Path, "a path that the output could have", "it has no " + name + " there", Changed}}
		}
	}
	all := values(found...)
	if a.Absent && len(found) > 0 {
		failures = append(failures, Failure{a.Path, nothing, present(found...), forbidden})
	}
	switch own := texts(found); {
	case a.Equals == nil:
	case a.Equals.isList && !slices.Equal(slices.Sorted(slices.Values(own)), slices.Sorted(slices.Values(a.Equals.texts))):
		fail(wanted, "exactly "+quoted(a.Equals.texts...), own)
	case !a.Equals.isList && !slices.Contains(own, a.Equals.texts[0]):
		fail(wanted, quoted(a.Equals.texts...), own)
	}
	holding := func(text string) []string {
		return slices.DeleteFunc(slices.Clone(all), func(value string) bool { return !strings.Contains(value, text) })
	}
	for _, text := range a.Contains.all() {
		if len(holding(text)) == 0 {
			fail(wanted, "text containing "+quoted(text), all)
		}
	}
	for _, text := range a.Excludes.all() {
		if with := holding(text); len(with) > 0 || len(all) == 0 {
			fail(forbidden, "text without "+quoted(text), with)
		}
	}
	if wanted == Wording && len(failures) > 0 {
		output := values(document)
		r := rewording{was: slices.Concat(a.Equals.all(), a.Contains.all()), now: output, nowOutput: output, ledger: ledger}
		failures = append(failures, r.losses()...)
		if a.Equals != nil { // it gives a whole text, so what has been added is known too
			r.now, r.wasOutput = all, r.was
			failures = append(failures, r.gains()...)
		}
	}
	return failures
}

func (o *operand) all() []string {
	if o == nil {
		return nil
	}
	return o.texts
}

// An expectedFinding is a warning or a refusal: its kind alone, or its kind and some of its words.
type expectedFinding struct {
	Kind     string `yaml:"kind"`
	Contains string `yaml:"contains"`
}

func (e *expectedFinding) UnmarshalYAML(decode func(any) error) error {
	type fields expectedFinding
	if decode(&e.Kind) != nil {
		if err := decode((*fields)(e)); err != nil {
			return err
		}
	}
	if e.Kind == "" {
		return errors.New("a warning or a refusal needs its kind")
	}
	return nil
}

// MarshalYAML leaves out the words, which a later release may improve.
func (e expectedFinding) MarshalYAML() (any, error) { return e.Kind, nil }

func (e expectedFinding) matches(f finding.Finding) bool {
	return f.Kind == e.Kind && strings.Contains(f.Error(), e.Contains)
}

func (e expectedFinding) String() string {
	if e.Contains == "" {
		return e.Kind
	}
	return e.Kind + " containing " + quoted(e.Contains)
}

func describe(f finding.Finding) string { return fmt.Sprintf("%s (%v)", f.Kind, f) }

// checkWarnings wants each expected warning, and no other.
func checkWarnings(expected []expectedFinding, actual []finding.Finding) (failures []Failure) {
	for _, e := range expected {
		if !slices.ContainsFunc(actual, e.matches) {
			failures = append(failures, Failure{"warnings", e.String(), "no such warning", Doubt})
		}
	}
	for _, f := range actual {
		if !slices.ContainsFunc(expected, func(e expectedFinding) bool { return e.matches(f) }) {
			failures = append(failures, Failure{"warnings", "no such warning", describe(f), Doubt})
		}
	}
	return failures
}

const (
	nothing   = "nothing"
	maxQuoted = 12
)

// quoted escapes values, so that nothing in a message can pass for a line of the report.
func quoted(values ...string) string {
	if len(values) == 0 {
		return nothing
	}
	var shown []string
	for _, value := range values[:min(len(values), maxQuoted)] {
		shown = append(shown, strconv.Quote(value))
	}
	if more := len(values) - maxQuoted; more > 0 {
		shown = append(shown, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(shown, ", ")
}

func present(nodes ...*node) string {
	if all := values(nodes...); len(all) > 0 {
		return quoted(all...)
	}
	return "an empty element"
}
