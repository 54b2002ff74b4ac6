package fhir

import (
	_ "embed"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
)

//go:embed tables/profiles.txt
var profileTable string

// profile holds what a StructureDefinition adds to the base standard.
type profile struct {
	name     string
	typeName string
	root     constraint
}

// constraint is what a profile says of an element, or of one slice of it.
type constraint struct {
	step       string // as the profile has it: category, value[x] or identifier:nhsNumber
	key, value string // the child that marks a member of the slice, and its value
	min, max   int    // max is negative for no limit
	fixed      string
	types      []string
	targets    []string
	children   []*constraint
}

func loadProfiles(table string) map[string]*profile {
	profiles := map[string]*profile{}
	var p *profile
	for line := range strings.Lines(table) {
		switch words := strings.Fields(line); line[0] {
		case '#':
		case '\t':
			p.root.at(words[0]).set(words[1], words[2:])
		default:
			p = &profile{name: path.Base(words[0]), typeName: words[1]}
			profiles[words[0]] = p
		}
	}
	return profiles
}

// at returns the constraint at a path, adding it if need be.
func (k *constraint) at(path string) *constraint {
	for step := range strings.SplitSeq(path, ".") {
		i := slices.IndexFunc(k.children, func(child *constraint) bool { return child.step == step })
		if i < 0 {
			i = len(k.children)
			k.children = append(k.children, &constraint{step: step, max: -1})
		}
		k = k.children[i]
	}
	return k
}

func (k *constraint) set(rule string, values []string) {
	switch rule {
	case "slice":
		k.key, k.value = values[0], values[1]
	case "min":
		k.min, _ = strconv.Atoi(values[0])
	case "max":
		k.max, _ = strconv.Atoi(values[0])
	case "fixed":
		k.fixed = values[0]
	case "types":
		k.types = values
	case "targets":
		k.targets = values
	}
}

// claimedProfiles applies each profile that a resource names, in whatever version.
func (c *checker) claimedProfiles(resource *Element) {
	seen := map[*profile]bool{}
	for _, claim := range resource.All("meta.profile") {
		url, _, _ := strings.Cut(claim.Value, "|")
		switch p := c.profiles[url]; {
		case p == nil || seen[p]:
		case p.typeName != resource.ResourceType:
			c.found.add(finding.Profile, claim, "", "names a profile of "+p.typeName+", not of "+resource.ResourceType)
		default:
			seen[p] = true
			c.profile(resource, url)
		}
	}
}

// profile applies the profile with this URL, if we have it and it is for e's type.
func (c *checker) profile(e *Element, url string) {
	if p := c.profiles[url]; p != nil && p.typeName == e.Type() {
		c.constrain(e, &p.root, p)
	}
}

func (c *checker) constrain(e *Element, k *constraint, p *profile) {
	report := func(at *Element, child, message string) {
		c.found.add(finding.Profile, at, child, message+" ("+p.name+")")
	}
	if k.fixed != "" && e.Value != k.fixed {
		report(e, "", "must be "+k.fixed)
	}
	if !allows(k.types, e.Type()) {
		report(e, "", "must be of type "+alternatives(k.types))
		return
	}
	if k.targets != nil {
		target, _ := c.resolve(e)
		// A type that the base standard forbids is reported once, as that.
		if actual := targetType(e, target); !allows(k.targets, actual) && allows(c.ruleOf(e).targets, actual) {
			report(e, "", wrongTarget(actual, k.targets))
		}
	}
	for _, child := range k.children {
		name, _, _ := strings.Cut(child.step, ":")
		members, which := named(e, strings.TrimSuffix(name, "[x]")), ""
		if name != child.step {
			members = slices.DeleteFunc(members, not(is(child.key, child.value)))
			which = " with the " + child.key + " " + child.value
		}
		switch {
		case len(members) < child.min:
			report(e, name, "is required"+which)
		case child.max == 0 && len(members) > 0:
			report(members[0], "", "is not allowed"+which)
		case child.max > 0 && len(members) > child.max:
			report(members[child.max], "", "is one too many"+which+": the most is "+strconv.Itoa(child.max))
		}
		for _, member := range members {
			c.constrain(member, child, p)
		}
	}
}
