package fhir

import (
	_ "embed"
	"slices"
	"strings"
	"sync"

	"github.com/itkbars/itkbars/internal/finding"
)

// CheckRules checks what [Validate] does not, as far as that needs no
// terminology server: required code lists, references, the invariants of the
// types that BaRS uses, and the BaRS and UK Core profiles that a resource names
// in meta.profile. If the resource was read from XML, its elements must be in
// the standard's order.
//
// It passes over what the standard does not define, so call Validate as well.
// Only the tree is consulted: no reference is ever fetched.
func CheckRules(resource *Element) []Finding {
	if resource == nil {
		return nil
	}
	c := checker{release: releaseOf(resource), resolver: resolver{}}
	c.element(resource)
	return c.found
}

// The format of the tables is described in tools/fhirgen.
var (
	//go:embed tables/r4-rules.txt
	r4Rules string
	//go:embed tables/stu3-rules.txt
	stu3Rules string

	r4Release = sync.OnceValue(func() *release {
		return &release{loadRules(r4Rules), byType(sharedInvariants, r4Invariants), loadProfiles(profileTable)}
	})
	stu3Release = sync.OnceValue(func() *release {
		return &release{rules: loadRules(stu3Rules), invariants: byType(sharedInvariants)}
	})
)

// release holds what one release of FHIR requires beyond structure.
type release struct {
	rules      map[elementName]rule
	invariants map[string][]invariant // by type
	profiles   map[string]*profile    // by URL
}

type elementName struct{ owner, name string }

// rule is what an element may hold. An empty list allows anything.
type rule struct {
	system  string // that of the codes, for a CodeableConcept
	codes   []string
	targets []string
}

func releaseOf(e *Element) *release {
	if e.schema()[""] == R4.schema()[""] { // each schema has its own type for an unknown resource
		return r4Release()
	}
	return stu3Release()
}

func loadRules(table string) map[elementName]rule {
	rules := map[elementName]rule{}
	for line := range strings.Lines(table) {
		if line[0] == '#' {
			continue
		}
		words := strings.Fields(line)
		dot := strings.LastIndexByte(words[0], '.')
		name := elementName{words[0][:dot], words[0][dot+1:]}
		switch words[1] {
		case "codes":
			rules[name] = rule{codes: words[2:]}
		case "concept":
			rules[name] = rule{system: words[2], codes: words[3:]}
		case "targets":
			rules[name] = rule{targets: words[2:]}
		}
	}
	return rules
}

type checker struct {
	*release
	resolver
	found findings
}

func (c *checker) element(e *Element) {
	t := e.typeDef()
	if t == nil || e.ResourceType != "" && !t.is(kindResource) || c.found.full() {
		return
	}
	r := c.ruleOf(e)
	c.codes(e, r)
	switch t.name {
	case "Bundle":
		c.bundle(e)
	case "Extension":
		c.profile(e, e.Get("url"))
	case "Reference":
		c.reference(e, r.targets)
	case "xhtml":
		c.narrative(e)
	}
	if t.kind == kindResource {
		c.contained(e)
		c.claimedProfiles(e)
	} else if e.Value == "" && !slices.ContainsFunc(e.Children, isContent) {
		c.broken(e, "ele-1", "must have a value or children, not just an id")
	}
	for _, rule := range c.invariants[t.name] {
		if !rule.holds(e) {
			c.broken(e, rule.key, rule.message)
		}
	}
	c.order(e)
	for _, child := range e.Children {
		if !child.empty() {
			c.element(child)
		}
	}
}

func isContent(e *Element) bool { return e.Name != "id" && !e.empty() }

func (c *checker) ruleOf(e *Element) rule {
	f := e.definition()
	if f == nil {
		return rule{}
	}
	return c.rules[elementName{f.owner.name, f.name}]
}

// broken reports an invariant, with the key that the standard gives it, if any.
func (c *checker) broken(e *Element, key, message string) {
	if key != "" {
		message += " (" + key + ")"
	}
	c.found.add(finding.Invariant, e, "", message)
}

func (c *checker) codes(e *Element, r rule) {
	switch {
	case r.system != "":
		if !hasCoding(e, r.system, r.codes...) {
			c.found.add(finding.UnknownCode, e, "", "must have a coding of "+r.system+" that is "+alternatives(r.codes))
		}
	case r.codes != nil && e.Value != "" && !slices.Contains(r.codes, e.Value):
		c.found.add(finding.UnknownCode, e, "", "must be "+alternatives(r.codes))
	}
}

func hasCoding(concept *Element, system string, codes ...string) bool {
	return slices.ContainsFunc(concept.All("coding"), func(coding *Element) bool {
		return coding.Get("system") == system && slices.Contains(codes, coding.Get("code"))
	})
}

// alternatives words a list from a table, as "a, b or c".
func alternatives(list []string) string {
	const longest = 20
	switch last := len(list) - 1; {
	case last == 0:
		return list[0]
	case len(list) > longest:
		return "one of the standard's list, such as " + list[0]
	default:
		return strings.Join(list[:last], ", ") + " or " + list[last]
	}
}

// order reports the first child that XML had too late.
func (c *checker) order(e *Element) {
	if e.arena == nil || !e.arena.fromXML {
		return
	}
	var previous *field
	for _, child := range e.Children {
		f := child.definition()
		if f == nil || child.form&asAttribute != 0 {
			continue
		}
		if previous != nil && f.order < previous.order && !f.sameElement(previous) {
			c.found.add(finding.Invalid, child, "", "must come before "+previous.name+" in XML")
			return
		}
		previous = f
	}
}
