package uec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
)

// triageSystem names the extensions that give the triage software and its version.
var triageSystem = []pair{{"RequesterCDSSsoftwarename", "RequesterCDSSsoftware"}, {"RequesterCDSSsoftwareversion", "RequesterCDSSversion"}}

// party returns the result's resource for the first of a type that the
// references lead to, and takes those that lead there. It may return nil.
func (t *translation) party(resourceType string, references ...*fhir.Element) *fhir.Element {
	from := t.follow(resourceType, references...)
	for _, reference := range references {
		display, target := reference.Child("display"), t.Resolve(reference)
		sameName := fhirx.Value(display) != "" && fhirx.Value(display) == fhirx.NameOf(from)
		// The examples' responsible organisation is a broken reference with the right name.
		if t.made[from] != nil && (target == from || target == nil && sameName) {
			if t.Ignore(structure, reference.Child("reference")); sameName {
				t.Ignore(structure, display)
			}
		}
	}
	return t.made[from]
}

// organisation returns one end of the message. One that it does not name is the configured one.
func (t *translation) organisation(configured fhirmap.Service, references ...*fhir.Element) *fhir.Element {
	const rule = "uec-party"
	if e := t.party("Organization", references...); e != nil {
		return e
	}
	e := t.add("Organization", nil)
	for _, reference := range references {
		t.put(rule, e, "name", reference.Child("display"))
		t.copy(rule, e, "identifier", reference.Child("identifier"))
	}
	if configured.ODS != "" && e.Child("identifier") == nil {
		t.ensure(rule, e, "identifier.value", configured.ODS)
		e.Set("identifier.system", odsSystem)
	}
	t.ensure(rule, e, "name", cmp.Or(configured.Name, "Not known"))
	return e
}

func odsCode(organisation *fhir.Element) string {
	for _, id := range organisation.All("identifier") {
		if bars.SameSystem(id.Get("system"), odsSystem) {
			return strings.Join(strings.Fields(id.Get("value")), "")
		}
	}
	return ""
}

// endpoint fills in one end of the header, and returns its Directory of Services id, if it has one.
func (t *translation) endpoint(to, from, organisation *fhir.Element, configured fhirmap.Service) string {
	const rule = "uec-party"
	ods := odsCode(organisation)
	if t.toBaRS && bars.ServiceID(from.Get("endpoint")) == "" {
		services := append([]fhirmap.Service{configured}, t.Directory...)
		if i := slices.IndexFunc(services, func(s fhirmap.Service) bool { return s.ServiceID != "" && strings.EqualFold(s.ODS, ods) }); i >= 0 {
			t.Supply(rule, narrate.Derived, to.AddValue("endpoint", bars.Endpoint(services[i].ServiceID)))
		} else {
			t.Warn(finding.Endpoint, t.in.header, "no service id is configured for the "+to.Name+", so its own endpoint or ODS code stands in")
		}
	}
	t.copyChildren(rule, to, from)
	t.ensure(rule, to, "endpoint", odsSystem+"|"+cmp.Or(ods, "UNKNOWN"))
	return bars.ServiceID(to.Get("endpoint"))
}

