package hl7v3

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/xmltree"
)

func contentID(n *xmltree.Node, template, role string) {
	n.Add("npfitlc:contentId", "root", oidContentID, "extension", template+"#"+role)
}

func templateID(n *xmltree.Node, template, element string) {
	n.Add("templateId", "root", oidTemplateID, "extension", template+"#"+element)
}

func entity(parent *xmltree.Node, name, class string) *xmltree.Node {
	return parent.Add(name, "classCode", class, "determinerCode", "INSTANCE")
}

// author gives an author with no usable time that of the request, since the
// schema allows no null there.
func (w *writer) author(root *xmltree.Node, role *Role, requestTime string) {
	n := root.Add(authorSlot, "typeCode", "AUT", "contextControlCode", "OP")
	t := templateFor(authorSlot, role)
	contentID(n, t.id, t.role)
	n.Add("functionCode", "code", "OA", "codeSystem", oidAuthorFunction, "displayName", "Originating Author")
	if schemaTime(role.Time) == "" {
		w.displace("author time", &role.Time)
		n.Add("time", "value", schemaTime(requestTime))
	} else {
		w.time(n, "time", "author time", &role.Time)
	}
	w.roleElement(n, "author", role, t)
}

func (w *writer) role(participation *xmltree.Node, label string, role *Role) {
	t := templateFor(participation.Name, role)
	contentID(participation, t.id, t.role)
	w.displace(label+" time", &role.Time)
	w.roleElement(participation, label, role, t)
}

func (w *writer) roleElement(parent *xmltree.Node, label string, role *Role, t *template) {
	class, personElement := "ASSIGNED", "assignedPerson"
	if t.isRelative() {
		class, personElement = "PRS", "relationshipHolder"
	}
	n := parent.Add(t.id+"."+t.role, "classCode", class)
	w.displace(label, &role.Note)
	w.addresses(n, label, role.Addresses, t.addresses)
	switch {
	case t.codeNeedsDisplay:
		w.plainCode(n, "code", label+" role", &role.Code)
	case t.isRelative():
		w.code(n, "code", label+" role", &role.Code)
	case t.code == required:
		w.bareCode(n, "code", label+" role", &role.Code)
	case t.roleCode == absent:
		w.displaceCode(label+" role", &role.Code)
	}
	w.ids(n, label+" id", role.IDs, t.ids, (*ID).fitsOID, "UNK")
	if t.roleCode == required || t.roleCode == optional && role.Code != (Code{}) {
		w.code(n, "npfitlc:recipientRoleCode", label+" role", &role.Code)
	}
	w.telecoms(n, label, role.Telecoms, t.telecoms)
	templateID(n, t.id, t.role)

	if t.person == required || t.person == optional && len(role.Name.Parts) > 0 {
		person := entity(n, personElement, "PSN")
		w.name(person, label, &role.Name)
		templateID(person, t.id, person.Name)
	} else {
		w.displaceParts(label+" name", &role.Name.Use, role.Name.Parts)
	}
	if t.device {
		device := entity(n, "assignedAuthoringDevice", "DEV")
		w.text(device, "manufacturerModelName", &role.DeviceModel)
		w.text(device, "softwareName", &role.Software)
		templateID(device, t.id, device.Name)
	} else {
		w.displace(label+" system", &role.DeviceModel, &role.Software)
	}
	if t.isRelative() {
		w.displaceOrganisation(label+" organisation", &role.Organisation)
	} else {
		w.organisation(n, label+" organisation", &role.Organisation, t)
	}
}

func (w *writer) organisation(parent *xmltree.Node, label string, o *Organisation, t *template) {
	n := entity(parent, "representedOrganization", "ORG")
	w.organisationIdentity(n, label, o, t.slot == informantSlot)
	if name := organisationTypeName(o.Type); t.organisationType && name != "" {
		w.fittingCode(n, "standardIndustryClassCode", &o.Type, name)
		w.displace(label+" type", &o.Type.Text)
	} else {
		w.displaceCode(label+" type", &o.Type)
	}
	w.displaceParts(label+" address", &o.Address.Use, o.Address.Parts)
	w.telecoms(n, label, o.Telecoms, 0)
	templateID(n, t.id, n.Name)
}

func (w *writer) organisationIdentity(n *xmltree.Node, label string, o *Organisation, nullable bool) {
	switch {
	case o.ID.fitsOrganisation():
		id := n.Add("id")
		w.put(id, "root", &o.ID.Root)
		w.put(id, "extension", &o.ID.Extension)
		w.displace(label+" id issued by", &o.ID.Authority)
	case nullable:
		w.displaceID(label+" id", &o.ID)
		null(n, "id", "UNK")
	default:
		w.displaceID(label+" id", &o.ID)
		n.Add("id", "root", OIDOrganisation, "extension", "UNKNOWN")
	}
	w.text(n, "name", &o.Name)
}

