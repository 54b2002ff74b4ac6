package fhir

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
)

// strayText names the child that keeps text for which an element has no room.
const strayText = "strayText"

// bindChildren gives everything below e its definition, and puts right the
// flaws of form that leave no doubt about what was meant.
func (r *reader) bindChildren(e *Element, f *field) error {
	if e.ResourceType != "" && e.Value != "" {
		e.AddValue(strayText, e.Value)
		e.Value = ""
	}
	t := r.arena.schema.typeOf(e, f)
	var filled *field
	for _, child := range e.Children {
		child.parent, child.field = e, t.field(child.Name)
		if child.form&repeatedKey != 0 {
			return finding.New(finding.Ambiguous, e.Path()+"."+loggable(child.Name), "is a repeated JSON key")
		}
		if slot := child.field; slot != nil && slot.typ.kind == kindSlot {
			if slot == filled || !r.fillSlot(child) {
				return finding.New(finding.Ambiguous, e.Path()+"."+child.Name, "holds more than one resource")
			}
			if !slot.repeats && child.ResourceType != "" {
				filled = slot
			}
		}
		r.bind(child)
		if len(child.Children) > 0 || child.ResourceType != "" {
			if err := r.bindChildren(child, child.field); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) bind(e *Element) {
	if e.field == nil {
		r.bindName(e)
	} else {
		r.bindValue(e, e.field)
	}
	if e.form&cleaned != 0 {
		r.warnings.add(finding.Encoding, e, "", "held characters that XML cannot hold, which were replaced")
	}
	if e.form&misaligned != 0 {
		r.warnings.add(finding.Ambiguous, e, "", "has arrays of values and of extensions that differ in length; they were paired from the start")
	}
}

// bindName makes sure that an undefined element can be written in both formats.
func (r *reader) bindName(e *Element) {
	name := legalName(e.Name)
	if name == "resourceType" && e.parent.ResourceType != "" {
		name = "x_resourceType"
	}
	if name != e.Name {
		e.Name = name
		e.form |= renamed
		r.warnings.add(finding.Invalid, e, "", "had a name that FHIR cannot write, which was changed")
	}
}

func (r *reader) bindValue(e *Element, f *field) {
	switch {
	case e.flaw != flawless:
	case e.empty():
		e.flaw = flawEmpty
	case r.fromJSON:
		e.flaw = flawOfJSON(e, f)
	default:
		e.flaw = flawOfXML(e, f)
	}

	switch f.typ.kind {
	case kindToken, kindNumber, kindBoolean:
		if trimmed := strings.TrimSpace(e.Value); len(trimmed) != len(e.Value) {
			e.Value, e.flaw = trimmed, flawPadded
		}
	case kindXHTML:
		if !strings.HasPrefix(e.Value, "<div") {
			if div := parseXHTML(e.Value); div != nil {
				e.Value = string(appendXHTML(nil, div))
			}
		}
	}
	if f.typ.kind == kindBoolean && !isBoolean(e.Value) {
		if lower := strings.ToLower(e.Value); isBoolean(lower) {
			e.Value, e.flaw = lower, flawCase
		}
	}
}

// fillSlot makes e the resource that it holds. It returns false if it holds several.
func (r *reader) fillSlot(e *Element) bool {
	if r.fromJSON && takeResourceType(e) {
		return true
	}
	isResource := func(child *Element) bool { return isTypeName(child.Name) && child.form&repeatedKey == 0 }
	i := slices.IndexFunc(e.Children, isResource)
	if i < 0 {
		if takeResourceType(e) {
			e.flaw = flawResourceForm
		}
		return true
	}
	if slices.ContainsFunc(e.Children[i+1:], isResource) {
		return false
	}
	if r.fromJSON {
		e.flaw = flawResourceForm
	}
	inner := e.Children[i]
	e.ResourceType = inner.Name
	e.Children = slices.Replace(e.Children, i, i+1, inner.Children...)
	e.AddValue(strayText, inner.Value)
	return true
}

// takeResourceType turns a resourceType child into e's ResourceType.
func takeResourceType(e *Element) bool {
	for i, child := range e.Children {
		if child.Name != "resourceType" {
			continue
		}
		name := strings.TrimSpace(child.Value)
		if !isTypeName(name) || child.form&inArray != 0 {
			return false
		}
		e.ResourceType, child.Value = name, ""
		if len(child.Children) == 0 {
			e.Children = slices.Delete(e.Children, i, i+1)
		}
		return true
	}
	return false
}
