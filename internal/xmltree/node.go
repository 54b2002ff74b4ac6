// Package xmltree reads and writes XML as a small tree.
//
// It is the only XML parser in the product. It checks well-formedness, resolves
// namespaces, refuses a DOCTYPE and keeps each element's source text, which
// forwarding needs. A fuzz test holds it to the results of encoding/xml.
package xmltree

import (
	"slices"
	"strconv"
	"strings"
)

// A Node is an element. Its reading methods accept a nil receiver.
type Node struct {
	Space, Prefix, Name string
	Attrs               []Attr
	Declared            []Namespace
	Children            []*Node
	Parent              *Node
	Text                string // before the first child
	Tail                string // after this element, inside its parent
	raw                 string
	position            int    // among its namesakes, where the parser numbered them
	slabs               *slabs // that hold it; nil below the root of a tree that was parsed
}

// An Attr is an attribute other than a namespace declaration.
type Attr struct{ Space, Prefix, Name, Value string }

// A Namespace is a declaration. The default namespace has no Prefix.
type Namespace struct{ Prefix, URI string }

// Child returns the first child of that name, or nil.
func (n *Node) Child(space, name string) *Node {
	if n == nil {
		return nil
	}
	for _, c := range n.Children {
		if c.Name == name && c.Space == space {
			return c
		}
	}
	return nil
}

// All returns every child of that name.
func (n *Node) All(space, name string) []*Node {
	if n == nil {
		return nil
	}
	var found []*Node
	for _, c := range n.Children {
		if c.Name == name && c.Space == space {
			found = append(found, c)
		}
	}
	return found
}

// Attr returns an unqualified attribute's value, trimmed.
func (n *Node) Attr(name string) string {
	if n == nil {
		return ""
	}
	for i := range n.Attrs {
		if a := &n.Attrs[i]; a.Name == name && a.Prefix == "" {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// Content returns all the text in and below the element, trimmed.
func (n *Node) Content() string {
	if n == nil {
		return ""
	}
	if len(n.Children) == 0 {
		return strings.TrimSpace(n.Text)
	}
	return strings.TrimSpace(string(n.appendContent(nil)))
}

func (n *Node) appendContent(dst []byte) []byte {
	dst = append(dst, n.Text...)
	for _, c := range n.Children {
		dst = append(c.appendContent(dst), c.Tail...)
	}
	return dst
}

// Path names the element from the root. Where siblings share a name it adds
// the position, counted from 1 as in XPath.
func (n *Node) Path() string {
	if n == nil {
		return ""
	}
	if n.Parent == nil {
		return "/" + n.Name
	}
	path := n.Parent.Path() + "/" + n.Name
	if position := n.place(); position != noNamesake {
		path += "[" + strconv.Itoa(position) + "]"
	}
	return path
}

const noNamesake = -1

func (n *Node) place() int {
	if n.position != 0 {
		return n.position
	}
	position, namesakes := 0, 0
	for _, c := range n.Parent.Children {
		if c.Name == n.Name {
			namesakes++
			if c == n {
				position = namesakes
			}
		}
	}
	if namesakes < 2 {
		return noNamesake
	}
	return position
}

// number spares Path its search in a long list, where the path of every
// element would otherwise take quadratic time.
func number(siblings []*Node) {
	const longestSearch = 64
	if len(siblings) <= longestSearch {
		return
	}
	counts := map[string]int{}
	for _, n := range siblings {
		counts[n.Name]++
		n.position = counts[n.Name]
	}
	for _, n := range siblings {
		if counts[n.Name] == 1 {
			n.position = noNamesake
		}
	}
}

// Raw returns the text that a parsed element was read from, tags included.
func (n *Node) Raw() string {
	if n == nil {
		return ""
	}
	return n.raw
}

// Inherited returns the declarations of ancestors that are in scope at the
// element's parent, nearest first.
func (n *Node) Inherited() []Namespace {
	if n == nil {
		return nil
	}
	var inScope []Namespace
	for above := n.Parent; above != nil; above = above.Parent {
		for _, d := range above.Declared {
			if !slices.ContainsFunc(inScope, func(s Namespace) bool { return s.Prefix == d.Prefix }) {
				inScope = append(inScope, d)
			}
		}
	}
	return inScope
}

// Standalone returns a parsed element's source as a UTF-8 document, with the declarations that it inherits.
func (n *Node) Standalone() []byte {
	tagEnd := strings.IndexAny(n.raw, " \t\r\n/>")
	doc := []byte(n.raw[:tagEnd])
	for _, d := range n.Inherited() {
		if !slices.ContainsFunc(n.Declared, func(own Namespace) bool { return own.Prefix == d.Prefix }) {
			doc = append(doc, " "+strings.TrimSuffix("xmlns:"+d.Prefix, ":")+`="`...)
			doc = append(AppendAttr(doc, d.URI), '"')
		}
	}
	return append(doc, n.raw[tagEnd:]...)
}

// Prose returns the words of an XHTML element. What is struck out says so.
func (n *Node) Prose() string {
	texts := []string{n.Text, n.Attr("alt")}
	for _, child := range n.Children {
		text := child.Prose()
		if child.Name == "del" || child.Name == "s" || child.Name == "strike" {
			text = "[struck out: " + text + "]"
		}
		texts = append(texts, text, child.Tail)
	}
	return strings.Join(texts, " ")
}
