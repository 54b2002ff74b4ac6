package fhir

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

const (
	fhirNamespace     = "http://hl7.org/fhir"
	xhtmlNamespace    = "http://www.w3.org/1999/xhtml"
	instanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"
)

func (r *reader) readXML(root *xmltree.Node) (*Element, error) {
	if root == nil || !isFHIR(root.Space) || !isTypeName(root.Name) {
		return nil, finding.New(finding.Unsupported, documentPath, "is no FHIR resource: expected a resource type in the namespace "+fhirNamespace)
	}
	e, err := r.node(root, 1)
	if err != nil {
		return nil, err
	}
	e.ResourceType = e.Name
	if root.Space == "" {
		e.flaw = flawNamespace
	}
	return e, nil
}

// isFHIR takes an element with no namespace for FHIR whose xmlns was forgotten.
func isFHIR(space string) bool { return space == fhirNamespace || space == "" }

func (r *reader) node(n *xmltree.Node, depth int) (*Element, error) {
	if breach := r.admit(depth); breach != "" {
		return nil, finding.New(finding.Limit, n.Path(), "the document "+breach)
	}
	if isNarrative(n) {
		return r.narrative(n), nil
	}
	e := r.named(n.Space, n.Prefix, n.Name)
	if n.Space == "" && n.Parent != nil && n.Parent.Space != "" {
		e.form |= withoutNamespace
	}
	if len(n.Children) > 0 {
		e.Children = r.arena.list(len(n.Children) + len(n.Attrs))
	}
	for _, attr := range n.Attrs {
		switch {
		case attr.Space == "" && attr.Name == "value":
			e.Value = attr.Value
		case attr.Space == instanceNamespace && strings.HasSuffix(attr.Name, "Location"):
			// A schema location is advice to tools, not content.
		default:
			if breach := r.admit(depth); breach != "" {
				return nil, finding.New(finding.Limit, n.Path(), "the document "+breach)
			}
			child := r.named(attr.Space, attr.Prefix, attr.Name)
			child.Value, child.form = attr.Value, asAttribute
			e.push(child)
		}
	}
	for _, childNode := range n.Children {
		child, err := r.node(childNode, depth+1)
		if err != nil {
			return nil, err
		}
		e.push(child)
	}
	if text := ownText(n); e.Value != "" {
		e.AddValue(strayText, text)
	} else if text != "" {
		e.Value = text
		e.form |= asContent
	}
	return e, nil
}

func (r *reader) named(space, prefix, name string) *Element {
	if isFHIR(space) {
		return r.arena.element(nil, name, nil)
	}
	e := r.arena.element(nil, cmp.Or(prefix, "ns")+":"+name, nil)
	e.space = new(space)
	return e
}

func (r *reader) narrative(div *xmltree.Node) *Element {
	e := r.arena.element(nil, "div", nil)
	e.Value, e.form = string(appendXHTML(nil, div)), asXHTML
	if div.Space != xhtmlNamespace {
		e.form |= withoutNamespace
	}
	return e
}

// isNarrative also knows a narrative's div whose xmlns was forgotten.
func isNarrative(n *xmltree.Node) bool {
	if n.Name != "div" {
		return false
	}
	return n.Space == xhtmlNamespace ||
		isFHIR(n.Space) && n.Parent != nil && n.Parent.Name == "text" && n.Attr("value") == ""
}

// ownText returns the text that lies directly in n, around its children.
func ownText(n *xmltree.Node) string {
	var pieces []string
	if text := strings.TrimSpace(n.Text); text != "" {
		pieces = append(pieces, text)
	}
	for _, child := range n.Children {
		if text := strings.TrimSpace(child.Tail); text != "" {
			pieces = append(pieces, text)
		}
	}
	return strings.Join(pieces, " ")
}
