package hl7v3

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

const (
	schemaInstanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"
	// More warnings than this say nothing new, and each costs a path.
	maxUnexpectedWarnings = 20
)

// A reader lists every value that it passes. All elements go through element,
// so a value that no caller asks for is listed as Unexpected, never dropped.
type reader struct {
	namespace string
	values    []Value
	warnings  []Finding
	disputed  map[string]bool // flags, by code, whose statements disagree
	seen      map[string]bool // roles that may stand only once
}

// A binding ties an attribute to its field, or to nil where the standard fixes it.
type binding struct {
	attr  string
	field *string
}

// A childReader reads a child element, and reports whether it was expected.
type childReader func(child *xmltree.Node) bool

// element reads attributes into their bindings and children through read. The
// element should have no text of its own.
func (r *reader) element(n *xmltree.Node, read childReader, bindings ...binding) bool {
	r.attributes(n, bindings...)
	r.strayText(n, n.Text)
	for _, child := range n.Children {
		r.child(child, read)
		r.strayText(n, child.Tail)
	}
	return true
}

func (r *reader) child(n *xmltree.Node, read childReader) {
	ours := n.Space == r.namespace || n.Space == localisationNamespace
	switch {
	case ours && (n.Name == "templateId" || n.Name == "contentId"):
		r.element(n, nil, binding{attr: "root"}, binding{attr: "extension"})
	case ours && n.Name == "seperatableInd":
		r.element(n, nil, binding{attr: "value"})
	case !ours || read == nil || !read(n):
		before := len(r.values)
		r.skip(n)
		if r.listed(before, Unexpected) {
			r.warn(n, "the element is repeated, unreadable or not in the standard; it travels as text")
		}
	}
}

// skip lists everything in an element as Unexpected.
func (r *reader) skip(n *xmltree.Node) {
	for _, a := range n.Attrs {
		r.list(n, a.Name, a.Value, classOf(a), nil)
	}
	r.list(n, "", n.Text, Unexpected, nil)
	for _, child := range n.Children {
		r.skip(child)
		r.list(n, "", child.Tail, Unexpected, nil)
	}
}

func (r *reader) attributes(n *xmltree.Node, bindings ...binding) {
attributes:
	for _, a := range n.Attrs {
		for _, b := range bindings {
			if b.attr != a.Name || a.Prefix != "" {
				continue
			}
			if b.field == nil {
				r.list(n, a.Name, a.Value, Fixed, nil)
			} else {
				*b.field = strings.TrimSpace(a.Value)
				r.list(n, a.Name, a.Value, Modelled, b.field)
			}
			continue attributes
		}
		if class := classOf(a); r.list(n, a.Name, a.Value, class, nil) && class == Unexpected {
			r.warn(n, "an attribute is not in the standard; it travels as text")
		}
	}
}

// classOf classes an attribute that has no binding.
func classOf(a xmltree.Attr) Class {
	switch a.Name {
	case "classCode", "moodCode", "typeCode", "contextControlCode", "determinerCode", "mediaType", "partType":
		return Fixed
	case "nullFlavor":
		return Null
	}
	if a.Space == schemaInstanceNamespace || isNegation(a) && parseFlag(strings.TrimSpace(a.Value)) == No {
		return Fixed
	}
	return Unexpected
}

func (r *reader) strayText(n *xmltree.Node, text string) {
	if r.list(n, "", text, Unexpected, nil) {
		r.warn(n, "the element should hold no text; the text travels in a note")
	}
}

// list records a value, and reports whether it is populated.
func (r *reader) list(n *xmltree.Node, attr, text string, class Class, field *string) bool {
	if text = strings.TrimSpace(text); text != "" {
		r.values = append(r.values, Value{Text: text, Class: class, Field: field, node: n, attr: attr})
	}
	return text != ""
}

// listed reports whether a value of the class was listed at or after an index.
func (r *reader) listed(from int, class Class) bool {
	return slices.ContainsFunc(r.values[from:], func(v Value) bool { return v.Class == class })
}

// vacate takes back what was read from an index on, because it only qualifies
// a value that is absent: the use of a null telecom, the system of a null code.
func (r *reader) vacate(from int) {
	for i := from; i < len(r.values); i++ {
		if v := &r.values[i]; v.Class == Modelled {
			*v.Field = ""
			v.Class, v.Field = Null, nil
		}
	}
}

func (r *reader) warn(n *xmltree.Node, message string) { r.warnOf(finding.Unexpected, n, message) }

func (r *reader) warnOf(kind string, n *xmltree.Node, message string) {
	if len(r.warnings) < maxUnexpectedWarnings {
		r.warnings = append(r.warnings, finding.New(kind, n.Path(), message))
	}
}

// appendRead reads a repeating element. One that held no value adds no item.
func appendRead[T any](r *reader, n *xmltree.Node, items *[]*T, read func(*xmltree.Node, *T) bool) bool {
	item, before := new(T), len(r.values)
	if !read(n, item) {
		return false
	}
	if r.listed(before, Modelled) {
		*items = append(*items, item)
	}
	return true
}
