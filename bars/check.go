package bars

import (
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
)

// Check applies the workflow and content rules that the standard makes a
// receiver enforce, and returns the first breach as an [*Error]. It lets pass
// whatever else a dispatcher could act on. Rules that need the receiver's own
// records or configuration are the caller's: repeats, unknown ids, the
// destination, and which use cases it offers.
func (m *Message) Check() error {
	rules := []func() *Error{m.checkBundle, m.checkVersion, m.checkReason, m.checkCategory}
	switch m.Kind {
	case NewRequest, Update:
		rules = append(rules, m.checkStatuses, m.checkContacts, m.checkConsent, m.checkLocation)
	case Cancellation:
		rules = append(rules, m.checkCancellation)
	case Response:
		rules = append(rules, m.checkResponse)
	}
	for _, rule := range rules {
		if err := rule(); err != nil {
			return err
		}
	}
	return nil
}

func (m *Message) checkBundle() *Error {
	if fold(m.Bundle.Get("type")) != "message" {
		return BrokenRule.At("Bundle.type", "must be message")
	}
	if m.ID() == "" {
		return BrokenRule.At("Bundle.id", "is required")
	}
	for _, e := range m.entries {
		if e.url != "" && m.targets[urlKey(e.url)] != e.resource {
			return BrokenRule.At(e.resource.Parent().Path()+".fullUrl", "repeats that of an earlier entry")
		}
	}
	return nil
}

func (m *Message) checkVersion() *Error {
	const path = "Bundle.meta.versionId"
	version := strings.TrimSpace(m.Bundle.Get("meta.versionId"))
	if version == "" {
		return BrokenRule.At(path, "is required: it gives the version of the application")
	}
	if !oneOf(majorVersion(version), "1", "2") {
		return Unprocessable.At(path, "only major versions 1 and 2 are supported")
	}
	return nil
}

func majorVersion(version string) string {
	major, _, _ := strings.Cut(version, ".")
	return major
}

func (m *Message) checkReason() *Error {
	path := m.Header.Path() + ".reason"
	if m.Kind == Cancellation {
		if !oneOf(m.reason(), "update", "delete") {
			return BrokenRule.At(path, "must be update when the ServiceRequest is revoked or entered in error")
		}
	} else if !oneOf(m.reason(), "new", "update") {
		return BrokenRule.At(path, "must be new or update")
	}
	return nil
}

func (m *Message) checkCategory() *Error {
	path := m.ServiceRequest.Path() + ".category"
	switch {
	case m.category == "":
		return BrokenRule.At(path, "must include referral or validation")
	case m.UseCase != "":
		if isValidation(m.UseCase) != m.Validation {
			return BrokenRule.At(path, "the use case does not belong to the category")
		}
	case m.Kind == NewRequest || m.Kind == Update || len(m.ServiceRequest.All("category.coding")) > 1:
		// A cancellation or response may leave it out: its case already has one.
		return BrokenRule.At(path, "must include a use case of Application 4 or 6, such as a6t1")
	}
	return nil
}

func (m *Message) checkStatuses() *Error {
	request := []string{"active"}
	encounter := []string{"in-progress", "triaged", "finished"}
	plan := []string{"active", "completed"}
	if m.Validation {
		encounter, plan = encounter[:2], plan[:1]
		if m.Kind == Update {
			request = append(request, "on-hold")
		}
	}
	if err := checkStatus(m.ServiceRequest, "ServiceRequest", request...); err != nil {
		return err
	}
	if err := checkStatus(m.SenderEncounter(), "Encounter", encounter...); err != nil {
		return err
	}
	return checkStatus(m.CarePlan(), "CarePlan", plan...)
}

func checkStatus(resource *fhir.Element, resourceType string, allowed ...string) *Error {
	if resource == nil {
		return BrokenRule.At("Bundle.entry", "there is no "+resourceType)
	}
	if !oneOf(status(resource), allowed...) {
		return BrokenRule.At(resource.Path()+".status",
			"the "+resourceType+" of this message must be "+strings.Join(allowed, " or "))
	}
	return nil
}

func (m *Message) checkContacts() *Error {
	patient := m.Patient()
	if patient == nil {
		return BrokenRule.At("Bundle.entry", "there is no Patient")
	}
	first := 0
	for _, contact := range patient.All("contact") {
		if slices.ContainsFunc(contact.All("extension"), isFirstRank) {
			first++
		}
	}
	if first != 1 {
		return BrokenRule.At(patient.Path()+".contact", "exactly one contact must have rank 1")
	}
	return nil
}

