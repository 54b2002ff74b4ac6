package fhir

import (
	"slices"

	"github.com/itkbars/itkbars/internal/jsontext"
)

// JSON returns the element as an indented JSON object that ends in a newline.
// It is well formed whatever the tree holds: a value that does not fit its type
// is written as a string, and repeats are always an array.
func (e *Element) JSON() []byte {
	if e == nil {
		return nil
	}
	w := jsonWriter{sorter: newSorter(e), out: make([]byte, 0, 2*e.sizeHint()), indented: true}
	w.object(e, e.typeDef())
	return append(w.out, '\n')
}

// AppendJSON appends what [Element.JSON] writes, on one line with no newline.
func (e *Element) AppendJSON(dst []byte) []byte {
	if e == nil {
		return dst
	}
	if len(dst) == cap(dst) {
		dst = slices.Grow(dst, e.sizeHint())
	}
	w := jsonWriter{sorter: newSorter(e), out: dst}
	w.object(e, e.typeDef())
	return w.out
}

type jsonWriter struct {
	sorter
	out      []byte
	indented bool
	depth    int
	fresh    bool // the innermost object or array has no item yet
}

func (w *jsonWriter) object(e *Element, t *typeDef) {
	w.open('{')
	if e.ResourceType != "" {
		w.key("resourceType", true)
		w.out = jsontext.AppendQuoted(w.out, e.ResourceType)
	}
	children := w.push(e, t)
	for rest := children; len(rest) > 0; {
		var group []placed
		group, rest = cutGroup(rest)
		w.group(group)
	}
	w.pop(children)
	w.close('}')
}

// group writes the children of one name. A primitive's value goes under the
// name, and its id and extensions under the name with an underscore.
func (w *jsonWriter) group(group []placed) {
	first := group[0]
	array, primitive := first.form&inArray != 0, first.form&asExtras != 0
	if first.def != nil {
		array, primitive = first.def.repeats, first.def.typ.primitive()
	}
	array = array || len(group) > 1

	var hasValues, hasObjects bool
	for _, p := range group {
		hasValues = hasValues || p.Value != ""
		hasObjects = hasObjects || p.hasObject()
	}
	if hasValues {
		w.key(first.Name, first.def != nil)
		w.items(group, array, false)
	}
	if hasObjects {
		name := first.Name
		if primitive || hasValues {
			name = "_" + name
		}
		w.key(name, first.def != nil)
		w.items(group, array, true)
	}
}

func (e *Element) hasObject() bool {
	for _, child := range e.Children {
		if !child.empty() {
			return true
		}
	}
	return e.ResourceType != ""
}

// items writes either the objects or the values of a group, with null for any that is missing.
func (w *jsonWriter) items(group []placed, array, objects bool) {
	if array {
		w.open('[')
	}
	for _, p := range group {
		if array {
			w.nextItem()
		}
		switch {
		case objects && (p.Value == "" || p.hasObject()):
			w.object(p.Element, w.schema.typeOf(p.Element, p.def))
		case objects || p.Value == "":
			w.out = append(w.out, "null"...)
		case p.isBare():
			w.out = append(w.out, p.Value...)
		default:
			w.out = jsontext.AppendQuoted(w.out, p.Value)
		}
	}
	if array {
		w.close(']')
	}
}

// isBare reports whether JSON writes the value without quotes.
func (p placed) isBare() bool {
	number, boolean := p.form&asNumber != 0, p.form&asBoolean != 0
	if p.def != nil {
		number, boolean = p.def.typ.kind == kindNumber, p.def.typ.kind == kindBoolean
	}
	return number && isNumber(p.Value) || boolean && isBoolean(p.Value)
}

func (w *jsonWriter) open(bracket byte) {
	w.out = append(w.out, bracket)
	w.depth++
	w.fresh = true
}

func (w *jsonWriter) close(bracket byte) {
	w.depth--
	if w.indented && !w.fresh {
		w.out = appendNewline(w.out, w.depth)
	}
	w.out = append(w.out, bracket)
	w.fresh = false
}

func (w *jsonWriter) nextItem() {
	if !w.fresh {
		w.out = append(w.out, ',')
	}
	w.fresh = false
	if w.indented {
		w.out = appendNewline(w.out, w.depth)
	}
}

// key need not escape a name that FHIR defines.
func (w *jsonWriter) key(name string, defined bool) {
	w.nextItem()
	out := w.out
	if defined {
		out = append(append(append(out, '"'), name...), '"', ':')
	} else {
		out = append(jsontext.AppendQuoted(out, name), ':')
	}
	if w.indented {
		out = append(out, ' ')
	}
	w.out = out
}
