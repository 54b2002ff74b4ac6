package fhirmap

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const unknownODS = "UNKNOWN"

func hasODS(o *hl7v3.Organisation) bool {
	return (o.ID.Root == hl7v3.OIDOrganisation || o.ID.Root == hl7v3.OIDSite) && o.ID.Extension != ""
}

// organisation returns the Organization for one, or nil if it has neither id nor name. An ODS code
// has one Organization, whatever its roles. A second name for it goes as text.
func (c *toBaRS) organisation(rule, name string, o *hl7v3.Organisation) *fhir.Element {
	if !hasODS(o) && o.Name == "" && (o.ID.Extension == "" || systemOf(o.ID.Root) == "") {
		return nil
	}
	var e *fhir.Element
	if hasODS(o) {
		e = c.withODS(name, o.ID.Extension)
		c.mapTo(rule, e.Find("identifier.value"), &o.ID.Root, &o.ID.Extension)
		if o.ID.Root == hl7v3.OIDSite && len(e.All("identifier")) == 1 {
			c.mapTo(rule, addIdentifier(e, siteSystem, o.ID.Extension), &o.ID.Root)
		}
	} else if e = c.add("Organization", name); o.ID.Extension != "" {
		c.putID(rule, e, &o.ID)
	}
	if cmp.Or(e.Get("name"), o.Name) == o.Name {
		c.put(rule, e, "name", &o.Name)
	}
	c.putConcept(rule, e, "type", &o.Type)
	c.putAddress(rule, e, &o.Address)
	c.putTelecoms(rule, e, o.Telecoms)
	return e
}

func (c *toBaRS) withODS(name, ods string) *fhir.Element {
	key := "ods " + strings.ToUpper(ods)
	if c.organisations[key] == nil {
		c.organisations[key] = c.add("Organization", name)
		addIdentifier(c.organisations[key], odsSystem, ods)
	}
	return c.organisations[key]
}

func addIdentifier(parent *fhir.Element, system, text string) *fhir.Element {
	if text == "" {
		return nil
	}
	e := parent.Add("identifier")
	e.AddValue("system", system)
	return e.AddValue("value", text)
}

// end returns one end of the message, and its Organization. That is the
// request's own if it has the same ODS code, and otherwise the configured one.
func (c *toBaRS) end(rule, name string, s Service, own *hl7v3.Organisation) (_ Service, organisation *fhir.Element, isOwn bool) {
	if s.ODS == "" {
		s = c.lookUp(func(s Service) bool { return s.ODS != "" && strings.EqualFold(s.ODS, own.ID.Extension) })
	}
	if s.ODS == "" || strings.EqualFold(s.ODS, own.ID.Extension) {
		organisation = c.organisation(rule, name, own)
	}
	switch isOwn = organisation != nil; {
	case isOwn && hasODS(own):
		s.ODS = cmp.Or(s.ODS, own.ID.Extension)
	case isOwn:
		c.book.Supply("endpoint", narrate.Defaulted, addIdentifier(organisation, odsSystem, s.ODS))
	case s.ODS != "":
		organisation = c.withODS(name, s.ODS)
		c.book.Supply("endpoint", narrate.Defaulted, organisation.Find("identifier.value"))
	default:
		organisation = c.add("Organization", name)
	}
	s.Name = cmp.Or(s.Name, organisation.Get("name"), s.ODS, "Not known")
	if organisation.Child("name") == nil {
		c.book.Supply("endpoint", narrate.Defaulted, organisation.AddValue("name", s.Name))
	}
	return s, organisation, isOwn
}

func (c *toBaRS) endpoint(parent *fhir.Element, s Service) {
	const rule = "endpoint"
	endpoint := bars.Endpoint(s.ServiceID)
	if s.ServiceID == "" {
		endpoint = odsSystem + "|" + cmp.Or(strings.Join(strings.Fields(s.ODS), ""), unknownODS)
		c.warn(finding.Endpoint, at("MessageHeader."+parent.Name+".endpoint"), "no service id is configured, so the ODS code stands in for it")
	}
	c.book.Supply(rule, narrate.Derived, parent.AddValue("endpoint", endpoint))
}

