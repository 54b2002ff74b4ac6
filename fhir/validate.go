package fhir

import (
	"cmp"
	"slices"

	"github.com/itkbars/itkbars/internal/finding"
)

// Validate checks a resource, and every resource within it, against the base
// standard: element names, cardinality and primitive formats. If the resource
// was parsed, it also reports what reading let pass, such as a JSON object where
// an array is due. [CheckRules] checks codes, references, invariants and profiles.
//
// An empty element that was added counts as absent, as it does to the writers.
func Validate(resource *Element) []Finding {
	if resource == nil {
		return []Finding{finding.New(finding.Missing, documentPath, "holds no resource")}
	}
	v := validator{sorter: newSorter(resource)}
	v.element(resource, resource.typeDef())
	return v.found
}

type validator struct {
	sorter
	found findings
}

func (v *validator) invalid(e *Element, message string) {
	v.found.add(finding.Invalid, e, "", message)
}

func (v *validator) element(e *Element, t *typeDef) {
	if e.flaw != flawless && e.flaw != flawEmpty {
		v.invalid(e, flawMessages[e.flaw])
	}
	switch {
	case e.ResourceType != "" && !t.is(kindResource):
		v.found.add(finding.Unexpected, e, "", "is no known type of resource")
		return
	case t == nil:
		v.found.add(finding.Unexpected, e, "", "is not an element that the standard defines here")
		return
	case t.kind == kindSlot:
		v.invalid(e, "must hold a resource, with its type")
		return
	case e.Value == "":
	case !t.primitive():
		v.invalid(e, "must have child elements, not a value")
	default:
		if expected := checkFormat(t.name, e.Value); expected != "" {
			v.invalid(e, "is no valid "+t.name+": expected "+expected)
		}
	}
	v.children(e, t)
}

func (v *validator) children(e *Element, t *typeDef) {
	for _, child := range e.Children {
		switch {
		case child.flaw == flawless && t.fieldOf(child) != nil || !child.empty():
		case t.fieldOf(child) == nil:
			v.element(child, nil)
		default:
			v.invalid(child, flawMessages[flawEmpty])
		}
	}

	children := v.push(e, t)
	for i, p := range children {
		if v.found.full() {
			break
		}
		if p.def == nil {
			v.element(p.Element, nil)
			continue
		}
		if i > 0 {
			v.cardinality(p, children[i-1].def)
		}
		if p.ResourceType != "" && p.def.typ.kind != kindSlot {
			v.invalid(p.Element, "must not hold a resource")
			continue
		}
		if p.def.attribute && p.hasObject() {
			v.invalid(p.Element, "must not have an id or extensions")
		}
		v.element(p.Element, v.schema.typeOf(p.Element, p.def))
	}
	for _, f := range t.requiredFields() {
		if !slices.ContainsFunc(children, func(p placed) bool { return f.sameElement(p.def) }) {
			v.found.add(finding.Missing, e, f.label(), "is required")
		}
	}
	v.pop(children)
}

// cardinality compares a child with the one before it in the standard's order.
func (v *validator) cardinality(p placed, previous *field) {
	switch {
	case p.def.repeats || !p.def.sameElement(previous):
	case p.def == previous:
		v.invalid(p.Element, "may occur only once")
	default:
		v.invalid(p.Element, "is a second type for "+p.def.label()+", which takes only one")
	}
}

// sameElement reports whether other is f, or another type of the same choice.
func (f *field) sameElement(other *field) bool {
	return other != nil && cmp.Or(f.choice, f.name) == cmp.Or(other.choice, other.name)
}

func (f *field) label() string {
	if f.choice != "" {
		return f.choice + "[x]"
	}
	return f.name
}
