package fhir

import (
	"fmt"
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// Finding is a warning, a refusal or a breach of the standard. It is safe to log.
type Finding = finding.Finding

// Parser reads resources. The zero value reads R4 within the default limits.
type Parser struct {
	Version Version
	// MaxDepth and MaxElements bound XML and JSON alike. Zero means 100 and 100,000.
	MaxDepth, MaxElements int
}

// Parse reads an R4 resource within the default limits. See [Parser.Parse].
func Parse(data []byte) (*Element, []Finding, error) { return Parser{}.Parse(data) }

// Parse reads a resource in XML or JSON, in any common encoding. The findings
// warn of whatever had to be changed or guessed; [Validate] reports what is
// unlawful. An error is a [Finding]. The result does not refer to data.
func (p Parser) Parse(data []byte) (*Element, []Finding, error) {
	text, warnings := xmltree.Decode(data)
	switch start := strings.TrimLeft(text, whiteSpace); {
	case strings.HasPrefix(start, "{"):
		r := p.reader(warnings)
		r.fromJSON = true
		return r.finish(r.readJSON(text))
	case strings.HasPrefix(start, "<"):
		root, more, err := xmltree.ParseText(text, p.limits())
		if err != nil {
			return nil, nil, err
		}
		r := p.reader(append(warnings, more...))
		return r.finish(r.readXML(root))
	case start == "":
		return nil, nil, finding.New(finding.Malformed, documentPath, "is empty")
	default:
		return nil, nil, finding.New(finding.Malformed, documentPath, "is neither XML nor a JSON object")
	}
}

// Read is Parse for XML that has been parsed already.
//
// Deprecated: Its argument is of an internal type. Use [Parser.Parse].
func (p Parser) Read(root *xmltree.Node) (*Element, []Finding, error) {
	r := p.reader(nil)
	return r.finish(r.readXML(root))
}

func (p Parser) limits() xmltree.Limits {
	return xmltree.Limits{Depth: p.MaxDepth, Elements: p.MaxElements}.OrDefault()
}

func (p Parser) reader(warnings []Finding) *reader {
	return &reader{arena: &arena{schema: p.Version.schema()}, limits: p.limits(), warnings: warnings}
}

const (
	whiteSpace   = " \t\r\n"
	documentPath = "document"
)

// reader works in two steps. The first builds a tree with no regard to types,
// since JSON may name a resource's type last. The second, bind, applies them.
type reader struct {
	arena    *arena
	limits   xmltree.Limits
	elements int
	fromJSON bool
	warnings findings
}

// admit counts an element at the given depth, and says which limit it breaks, if any.
func (r *reader) admit(depth int) (breach string) {
	r.elements++
	switch {
	case depth > r.limits.Depth:
		return fmt.Sprintf("is nested more than %d deep", r.limits.Depth)
	case r.elements > r.limits.Elements:
		return fmt.Sprintf("has more than %d elements", r.limits.Elements)
	}
	return ""
}

func (r *reader) finish(root *Element, err error) (*Element, []Finding, error) {
	if err != nil {
		return nil, nil, err
	}
	r.arena.fromXML = !r.fromJSON
	if r.fromJSON {
		if !takeResourceType(root) {
			return nil, nil, finding.New(finding.Unsupported, "resourceType", "is missing or names no type, so this is no FHIR resource")
		}
		root.Name = root.ResourceType
	}
	if err := r.bindChildren(root, nil); err != nil {
		return nil, nil, err
	}
	return root, r.warnings, nil
}

// maxFindings bounds the work and the output that one bad document can cause.
const maxFindings = 500

type findings []Finding

func (list *findings) full() bool { return len(*list) > maxFindings }

// add records a finding about e, or about its child if one is named.
func (list *findings) add(kind string, e *Element, child, message string) {
	switch {
	case list.full():
	case len(*list) == maxFindings:
		*list = append(*list, finding.New(finding.Limit, e.root().Path(), "has further findings, which are not listed"))
	case child != "":
		*list = append(*list, finding.New(kind, e.Path()+"."+child, message))
	default:
		*list = append(*list, finding.New(kind, e.Path(), message))
	}
}