// parties maps the first author who is no device, and the first recipient. Any others go as text.
func (c *toBaRS) parties() {
	author, recipient := &hl7v3.Role{}, &hl7v3.Role{}
	if len(c.r.Authors) > 0 {
		author = c.r.Authors[max(0, slices.IndexFunc(c.r.Authors, func(r *hl7v3.Role) bool { return r.Software == "" && r.DeviceModel == "" }))]
	}
	if len(c.r.Recipients) > 0 {
		recipient = c.r.Recipients[0]
	}

	sender, organisation, isAuthors := c.end("author", "sender", c.Sender, &author.Organisation)
	c.sender = organisation
	fhirx.Refer(c.header, "sender", organisation)
	source := c.header.Add("source")
	source.AddValue("name", sender.Name)
	source.AddValue("software", "itkbars")
	if c.endpoint(source, sender); sender.Phone != "" {
		source.Set("contact.system", "phone")
		source.Set("contact.value", sender.Phone)
	}

	receiver, organisation, _ := c.end("recipient", "receiver", c.Receiver, &recipient.Organisation)
	c.chooseDialect(receiver)
	destination := c.header.Add("destination")
	c.endpoint(destination, receiver)
	fhirx.Refer(destination, "receiver", organisation)
	service := c.add("HealthcareService", "")
	if addIdentifier(service, nhs+"Id/dos-service-id", receiver.ServiceID) == nil {
		addIdentifier(service, odsSystem, receiver.ODS)
	}
	service.AddValue("active", "true")
	service.AddValue("name", receiver.Name)
	fhirx.Refer(service, "providedBy", organisation)
	fhirx.Refer(c.request, "performer", service)

	employer := c.sender
	if !isAuthors {
		employer = cmp.Or(c.organisation("author", "author", &author.Organisation), employer)
	}
	c.author("author", author, employer)
	if c.validation || isAuthors { // a referral that is only passed on was triaged elsewhere
		c.triageSystem()
	}
}

func (c *toBaRS) author(rule string, author *hl7v3.Role, organisation *fhir.Element) {
	if !c.putTime(rule, c.request, "authoredOn", &author.Time) {
		c.book.Supply(rule, narrate.Defaulted, c.request.AddValue("authoredOn", c.sent))
	}
	person := c.add("Practitioner", "")
	fhirx.Refer(c.request, "requester", person)
	kinds := map[string]bool{}
	for _, id := range author.IDs {
		// UK Core allows one id of each national kind.
		if kind := systems.toFHIR(id.Root); kind == "" || !kinds[kind] {
			c.putID(rule, person, id)
			kinds[kind] = id.Extension != ""
		}
	}
	c.putName(rule, person, &author.Name)
	c.putTelecoms(rule, person, author.Telecoms)
	for _, address := range author.Addresses {
		c.putAddress(rule, person, address)
	}
	role := c.add("PractitionerRole", "")
	fhirx.Refer(role, "practitioner", person)
	fhirx.Refer(role, "organization", organisation)
	c.putConcept(rule, role, "code", &author.Code)
}

// takeOrganisation takes only one with an ODS code, without which v3 cannot hold it.
func (c *toV3) takeOrganisation(rule string, o *hl7v3.Organisation, e *fhir.Element) bool {
	if e == nil || e.ResourceType != "Organization" {
		return false
	}
	for _, scheme := range [][2]string{{odsSystem, hl7v3.OIDOrganisation}, {siteSystem, hl7v3.OIDSite}} {
		for _, id := range e.All("identifier") {
			code := words.OneLine(id.Get("value"))
			if bars.SameSystem(fhirx.Value(id.Child("system")), scheme[0]) && code != "" && cmp.Or(o.ID.Extension, code) == code {
				c.takeAs(rule, &o.ID.Root, scheme[1], id.Child("system"))
				c.take(rule, &o.ID.Extension, id.Child("value"))
			}
		}
	}
	if !hasODS(o) {
		return false
	}
	c.take(rule, &o.Name, e.Child("name"))
	return true
}

// identify fills in an organisation from the first candidate that has an ODS code, or else from the configuration.
func (c *toV3) identify(rule string, o *hl7v3.Organisation, known Service, path string, candidates ...*fhir.Element) {
	for _, e := range candidates {
		if c.takeOrganisation(rule, o, e) {
			if kind := e.Child("type"); findOID(kind, oidOrganisationType) != nil && o != &c.r.Authors[0].Organisation {
				c.takeConcept(rule, &o.Type, kind)
			}
			return
		}
	}
	if known.ODS == "" {
		c.warn(finding.Endpoint, at(c.m.Header.Path()+path), "the organisation has no ODS code")
	}
	o.ID.Root = hl7v3.OIDOrganisation
	c.supply(rule, narrate.Defaulted, &o.ID.Extension, cmp.Or(known.ODS, unknownODS))
	for _, e := range candidates {
		if c.take(rule, &o.Name, e.Child("name")) {
			return
		}
	}
	c.supply(rule, narrate.Defaulted, &o.Name, known.Name)
}

const oidOrganisationType = nationalOID + "17.191"

func (c *toV3) service(id string) Service {
	return c.lookUp(func(s Service) bool { return id != "" && s.ServiceID == id })
}