// organisationTypeName returns the displayName that the schema fixes for a
// code, or "" if the code does not fit.
func organisationTypeName(c Code) string {
	number, err := strconv.Atoi(c.Code)
	if err != nil || len(c.Code) != 3 || !ids.IsDigits(c.Code) || c.System != oidOrganisationType || number < 1 || number > len(organisationTypes) {
		return ""
	}
	if name := organisationTypes[number-1]; cmp.Or(c.Display, name) == name {
		return name
	}
	return ""
}

func (w *writer) displaceOrganisation(label string, o *Organisation) {
	w.displace(label, &o.Name)
	w.displaceID(label, &o.ID)
	w.displaceCode(label, &o.Type)
	w.displaceParts(label, &o.Address.Use, o.Address.Parts)
	w.telecoms(nil, label, o.Telecoms, 0)
}

func (w *writer) displaceRole(label string, role *Role) {
	w.displaceParts(label, &role.Name.Use, role.Name.Parts)
	for _, t := range role.Telecoms {
		w.displace(label, &t.Value, &t.Use)
	}
	w.displace(label, &role.Note, &role.DeviceModel, &role.Software, &role.Time)
	w.displaceCode(label+" role", &role.Code)
	w.ids(nil, label+" id", role.IDs, 0, nil, "")
	w.addresses(nil, label, role.Addresses, 0)
	w.displaceOrganisation(label+" organisation", &role.Organisation)
}

const patientTemplate = "COCD_TP145201GB01"

func (w *writer) patient(parent *xmltree.Node, p *Patient) {
	contentID(parent, patientTemplate, "PatientRole")
	n := parent.Add(patientTemplate+".PatientRole", "classCode", "PAT")
	w.addresses(n, "patient", p.Addresses, 4)
	w.ids(n, "patient id", p.IDs, many, (*ID).fitsPatient, "UNK")
	w.telecoms(n, "patient", p.Telecoms, many)
	templateID(n, patientTemplate, "PatientRole")

	person := entity(n, "patientPatient", "PSN")
	w.bareCode(person, "administrativeGenderCode", "patient sex", &p.Sex)
	w.time(person, "birthTime", "patient date of birth", &p.BirthTime)
	for _, name := range p.Names {
		w.name(person, "patient", name)
	}
	if len(p.Names) == 0 {
		null(person, "name", "UNK")
	}
	templateID(person, patientTemplate, person.Name)
	for _, language := range p.Languages {
		w.language(person.Add("languageCommunication"), language)
	}
	w.practice(n, &p.Practice)
}

func (w *writer) language(n *xmltree.Node, l *Language) {
	if l.Code.fits() {
		code := n.Add("languageCode")
		w.put(code, "code", &l.Code.Code)
		w.put(code, "codeSystem", &l.Code.System)
		w.displace("patient language", &l.Code.Display, &l.Code.Text)
	} else {
		w.displaceCode("patient language", &l.Code)
	}
	w.plainCode(n, "modeCode", "language mode", &l.Mode)
	if l.Preferred != Unknown {
		w.flag(n, "preferenceInd", "language preferred", &l.Preferred)
	}
	w.plainCode(n, "proficiencyLevelCode", "language proficiency", &l.Proficiency)
	templateID(n, patientTemplate, n.Name)
}

func (w *writer) practice(parent *xmltree.Node, o *Organisation) {
	const label = "GP practice"
	if !o.ID.fitsOrganisation() {
		w.displaceOrganisation(label, o)
		return
	}
	n := entity(parent, "providerOrganization", "ORG")
	if len(o.Address.Parts) > 0 || o.Address.Use != "" {
		w.addresses(n, label, []*Address{&o.Address}, 1)
	}
	w.organisationIdentity(n, label, o, false)
	n.Add("standardIndustryClassCode", "code", "001", "codeSystem", oidPracticeType, "displayName", "GP Practice")
	w.displaceCode(label+" type", &o.Type)
	w.telecoms(n, label, o.Telecoms, many)
	templateID(n, patientTemplate, n.Name)
}

// Identified reports whether the patient has an id that release 2.1 accepts.
// It allows no null there.
func (p *Patient) Identified() bool { return slices.ContainsFunc(p.IDs, (*ID).fitsPatient) }
