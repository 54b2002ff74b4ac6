package main

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// The table of profiles has a line with each profile's URL and type, and beneath
// it an indented line for each rule that it adds to the base standard:
//
//	category min 1
//	category max 1
//	intent fixed plan
//	occurrence[x] types Period
//	subject targets Patient
//	identifier:nhsNumber slice system URL    the identifiers that have this system

// profileFiles are BaRS's own profiles as its guide has them, and UK Core's. The
// package of BaRS snapshots is older: it forbids a validation's use case.
var profileFiles = []string{"bars/StructureDefinition/*.xml", "bars/profiles/fhir.r4.ukcore.*/*.json"}

func (t table) profiles(reference string) (map[string]string, error) {
	lines := map[string]string{}
	for _, pattern := range profileFiles {
		files, _ := filepath.Glob(filepath.Join(reference, pattern))
		if len(files) == 0 {
			return nil, fmt.Errorf("no file in %s matches %s", reference, pattern)
		}
		for _, file := range files {
			d, err := readDefinition(file)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", file, err)
			}
			// Bookings are no part of Applications 4 and 6.
			if !strings.Contains(strings.ToLower(string(d.URL)), "booking-") {
				lines[string(d.URL)] = strings.Join(append([]string{string(d.Type)}, t.profileRules(d)...), "\n\t")
			}
		}
	}
	return lines, nil
}

func (t table) profileRules(d definition) []string {
	var rules []string
	for _, c := range d.Differential.Element {
		_, at, _ := strings.Cut(c.ID, ".")
		add := func(rule string, values ...string) {
			rules = append(rules, at+" "+rule+" "+strings.Join(values, " "))
		}
		if key, value := d.sliceKey(c); key != "" {
			add("slice", key, value)
		}
		if c.Min != "" && c.Min != "0" {
			add("min", string(c.Min))
		}
		if c.Max != "" && c.Max != "*" {
			add("max", string(c.Max))
		}
		if fixed := cmp.Or(c.FixedURI, c.FixedCode); fixed != "" {
			add("fixed", string(fixed))
		}
		// A profile repeats the types and targets that it leaves as they are.
		types, targets := t.typesOf(c)
		element := t.baseElement(c.ID)
		if strings.HasSuffix(at, "[x]") && len(types) > 0 && len(types) <= strings.Count(t.types[element], "|") {
			add("types", types...)
		}
		if len(targets) > 0 && t.rules[strings.Replace(element, "[x]", "Reference", 1)] != "targets "+strings.Join(targets, " ") {
			add("targets", targets...)
		}
	}
	return withoutIdleSlices(rules)
}

// typesOf returns the types that an element may have, and those that it may refer to unless any will do.
func (t table) typesOf(c constraint) (types, targets []string) {
	for _, option := range c.Type {
		types = append(types, string(option.Code))
		for _, url := range option.TargetProfile {
			if option.Code == "Reference" {
				targets = append(targets, t.profiledType(string(url)))
			}
		}
	}
	if slices.Contains(targets, "Resource") {
		return types, nil
	}
	return types, slices.Compact(slices.Sorted(slices.Values(targets)))
}

// withoutIdleSlices drops each slice that no rule follows.
func withoutIdleSlices(rules []string) []string {
	var kept []string
	for i, rule := range rules {
		at, _, isSlice := strings.Cut(rule, " slice ")
		if !isSlice || i+1 < len(rules) && strings.HasPrefix(rules[i+1], at) {
			kept = append(kept, rule)
		}
	}
	return kept
}

// sliceKey returns the child, and its value, that tell a slice's members from the rest.
func (d definition) sliceKey(slice constraint) (key, value string) {
	if !strings.Contains(slice.ID[strings.LastIndex(slice.ID, ".")+1:], ":") {
		return "", ""
	}
	if len(slice.Type) == 1 && slice.Type[0].Code == "Extension" && len(slice.Type[0].Profile) == 1 {
		return "url", string(slice.Type[0].Profile[0])
	}
	for _, c := range d.Differential.Element {
		if key, ok := strings.CutPrefix(c.ID, slice.ID+"."); ok && c.FixedURI != "" && (key == "url" || key == "system") {
			return key, string(c.FixedURI)
		}
	}
	return "", ""
}

// profiledType returns the resource that a profile's name holds, as in UKCore-Patient.
func (t table) profiledType(url string) string {
	for part := range strings.SplitSeq(path.Base(url), "-") {
		if strings.HasPrefix(t.lines[part], "resource ") {
			return part
		}
	}
	return "Resource"
}

// baseElement returns Type.element for an element of a profile.
func (t table) baseElement(id string) (element string) {
	steps := strings.Split(id, ".")
	owner := steps[0]
	for _, step := range steps[1:] {
		name, _, _ := strings.Cut(step, ":")
		element = owner + "." + name
		if owner = t.types[element]; strings.Contains(owner, "|") {
			owner = "Reference" // the only type of a choice that these profiles give targets within
		}
	}
	return element
}
