package fhir

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

// A test is the stuff of invariants. One that compares values passes those that
// are absent or malformed, which Validate reports.
type test func(*Element) bool

func byType(lists ...[]invariant) map[string][]invariant {
	table := map[string][]invariant{}
	for _, rule := range slices.Concat(lists...) {
		for name := range strings.FieldsSeq(rule.types) {
			table[name] = append(table[name], rule)
		}
	}
	return table
}

// named returns the children of a name, or of a choice, that are not empty.
func named(e *Element, name string) []*Element {
	if e == nil {
		return nil
	}
	var found []*Element
	for _, child := range e.Children {
		if f := child.definition(); f != nil && (f.name == name || f.choice == name) && !child.empty() {
			found = append(found, child)
		}
	}
	return found
}

// has holds if any of the named children is there.
func has(names ...string) test {
	return func(e *Element) bool {
		return slices.ContainsFunc(names, func(name string) bool { return named(e, name) != nil })
	}
}

func several(name string) test { return func(e *Element) bool { return len(named(e, name)) > 1 } }

// is holds if any element at path has one of the values.
func is(path string, values ...string) test {
	return func(e *Element) bool {
		return slices.ContainsFunc(e.All(path), func(found *Element) bool { return slices.Contains(values, found.Value) })
	}
}

func coded(name, system string, codes ...string) test {
	return func(e *Element) bool { return hasCoding(e.Child(name), system, codes...) }
}

func within(name string, t test) test { return func(e *Element) bool { return t(e.Child(name)) } }

func not(t test) test { return func(e *Element) bool { return !t(e) } }

func implies(given, then test) test { return func(e *Element) bool { return !given(e) || then(e) } }

func notBoth(a, b string) test { return not(all(has(a), has(b))) }

func all(tests ...test) test { return exactly(len(tests), tests) }

func oneOf(tests ...test) test { return exactly(1, tests) }

func exactly(n int, tests []test) test {
	return func(e *Element) bool {
		passed := 0
		for _, t := range tests {
			if t(e) {
				passed++
			}
		}
		return passed == n
	}
}

func inExtension(e *Element) bool { return e.parent.Type() == "Extension" }

func absolute(name string) test {
	return func(e *Element) bool { return e.Get(name) == "" || isAbsolute(e.Get(name)) }
}

func notNegative(name string) test {
	return func(e *Element) bool {
		n, err := strconv.ParseFloat(e.Get(name), 64)
		return err != nil || n >= 0
	}
}

// timesInOrder compares two instants as such, and any other pair as far as both go.
func timesInOrder(first, second string) test {
	return func(e *Element) bool {
		a, b := e.Get(first), e.Get(second)
		if !isDateTime(a) || !isDateTime(b) {
			return true
		}
		start, startErr := time.Parse(time.RFC3339, a)
		end, endErr := time.Parse(time.RFC3339, b)
		if startErr == nil && endErr == nil {
			return !start.After(end)
		}
		n := min(len(a), len(b), len(time.DateOnly))
		return a[:n] <= b[:n]
	}
}

// rangeInOrder passes limits in different units, which it cannot compare.
func rangeInOrder(e *Element) bool {
	low, lowErr := strconv.ParseFloat(e.Get("low.value"), 64)
	high, highErr := strconv.ParseFloat(e.Get("high.value"), 64)
	sameUnit := e.Get("low.code") == e.Get("high.code") && (e.Get("low.code") != "" || e.Get("low.unit") == e.Get("high.unit"))
	return lowErr != nil || highErr != nil || !sameUnit || low <= high
}

func componentRepeatsCode(observation *Element) bool {
	key := func(coding *Element) [2]string { return [2]string{coding.Get("system"), coding.Get("code")} }
	own := map[[2]string]bool{}
	for _, coding := range observation.All("code.coding") {
		own[key(coding)] = coding.Get("code") != ""
	}
	return slices.ContainsFunc(observation.All("component.code.coding"), func(coding *Element) bool { return own[key(coding)] })
}

func distinctLinkIDs(questionnaire *Element) bool {
	seen := map[string]bool{}
	for items := questionnaire.All("item"); len(items) > 0; items = items[1:] {
		id := items[0].Get("linkId")
		if id != "" && seen[id] {
			return false
		}
		seen[id] = true
		items = append(items, items[0].All("item")...)
	}
	return true
}
