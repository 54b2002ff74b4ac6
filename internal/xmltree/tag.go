package xmltree

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/itkbars/itkbars/internal/finding"
)

const (
	xmlNamespace   = "http://www.w3.org/XML/1998/namespace"
	xmlnsNamespace = "http://www.w3.org/2000/xmlns/"
	fhirNamespace  = "http://hl7.org/fhir"
	// These bound the searches for a repeated attribute and for a prefix.
	maxAttributes, maxNamespaces = 256, 256
)

// startTag reads the attributes and resolves the names. It reports whether the
// element has no content.
func (p *parser) startTag(n *Node, tag string) (empty bool) {
	p.attrs, p.unfolded = p.attrs[:0], p.unfolded[:0]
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
	p.keepLineBreaks(n.Space)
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
	n.Attrs = carve(&attrStock, &p.slabs.attrs, p.attrs)
	return empty
}

func (p *parser) attribute(n *Node) {
	prefix, name := splitName(p.name())
	if p.skipSpace(); !p.take("=") {
		p.fail(finding.Malformed, "an attribute has no value")
	}
	p.skipSpace()
	value, unfolded := p.attributeValue()
	switch {
	case prefix == "xmlns":
		p.declare(n, name, value)
	case prefix == "" && name == "xmlns":
		p.declare(n, "", value)
	case len(p.attrs) == maxAttributes:
		p.fail(finding.Limit, "too many attributes on one element")
	default:
		p.attrs = append(p.attrs, Attr{Prefix: prefix, Name: name, Value: value})
		if unfolded != value {
			p.unfolded = append(p.unfolded, Attr{Prefix: prefix, Name: name, Value: unfolded})
		}
	}
}

// keepLineBreaks departs from XML for FHIR, even with its namespace left out. It has its notes in
// attributes, and their senders mean the line breaks.
func (p *parser) keepLineBreaks(space string) {
	for _, kept := range p.unfolded {
		if space == fhirNamespace || space == "" && kept.Name == "value" {
			p.attrs[slices.IndexFunc(p.attrs, func(a Attr) bool { return a.Prefix == kept.Prefix && a.Name == kept.Name })] = kept
		}
	}
}

func (p *parser) declare(n *Node, prefix, uri string) {
	switch {
	case slices.ContainsFunc(n.Declared, func(d Namespace) bool { return d.Prefix == prefix }):
		p.fail(finding.Ambiguous, "a namespace prefix is declared twice")
	case prefix != "" && uri == "", prefix == "xmlns", (prefix == "xml") != (uri == xmlNamespace), uri == xmlnsNamespace:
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
	if !valid || seen >= utf8.RuneSelf && !(lettersFit(prefix) && lettersFit(local)) {
		p.fail(finding.Malformed, "a name was expected")
		return ""
	}
	p.pos = end
	return name
}

// startsName holds for the name bytes other than digits, '-', '.' and ':'.
func startsName(s string) bool { return s != "" && s[0] >= 'A' }

// lettersFit judges what is not ASCII in a name, by section 2.3 of XML 1.0, fifth edition.
func lettersFit(name string) bool {
	for i, r := range name {
		follows := r == '·' || r >= 0x300 && r <= 0x36F || r == 0x203F || r == 0x2040
		if r >= utf8.RuneSelf && !unicode.Is(nameStart, r) && (i == 0 || !follows) {
			return false
		}
	}
	return true
}

// nameStart leaves out U+FFFD, which stands for damage: a name that has it is not the one that was meant.
var nameStart = &unicode.RangeTable{
	R16: []unicode.Range16{
		{0xC0, 0xD6, 1}, {0xD8, 0xF6, 1}, {0xF8, 0x2FF, 1}, {0x370, 0x37D, 1}, {0x37F, 0x1FFF, 1}, {0x200C, 0x200D, 1},
		{0x2070, 0x218F, 1}, {0x2C00, 0x2FEF, 1}, {0x3001, 0xD7FF, 1}, {0xF900, 0xFDCF, 1}, {0xFDF0, 0xFFFC, 1},
	},
	R32: []unicode.Range32{{0x10000, 0xEFFFF, 1}},
}
