package xmltree

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/itkbars/itkbars/internal/finding"
)

// Limits bound the work that one document can cause. Zero means the default.
type Limits struct{ Depth, Elements int }

// OrDefault fills in the limits that are zero.
func (l Limits) OrDefault() Limits {
	return Limits{Depth: cmp.Or(l.Depth, 100), Elements: cmp.Or(l.Elements, 100_000)}
}

// Parse reads one document in any encoding that Decode knows. The findings are
// warnings; an error is a finding.Finding that names the line and column.
func Parse(data []byte, limits Limits) (*Node, []finding.Finding, error) {
	text, warnings := Decode(data)
	root, more, err := ParseText(text, limits)
	return root, append(warnings, more...), err
}

// ParseText is Parse for text that is decoded already.
func ParseText(text string, limits Limits) (*Node, []finding.Finding, error) {
	p := parser{limits: limits.OrDefault(), slabs: new(slabs)}
	var replaced bool
	if p.src, replaced = Clean(text); replaced {
		p.warnings = append(p.warnings, replacedChars)
	}
	root := p.document()
	if p.err == nil && p.mends != nil {
		p = parser{limits: p.limits, src: p.mendedSource(), warnings: p.warnings, slabs: p.slabs}
		root = p.document()
	}
	if p.err != nil {
		return nil, nil, p.err
	}
	root.slabs = p.slabs
	return root, p.warnings, nil
}

// A parser stops at its first error: fail moves pos to the end of src.
type parser struct {
	src      string
	pos      int
	limits   Limits
	err      error
	warnings []finding.Finding
	mends    []mend // in order
	elements int
	scope    []Namespace // declarations in scope, innermost last
	pending  []*Node     // children of the open elements
	attrs    []Attr      // of the tag being read
	unfolded []Attr      // those of them that have a literal line break or tab, with it kept
	slabs    *slabs
}

func (p *parser) fail(kind, message string) {
	if p.err == nil {
		before := p.src[:p.pos]
		column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
		p.err = finding.New(kind, fmt.Sprintf("line %d, column %d", strings.Count(before, "\n")+1, column), message)
	}
	p.pos = len(p.src)
}

func (p *parser) document() *Node {
	var root *Node
	for p.skipSpace(); p.pos < len(p.src); p.skipSpace() {
		switch {
		case p.skipCommentOrInstruction(false):
		case p.at("<!DOCTYPE"):
			p.fail(finding.Malformed, "a DOCTYPE is not allowed")
		case !p.at("<"):
			p.fail(finding.Malformed, "text outside the root element")
		case root != nil:
			p.fail(finding.Ambiguous, "a second root element")
		default:
			root = p.element(nil, 1)
		}
	}
	if root == nil {
		p.fail(finding.Malformed, "no root element")
	}
	return root
}

func (p *parser) element(parent *Node, depth int) *Node {
	if p.elements++; p.elements > p.limits.Elements {
		p.fail(finding.Limit, fmt.Sprintf("more than %d elements", p.limits.Elements))
	}
	if depth > p.limits.Depth {
		p.fail(finding.Limit, fmt.Sprintf("elements nested more than %d deep", p.limits.Depth))
	}
	if p.err != nil {
		return nil
	}
	n := nodeStock.One(&p.slabs.nodes)
	n.Parent = parent

	start, outerScope := p.pos, len(p.scope)
	p.pos++
	tag := p.name()
	empty := p.startTag(n, tag)
	if !empty {
		p.content(n, depth)
		p.endTag(tag)
	}
	n.raw = p.src[start:p.pos]
	p.scope = p.scope[:outerScope]
	return n
}

func (p *parser) content(n *Node, depth int) {
	first := len(p.pending)
	n.Text = p.text()
	for p.pos < len(p.src) && !p.at("</") {
		child := p.element(n, depth+1)
		if p.err != nil {
			return
		}
		child.Tail = p.text()
		p.pending = append(p.pending, child)
	}
	n.Children = carve(&childStock, &p.slabs.children, p.pending[first:])
	p.pending = p.pending[:first]
	number(n.Children)
}

func (p *parser) endTag(tag string) {
	if !p.take("</") {
		p.fail(finding.Malformed, "the document ends inside an element")
		return
	}
	if at := p.pos; p.name() != tag {
		p.pos = at
		p.fail(finding.Malformed, "the end tag does not match the start tag")
	}
	if p.skipSpace(); !p.take(">") {
		p.fail(finding.Malformed, "the end tag is not closed")
	}
}

func (p *parser) at(s string) bool { return strings.HasPrefix(p.src[p.pos:], s) }

func (p *parser) take(s string) bool {
	found := p.at(s)
	if found {
		p.pos += len(s)
	}
	return found
}

func (p *parser) skipSpace() (skipped bool) {
	start := p.pos
	for p.pos < len(p.src) && p.src[p.pos] <= ' ' {
		p.pos++
	}
	return p.pos > start
}

// until returns the text before the next end, and moves past that end.
func (p *parser) until(end, what string) string {
	length := strings.Index(p.src[p.pos:], end)
	if length < 0 {
		p.fail(finding.Malformed, what+" is not closed")
		return ""
	}
	inside := p.src[p.pos : p.pos+length]
	p.pos += length + len(end)
	return inside
}

func (p *parser) skipCommentOrInstruction(inRoot bool) bool {
	switch {
	case p.take("<!--"):
		if p.until("--", "a comment"); !p.take(">") {
			p.fail(finding.Malformed, `"--" inside a comment`)
		}
	case p.take("<?"):
		p.skipInstruction(inRoot)
	default:
		return false
	}
	return true
}
