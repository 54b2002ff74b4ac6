package xmltree

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/itkbars/itkbars/internal/finding"
)

const (
	xmlNamespace = "http://www.w3.org/XML/1998/namespace"
	// These bound the searches for a repeated attribute and for a prefix.
	maxAttributes, maxNamespaces = 256, 256
)

// startTag reads the attributes and resolves the names. It reports whether the
// element has no content.
func (p *parser) startTag(n *Node, tag string) (empty bool) {
	p.attrs = p.attrs[:0]
	for p.err == nil {
		spaced := p.skipSpace()
		if p.take(">") {
			break
		}
		if empty = p.take("/>"); empty {
			break
		}
		if !spaced {
			p.fail(finding.Malformed, "the start tag is not closed, or lacks a space before an attribute")
		}
		p.attribute(n)
	}
	n.Prefix, n.Name = splitName(tag)
	n.Space = p.resolve(n.Prefix)
	for i := range p.attrs {
		a := &p.attrs[i]
		if a.Prefix != "" {
			a.Space = p.resolve(a.Prefix)
		}
		for j := range i {
			if p.attrs[j].Name == a.Name && p.attrs[j].Space == a.Space {
				p.fail(finding.Ambiguous, "an attribute is given twice")
			}
		}
	}
	n.Attrs = carve(&p.attrSlab, p.attrs)
	return empty
}

func (p *parser) attribute(n *Node) {
	prefix, name := splitName(p.name())
	if p.skipSpace(); !p.take("=") {
		p.fail(finding.Malformed, "an attribute has no value")
	}
	p.skipSpace()
	value := p.attributeValue()
	switch {
	case prefix == "xmlns":
		p.declare(n, name, value)
	case prefix == "" && name == "xmlns":
		p.declare(n, "", value)
	case len(p.attrs) == maxAttributes:
		p.fail(finding.Limit, "too many attributes on one element")
	default:
		p.attrs = append(p.attrs, Attr{Prefix: prefix, Name: name, Value: value})
	}
}

func (p *parser) declare(n *Node, prefix, uri string) {
	switch {
	case slices.ContainsFunc(n.Declared, func(d Namespace) bool { return d.Prefix == prefix }):
		p.fail(finding.Ambiguous, "a namespace prefix is declared twice")
	case prefix != "" && uri == "", prefix == "xmlns", prefix == "xml" && uri != xmlNamespace:
		p.fail(finding.Malformed, "a namespace declaration is not allowed")
	case len(p.scope) == maxNamespaces:
		p.fail(finding.Limit, "too many namespace declarations")
	}
	n.Declare(prefix, uri)
	p.scope = append(p.scope, Namespace{prefix, uri})
}

func (p *parser) resolve(prefix string) string {
	for i := len(p.scope) - 1; i >= 0; i-- {
		if p.scope[i].Prefix == prefix {
			return p.scope[i].URI
		}
	}
	if prefix == "xml" {
		return xmlNamespace
	}
	if prefix != "" {
		p.fail(finding.Malformed, "a namespace prefix is not declared")
	}
	return ""
}

var isNameByte = func() (table [256]bool) {
	for b := range table {
		table[b] = b >= utf8.RuneSelf || unicode.IsLetter(rune(b)) || strings.ContainsRune("0123456789_-.:", rune(b))
	}
	return table
}()

// name reads a name with at most one prefix.
func (p *parser) name() string {
	src, end, seen := p.src, p.pos, byte(0)
	for end < len(src) && isNameByte[src[end]] {
		seen |= src[end]
		end++
	}
	name := src[p.pos:end]
	prefix, local := splitName(name)
	valid := startsName(local) && (len(local) == len(name) || startsName(prefix) && !strings.Contains(local, ":"))
	if !valid || seen >= utf8.RuneSelf && strings.ContainsFunc(name, isForeignSymbol) {
		p.fail(finding.Malformed, "a name was expected")
		return ""
	}
	p.pos = end
	return name
}

// startsName holds for the name bytes other than digits, '-', '.' and ':'.
func startsName(s string) bool { return s != "" && s[0] >= 'A' }

func isForeignSymbol(r rune) bool { return r >= utf8.RuneSelf && (r < 'À' || !unicode.IsLetter(r)) }
