package regress

import (
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/mappings"
)

// More differences than this in one case are only counted.
const maxShown = 25

// Failed returns the number of cases that did not pass.
func (r Report) Failed() (count int) {
	for _, o := range r {
		if !o.Passed() {
			count++
		}
	}
	return count
}

// Exercising returns the names of the passing cases whose ledgers cite a rule.
func (r Report) Exercising(rule string) (names []string) {
	for _, o := range r {
		if o.Passed() && slices.Contains(o.Rules, rule) {
			names = append(names, o.Name)
		}
	}
	return names
}

// Detail says why a case did not pass.
func (o *Outcome) Detail() string {
	if o.Err != nil {
		return "  " + strings.ReplaceAll(o.Err.Error(), "\n", "\n  ") + "\n"
	}
	return list(o.Failures, "expected:", "actual:  ")
}

func list(failures []Failure, expected, actual string) string {
	if len(failures) == 0 {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "  %s\n", verdict(failures))
	for _, f := range failures[:min(len(failures), maxShown)] {
		fmt.Fprintf(&text, "  %s\n    %s %s\n    %s %s\n", f.Field, expected, f.Expected, actual, f.Actual)
	}
	if more := len(failures) - maxShown; more > 0 {
		fmt.Fprintf(&text, "  and %d more\n", more)
	}
	return text.String()
}

// rank puts the cases in which a field changed first, and those that passed last.
func (o *Outcome) rank() Weight {
	if len(o.Failures) > 0 {
		return o.Failures[0].Weight
	} else if o.Err != nil {
		return Changed
	}
	return Wording + 1
}

// weighed returns the names of the cases that ran, and whose gravest failure has the weight.
func (r Report) weighed(weight Weight) (names []string) {
	for _, o := range r {
		if o.Err == nil && o.rank() == weight {
			names = append(names, o.Name)
		}
	}
	return names
}

// Print writes a line for each case, the gravest first, with any differences, and then the totals.
// With eachRule it also lists the catalogue, with the cases that exercise each rule.
func (r Report) Print(w io.Writer, eachRule bool) {
	updated := 0
	for _, o := range slices.SortedStableFunc(slices.Values(r), func(a, b Outcome) int { return int(a.rank() - b.rank()) }) {
		if o.Updated {
			updated++
			fmt.Fprintf(w, "updated %s\n%s", o.Name, list(o.Changes, "was:", "now:"))
		}
		if !o.Passed() {
			fmt.Fprintf(w, "FAIL    %s\n%s", o.Name, o.Detail())
		} else if !o.Updated {
			fmt.Fprintf(w, "ok      %s\n", o.Name)
		}
	}
	fmt.Fprintln(w)
	rules, covered := mappings.Rules(), 0
	for _, rule := range rules {
		names, by := r.Exercising(rule.ID), "NO CASE"
		if len(names) > 0 {
			covered, by = covered+1, names[0]
		}
		if len(names) > 1 {
			by += fmt.Sprintf(" and %d more", len(names)-1)
		}
		if eachRule {
			fmt.Fprintf(w, "%-20s %s\n", rule.ID, by)
		}
	}
	fmt.Fprintf(w, "Rule coverage: %d of %d", covered, len(rules))
	if covered < len(rules) && !eachRule {
		fmt.Fprint(w, " (--coverage lists them)")
	}
	fmt.Fprintln(w)
	r.printTotals(w, updated)
}

func (r Report) printTotals(w io.Writer, updated int) {
	changed, doubted, reworded := r.weighed(Changed), r.weighed(Doubt), r.weighed(Wording)
	if len(changed) > 0 {
		fmt.Fprintf(w, "CHANGED in a priority, flag, place, number or other field: %s\n", strings.Join(changed, ", "))
	}
	if len(doubted) > 0 {
		fmt.Fprintf(w, "READ THIS, as more than wording may have changed: %s\n", strings.Join(doubted, ", "))
	}
	if len(reworded) > 0 {
		fmt.Fprintln(w, "Where only wording moved, --update-wording pins the new output. Edit assertions in "+specFile+" by hand.")
	}
	fmt.Fprintf(w, "%d passed, %d failed", len(r)-r.Failed(), r.Failed())
	if len(changed)+len(doubted)+len(reworded) > 0 {
		fmt.Fprintf(w, " (%d changed, %d to read, %d in wording only)", len(changed), len(doubted), len(reworded))
	}
	if updated > 0 {
		fmt.Fprintf(w, ", %d updated: review the changes", updated)
	}
	fmt.Fprintln(w)
}

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string      `xml:"name,attr"`
	Class   string      `xml:"classname,attr"`
	Failure *junitFault `xml:"failure"`
	Error   *junitFault `xml:"error"`
}

type junitFault struct {
	Type    string `xml:"type,attr,omitempty"`
	Message string `xml:"message,attr"`
	Detail  string `xml:",chardata"`
}

var junitTypes = map[Weight]string{Changed: "changed", Doubt: "read", Wording: "wording"}

// JUnit returns the report as JUnit XML. It has no times, so equal runs give equal bytes.
func (r Report) JUnit() ([]byte, error) {
	suite := junitSuite{Name: "itkbars", Tests: len(r)}
	for _, o := range r {
		c := junitCase{Name: o.Name, Class: suite.Name}
		if o.Err != nil {
			suite.Errors++
			c.Error = &junitFault{"", "the case cannot be run", o.Detail()}
		} else if !o.Passed() {
			suite.Failures++
			first := o.Failures[0]
			message := fmt.Sprintf("%s. %s: expected %s, actual %s", verdict(o.Failures), first.Field, first.Expected, first.Actual)
			c.Failure = &junitFault{junitTypes[first.Weight], message, o.Detail()}
		}
		suite.Cases = append(suite.Cases, c)
	}
	body, err := xml.MarshalIndent(suite, "", "  ")
	return []byte(xml.Header + string(body) + "\n"), err
}
