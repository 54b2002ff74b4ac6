package bars

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/ids"
)

// ID returns Bundle.id.
func (m *Message) ID() string { return m.Bundle.Get("id") }

// ServiceRequestID returns the id that the receiver gave the ServiceRequest.
// On a new request it is absent, or a placeholder.
func (m *Message) ServiceRequestID() string { return m.ServiceRequest.Get("id") }

// EchoedRequestID returns, in upper case, the HL7 v3 request id that the
// ServiceRequest carries as current. It is "" if there is none, or several.
func (m *Message) EchoedRequestID() (found string) {
	for _, e := range m.ServiceRequest.All("identifier") {
		if id := V3RequestID(e); id != "" && fold(e.Get("use")) != "old" {
			if found != "" && found != id {
				return ""
			}
			found = id
		}
	}
	return found
}

// V3RequestID returns, in upper case, the HL7 v3 request id that an Identifier
// holds as a urn:uuid, or "".
func V3RequestID(identifier *fhir.Element) string {
	id, isUUID := strings.CutPrefix(fold(identifier.Get("value")), "urn:uuid:")
	if !isUUID || !ids.IsUUID(id) || fold(identifier.Get("system")) != "urn:ietf:rfc:3986" {
		return ""
	}
	return strings.ToUpper(id)
}

// SourceID returns the service id of the message's sender. The official
// validation responses do not reverse the request's endpoints, so match a
// response to its case by [Message.RespondsTo] or [Message.ServiceRequestID].
func (m *Message) SourceID() string { return ServiceID(m.Header.Get("source.endpoint")) }

// DestinationID returns the service id that the message is addressed to.
func (m *Message) DestinationID() string { return ServiceID(m.Header.Get("destination.endpoint")) }

// SenderODS returns the ODS code of the organisation that sent the message.
func (m *Message) SenderODS() string { return m.odsCode(m.Header.Child("sender")) }

// ReceiverODS returns the ODS code of the organisation that it is addressed to.
func (m *Message) ReceiverODS() string { return m.odsCode(m.Header.Find("destination.receiver")) }

func (m *Message) odsCode(reference *fhir.Element) string {
	return cmp.Or(identifier(m.Resolve(reference), systemODS), identifier(reference, systemODS))
}

func identifier(owner *fhir.Element, system string) string {
	for _, id := range owner.All("identifier") {
		if SameSystem(id.Get("system"), system) {
			return strings.TrimSpace(id.Get("value"))
		}
	}
	return ""
}

// RequesterRole returns the SDS role profile id and job role code of the
// practitioner who made the request, for a [Request]. Either may be "".
func (m *Message) RequesterRole() (id, code string) {
	requester := m.Resolve(m.ServiceRequest.Child("requester"))
	if requester == nil {
		return "", ""
	}
	id = identifier(requester, systemRoleProfile)
	for _, role := range m.Resources("PractitionerRole") {
		if role != requester && m.Resolve(role.Child("practitioner")) != requester {
			continue
		}
		id = cmp.Or(id, identifier(role, systemRoleProfile))
		for _, coding := range role.All("code.coding") {
			if system := coding.Get("system"); SameSystem(system, systemJobRole) || system == systemJobRoleOID {
				code = cmp.Or(code, coding.Get("code"))
			}
		}
	}
	return id, code
}

// Patient returns the subject of the ServiceRequest, or else the first Patient.
func (m *Message) Patient() *fhir.Element {
	return cmp.Or(m.follow(m.ServiceRequest, "subject", "Patient"), m.first("Patient"))
}

// NHSNumber returns the patient's NHS number without spaces. It is not checked.
func (m *Message) NHSNumber() string {
	return strings.ReplaceAll(identifier(m.Patient(), systemNHSNumber), " ", "")
}

// CarePlan returns the plan that the ServiceRequest is based on. In a response,
// a plan made in the responder's Encounter comes first. Where that leaves a
// choice, entry order plays no part: it is one that stands, of the message's own
// sender, active rather than completed, and the latest.
func (m *Message) CarePlan() *fhir.Element {
	plans := m.Resources("CarePlan")
	own, other := m.encounters()
	basis := m.follow(m.ServiceRequest, "basedOn", "CarePlan")
	madeIn := func(plan, encounter *fhir.Element) bool {
		return encounter != nil && m.Resolve(plan.Child("encounter")) == encounter
	}
	if m.Kind == Response {
		own, other = other, own
		if made := slices.DeleteFunc(slices.Clone(plans), func(p *fhir.Element) bool { return !madeIn(p, own) }); len(made) > 0 {
			plans, basis = made, nil
		}
	}
	if basis != nil || len(plans) == 0 {
		return basis
	}
	merit := func(plan *fhir.Element) int {
		s := status(plan)
		return score(oneOf(s, "active", "completed"), madeIn(plan, own), !madeIn(plan, other), s == "active")
	}
	return slices.MaxFunc(plans, func(a, b *fhir.Element) int {
		return cmp.Or(cmp.Compare(merit(a), merit(b)), lastUpdated(a).Compare(lastUpdated(b)), cmp.Compare(fullURL(b), fullURL(a)))
	})
}

