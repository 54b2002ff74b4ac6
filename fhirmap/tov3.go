package fhirmap

import (
	"cmp"
	"errors"
	"slices"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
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
	if err := cmp.Or(c.checkUseCase(), c.checkPatient()); err != nil {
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
	*narrate.Narrator[*string]
	m        *bars.Message
	r        *hl7v3.Request
	original *hl7v3.Request // that a validation outcome is applied to

	encounter, plan, patient, incident, requester *fhir.Element

	signs       []string        // of a threat to life
	threatening []*fhir.Element // the resources that hold one
	toldOf      []string        // the sender's lines of free text that name a danger
	assigners   []*fhir.Element // of the ids that were taken
	sentBy      *narrate.Note
	cuts        []Entry // of notes that stand for no element
}

func newToV3(bundle *fhir.Element, o Options) (*toV3, error) {
	m, err := bars.ReadMessage(bundle)
	if e, ok := errors.AsType[*bars.Error](err); ok {
		return nil, finding.New(finding.Unsupported, e.Path, e.Message)
	} else if err != nil {
		return nil, err
	}
	c := &toV3{conversion: newConversion(o), m: m, r: &hl7v3.Request{}, encounter: m.SenderEncounter(), plan: m.CarePlan(), patient: m.Patient()}
	c.ledger.entries, c.ledger.carried, c.ledger.dangers = c.entries, c.carried, c.dangers
	c.Narrator = narrate.New[*string](narrate.Source{Bundle: bundle, Resources: narrate.ResourcesOf(bundle), Resolve: m.Resolve, Clock: c.clock, Codes: c.Tables})
	for _, resource := range c.Resources {
		for _, e := range c.Modifiers(resource) {
			c.Warn(finding.Unexpected, e, "this may change the meaning of its resource; it is shown as a caution")
		}
	}
	c.incident = c.findIncident()
	c.Own = []*fhir.Element{m.Header, m.ServiceRequest, c.encounter, c.plan, c.patient, c.incident}
	return c, nil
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
	c.issuers()
	c.Leftovers()
}

// follow returns the first resource of a type that the references at path lead to.
func (c *toV3) follow(from *fhir.Element, path, resourceType string) *fhir.Element {
	for _, reference := range from.All(path) {
		if target := c.m.Resolve(reference); target != nil && target.ResourceType == resourceType {
			c.Ignore("reference", reference.Child("reference"))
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
		c.Map(rule, field, sources...)
	}
	return text != ""
}

// supply gives a field a value that has no element of its own in the bundle.
func (c *toV3) supply(rule string, fate narrate.Fate, field *string, text string) {
	*field = text
	c.Supply(rule, fate, field)
}
