package hl7v3

import (
	"strings"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/slab"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// valueStock has room for all the values of most requests.
var valueStock = slab.Stock[Value]{Size: 450}

// Parse reads a bare Ambulance Request in any common encoding. The findings are
// warnings. It refuses only what is not XML or not an Ambulance Request.
func Parse(data []byte) (*Request, []Finding, error) {
	root, warnings, err := xmltree.Parse(data, xmltree.Limits{})
	if err != nil {
		return nil, nil, err
	}
	request, more, err := Read(root)
	return request, append(warnings, more...), err
}

// Read is Parse for an element that is parsed already, such as an ITK payload.
//
// Deprecated: Its argument is of an internal type. Use [Parse], which takes an
// ITK payload from the envelope's PayloadXML method.
func Read(root *xmltree.Node) (*Request, []Finding, error) {
	if root.Name != "AmbulanceRequest" {
		return nil, nil, finding.New(finding.Unsupported, root.Path(), "not an AmbulanceRequest")
	}
	var held slab.Held[Value]
	root.OnRelease(func() { valueStock.Release(&held) })
	r := &reader{namespace: root.Space, values: valueStock.List(&held, valueStock.Size)}
	r.disputed, r.seen = map[string]bool{}, map[string]bool{}
	r.findDisputes(root)
	if root.Space != namespace {
		r.warn(root, "the namespace should be "+namespace)
	}
	request := &Request{}
	r.element(root, func(n *xmltree.Node) bool { return r.request(n, request) })
	request.source = &source{request, r.values}
	return request, r.warnings, nil
}

func (r *reader) request(n *xmltree.Node, q *Request) bool {
	switch n.Name {
	case "code":
		return r.code(n, &q.Stage)
	case "effectiveTime":
		return r.time(n, &q.Time)
	case "id":
		return r.uuid(n, &q.ID)
	case "author":
		return appendRead(r, n, &q.Authors, r.participation)
	case "informationRecipient":
		return appendRead(r, n, &q.Recipients, r.participation)
	case "callBackContact":
		return r.optionalRole(n, &q.CallBack)
	case "reason":
		return r.element(n, func(n *xmltree.Node) bool { return r.priority(n, q) })
	case "replacementOf":
		return r.element(n, func(n *xmltree.Node) bool {
			return n.Name == "priorPreviousAmbulanceRequest" && r.element(n, func(n *xmltree.Node) bool {
				return n.Name == "id" && r.uuid(n, &q.Replaces)
			})
		})
	}
	// Senders number these wrappers in more than one way, so go by what is inside.
	return strings.HasPrefix(n.Name, "pertinentInformation") &&
		r.element(n, func(n *xmltree.Node) bool { return r.pertinent(n, q) })
}

func (r *reader) priority(n *xmltree.Node, q *Request) bool {
	return n.Name == "justifyingTriageOutcome" && r.observation(n, "TO", func(value *xmltree.Node) bool {
		return r.code(value, &q.Priority) || appendRead(r, value, &q.ExtraPriorities, r.code)
	})
}

func (r *reader) pertinent(n *xmltree.Node, q *Request) bool {
	switch n.Name {
	case "pertinentEncounterEvent":
		return r.element(n, func(n *xmltree.Node) bool { return r.encounter(n, q) })
	case "pertinentTriageDisposition":
		return r.observation(n, "TD", func(value *xmltree.Node) bool { return r.code(value, &q.Disposition) })
	case "pertinentClinicalDiscriminator":
		return r.observation(n, "CD", func(value *xmltree.Node) bool {
			return appendRead(r, value, &q.Discriminators, r.code)
		})
	case "pertinentAdditionalNotes":
		return appendRead(r, n, &q.Notes, r.note)
	}
	for _, flag := range q.Flags.elements() {
		if n.Name == flag.element {
			return r.flag(n, flag)
		}
	}
	return isRole(n, "PermissionToView") && q.Permission == Permission{} && r.permission(n, &q.Permission)
}

// observation reads an act with a fixed code and a value. It declines a negated
// one, whose value means the opposite.
func (r *reader) observation(n *xmltree.Node, code string, value childReader) bool {
	return !negated(n) && r.element(n, func(n *xmltree.Node) bool {
		return n.Name == "code" && r.fixedCode(n, code) || n.Name == "value" && value(n)
	})
}

func (r *reader) note(n *xmltree.Node, note *Note) bool {
	if negated(n) {
		return false
	}
	before := len(r.values)
	r.element(n, func(n *xmltree.Node) bool {
		switch n.Name {
		case "code":
			bindings := []binding{{"code", &note.Kind}, {attr: "codeSystem"}, {attr: "displayName"}}
			if !isNoteKind(n.Attr("code")) {
				bindings = bindings[:2] // its displayName may be all that explains it
			}
			return note.Kind == "" && r.element(n, nil, bindings...)
		case "text":
			return r.text(n, &note.Text)
		}
		return false
	})
	if note.Kind = strings.ToUpper(note.Kind); note.Text == "" && isNoteKind(note.Kind) {
		r.vacate(before)
	}
	return true
}

func (r *reader) permission(n *xmltree.Node, p *Permission) bool {
	return !negated(n) && r.element(n, func(n *xmltree.Node) bool {
		switch n.Name {
		case "code":
			return r.fixedCode(n, "PTV")
		case "effectiveTime":
			return r.interval(n, &p.Start, &p.End)
		case "value":
			return r.code(n, &p.Value)
		}
		return false
	})
}

func (r *reader) encounter(n *xmltree.Node, q *Request) bool {
	switch n.Name {
	case "effectiveTime":
		return r.interval(n, &q.Case.Start, &q.Case.End)
	case "id":
		return appendRead(r, n, &q.Case.IDs, r.id)
	case "text":
		return r.text(n, &q.Case.Summary)
	case "informant":
		return r.optionalRole(n, &q.Informant)
	case "location":
		return r.soleRole(n, "HealthCareFacility", func(n *xmltree.Node) bool { return r.facility(n, &q.Location) })
	case "recordTarget":
		return r.soleRole(n, "PatientRole", func(n *xmltree.Node) bool { return r.patientRole(n, &q.Patient) })
	}
	return false
}

func (r *reader) facility(n *xmltree.Node, l *Location) bool {
	switch n.Name {
	case "code":
		return r.code(n, &l.Type)
	case "id":
		return appendRead(r, n, &l.IDs, r.id)
	case "location":
		return r.element(n, func(n *xmltree.Node) bool {
			return n.Name == "addr" && r.address(n, &l.Address) || n.Name == "name" && r.line(n, &l.Name)
		})
	}
	return false
}