func (t *translation) partiesToBaRS() {
	const rule = "uec-party"
	from, header, task := t.in.header, t.out.header, t.in.request
	for _, p := range triageSystem {
		if e := cmp.Or(extensionsLike(from.Child("source"), strings.ToLower(p.stu3))...); fhirx.Value(e.Choice("value")) != "" {
			if header.Child("extension") == nil {
				fhirx.AddExtension(header, nhsProfile+"CDSSExtension")
			}
			t.put(rule, fhirx.AddExtension(header.Child("extension"), p.r4), "valueString", e.Choice("value"))
			t.Ignore(structure, e.Child("url"))
		}
	}
	agents := slices.Concat(task.All("requester.agent"), t.in.referral.All("requester.agent"))
	sender := t.organisation(t.Sender, slices.Concat(from.All("sender"), agents, task.All("requester.onBehalfOf"))...)
	fhirx.Refer(header, "sender", sender)
	t.endpoint(header.Add("source"), from.Child("source"), sender, t.Sender)
	t.ensure(rule, header, "source.name", cmp.Or(fhirx.NameOf(sender), "Not known"))
	t.requesterToBaRS(sender, agents)

	receiver := t.organisation(t.Receiver, task.Child("owner"), from.Child("responsible"), from.Child("receiver"))
	destination := header.Add("destination")
	fhirx.Refer(destination, "receiver", receiver)
	service, system, id := t.add("HealthcareService", nil), odsSystem, odsCode(receiver)
	if serviceID := t.endpoint(destination, from.Child("destination"), receiver, t.Receiver); serviceID != "" {
		system, id = nhs+"Id/dos-service-id", serviceID
	}
	if id != "" {
		t.Supply(rule, narrate.Derived, service.Set("identifier.value", id))
		service.Set("identifier.system", system)
	}
	service.AddValue("active", "true")
	service.AddValue("name", cmp.Or(fhirx.NameOf(receiver), "Not known"))
	fhirx.Refer(service, "providedBy", receiver)
	fhirx.Refer(t.out.request, "performer", service)
	t.copyNamed(rule, header, from, "implicitRules modifierExtension")
}

// requesterToBaRS takes the practitioner whom the request or the call names, or else one who works for the sender.
func (t *translation) requesterToBaRS(sender *fhir.Element, agents []*fhir.Element) {
	person := t.party("Practitioner", append(agents, t.in.encounter.All("participant.individual")...)...)
	hasRole := false
	for _, role := range t.All("PractitionerRole") {
		holder := t.made[t.Resolve(role.Child("practitioner"))]
		if person == nil && t.made[t.Resolve(role.Child("organization"))] == sender {
			person = holder
		}
		hasRole = hasRole || person != nil && holder == person
	}
	if person == nil {
		person = t.add("Practitioner", nil)
	}
	if fhirx.Refer(t.out.request, "requester", person); !hasRole {
		role := t.add("PractitionerRole", nil)
		fhirx.Refer(role, "practitioner", person)
		fhirx.Refer(role, "organization", sender)
	}
}

func (t *translation) partiesFromBaRS() {
	const rule = "uec-party"
	from, header, request, task := t.in.header, t.out.header, t.in.request, t.out.request
	sender := t.organisation(t.Sender, from.Child("sender"))
	fhirx.Refer(header, "sender", sender)
	source := header.Add("source")
	t.endpoint(source, from.Child("source"), sender, t.Sender)
	t.ensure(rule, source, "software", "Not known")
	t.ensure(rule, source, "version", "Not known")
	// The guide's table has modifier extensions, and its example plain ones, which no receiver has to refuse.
	for _, p := range triageSystem {
		if e := valueOfExtensionLike(cmp.Or(extensionsLike(from, "cdssextension")...), strings.ToLower(p.r4)); fhirx.Value(e) != "" {
			t.put(rule, fhirx.AddExtension(source, stu3Profile+"Extension-"+p.stu3+"-1"), "valueString", e)
		}
	}
	requester := task.Add("requester")
	if person := t.party("Practitioner", request.Child("requester")); person != nil {
		fhirx.Refer(requester, "agent", person)
		fhirx.Refer(requester, "onBehalfOf", sender)
		fhirx.Refer(t.out.encounter.Add("participant"), "individual", person)
	} else {
		fhirx.Refer(requester, "agent", sender)
	}

	service := t.follow("HealthcareService", request.All("performer")...)
	receiver := t.organisation(t.Receiver, from.Find("destination.receiver"), service.Child("providedBy"))
	fhirx.Refer(header, "responsible", receiver)
	fhirx.Refer(task, "owner", receiver)
	id := t.endpoint(header.Add("destination"), from.Child("destination"), receiver, t.Receiver)
	for _, identifier := range service.All("identifier") {
		if text := identifier.Get("value"); text == id || text == odsCode(receiver) {
			t.Ignore(rule, identifier.Child("system"), identifier.Child("value"))
		}
	}
	if service != nil {
		if t.Ignore(structure, request.Find("performer.reference")); fhirx.NameOf(service) == fhirx.NameOf(receiver) {
			t.Ignore(rule, service.Child("name"))
		}
	}
	t.copyNamed(rule, header, from, "implicitRules modifierExtension")
}
