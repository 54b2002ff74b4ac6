package fhir

import "strings"

// Element is a resource or any part of one. An element's id and an extension's
// url are children like any other, and entry.Child("resource") is the resource
// itself.
//
// A path is element names joined by dots, without indexes. Every method accepts
// a nil receiver, which stands for an absent element.
type Element struct {
	// Name is as in XML, such as valueString. An element from a foreign XML
	// namespace has a prefix, so that it is never taken for a FHIR element.
	Name string
	// Value is a primitive as it was written, or the XHTML of a narrative's div.
	Value string
	// ResourceType is set on a resource: the root, entry.resource or contained.
	ResourceType string
	// Children are in the order in which they were read or added.
	Children []*Element

	parent *Element
	field  *field
	arena  *arena
	space  *string // the namespace of a foreign element
	form   form
	flaw   flaw
}

// Child returns the first child with the given name, or nil.
func (e *Element) Child(name string) *Element {
	if e == nil {
		return nil
	}
	for _, child := range e.Children {
		if child.Name == name {
			return child
		}
	}
	return nil
}

// Find returns the first element at path, looking through every repeat, or nil.
func (e *Element) Find(path string) *Element { return e.first(path, false) }

// Get returns the first value at path, looking through every repeat, or "".
func (e *Element) Get(path string) string {
	if found := e.first(path, true); found != nil {
		return found.Value
	}
	return ""
}

func (e *Element) first(path string, needValue bool) *Element {
	if e == nil {
		return nil
	}
	name, rest, deeper := cutPath(path)
	for _, child := range e.Children {
		if child.Name != name {
			continue
		}
		if deeper {
			if found := child.first(rest, needValue); found != nil {
				return found
			}
		} else if !needValue || child.Value != "" {
			return child
		}
	}
	return nil
}

// All returns every element at path.
func (e *Element) All(path string) []*Element {
	if e == nil {
		return nil
	}
	return e.appendAll(nil, path)
}

func (e *Element) appendAll(found []*Element, path string) []*Element {
	name, rest, deeper := cutPath(path)
	for _, child := range e.Children {
		switch {
		case child.Name != name:
		case deeper:
			found = child.appendAll(found, rest)
		default:
			found = append(found, child)
		}
	}
	return found
}

// Choice returns the child that fills a choice, such as valueString for
// "value", or nil. A type that the standard does not allow there counts too.
func (e *Element) Choice(prefix string) *Element {
	if e == nil {
		return nil
	}
	var undefined *Element
	for _, child := range e.Children {
		suffix, ok := strings.CutPrefix(child.Name, prefix)
		if !ok || suffix == "" || suffix[0] < 'A' || suffix[0] > 'Z' {
			continue
		}
		f := child.definition()
		if f != nil && f.choice == prefix {
			return child
		}
		if f == nil && undefined == nil {
			undefined = child
		}
	}
	return undefined
}

// Parent returns the element that holds e, or nil.
func (e *Element) Parent() *Element {
	if e == nil {
		return nil
	}
	return e.parent
}

// Type returns the FHIR type, such as dateTime, Coding, BackboneElement or
// Patient, or "" if it is unknown.
func (e *Element) Type() string {
	if e == nil {
		return ""
	}
	t := e.typeDef()
	if t == nil {
		return ""
	}
	return t.standardName
}

func (e *Element) rootName() string {
	if e.ResourceType != "" {
		return e.ResourceType
	}
	return e.Name
}

func (e *Element) schema() schema {
	if e.arena == nil {
		return R4.schema()
	}
	return e.arena.schema
}

func (e *Element) definition() *field {
	if e.parent == nil || e.field != nil && e.field.name == e.Name {
		return e.field
	}
	return e.parent.typeDef().field(e.Name)
}

func (e *Element) typeDef() *typeDef {
	if e.ResourceType != "" {
		return e.schema().typeOf(e, nil)
	}
	if f := e.definition(); f != nil {
		return f.typ
	}
	return nil
}

// empty reports whether the writers leave the element out.
func (e *Element) empty() bool {
	if e.Value != "" || e.ResourceType != "" {
		return false
	}
	for _, child := range e.Children {
		if !child.empty() {
			return false
		}
	}
	return true
}

// cutPath is strings.Cut at a dot, but quicker for names as short as these.
func cutPath(path string) (name, rest string, deeper bool) {
	for i := range len(path) {
		if path[i] == '.' {
			return path[:i], path[i+1:], true
		}
	}
	return path, "", false
}
