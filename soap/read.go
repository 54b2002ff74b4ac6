package soap

import (
	"encoding/xml"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// ErrVersionMismatch refuses an Envelope in any namespace but that of SOAP 1.1,
// such as SOAP 1.2. A listener answers it with a VersionMismatch fault.
var ErrVersionMismatch error = finding.New(finding.Unsupported, "/Envelope", "is not SOAP 1.1: its namespace must be "+Namespace)

// An Envelope is a SOAP message that has been read.
type Envelope struct {
	Header

	// NotUnderstood names the unknown headers that are marked mustUnderstand.
	// If there are any, a listener must answer with a MustUnderstand fault.
	NotUnderstood []xml.Name

	// Secured means that there is a Security header, whatever it holds.
	Secured bool

	// Body is the one element inside soap:Body.
	Body *xmltree.Node
}

// BodyXML returns a parsed envelope's Body as a document of its own, in UTF-8, with the namespaces that it inherits.
func (e *Envelope) BodyXML() []byte { return e.Body.Standalone() }

// Parse reads an envelope in any text encoding. The findings are warnings.
func Parse(data []byte) (*Envelope, []Finding, error) {
	root, warnings, err := xmltree.Parse(data, xmltree.Limits{})
	if err != nil {
		return nil, warnings, err
	}
	envelope, more, err := Read(root)
	return envelope, append(warnings, more...), err
}

// Read is Parse for a document that is already a tree.
//
// Deprecated: Its argument is of an internal type. Use [Parse].
func Read(root *xmltree.Node) (*Envelope, []Finding, error) {
	if root == nil || root.Name != "Envelope" {
		return nil, nil, finding.New(finding.Unsupported, "document", "is not a SOAP Envelope")
	}
	if root.Space != Namespace {
		return nil, nil, ErrVersionMismatch
	}
	body, err := bodyElement(root)
	if err != nil {
		return nil, nil, err
	}
	r := reader{envelope: &Envelope{Body: body}}
	for _, header := range root.All(Namespace, "Header") {
		for _, block := range header.Children {
			r.header(block)
		}
	}
	return r.envelope, r.warnings, nil
}

func bodyElement(root *xmltree.Node) (*xmltree.Node, error) {
	bodies := root.All(Namespace, "Body")
	switch {
	case len(bodies) == 0:
		return nil, finding.New(finding.Missing, root.Path(), "has no Body")
	case len(bodies) > 1:
		return nil, finding.New(finding.Ambiguous, root.Path(), "has more than one Body")
	case len(bodies[0].Children) == 0:
		return nil, finding.New(finding.Missing, bodies[0].Path(), "holds no element")
	case len(bodies[0].Children) > 1:
		return nil, finding.New(finding.Ambiguous, bodies[0].Path(), "holds more than one element")
	}
	return bodies[0].Children[0], nil
}

type reader struct {
	envelope *Envelope
	warnings []Finding
}

func (r *reader) header(block *xmltree.Node) {
	switch {
	case !meantForUs(block):
	case block.Space == addressingNamespace && r.addressing(block):
	case block.Space == addressing2004 && r.addressing(block):
		r.envelope.Addressing2004 = true
	case block.Space == securityNamespace && block.Name == "Security":
		r.security(block)
	default:
		if must := attribute(block, Namespace, "mustUnderstand"); must == "1" || must == "true" {
			r.envelope.NotUnderstood = append(r.envelope.NotUnderstood, xml.Name{Space: block.Space, Local: block.Name})
		}
	}
}

// meantForUs is false for a header that is addressed to some other actor (SOAP 1.1, 4.2.2).
func meantForUs(block *xmltree.Node) bool {
	actor := attribute(block, Namespace, "actor")
	return actor == "" || actor == "http://schemas.xmlsoap.org/soap/actor/next"
}

// addressing reports whether it knows the header.
func (r *reader) addressing(block *xmltree.Node) bool {
	h := &r.envelope.Header
	switch block.Name {
	case "MessageID":
		r.set(&h.MessageID, block)
	case "Action":
		r.set(&h.Action, block)
	case "To":
		r.set(&h.To, block)
	case "RelatesTo":
		r.set(&h.RelatesTo, block)
	case "From":
		r.set(&h.From, block.Child(block.Space, "Address"))
	case "ReplyTo":
		r.set(&h.ReplyTo, block.Child(block.Space, "Address"))
	case "FaultTo":
		r.set(&h.FaultTo, block.Child(block.Space, "Address"))
	default:
		return false
	}
	return true
}

func (r *reader) set(field *string, n *xmltree.Node) {
	switch value := n.Content(); {
	case *field == "":
		*field = value
	case value != "" && value != *field:
		r.warnings = append(r.warnings, finding.New(finding.Ambiguous, n.Path(), "is repeated with another value; the first is used"))
	}
}

func (r *reader) security(block *xmltree.Node) {
	r.envelope.Secured = true
	s := &r.envelope.Security
	r.set(&s.Username, block.Child(securityNamespace, "UsernameToken").Child(securityNamespace, "Username"))
	if stamp := block.Child(utilityNamespace, "Timestamp"); stamp != nil {
		s.TimestampID = attribute(stamp, utilityNamespace, "Id")
		s.Created = r.time(stamp.Child(utilityNamespace, "Created"))
		s.Expires = r.time(stamp.Child(utilityNamespace, "Expires"))
	}
}

// time takes a time with no offset as UTC, which WS-Security prescribes.
func (r *reader) time(n *xmltree.Node) time.Time {
	if n == nil {
		return time.Time{}
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05"} {
		if t, err := time.Parse(layout, n.Content()); err == nil {
			return t
		}
	}
	r.warnings = append(r.warnings, finding.New(finding.Invalid, n.Path(), "is not an ISO 8601 time, and is ignored"))
	return time.Time{}
}

func attribute(n *xmltree.Node, space, name string) string {
	for _, a := range n.Attrs {
		if a.Space == space && a.Name == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}
