package fhirmap

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	rankExtension       = "Extension-UKCore-ContactRank"
	roleCodes           = hl7Codes + "v3-RoleCode"
	callerCode          = "INF"
	unknownRelationship = "98"
	serviceLabel        = "Sending service: there is no number for the patient or the caller"
	noNumber            = "there is no phone number for the patient or the caller"
)

// callOrder is lower for the number that should be rung sooner.
func callOrder(t *hl7v3.Telecom) int {
	switch {
	case !isPhone(t):
		return 2
	case t.Preferred():
		return 0
	}
	return 1
}

func inCallOrder(telecoms []*hl7v3.Telecom) (sorted []*hl7v3.Telecom, best int) {
	sorted = slices.SortedStableFunc(slices.Values(telecoms), func(a, b *hl7v3.Telecom) int { return callOrder(a) - callOrder(b) })
	if len(sorted) == 0 {
		return nil, 2
	}
	return sorted, callOrder(sorted[0])
}

// contacts ranks the holder of the EC number first, then the caller, then the patient.
func (c *toBaRS) contacts() {
	caller := cmp.Or(c.r.Informant, &hl7v3.Role{})
	callers, callerOrder := inCallOrder(caller.Telecoms)
	own, ownOrder := inCallOrder(c.r.Patient.Telecoms)
	if min(callerOrder, ownOrder) == 2 {
		c.serviceContact()
	}
	if ownOrder < callerOrder {
		c.ownContact(own)
	}
	c.callerContact(caller, callers)
	if ownOrder >= callerOrder {
		c.ownContact(own)
	}
}

func hasUsable(telecoms []*hl7v3.Telecom) bool {
	return slices.ContainsFunc(telecoms, func(t *hl7v3.Telecom) bool {
		system, _ := splitTelecom(t)
		return system != ""
	})
}

func (c *toBaRS) contact(rule string, telecoms []*hl7v3.Telecom) *fhir.Element {
	contact := c.patient.Add("contact")
	rank := strconv.Itoa(len(c.patient.All("contact")))
	c.book.Supply(rule, narrate.Derived, fhirx.AddExtension(contact, ukProfile+rankExtension).AddValue("valuePositiveInt", rank))
	for i, t := range telecoms {
		c.putTelecom(rule, contact, t, i+1)
	}
	return contact
}

func (c *toBaRS) ownContact(telecoms []*hl7v3.Telecom) {
	if hasUsable(telecoms) {
		fhirx.AddConcept(c.contact("contact", telecoms), "relationship", roleCodes, "ONESELF", "self")
	}
}

// callerContact leaves a caller of whom only the relationship is known to go as text. FHIR allows no such contact.
func (c *toBaRS) callerContact(caller *hl7v3.Role, telecoms []*hl7v3.Telecom) {
	const rule = "caller"
	if !hasUsable(telecoms) && len(caller.Name.Parts) == 0 {
		return
	}
	contact := c.contact(rule, telecoms)
	c.putName(rule, contact, &caller.Name)
	if len(caller.Addresses) > 0 {
		c.putAddress(rule, contact, caller.Addresses[0])
	}
	relationship := c.putConcept(rule, contact, "relationship", &caller.Code)
	if role, meaning := c.Tables.Role(caller.Code.Code); role != "" && caller.Code.System == hl7v3.OIDRelationship {
		c.book.Supply(rule, narrate.Derived, fhirx.Coding(relationship.Add("coding"), roleCodes, role, meaning))
		slices.Reverse(relationship.Children) // the standard's code first
	}
	fhirx.AddConcept(contact, "relationship", hl7Codes+"v3-ParticipationType", callerCode, "informant")
}

// serviceContact stands in for the rank 1 contact that BaRS requires.
func (c *toBaRS) serviceContact() {
	const rule = "service-contact"
	c.warn(finding.Contact, at(v3Encounter), noNumber+"; the sending service is given as the contact")
	number := ""
	for _, role := range append([]*hl7v3.Role{c.r.CallBack}, c.r.Authors...) {
		if role == nil {
			continue
		}
		if telecoms, order := inCallOrder(role.Telecoms); order < 2 && number == "" {
			_, number = splitTelecom(telecoms[0])
		}
	}
	contact := c.contact(rule, nil)
	c.book.Supply(rule, narrate.Defaulted, contact.Set("relationship.text", serviceLabel))
	fhirx.Refer(contact, "organization", c.sender)
	if number = cmp.Or(number, c.Sender.Phone); number != "" {
		c.book.Supply(rule, narrate.Derived, contact.Set("telecom.value", number))
		contact.Set("telecom.system", "phone")
		contact.Set("telecom.rank", "1")
	}
}

func isCaller(contact *fhir.Element) bool {
	return fhirx.FindCoding(contact, "relationship.coding", callerCode) != nil
}

func isSelf(contact *fhir.Element) bool {
	return fhirx.FindCoding(contact, "relationship.coding", "ONESELF") != nil && !isCaller(contact)
}

