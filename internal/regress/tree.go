package regress

import (
	"fmt"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// A node is an element or an attribute, so that one kind of path serves XML and FHIR.
type node struct {
	name, value  string
	resourceType string
	aside        bool // it is not compared as a field
	parent       *node
	children     []*node
}

// parseTree reads a message as it was written, with its wrappers. The top node stands for the document.
func parseTree(text string) (*node, error) {
	top := &node{}
	if isXML(text) {
		root, _, err := xmltree.ParseText(text, xmltree.Limits{})
		if err != nil {
			return nil, err
		}
		if root.Space != "http://hl7.org/fhir" {
			top.addXML(root)
			return top, nil
		}
	}
	root, _, err := fhir.Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	top.addFHIR(root)
	return top, nil
}

func isXML(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "<") }

func (n *node) add(name, value string) *node {
	child := &node{name: name, value: value, parent: n}
	n.children = append(n.children, child)
	return child
}

func (n *node) addFHIR(e *fhir.Element) {
	child := n.add(e.Name, e.Value)
	child.resourceType = e.ResourceType
	for _, part := range e.Children {
		child.addFHIR(part)
	}
}

// addXML leaves out the template before a role's name, as in COCD_TP145201GB01.PatientRole.
func (n *node) addXML(e *xmltree.Node) {
	child := n.add(e.Name[strings.LastIndexByte(e.Name, '.')+1:], strings.TrimSpace(e.Text))
	for _, a := range e.Attrs {
		child.add(a.Name, a.Value)
	}
	for _, part := range e.Children {
		child.addXML(part)
	}
}

// text is a node's own value. As in FHIR, an element's value attribute counts as that.
func (n *node) text() string {
	if i := slices.IndexFunc(n.children, func(c *node) bool { return c.name == "value" }); i >= 0 && n.value == "" {
		return n.children[i].value
	}
	return n.value
}

// below returns every node under n, in document order.
func (n *node) below() (all []*node) {
	for _, child := range n.children {
		all = append(append(all, child), child.below()...)
	}
	return all
}

// values returns every value in and under the nodes.
func values(nodes ...*node) (all []string) {
	for _, n := range nodes {
		if n.value != "" {
			all = append(all, n.value)
		}
		all = append(all, values(n.children...)...)
	}
	return all
}

// path names a node as an assertion would: from its resource, with an index only where one is needed.
func (n *node) path() string {
	name, peers := n.name, n.parent.children
	if n.resourceType != "" {
		top := n
		for top.parent != nil {
			top = top.parent
		}
		name, peers = n.resourceType, top.below()
	}
	if peers = named(peers, name); len(peers) > 1 {
		name += fmt.Sprintf("[%d]", slices.Index(peers, n))
	}
	if n.resourceType != "" || n.parent.parent == nil {
		return name
	}
	return n.parent.path() + "." + name
}

func named(nodes []*node, name string) (found []*node) {
	for _, n := range nodes {
		if n.name == name || n.resourceType == name {
			found = append(found, n)
		}
	}
	return found
}