// SenderEncounter returns the Encounter of the service that made the request,
// in a response too. A cancellation has none.
func (m *Message) SenderEncounter() *fhir.Element {
	sender, _ := m.encounters()
	return sender
}

// ReceiverEncounter returns the Encounter of the service that took the request:
// the one added by a synchronous answer, or reported on by a response.
func (m *Message) ReceiverEncounter() *fhir.Element {
	_, receiver := m.encounters()
	return receiver
}

// SenderReference returns the requesting service's own case number.
func (m *Message) SenderReference() string { return m.SenderEncounter().Get("identifier.value") }

// CaseReference returns the receiver's case number. A receiver need not give one.
func (m *Message) CaseReference() string { return m.ReceiverEncounter().Get("identifier.value") }

// JourneyID returns the id that follows the patient from service to service.
func (m *Message) JourneyID() string {
	episode := cmp.Or(m.SenderEncounter().Child("episodeOfCare"), m.ReceiverEncounter().Child("episodeOfCare"))
	id := cmp.Or(episode.Get("reference"), episode.Get("identifier.value"))
	return id[strings.LastIndexAny(id, "/:")+1:]
}

// encounters tells the two sides' Encounters apart. References decide where
// there are any; the official status response has none, and identifier systems
// and entry order mean nothing.
func (m *Message) encounters() (sender, receiver *fhir.Element) {
	if m.Kind == Response {
		receiver = m.focus("Encounter")
	}
	if sender = m.follow(m.ServiceRequest, "encounter", "Encounter"); sender == receiver {
		sender = nil
	}
	var others []*fhir.Element
	for _, e := range m.Resources("Encounter") {
		if e != sender && e != receiver && identifier(e, systemITKRequest) == "" {
			others = append(others, e)
		}
	}
	if len(others) == 0 {
		return sender, receiver
	}
	least, most := others[0], others[0]
	for _, e := range others[1:] {
		if compareSides(e, least) < 0 {
			least = e
		}
		if compareSides(e, most) >= 0 {
			most = e
		}
	}
	if sender == nil && receiver == nil && least == most && m.Kind == Response {
		return nil, most
	}
	if sender == nil {
		sender = least
	}
	if receiver == nil && most != sender {
		receiver = most
		if m.Kind == Response && m.Validation {
			receiver = m.validator(slices.DeleteFunc(others, func(e *fhir.Element) bool { return e == sender }))
		}
	}
	return sender, receiver
}

// validator tells a validator's own Encounter from that of the ambulance request which it led to.
func (m *Message) validator(encounters []*fhir.Element) *fhir.Element {
	merit := func(e *fhir.Element) int {
		return score(hasResponderReason(e), m.hasOutcome(e), status(e) == "cancelled", status(e) == "finished", status(e) != "planned")
	}
	return slices.MaxFunc(encounters, func(a, b *fhir.Element) int {
		return cmp.Or(cmp.Compare(merit(a), merit(b)),
			parseStamp(b.Get("period.start")).Compare(parseStamp(a.Get("period.start"))), cmp.Compare(fullURL(b), fullURL(a)))
	})
}

// score ranks by signs, of which each outweighs all that follow it.
func score(signs ...bool) (total int) {
	for _, good := range signs {
		if total *= 2; good {
			total++
		}
	}
	return total
}

func hasResponderReason(encounter *fhir.Element) bool {
	code := encounter.Get("reasonCode.coding.code")
	return code == triageOutcome || RejectionDisplay(code) != ""
}

// compareSides is positive if a is more likely than b to be the receiver's.
func compareSides(a, b *fhir.Element) int {
	return cmp.Or(
		cmp.Compare(receiverSigns(a), receiverSigns(b)),
		parseStamp(a.Get("period.start")).Compare(parseStamp(b.Get("period.start"))),
		lastUpdated(a).Compare(lastUpdated(b)),
	)
}

func receiverSigns(encounter *fhir.Element) int {
	signs := 0
	switch status(encounter) {
	case "planned", "arrived", "cancelled": // never a sender's
		signs += 4
	case "triaged":
		signs--
	}
	if hasResponderReason(encounter) {
		signs += 2
	}
	return signs
}
