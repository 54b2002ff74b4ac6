package xmltree

import (
	"strings"
	"unicode/utf8"
)

// New returns an element. Names may have a prefix, as in "soap:Body". attrs
// are name and value pairs; a pair with an empty value is left out.
func New(name string, attrs ...string) *Node {
	return new(slabs).node(name, attrs)
}

func (s *slabs) node(name string, attrs []string) *Node {
	n := nodeStock.One(&s.nodes)
	n.slabs = s
	n.Prefix, n.Name = splitName(name)
	if len(attrs) > 0 {
		n.Attrs = attrStock.List(&s.attrs, len(attrs)/2)
	}
	for i := 0; i+1 < len(attrs); i += 2 {
		n.SetAttr(attrs[i], attrs[i+1])
	}
	return n
}

// SetAttr adds an attribute, unless the value is empty.
func (n *Node) SetAttr(name, value string) {
	if value != "" {
		prefix, local := splitName(name)
		if n.Attrs == nil && n.slabs != nil {
			n.Attrs = attrStock.List(&n.slabs.attrs, 3)
		}
		n.Attrs = append(n.Attrs, Attr{Prefix: prefix, Name: local, Value: value})
	}
}

// Declare adds a namespace declaration and returns n.
func (n *Node) Declare(prefix, uri string) *Node {
	n.Declared = append(n.Declared, Namespace{prefix, uri})
	return n
}

// Add appends a child, made as by New, and returns it.
func (n *Node) Add(name string, attrs ...string) *Node {
	if n.slabs == nil {
		n.slabs = new(slabs)
	}
	if n.Children == nil {
		n.Children = childStock.List(&n.slabs.children, 4)
	}
	child := n.slabs.node(name, attrs)
	child.Parent = n
	n.Children = append(n.Children, child)
	return child
}

// AddText appends a child that holds text, and returns it.
func (n *Node) AddText(name, text string, attrs ...string) *Node {
	child := n.Add(name, attrs...)
	child.Text = text
	return child
}

// AddRaw appends well-formed XML that will be written untouched.
func (n *Node) AddRaw(xml string) {
	n.Children = append(n.Children, &Node{Parent: n, raw: xml})
}

// Document returns the element as an indented UTF-8 document.
func (n *Node) Document() []byte { return n.AppendDocument(make([]byte, 0, 16<<10)) }

// AppendDocument appends what Document returns.
func (n *Node) AppendDocument(dst []byte) []byte {
	dst = append(dst, `<?xml version="1.0" encoding="UTF-8"?>`+"\n"...)
	return append(n.write(dst, 0, true), '\n')
}

// Fragment returns the element, indented, with no XML declaration.
func (n *Node) Fragment() []byte { return n.write(nil, 0, true) }

func (n *Node) write(dst []byte, depth int, indent bool) []byte {
	if n.Name == "" {
		return append(dst, n.raw...)
	}
	dst = appendName(append(dst, '<'), n.Prefix, n.Name)
	for _, d := range n.Declared {
		dst = append(dst, " xmlns"...)
		if d.Prefix != "" {
			dst = append(append(dst, ':'), d.Prefix...)
		}
		dst = append(AppendAttr(append(dst, `="`...), d.URI), '"')
	}
	for i := range n.Attrs {
		a := &n.Attrs[i]
		dst = appendName(append(dst, ' '), a.Prefix, a.Name)
		dst = append(AppendAttr(append(dst, `="`...), a.Value), '"')
	}
	if n.Text == "" && len(n.Children) == 0 {
		return append(dst, "/>"...)
	}
	// Indenting mixed content would change its text.
	indent = indent && !n.holdsText()
	dst = AppendText(append(dst, '>'), n.Text)
	for _, c := range n.Children {
		if indent {
			dst = appendIndent(dst, depth+1)
		}
		dst = AppendText(c.write(dst, depth+1, indent), c.Tail)
	}
	if indent {
		dst = appendIndent(dst, depth)
	}
	return append(appendName(append(dst, "</"...), n.Prefix, n.Name), '>')
}

func (n *Node) holdsText() bool {
	for _, c := range n.Children {
		if c.Tail != "" {
			return true
		}
	}
	return n.Text != ""
}

func appendIndent(dst []byte, depth int) []byte {
	const indent = "\n                                "
	if 2*depth < len(indent) {
		return append(dst, indent[:1+2*depth]...)
	}
	return append(append(dst, '\n'), strings.Repeat("  ", depth)...)
}

func appendName(dst []byte, prefix, name string) []byte {
	if prefix != "" {
		dst = append(append(dst, prefix...), ':')
	}
	return append(dst, name...)
}

func splitName(name string) (prefix, local string) {
	if i := strings.IndexByte(name, ':'); i >= 0 {
		return name[:i], name[i+1:]
	}
	return "", name
}

var (
	textEscapes = [utf8.RuneSelf]string{'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#xD;"}
	// A parser turns a literal tab or newline in an attribute into a space.
	attrEscapes = [utf8.RuneSelf]string{'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#xD;", '"': "&quot;", '\n': "&#xA;", '\t': "&#x9;"}
)

var needsNoEscape = func() (plain [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		plain[c] = attrEscapes[c] == ""
	}
	return plain
}()

// AppendText appends s as element text. What XML cannot hold becomes U+FFFD.
func AppendText(dst []byte, s string) []byte { return appendEscaped(dst, s, &textEscapes) }

// AppendAttr appends s as the inside of a double-quoted attribute value.
func AppendAttr(dst []byte, s string) []byte { return appendEscaped(dst, s, &attrEscapes) }

func appendEscaped(dst []byte, s string, escapes *[utf8.RuneSelf]string) []byte {
	plain := 0
	for plain < len(s) && needsNoEscape[s[plain]] {
		plain++
	}
	if dst = append(dst, s[:plain]...); plain == len(s) {
		return dst
	}
	s, _ = Clean(s[plain:])
	start := 0
	for i := 0; i < len(s); i++ {
		if b := s[i]; b <= '>' && escapes[b] != "" {
			dst = append(append(dst, s[start:i]...), escapes[b]...)
			start = i + 1
		}
	}
	return append(dst, s[start:]...)
}