func (c *toV3) parties() {
	header, request := c.m.Header, c.m.ServiceRequest
	author, recipient := &hl7v3.Role{}, &hl7v3.Role{}
	c.r.Authors, c.r.Recipients = []*hl7v3.Role{author}, []*hl7v3.Role{recipient}

	role := c.follow(request, "requester", "PractitionerRole")
	if c.requester = cmp.Or(c.follow(request, "requester", "Practitioner"), c.follow(role, "practitioner", "Practitioner")); role == nil {
		if roles := c.rolesOf(c.requester); len(roles) == 1 {
			role = roles[0]
		}
	}
	c.Own = append(c.Own, c.requester)
	c.author("author", author, role)
	sender, employer := c.m.Resolve(header.Child("sender")), c.m.Resolve(role.Child("organization"))
	known := c.service(c.m.SourceID())
	known.ODS = cmp.Or(c.m.SenderODS(), known.ODS)
	c.identify("author", &author.Organisation, known, ".sender", employer, sender)
	if len(author.IDs) == 0 && author.Code.Code == "" { // the template wants one of them
		author.IDs = []*hl7v3.ID{c.localStaffID("author")}
	}
	if c.Taken(employer.Find("identifier.value")) {
		c.Ignore("reference", role.Find("organization.reference"))
	}

	source := header.Child("source")
	c.Ignore("endpoint", source.Child("endpoint"), source.Child("software"), source.Child("version"), header.Find("destination.endpoint"))
	if c.Ignore("reference", header.Find("sender.reference")); fhirx.Value(source.Child("name")) == fhirx.NameOf(sender) || source.Get("software") == "itkbars" {
		c.Ignore("repeat", source.Child("name"))
	}
	sentBy := words.Join(", ", c.Quote(sender.Child("name")), c.Quote(source.Child("name")), c.SayForeseen(sender, "identifier"), strings.TrimPrefix(c.SayForeseen(source, "contact"), "contact "))
	c.sentBy = c.Note("endpoint", narrate.Record, words.Labelled("Sent by", sentBy))
	c.sentBy.Order = math.MaxInt32

	// A receiver needs no note of its own names and ids.
	service := c.follow(request, "performer", "HealthcareService")
	names := []*fhir.Element{c.follow(header, "destination.receiver", "Organization"), c.follow(service, "providedBy", "Organization")}
	known = cmp.Or(c.Receiver, c.service(c.m.DestinationID()))
	known.ODS = cmp.Or(c.m.ReceiverODS(), known.ODS)
	c.identify("recipient", &recipient.Organisation, known, ".destination.receiver", names...)
	for _, e := range append(names, service) {
		c.Ignore("recipient", slices.Concat(e.All("name"), e.All("identifier.system"), e.All("identifier.value"))...)
	}
}

// localStaffID returns the requester's id in the sender's own scheme, or one that says UNKNOWN.
func (c *toV3) localStaffID(rule string) *hl7v3.ID {
	for _, e := range c.requester.All("identifier") {
		if system := e.Get("system"); system != uriSystem && rootOf(system) == "" {
			if id := c.takeID(rule, e, hl7v3.OIDLocalPerson); id != nil {
				return id
			}
		}
	}
	id := &hl7v3.ID{Root: hl7v3.OIDLocalPerson}
	c.supply(rule, narrate.Defaulted, &id.Extension, "UNKNOWN")
	c.supply(rule, narrate.Derived, &id.Authority, c.senderAuthority())
	return id
}

func (c *toV3) rolesOf(person *fhir.Element) []*fhir.Element {
	return slices.DeleteFunc(c.All("PractitionerRole"), func(role *fhir.Element) bool {
		return person == nil || c.m.Resolve(role.Child("practitioner")) != person
	})
}

func (c *toV3) author(rule string, author *hl7v3.Role, role *fhir.Element) {
	if !c.takeTime(rule, &author.Time, c.m.ServiceRequest.Child("authoredOn")) {
		c.supply(rule, narrate.Defaulted, &author.Time, c.r.Time)
	}
	for _, e := range c.requester.All("identifier") {
		if isOID(rootOf(e.Get("system"))) {
			if id := c.takeID(rule, e, ""); id != nil {
				author.IDs = append(author.IDs, id)
			}
		}
	}
	c.takeName(rule, &author.Name, c.requester.Child("name"))
	author.Telecoms = c.takeTelecoms(rule, c.requester)
	for _, e := range c.requester.All("address") {
		if address := (&hl7v3.Address{}); c.takeAddress(rule, address, e) {
			author.Addresses = append(author.Addresses, address)
		}
	}
	c.takeConcept(rule, &author.Code, role.Child("code"))
}
