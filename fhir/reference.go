package fhir

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/itkbars/itkbars/internal/finding"
)

// reference checks that a Reference leads somewhere, and to an allowed type.
func (c *checker) reference(e *Element, allowed []string) {
	target, problem := c.resolve(e)
	if problem != "" {
		c.found.add(finding.Reference, e, "reference", problem)
	}
	actual := targetType(e, target)
	if !allows(allowed, actual) {
		c.found.add(finding.Reference, e, "", wrongTarget(actual, allowed))
	}
	if stated := statedType(e); stated != "" && stated != actual {
		c.found.add(finding.Reference, e, "type", "must be the type of the target, "+actual)
	}
}

func allows(allowed []string, actual string) bool {
	return actual == "" || allowed == nil || slices.Contains(allowed, actual)
}

func wrongTarget(actual string, allowed []string) string {
	return "must refer to " + alternatives(allowed) + ", not " + actual
}

// targetType returns the type that a Reference leads to, as well as it can be
// told. It is "" or a type of the standard, so it is safe to log.
func targetType(e, target *Element) string {
	name := parseAddress(e.Get("reference")).resourceType
	if target != nil {
		name = target.ResourceType
	}
	if e.schema().resource(name) != nil {
		return name
	}
	return statedType(e)
}

func statedType(e *Element) string {
	name := strings.TrimPrefix(e.Get("type"), "http://hl7.org/fhir/StructureDefinition/")
	if e.schema().resource(name) == nil {
		return ""
	}
	return name
}

// address is a URL of the form [base]Type/id[/_history/version]. It is zero for any other.
type address struct{ base, resourceType, id string }

var addressPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(https?://\S+/)?([A-Z][A-Za-z]+)/([A-Za-z0-9.-]{1,64})(?:/_history/[A-Za-z0-9.-]{1,64})?$`)
})

func parseAddress(url string) address {
	parts := addressPattern().FindStringSubmatch(url)
	if parts == nil {
		return address{}
	}
	return address{parts[1], parts[2], parts[3]}
}

var isAbsolute = matches(`(?s)[A-Za-z][A-Za-z0-9+.-]*:.+`)

// resolver keeps an index of each Bundle and container that a reference has
// asked about, so that the work is in proportion to the size of the tree.
type resolver map[*Element]*index

type index struct {
	resources map[string]*Element // by fullUrl, Type/id or #id
	bases     map[*Element]string // the server that each entry's fullUrl names
	whole     bool                // a message or document, which is read with no server at hand
}

// resolve returns a Reference's target if that is in the tree, or else what is
// wrong if it has to be there.
func (r resolver) resolve(e *Element) (target *Element, problem string) {
	url := e.Get("reference")
	if url == "" {
		return nil, ""
	}
	if url[0] == '#' {
		if target = r.index(container(e)).resources[url]; target == nil {
			problem = "names no contained resource (ref-1)"
		}
		return target, problem
	}
	entry := enclosingEntry(e)
	if entry == nil {
		return nil, ""
	}
	bundle := r.index(entry.parent)
	url, _, _ = strings.Cut(url, "/_history/")
	if base := bundle.bases[entry]; !isAbsolute(url) {
		url = base + url
	}
	if target = bundle.resources[url]; target != nil {
		return target, ""
	}
	if strings.HasPrefix(url, "urn:") || bundle.whole && mustTravel(e, url) {
		problem = "names no entry of the Bundle"
	}
	return nil, problem
}

// mustTravel reports whether a message or document has to hold a reference's target.
func mustTravel(e *Element, url string) bool {
	switch e.parent.ResourceType + "." + e.Name {
	case "MessageHeader.focus":
		return true
	case "Encounter.episodeOfCare": // BaRS puts its journey id here, and sends no EpisodeOfCare
		return false
	}
	return !isAbsolute(url) // with no server's address, there is nowhere else to look
}

func (r resolver) index(holder *Element) *index {
	if known := r[holder]; known != nil {
		return known
	}
	in := &index{resources: map[string]*Element{"#": holder}, bases: map[*Element]string{}}
	r[holder] = in
	for _, resource := range holder.All("contained") {
		if id := resource.Get("id"); id != "" {
			in.resources["#"+id] = resource
		}
	}
	if holder.ResourceType != "Bundle" {
		return in
	}
	in.whole = is("type", "message", "document")(holder)
	for _, entry := range holder.All("entry") {
		url := entry.Get("fullUrl")
		in.bases[entry] = parseAddress(url).base
		resource := entry.Child("resource")
		if url != "" {
			in.resources[url] = resource
		}
		// The standard gives Type/id no meaning beside URNs, but it leaves no doubt.
		if id := resource.Get("id"); id != "" {
			in.resources[resource.ResourceType+"/"+id] = resource
		}
	}
	return in
}

// container returns the resource whose contained resources e may refer to.
func container(e *Element) *Element {
	for e.parent != nil && (e.ResourceType == "" || e.Name == "contained") {
		e = e.parent
	}
	return e
}

func enclosingEntry(e *Element) *Element {
	for ; e.parent != nil; e = e.parent {
		if e.Name == "entry" && e.parent.ResourceType == "Bundle" {
			return e
		}
	}
	return nil
}
