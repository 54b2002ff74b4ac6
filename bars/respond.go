package bars

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
)

// StatusChange is what a receiver has to report of a case.
type StatusChange struct {
	// Status is the new status of the receiver's Encounter. For a referral it is
	// planned, in-progress, arrived or finished; for a validation request,
	// in-progress gives the interim response and finished the final one.
	// Cancelled is a rejection.
	Status  string
	Reason  string   // for a rejection: RRNA, FC or OTH
	Text    string   // for a rejection; required with OTH
	Outcome *Outcome // for a final response, and no other
	// RequestID is the Bundle.id of the original request, which a response must
	// cite even after an update with another. "" is that of the latest version.
	RequestID string
	// Seed is what the new Bundle.id is derived from. It must differ from
	// response to response: use the X-Request-Id that this one will travel under.
	Seed string
	Now  time.Time
}

// Respond returns a status, rejection, interim or final response. m is the receiver's latest
// answer to the request, which holds its ids and its Encounter. The response is
// addressed to the request's source.
func (m *Message) Respond(c StatusChange) (*fhir.Element, error) {
	if err := m.checkChange(c); err != nil {
		return nil, err
	}
	d := m.draft()
	d.headerFirst()
	sender, encounter := d.encounters()
	if encounter == nil {
		encounter = d.addPlannedEncounter(Acceptance{Seed: m.ID() + m.ServiceRequestID(), Now: c.Now}, sender)
	}
	d.keepOnly(func(resource *fhir.Element) bool {
		// A third Encounter would read as an ambulance request.
		return resource == sender || resource == encounter || c.Outcome != nil && resource.ResourceType != "Encounter" ||
			oneOf(resource.ResourceType, "Organization", "Practitioner", "PractitionerRole", "HealthcareService")
	})

	stamp := stampAfter(c.Now, encounter)
	encounter.Set("meta.lastUpdated", stamp)
	encounter.Set("status", c.Status)
	remove(encounter, "reasonCode")
	if c.Status == "cancelled" {
		reason := encounter.Add("reasonCode")
		addCoding(reason, systemRejection, strings.ToUpper(c.Reason), RejectionDisplay(c.Reason))
		reason.Set("text", strings.TrimSpace(c.Text))
	} else if m.Validation {
		addCoding(encounter.Add("reasonCode"), nhs+"CodeSystem/message-reason-encounter",
			triageOutcome, "Validation of triage outcome")
	}

	d.reverseHeader(encounter, cmp.Or(c.RequestID, m.ID()))
	if c.Outcome != nil {
		d.conclude(c, encounter)
	}
	d.Header.Set("meta.lastUpdated", stamp)
	d.Header.Parent().Set("fullUrl", "urn:uuid:"+deriveID("response header", m.ID(), c.Seed))
	d.Bundle.Set("id", deriveID("response", m.ID(), c.Seed, c.Status, Stamp(c.Now)))
	d.Bundle.Set("meta.lastUpdated", stamp)
	d.Bundle.Set("timestamp", dateTime(c.Now))
	return d.Bundle, nil
}

func (m *Message) checkChange(c StatusChange) error {
	switch {
	case m.Kind != NewRequest && m.Kind != Update:
		return errors.New("only a request or an update can be responded to")
	case m.Validation && c.Status == "finished":
		return c.Outcome.check()
	case c.Outcome != nil:
		return errors.New("only a finished validation has an outcome")
	case c.Status != "cancelled":
		if m.Validation && c.Status != "in-progress" {
			return errors.New("the status of a validation must be in-progress, finished or cancelled")
		}
		if !oneOf(c.Status, "planned", "in-progress", "arrived", "finished") {
			return errors.New("the status must be planned, in-progress, arrived, finished or cancelled")
		}
	case !m.Validation && !oneOf(m.UseCase, "a6t2", "a6t3"):
		return errors.New("of referrals, only call assist and mutual aid requests can be rejected")
	case RejectionDisplay(c.Reason) == "":
		return errors.New("a rejection needs a reason: RRNA, FC or OTH")
	case fold(c.Reason) == "oth" && strings.TrimSpace(c.Text) == "":
		return errors.New("a rejection for reason OTH needs text")
	}
	return nil
}

// reverseHeader rewrites a draft's header as that of a response to it.
func (m *Message) reverseHeader(focus *fhir.Element, requestID string) {
	header, request := m.Header, m.Header.Clone()
	responder := m.Resolve(header.Find("destination.receiver"))
	header.Children = nil
	header.Set("meta.profile", nhsProfile+"BARSMessageHeader-"+eventResponse)
	for _, extension := range request.All("extension") {
		if SameSystem(extension.Get("url"), nhsProfile+"CDSSExtension") { // it names the requester's system, even here
			header.Append(extension.Clone())
		}
	}
	setCoding(header.Add("eventCoding"), systemEvent, eventResponse, "Service Request - Response")
	header.Set("destination.endpoint", request.Get("source.endpoint"))
	header.Set("destination.receiver.reference", request.Get("sender.reference"))
	header.Set("sender.reference", request.Get("destination.receiver.reference"))
	header.Set("source.name", cmp.Or(responder.Get("name"), request.Get("destination.name")))
	header.Set("source.endpoint", request.Get("destination.endpoint"))
	setReason(header, "new", "New")
	header.Set("response.identifier", requestID)
	header.Set("response.code", "ok") // even for a rejection
	header.Set("focus.reference", fullURL(focus))
	if m.Validation {
		header.Set("definition", definitionURL+"response-validation-interim")
	} else {
		header.Set("definition", definitionURL+"response-referral-short")
	}
}
