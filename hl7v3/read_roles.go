package hl7v3

import (
	"strings"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// isRole matches a role's element by the name after any template id, in any
// case. The guidance has stale template versions and CDA's names.
func isRole(n *xmltree.Node, role string) bool {
	return strings.EqualFold(n.Name[strings.IndexByte(n.Name, '.')+1:], role)
}

// soleRole reads a participation that may stand once. A second patient or
// location is declined whole, so that two are never blended into one.
func (r *reader) soleRole(n *xmltree.Node, role string, read childReader) bool {
	return r.element(n, func(n *xmltree.Node) bool {
		if !isRole(n, role) {
			return false
		}
		before := len(r.values)
		if r.seen[role] {
			r.skip(n)
			for i := before; i < len(r.values); i++ {
				r.values[i].label = "another " + elementLabel(r.values[i].node)
			}
			if r.listed(before, Unexpected) {
				r.warn(n, "only one is allowed; this one travels as text")
			}
			return true
		}
		r.element(n, read)
		r.seen[role] = r.listed(before, Modelled)
		return true
	})
}

func (r *reader) optionalRole(n *xmltree.Node, field **Role) bool {
	if *field != nil {
		return false
	}
	var roles []*Role
	if appendRead(r, n, &roles, r.participation); len(roles) > 0 {
		*field = roles[0]
	}
	return true
}

func (r *reader) participation(n *xmltree.Node, role *Role) bool {
	return r.element(n, func(n *xmltree.Node) bool {
		switch n.Name {
		case "functionCode":
			return r.fixedCode(n, "OA")
		case "time":
			return r.time(n, &role.Time)
		case "noteText":
			return r.text(n, &role.Note)
		}
		t := templateOf(n)
		if t == nil || role.Template != "" {
			return false
		}
		role.Template = t.id
		return r.element(n, func(n *xmltree.Node) bool { return r.role(n, role) })
	})
}

func (r *reader) role(n *xmltree.Node, role *Role) bool {
	switch n.Name {
	case "addr":
		return appendRead(r, n, &role.Addresses, r.address)
	case "code", "recipientRoleCode":
		read := r.code(n, &role.Code)
		if role.Code.System == oidJobRoleStale {
			role.Code.System = OIDJobRole
		}
		return read
	case "id":
		return appendRead(r, n, &role.IDs, r.id)
	case "telecom":
		return appendRead(r, n, &role.Telecoms, r.telecom)
	case "assignedPerson", "relationshipHolder", "relatedPerson":
		return r.element(n, func(n *xmltree.Node) bool { return n.Name == "name" && r.name(n, &role.Name) })
	case "assignedAuthoringDevice":
		return r.element(n, func(n *xmltree.Node) bool {
			return n.Name == "manufacturerModelName" && r.line(n, &role.DeviceModel) ||
				n.Name == "softwareName" && r.line(n, &role.Software)
		})
	case "representedOrganization", "receivedOrganization":
		return r.organisation(n, &role.Organisation)
	}
	return false
}

func (r *reader) organisation(n *xmltree.Node, o *Organisation) bool {
	isPractice := n.Name == "providerOrganization"
	return o.ID == ID{} && o.Name == "" && r.element(n, func(n *xmltree.Node) bool {
		switch n.Name {
		case "id":
			return r.id(n, &o.ID)
		case "name":
			return r.line(n, &o.Name)
		case "standardIndustryClassCode":
			return isPractice && r.fixedCode(n, "001") || r.code(n, &o.Type)
		case "addr":
			return isPractice && r.address(n, &o.Address)
		case "telecom":
			return isPractice && appendRead(r, n, &o.Telecoms, r.telecom)
		}
		return false
	})
}

func (r *reader) patientRole(n *xmltree.Node, p *Patient) bool {
	switch n.Name {
	case "addr":
		return appendRead(r, n, &p.Addresses, r.address)
	case "id":
		return appendRead(r, n, &p.IDs, r.id)
	case "telecom":
		return appendRead(r, n, &p.Telecoms, r.telecom)
	case "patientPatient", "patient":
		return r.element(n, func(n *xmltree.Node) bool { return r.patient(n, p) })
	case "providerOrganization":
		return r.organisation(n, &p.Practice)
	}
	return false
}

func (r *reader) patient(n *xmltree.Node, p *Patient) bool {
	switch n.Name {
	case "administrativeGenderCode":
		return r.code(n, &p.Sex)
	case "birthTime":
		return r.time(n, &p.BirthTime)
	case "name":
		return appendRead(r, n, &p.Names, r.name)
	case "languageCommunication":
		return appendRead(r, n, &p.Languages, r.language)
	}
	return false
}

func (r *reader) language(n *xmltree.Node, l *Language) bool {
	return r.element(n, func(n *xmltree.Node) bool {
		switch n.Name {
		case "languageCode":
			return r.code(n, &l.Code)
		case "modeCode":
			return r.code(n, &l.Mode)
		case "proficiencyLevelCode":
			return r.code(n, &l.Proficiency)
		case "preferenceInd":
			return r.boolean(n, &l.Preferred)
		}
		return false
	})
}