func isFirstRank(extension *fhir.Element) bool {
	rank := extension.Choice("value")
	return rank != nil && rank.Value == "1" &&
		SameSystem(extension.Get("url"), ukProfile+"Extension-UKCore-ContactRank")
}

func (m *Message) checkConsent() *Error {
	consents := m.Resources("Consent")
	for _, consent := range consents {
		for _, code := range consent.All("category.coding.code") {
			if fold(code.Value) == "drc" {
				return nil
			}
		}
	}
	path := "Bundle.entry"
	if len(consents) > 0 {
		path = consents[len(consents)-1].Path() + ".category"
	}
	return BrokenRule.At(path, "a Consent for direct care (DRC) is required")
}

func (m *Message) checkLocation() *Error {
	locations := m.Resources("Location")
	if linked := m.follow(m.ServiceRequest, "locationReference", "Location"); linked != nil {
		locations = append(locations, linked) // it may be contained
	}
	for _, location := range locations {
		for _, child := range location.Children {
			if oneOf(child.Name, "extension", "address", "position", "identifier", "name", "description") {
				return nil
			}
		}
	}
	return BrokenRule.At("Bundle.entry", "there is no Location that says where the incident is")
}

func (m *Message) checkCancellation() *Error {
	return checkStatus(m.ServiceRequest, "ServiceRequest", "revoked", "entered-in-error")
}

// checkResponse takes a rejection even with no reason, or for a use case that
// allows none: the requester has to learn that nobody is coming.
func (m *Message) checkResponse() *Error {
	if m.RespondsTo() == "" {
		return BrokenRule.At(m.Header.Path()+".response", "must give the Bundle.id of the request")
	}
	switch stage := m.Report().Stage; {
	case stage == Rejection, stage == Final: // an outcome may echo a request that was withdrawn
		return nil
	case stage != "":
		return checkStatus(m.ServiceRequest, "ServiceRequest", "active")
	case m.Validation:
		return checkStatus(m.ReceiverEncounter(), "responder's Encounter", "in-progress", "finished", "cancelled")
	}
	return checkStatus(m.ReceiverEncounter(), "responder's Encounter",
		"planned", "in-progress", "arrived", "finished", "cancelled")
}

// CheckStamps returns a [Conflict] if any resource was last updated before its
// counterpart in the previous version of the request (or in the answer to that).
// The bundle's own stamp counts only if no resource is newer, since it goes
// backwards in the official validation update. A missing or unreadable stamp
// proves nothing and passes. So does the receiver's Encounter, of which a sender
// has only a copy. A cancellation always passes: no later version can have
// overtaken it.
func (m *Message) CheckStamps(previous *Message) error {
	if previous == nil || m.Kind == Cancellation {
		return nil
	}
	receiver, newer := m.ReceiverEncounter(), false
	for _, e := range m.entries {
		if e.resource == receiver {
			continue
		}
		before := previous.counterpart(m, e)
		if wentBack(e.resource, before) {
			return stale(e.resource)
		}
		newer = newer || wentBack(before, e.resource)
	}
	if !newer && wentBack(m.Bundle, previous.Bundle) {
		return stale(m.Bundle)
	}
	return nil
}

func wentBack(resource, before *fhir.Element) bool {
	now := lastUpdated(resource)
	return !now.IsZero() && now.Before(lastUpdated(before))
}

func stale(resource *fhir.Element) *Error {
	return Conflict.At(resource.Path()+".meta.lastUpdated", "is earlier than in the version already received")
}

func lastUpdated(resource *fhir.Element) time.Time {
	return parseStamp(resource.Get("meta.lastUpdated"))
}

// counterpart returns m's version of an entry of another message of the same
// case: by fullUrl, by id, or by the part that it plays. m may be nil.
func (m *Message) counterpart(other *Message, e entry) *fhir.Element {
	if m == nil || e.resource == nil {
		return nil
	}
	resourceType := e.resource.ResourceType
	for _, key := range []string{urlKey(e.url), resourceType + "/" + e.resource.Get("id")} {
		if found := m.targets[key]; found != nil && found.ResourceType == resourceType {
			return found
		}
	}
	switch {
	case e.resource == other.Header:
		return m.Header
	case e.resource == other.ServiceRequest:
		return m.ServiceRequest
	case e.resource == other.subject:
		return m.Patient()
	case e.resource == other.encounter:
		return m.SenderEncounter()
	}
	return nil
}

func oneOf(value string, allowed ...string) bool { return slices.Contains(allowed, value) }
