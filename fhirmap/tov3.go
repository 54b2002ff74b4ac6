package fhirmap

import (
	"errors"
	"slices"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
)

// ToV3 translates a BaRS request, update, cancellation or final validation
// response. It refuses any other message, one with no incident location, and
// one that leaves in doubt who the patient is. The order of entries makes no
// difference.
func ToV3(bundle *fhir.Element, o Options) (*hl7v3.Request, *Ledger, error) {
	c, err := newToV3(bundle, o)
	if err != nil {
		return nil, nil, err
	}
	if c.m.Kind == bars.Response && c.m.Report().Stage != bars.Final {
		return nil, nil, finding.New(finding.Unsupported, c.m.Header.Path()+".eventCoding",
			"a status, interim or rejection response has no HL7 v3 form of its own; the gateway applies it to its case")
	}
	if err := c.checkPatient(); err != nil {
		return nil, nil, err
	}
	if c.incident == nil {
		message := noLocation
		if c.m.Kind == bars.Cancellation {
			message += "; the gateway builds a cancellation from its case"
		}
		return nil, nil, finding.New(finding.Missing, c.m.ServiceRequest.Path()+".locationReference", message)
	}
	c.translate()
	c.writeNotes()
	c.requestID()
	return c.r, c.ledger, nil
}

type toV3 struct {
	conversion
	m        *bars.Message
	r        *hl7v3.Request
	original *hl7v3.Request // that a validation outcome is applied to

	resources []*fhir.Element // contained ones too
	byType    map[string][]*fhir.Element
	modifiers map[*fhir.Element][]*fhir.Element
	roles     map[*fhir.Element][]*fhir.Element // by practitioner

	encounter, plan, patient, incident, requester *fhir.Element

	links  []link
	taken  map[*fhir.Element]extent
	quoted []*fhir.Element // in the text of the line being made
	lines  []*line
	order  map[*fhir.Element]int // of supportingInfo

	sent hl7v3.Time
}

// An extent says how much of an element has been dealt with.
type extent uint8

const (
	valueOnly extent = iota + 1 // so that an extension on it is still found
	whole
)

func newToV3(bundle *fhir.Element, o Options) (*toV3, error) {
	m, err := bars.ReadMessage(bundle)
	if e, ok := errors.AsType[*bars.Error](err); ok {
		return nil, finding.New(finding.Unsupported, e.Path, e.Message)
	} else if err != nil {
		return nil, err
	}
	c := &toV3{
		conversion: newConversion(o), m: m, r: &hl7v3.Request{},
		encounter: m.SenderEncounter(), plan: m.CarePlan(), patient: m.Patient(),
		links: make([]link, 0, 384), taken: make(map[*fhir.Element]extent, 440), byType: make(map[string][]*fhir.Element, 16),
	}
	c.ledger.entries, c.ledger.carried, c.ledger.dangers = c.entries, c.carried, c.dangers
	for _, resource := range bundle.All("entry.resource") {
		c.index(resource)
	}
	c.incident = c.findIncident()
	return c, nil
}

func (c *toV3) index(resource *fhir.Element) {
	c.resources = append(c.resources, resource)
	c.byType[resource.ResourceType] = append(c.byType[resource.ResourceType], resource)
	c.findModifiers(resource, resource)
	if resource.Name == "resource" {
		c.addModifiers(resource, resource.Parent().All("modifierExtension")...)
	}
	for _, child := range resource.Children {
		if child.Name == "contained" {
			c.index(child)
		}
	}
}

func (c *toV3) translate() {
	c.requestTime()
	c.notices()
	c.parties()
	c.identity()
	c.times()
	c.triage()
	c.patientDetails()
	c.contacts()
	c.location()
	c.flags()
	c.permission()
	c.notes()
	c.leftovers()
}

// all returns the resources of a type.
func (c *toV3) all(resourceType string) []*fhir.Element { return slices.Clone(c.byType[resourceType]) }

// follow returns the first resource of a type that the references at path lead to.
func (c *toV3) follow(from *fhir.Element, path, resourceType string) *fhir.Element {
	for _, reference := range from.All(path) {
		if target := c.m.Resolve(reference); target != nil && target.ResourceType == resourceType {
			c.ignore("reference", reference.Child("reference"))
			return target
		}
	}
	return nil
}

// concerns reports whether a resource's subject, if it names one, is one of these.
func (c *toV3) concerns(resource *fhir.Element, subjects ...*fhir.Element) bool {
	subject := resource.Child("subject")
	return subject == nil || slices.Contains(subjects, c.m.Resolve(subject))
}

// take maps an element's value to a field, as one line. It reports whether there was one.
func (c *toV3) take(rule string, field *string, e *fhir.Element) bool {
	return c.takeAs(rule, field, words.OneLine(fhirx.Value(e)), e)
}

// takeAs gives a field a value that stands for the sources. It does nothing for "".
func (c *toV3) takeAs(rule string, field *string, text string, sources ...*fhir.Element) bool {
	if text != "" {
		*field = text
		c.link(Mapped, rule, field, sources...)
	}
	return text != ""
}

func (c *toV3) ignore(rule string, elements ...*fhir.Element) {
	for _, e := range elements {
		if e != nil && c.taken[e] == 0 {
			c.link(Ignored, rule, nil, e)
		}
	}
}

// ignoreWhole also ignores everything inside the elements.
func (c *toV3) ignoreWhole(rule string, elements ...*fhir.Element) {
	for _, e := range elements {
		if e != nil {
			c.links, c.taken[e] = append(c.links, link{nil, e, Ignored, rule}), whole
		}
	}
}

func (c *toV3) link(fate Fate, rule string, field *string, sources ...*fhir.Element) {
	for _, e := range sources {
		if e != nil {
			c.links, c.taken[e] = append(c.links, link{field, e, fate, rule}), valueOnly
		}
	}
}

// supply gives a field a value that has no element of its own in the bundle.
func (c *toV3) supply(rule string, fate Fate, field *string, text string) {
	*field = text
	c.links = append(c.links, link{field, nil, fate, rule})
}
