package hl7v3

import (
	"math"
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// A template says what a role has room for in release 2.1.
type template struct {
	id, role                 string
	slot                     string // the participation that it stands in
	addresses, ids, telecoms int
	code, roleCode, person   presence
	codeNeedsDisplay         bool
	device, organisationType bool
}

type presence uint8

const (
	absent presence = iota
	optional
	required
)

const (
	many = math.MaxInt

	authorSlot    = "author"
	recipientSlot = "informationRecipient"
	informantSlot = "informant"
)

// The first template of each slot is the usual one.
var templates = []template{
	{id: "COCD_TP145200GB01", role: "AssignedAuthor", slot: authorSlot, addresses: many, code: required, ids: many, telecoms: many, person: required},
	{id: "COCD_TP145208GB01", role: "AssignedAuthor", slot: authorSlot, code: required, ids: 1},
	{id: "COCD_TP145212GB02", role: "Workgroup", slot: authorSlot, code: required, codeNeedsDisplay: true, ids: 1, telecoms: many, person: optional},
	{id: "COCD_TP145207GB01", role: "AssignedAuthorDevice", slot: authorSlot, ids: many, device: true},
	{id: "COCD_TP145203GB03", role: "IntendedRecipient", slot: recipientSlot, addresses: 1, telecoms: many, organisationType: true},
	{id: "COCD_TP145202GB02", role: "IntendedRecipient", slot: recipientSlot, addresses: 1, ids: many, roleCode: optional, telecoms: many, person: required, organisationType: true},
	{id: "COCD_TP145204GB03", role: "RecipientWorkgroup", slot: recipientSlot, addresses: 1, ids: 1, roleCode: required, telecoms: many, person: optional},
	{id: "COCD_TP145007UK03", role: "RelatedEntity", slot: informantSlot, addresses: 1, code: required, telecoms: 1, person: optional},
	{id: "COCD_TP145210GB01", role: "AssignedEntity", slot: informantSlot, addresses: 1, code: optional, codeNeedsDisplay: true, ids: many, telecoms: many, person: required},
}

// templateOf knows a role's element by its template number, whatever the
// version, or else by its role name.
func templateOf(n *xmltree.Node) *template {
	for i := range templates {
		if strings.HasPrefix(n.Name, templates[i].id[:len("COCD_TP145200")]) {
			return &templates[i]
		}
	}
	for i := range templates {
		if isRole(n, templates[i].role) {
			return &templates[i]
		}
	}
	return nil
}

// templateFor returns the template to write a role with. One that the role
// cannot satisfy gives way to the usual one.
func templateFor(slot string, role *Role) *template {
	var usual *template
	for i := range templates {
		t := &templates[i]
		if t.slot != slot {
			continue
		}
		if usual == nil {
			usual = t
		}
		lacksCode := t.codeNeedsDisplay && t.code == required && !role.Code.fitsPlain()
		if t.id == role.Template && !lacksCode {
			return t
		}
	}
	return usual
}

func (t *template) isRelative() bool { return t.role == "RelatedEntity" }

// organisationTypes are the names of codes 001 to 021, which the schema fixes.
var organisationTypes = strings.Split("General Medical Practice|General Dental Practice|Community Pharmacy|Community Opticians|"+
	"Primary Care Trust|Strategic Health Authority|Special Health Authority|Acute Trust|Care Trust|Community Trust|"+
	"Diagnostic and Investigation Centre|Walk-in Centre|NHS Direct|Local Authority Social Services Department|Nursing Home|"+
	"Residential Home|Hospice|Ambulance Trust|Private Hospital|GMP Deputising Service|Nursing Agency", "|")
