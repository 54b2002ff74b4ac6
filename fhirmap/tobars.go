package fhirmap

import (
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
)

// ToBaRS translates a request into a BaRS referral, or into a validation
// request if the use case is one of Application 4. It refuses only a request
// with no incident location. Within a case, a resource keeps its fullUrl.
func ToBaRS(r *hl7v3.Request, o Options) (*fhir.Element, *Ledger, error) {
	c := &toBaRS{conversion: newConversion(o), r: r, values: r.Values(), bundle: fhir.New("Bundle")}
	if bars.UseCaseDisplay(c.UseCase) == "" {
		return nil, nil, finding.New(finding.Unsupported, "use case", "is not one of BaRS Application 4 or 6, such as a6t1")
	}
	if !locates(&r.Location) && !c.hasUnreadPlace() {
		return nil, nil, finding.New(finding.Missing, v3Encounter+"/location", noLocation)
	}
	c.validation = strings.HasPrefix(c.UseCase, "a4")
	c.book = narrate.NewBook[*string, *fhir.Element](128)
	c.organisations, c.repeats = map[string]*fhir.Element{}, map[string]int{}

	c.begin()
	c.parties()  // first, so that the first two Organizations are the sender and the receiver
	c.practice() // before any id that it may have issued
	c.identity()
	c.times()
	c.triage()
	c.patientDetails()
	c.contacts()
	c.location()
	c.flags()
	c.notes()
	c.permission()
	c.consent()
	c.leftovers()

	c.ledger.entries, c.ledger.carried = c.entries, c.carried
	return c.bundle, c.ledger, nil
}

const (
	v3Root      = "/AmbulanceRequest"
	v3Encounter = v3Root + "/pertinentInformation5/pertinentEncounterEvent"
)

type toBaRS struct {
	conversion
	r          *hl7v3.Request
	values     []hl7v3.Value
	validation bool
	dialect    Dialect

	book narrate.Book[*string, *fhir.Element]

	bundleID, stamp  string
	sent, clockStart string // as FHIR writes them
	remarks          []remark
	doubtsPriority   bool
	late             bool                     // the request was made in the hour that the clocks repeat, the second time round
	organisations    map[string]*fhir.Element // by ODS code, or for the issuer of an id, by name
	repeats          map[string]int           // of notes, so that equal ones get fullUrls of their own

	bundle, header, request, encounter, plan, patient, incident, sender *fhir.Element
}

// begin lays out the resources that every request has.
func (c *toBaRS) begin() {
	c.bundleID = c.firstRequestID()
	sent := c.requestTime()
	c.stamp, c.sent = bars.Stamp(sent.Instant), instant(sent)

	kind, display := "referral", "Transfer of Care"
	if c.validation {
		kind, display = "validation", "For Validation"
	}
	c.meta(c.bundle, nhsProfile+"BARSBundleMessage")
	c.bundle.AddValue("type", "message")

	c.header = c.add("MessageHeader", "", nhsProfile+"BARSMessageHeader-servicerequest-request")
	c.request = c.add("ServiceRequest", "", nhsProfile+"BARSServiceRequest-request-"+kind)
	c.encounter, c.plan, c.patient = c.add("Encounter", ""), c.add("CarePlan", ""), c.add("Patient", "")
	if c.validation {
		c.incident = c.add("Location", "")
	} else {
		c.incident = c.add("Location", "", ukProfile+"UKCore-Location", ukProfile+"BARSLocation-incident-location")
	}

	fhirx.Coding(c.header.Add("eventCoding"), nhsCodes+"message-events-bars", "servicerequest-request", "Service Request - Request")
	c.header.AddValue("definition", nhs+"MessageDefinition/bars-message-servicerequest-request-"+kind)
	fhirx.Refer(c.header, "focus", c.request)

	category := c.request.Add("category")
	fhirx.Coding(category.Add("coding"), nhsCodes+"message-category-servicerequest", kind, display)
	c.book.Supply("use-case", narrate.Defaulted, fhirx.Coding(category.Add("coding"), useCaseCodes, c.UseCase, bars.UseCaseDisplay(c.UseCase)))
	if c.UseCase == "a6t2" || c.UseCase == "a6t3" {
		c.book.Supply("use-case", narrate.Defaulted, category.AddValue("text", bars.UseCaseDisplay(c.UseCase)))
	}
	for _, e := range []*fhir.Element{c.request, c.plan} {
		e.AddValue("status", "active")
		e.AddValue("intent", "plan")
		c.about(e, c.patient)
	}
	fhirx.Refer(c.request, "basedOn", c.plan)
	fhirx.Refer(c.request, "locationReference", c.incident)
	fhirx.Refer(c.encounter, "subject", c.patient)
	fhirx.Coding(c.encounter.Add("class"), hl7Codes+"v3-ActCode", "EMER", "emergency")
}

// add appends a resource. Its type and name make its fullUrl. With no profile it gets UK Core's.
func (c *toBaRS) add(resourceType, name string, profiles ...string) *fhir.Element {
	entry := c.bundle.Add("entry")
	entry.AddValue("fullUrl", "urn:uuid:"+deriveID(c.bundleID, resourceType, name))
	resource := entry.AddResource("resource", resourceType)
	if profiles == nil {
		profiles = []string{ukProfile + "UKCore-" + resourceType}
	}
	c.meta(resource, profiles...)
	return resource
}

func (c *toBaRS) meta(resource *fhir.Element, profiles ...string) *fhir.Element {
	meta := resource.Add("meta")
	meta.AddValue("lastUpdated", c.stamp)
	for _, profile := range profiles {
		meta.AddValue("profile", profile)
	}
	return meta
}

func (c *toBaRS) about(resource, subject *fhir.Element) {
	fhirx.Refer(resource, "subject", subject)
	fhirx.Refer(resource, "encounter", c.encounter)
}

// put maps a field to a path below parent. It does nothing for an empty field.
func (c *toBaRS) put(rule string, parent *fhir.Element, path string, field *string) *fhir.Element {
	return c.mapTo(rule, parent.Set(path, *field), field)
}

// mapTo records that target, unless it is nil, stands for the fields.
func (c *toBaRS) mapTo(rule string, target *fhir.Element, fields ...*string) *fhir.Element {
	if target != nil {
		c.link(rule, narrate.Mapped, target, fields...)
	}
	return target
}

func (c *toBaRS) link(rule string, fate narrate.Fate, target *fhir.Element, fields ...*string) {
	for _, field := range fields {
		if *field != "" {
			c.book.Link(rule, fate, target, field)
		}
	}
}

// pathOf finds a field in the source, for a warning.
func (c *toBaRS) pathOf(field *string) func() string {
	return func() string {
		for _, v := range c.values {
			if v.Field == field {
				return v.Path()
			}
		}
		return v3Root
	}
}

// consent is the implied consent to direct care, which BaRS requires of every request.
func (c *toBaRS) consent() {
	consent := c.add("Consent", "")
	consent.AddValue("status", "active")
	fhirx.AddConcept(consent, "scope", hl7Codes+"consentscope", "patient-privacy", "Privacy Consent")
	c.book.Supply("consent", narrate.Defaulted, fhirx.AddConcept(consent, "category", nhsCodes+"consent-categories-bars", "DRC", "Direct Care"))
	c.book.Supply("consent", narrate.Defaulted, fhirx.AddConcept(consent, "policyRule", hl7Codes+"v3-ActCode", "IMPLIED", "implied consent"))
	fhirx.Refer(consent, "patient", c.patient)
	consent.AddValue("dateTime", c.clockStart)
}
