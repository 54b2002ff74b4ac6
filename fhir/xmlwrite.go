package fhir

import (
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// unknownNamespace is declared for a prefix that came from JSON, which has no namespaces.
const unknownNamespace = "urn:itkbars:unknown"

// XML returns the element as an indented UTF-8 document. It is well formed
// whatever the tree holds.
func (e *Element) XML() []byte {
	if e == nil {
		return nil
	}
	w := xmlWriter{sorter: newSorter(e), out: make([]byte, 0, 3*e.sizeHint()+64)}
	w.out = append(w.out, `<?xml version="1.0" encoding="UTF-8"?>`...)
	w.element(plainName(e.rootName()), e, e.typeDef(), 0)
	return append(w.out, '\n')
}

type xmlWriter struct {
	sorter
	out []byte
}

func (w *xmlWriter) child(p placed, depth int) {
	name, t := p.Name, w.schema.typeOf(p.Element, p.def)
	if p.def == nil {
		name = legalName(name)
	}
	switch {
	case p.ResourceType != "":
		w.startTag(name, p.Element, depth)
		w.out = append(w.out, '>')
		w.element(plainName(p.ResourceType), p.Element, t, depth+1)
		w.endTag(name, depth)
	case name == "div" && (t.is(kindXHTML) || p.form&asXHTML != 0) && !p.hasObject():
		w.out = appendNarrative(appendNewline(w.out, depth), p.Value)
	default:
		w.element(name, p.Element, t, depth)
	}
}

func (w *xmlWriter) element(name string, e *Element, t *typeDef, depth int) {
	w.startTag(name, e, depth)
	children := w.push(e, t)
	attributes := 0
	for i, p := range children {
		if isAttribute(children, i) {
			w.out = appendAttribute(w.out, p.Name, p.Value)
			attributes++
		}
	}
	if e.Value != "" {
		w.out = appendAttribute(w.out, "value", e.Value)
	}
	if attributes == len(children) {
		w.out = append(w.out, "/>"...)
	} else {
		w.out = append(w.out, '>')
		for i, p := range children {
			if !isAttribute(children, i) {
				w.child(p, depth+1)
			}
		}
		w.endTag(name, depth)
	}
	w.pop(children)
}

// isAttribute reports whether a child is written as an attribute. One that
// repeats or has children cannot be, and is written as an element.
func isAttribute(children []placed, i int) bool {
	p := children[i]
	return p.def != nil && p.def.attribute && !p.hasObject() && (i == 0 || children[i-1].def != p.def)
}

func (w *xmlWriter) startTag(name string, e *Element, depth int) {
	w.out = append(append(appendNewline(w.out, depth), '<'), name...)
	if depth == 0 {
		w.out = appendAttribute(w.out, "xmlns", fhirNamespace)
	}
	if prefix, _, foreign := strings.Cut(name, ":"); foreign && prefix != "xml" {
		space := unknownNamespace
		if e.space != nil {
			space = *e.space
		}
		w.out = appendAttribute(w.out, "xmlns:"+prefix, space)
	}
}

func (w *xmlWriter) endTag(name string, depth int) {
	w.out = append(appendNewline(w.out, depth), "</"...)
	w.out = append(append(w.out, name...), '>')
}

func appendAttribute(dst []byte, name, value string) []byte {
	dst = append(append(dst, ' '), name...)
	dst = xmltree.AppendAttr(append(dst, '=', '"'), value)
	return append(dst, '"')
}