func (c *toV3) contacts() {
	contacts := slices.DeleteFunc(c.patient.All("contact"), func(e *fhir.Element) bool {
		return !c.isCurrent(e) || e.Get("relationship.text") == serviceLabel
	})
	slices.SortStableFunc(contacts, func(a, b *fhir.Element) int {
		return cmp.Compare(rankNumber(fhirx.ExtensionValue(a, rankExtension)), rankNumber(fhirx.ExtensionValue(b, rankExtension)))
	})
	// BaRS keeps numbers out of Patient.telecom, but one that is there still counts.
	holders := append(slices.Clone(contacts), c.patient)
	first := c.firstPhone(holders)
	if first == nil {
		c.warn(finding.Contact, func() string { return cmp.Or(c.patient.Path(), "Bundle.entry") }, noNumber)
	}
	if first == nil && c.original == nil && c.m.Kind != bars.Cancellation {
		c.Note("contact", narrate.Contact, "No call-back number was given for the patient or the caller.").Order = -1
		c.sentBy.Topic = narrate.Contact
	}

	caller := first.Parent()
	if caller == c.patient || caller == nil || isSelf(caller) {
		caller = nil
		if i := slices.IndexFunc(contacts, isCaller); i >= 0 {
			caller = contacts[i]
		}
	}
	for _, holder := range holders {
		if holder == c.patient || isSelf(holder) {
			c.Known("contact", fhirx.FindCoding(holder, "relationship.coding", "ONESELF"))
			for _, e := range c.usableTelecoms(holder) {
				c.r.Patient.Telecoms = append(c.r.Patient.Telecoms, c.takeTelecom("contact", e, e == first))
			}
		}
	}
	if caller != nil {
		c.takeCaller(caller, first)
	}
	for i, contact := range c.patient.All("contact") {
		c.describeContact(contact, contact == caller, i)
	}
}

func (c *toV3) firstPhone(holders []*fhir.Element) *fhir.Element {
	for _, holder := range holders {
		for _, e := range c.usableTelecoms(holder) {
			if c.schemeOf(e) == "tel" && strings.ContainsAny(e.Get("value"), "0123456789") {
				return e
			}
		}
	}
	return nil
}

// takeCaller fills v3's one place for a person other than the patient. It holds one number.
func (c *toV3) takeCaller(contact, first *fhir.Element) {
	const rule = "caller"
	role := &hl7v3.Role{}
	c.r.Informant = role
	c.takeName(rule, &role.Name, contact.Child("name"))
	if address := (&hl7v3.Address{}); c.takeAddress(rule, address, contact.Child("address")) {
		role.Addresses = append(role.Addresses, address)
	}
	if first.Parent() == contact {
		role.Telecoms = append(role.Telecoms, c.takeTelecom(rule, first, true))
	} else if telecoms := c.usableTelecoms(contact); len(telecoms) > 0 {
		role.Telecoms = append(role.Telecoms, c.takeTelecom(rule, telecoms[0], false))
	}

	c.Known(rule, fhirx.FindCoding(contact, "relationship.coding", callerCode))
	for _, relationship := range contact.All("relationship") {
		if role.Code.Code == "" {
			c.takeConcept(rule, &role.Code, relationship)
		}
	}
	for _, e := range contact.All("relationship.coding") {
		code := c.Tables.Relationship(e.Get("code"))
		carried, _ := c.Tables.Role(role.Code.Code)
		switch {
		case code == "" || fhirx.LastSegment(e.Get("system")) != "v3-rolecode":
		case role.Code.Code == "":
			c.takeAs(rule, &role.Code.Code, code, e.Child("code"))
			c.takeAs(rule, &role.Code.System, hl7v3.OIDRelationship, e.Child("system"))
			c.take(rule, &role.Code.Display, e.Child("display"))
		case strings.EqualFold(carried, e.Get("code")):
			c.Known("repeat", e)
		}
	}
	if role.Code.Code == "" { // the template allows no null
		role.Code.System, role.Code.Display = hl7v3.OIDRelationship, "Not known"
		c.supply(rule, narrate.Defaulted, &role.Code.Code, unknownRelationship)
	}
}

func (c *toV3) describeContact(contact *fhir.Element, isInformant bool, index int) {
	rank := fhirx.ExtensionValue(contact, rankExtension)
	c.Ignore("use", rank)
	heading := "Other contact"
	switch {
	case isInformant:
		heading = words.Join(" ", "Contact", fhirx.NameOf(contact))
	case isSelf(contact):
		heading = "Patient's contact details"
	case isCaller(contact):
		heading = "Caller"
	case !c.isCurrent(contact):
		heading = "Contact that may be out of date"
	}
	record := []string{"gender"}
	if isInformant && len(contact.All("relationship")) == 1 && strings.Contains(contact.Get("relationship.coding.system"), "0131") {
		record = append(record, "relationship") // such as "Emergency Contact", which a caller plainly is
	}
	c.Aside("other-contact", words.Distinct(" ", "Contact", fhirx.NameOf(contact)), func() string { return c.SayForeseen(contact, record...) })
	c.ignoreIncidentAddress(contact.Child("address"))
	said := words.Join("; ", append([]string{c.SayAll(contact, "name relationship telecom")}, c.Details(contact)...)...)
	c.Note("other-contact", narrate.Contact, words.Labelled(heading, said)).Order = min(rankNumber(rank), 1000)*1000 + index
}
