package bars

import (
	"cmp"
	"time"

	"github.com/itkbars/itkbars/fhir"
)

// Acceptance is what a receiver adds to a message that it has taken.
type Acceptance struct {
	// Seed is what new ids are derived from. It must differ from case to case,
	// which Bundle.id may not: use the X-Request-Id.
	Seed string
	Now  time.Time
	// CaseReference is the receiver's case number. If it is empty on an update,
	// the earlier one stands.
	CaseReference string
	// CaseSystem is the URL of the receiver's case numbering. The default is a
	// URN derived from the destination's service id.
	CaseSystem string
	// Previous is the last answer given in this case, for an update or a cancellation.
	Previous *Message
}

// Answer returns the synchronous answer to m: the bundle echoed, with the
// receiver's resource ids. Any id supplied on a new request, other than that of
// the sender's Encounter, is replaced, and a planned Encounter holding the case
// reference is added. Later messages get the same ids as before. A response is
// echoed as it came.
func (m *Message) Answer(a Acceptance) *fhir.Element {
	if m.Kind == Response {
		return m.Bundle.Clone()
	}
	d := m.draft()
	d.headerFirst()
	sender, receiver := d.encounters()
	var before *fhir.Element
	if a.Previous != nil {
		before = a.Previous.ReceiverEncounter()
		if known := a.Previous.counterpart(d, entry{fullURL(receiver), receiver}); known != nil && known != before {
			receiver = nil // a further Encounter of the sender's
		}
	}
	if m.Kind == NewRequest {
		receiver = nil
	}
	d.assignIDs(a, sender, receiver)
	if m.Kind == Cancellation {
		return d.Bundle
	}

	switch {
	case receiver == nil && before != nil:
		receiver = d.adopt(before)
	case receiver == nil:
		receiver = d.addPlannedEncounter(a, sender)
	}
	receiver.Set("id", cmp.Or(before.Get("id"), receiver.Get("id"), deriveID("receiver's Encounter", a.Seed)))
	if reference := cmp.Or(a.CaseReference, before.Get("identifier.value")); reference != "" {
		remove(receiver, "identifier")
		receiver.Set("identifier.system", cmp.Or(a.CaseSystem, before.Get("identifier.system"),
			"urn:uuid:"+deriveID("case numbers", m.DestinationID())))
		receiver.Set("identifier.value", reference)
	}
	return d.Bundle
}

func (m *Message) assignIDs(a Acceptance, sender, receiver *fhir.Element) {
	// Counterparts are all found first, since finding one may go by a supplied id.
	ids := make([]string, len(m.entries))
	taken := map[string]bool{"": true}
	for i, e := range m.entries {
		if e.resource == m.Header || e.resource == receiver {
			continue
		}
		id := a.Previous.counterpart(m, e).Get("id")
		if e.resource == sender || a.Previous == nil && m.Kind != NewRequest {
			id = cmp.Or(e.resource.Get("id"), id)
		}
		if taken[id] {
			id = deriveID("resource", a.Seed, e.url)
		}
		ids[i], taken[id] = id, true
	}
	for i, e := range m.entries {
		e.resource.Set("id", ids[i])
	}
}

func (m *Message) addPlannedEncounter(a Acceptance, sender *fhir.Element) *fhir.Element {
	encounter := addEntry(m.Bundle, "urn:uuid:"+deriveID("receiver's Encounter", a.Seed), "Encounter")
	encounter.Set("meta.lastUpdated", Stamp(a.Now))
	encounter.Set("meta.profile", ukProfile+"UKCore-Encounter")
	encounter.Set("status", "planned")
	setCoding(encounter.Add("class"), hl7+"v3-ActCode", "EMER", "emergency")
	encounter.Set("subject.reference", fullURL(m.Patient()))
	for _, episode := range sender.All("episodeOfCare") {
		encounter.Append(episode.Clone())
	}
	encounter.Set("period.start", dateTime(a.Now))
	return encounter
}
