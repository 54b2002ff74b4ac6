package conformance

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

// A row is a MUST row of a payload table.
type row struct {
	name     string // as reported: the subject, then the path
	subject  string // a resource type, or one of the subjects below
	resource string
	path     []step
	// anchor is how much of the path leads to the nearest element with a row of its own.
	// Each such element that a message has must hold the rest.
	anchor int
	single bool   // the cardinality allows one
	fixed  string // the value, if the row fixes one
}

// A step names an element. Where a table lists one twice, the first listing is about the
// first such element, and so on; nth is then 1 or more.
type step struct {
	name string
	nth  int
}

// The subjects that are only some of the resources of their type.
const (
	sceneFlag        = "Flag (scene safety)"
	incidentLocation = "Location (incident)"
)

// spelling mends the tables' slips in the names of elements.
var spelling = strings.NewReplacer(
	"Comminication", "Communication", "entry(s)", "entry", "entry.resourceType", "entry.resource.resourceType", "eventcoding", "eventCoding",
	"basedOnreference", "basedOn.reference", "subjectreference", "subject.reference",
	"urlvaluePositiveInt", "valuePositiveInt", "LastUpdate", "lastUpdated",
	"reasonCode.system", "reasonCode.coding.system", "reasonCode.code", "reasonCode.coding.code", "reasonCode.display", "reasonCode.coding.display",
)

type line struct{ section, element, necessity, cardinality, guidance, example string }

func readTable(file string) ([]row, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	sections := map[string][]line{}
	var order []string
	for i, text := range strings.Split(strings.TrimRight(string(data), "\r\n"), "\n")[1:] {
		cells := strings.Split(text, "\t")
		if len(cells) != 6 {
			return nil, fmt.Errorf("%s: line %d has %d cells, not 6", file, i+2, len(cells))
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		l := line{cells[0], spelling.Replace(cells[1]), cells[2], cells[3], cells[4], cells[5]}
		if sections[l.section] == nil {
			order = append(order, l.section)
		}
		sections[l.section] = append(sections[l.section], l)
	}
	var rows []row
	for _, section := range order {
		rows = append(rows, readSection(sections[section])...)
	}
	return rows, nil
}

func readSection(lines []line) (rows []row) {
	listings, seen := map[string]int{}, map[string]int{}
	for _, l := range lines {
		if l.necessity != "" {
			listings[l.element]++
		}
	}
	for _, l := range lines {
		if seen[l.element]++; l.necessity != "MUST" {
			continue
		}
		names := strings.Split(l.element, ".")
		r := row{resource: names[0], single: strings.HasSuffix(l.cardinality, "..1"), fixed: fixedValue(l)}
		r.subject = cmp.Or(map[string]string{"Flag (Scene Safety)": sceneFlag, "Incident Location": incidentLocation}[l.section], r.resource)
		r.name = r.subject
		for i, name := range names[1:] {
			s, element := step{name: name}, strings.Join(names[:i+2], ".")
			r.name += "." + name
			if listings[element] > 1 && listings[strings.Join(names[:i+1], ".")] <= 1 {
				s.nth = seen[element]
				r.name += fmt.Sprintf("[%d]", s.nth)
			}
			if (listings[element] > 0 || element == "Bundle.entry") && element != l.element {
				r.anchor = i + 1
			}
			r.path = append(r.path, s)
		}
		rows = append(rows, r)
	}
	return rows
}

var (
	quoted     = regexp.MustCompile(`'([^']+)'`)
	namedValue = regexp.MustCompile(`Value - (https://\S+)`)
)

// fixedValue prefers the guidance to the example, which is sometimes another element's.
func fixedValue(l line) string {
	if match := namedValue.FindStringSubmatch(l.guidance); match != nil {
		return match[1]
	}
	if !strings.Contains(strings.ToUpper(l.guidance), "FIXED VALUE") {
		return ""
	}
	if match := quoted.FindStringSubmatch(l.guidance); match != nil {
		return match[1]
	}
	return l.example
}

func walk(from *node, path []step) []*node {
	found := []*node{from}
	for _, s := range path {
		var next []*node
		for _, parent := range found {
			children := parent.all(s.name)
			if s.nth > 0 {
				children = children[min(s.nth-1, len(children)):min(s.nth, len(children))]
			}
			next = append(next, children...)
		}
		found = next
	}
	return found
}

// check returns what was found at each place where the row applies: "" where it is met.
func (r row) check(m *message) (found []string) {
	for _, resource := range slices.DeleteFunc(m.resources(r.resource), func(n *node) bool { return !r.isAbout(m, n) }) {
		if r.name == r.subject+".id" && r.resource != "Bundle" {
			found = append(found, checkID(m, resource))
			continue
		}
		for _, holder := range walk(resource, r.path[:r.anchor]) {
			found = append(found, r.checkValues(m, resource, walk(holder, r.path[r.anchor:])))
		}
	}
	return found
}

func (r row) checkValues(m *message, resource *node, values []*node) string {
	switch {
	case len(values) == 0:
		return absent
	case len(values) > 1 && r.single:
		return "more than one"
	}
	for _, value := range values {
		if r.fixed != "" && value.text != r.fixed {
			return value.text
		}
		if found := r.checkGuidance(m, resource, value); found != "" {
			return found
		}
	}
	return ""
}
