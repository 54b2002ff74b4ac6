package bars

import (
	"bytes"
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
)

// ErrNoServiceRequestID means that the receiver's id for the case is not known,
// so nothing can follow the request. [Client.Recover] may find it.
var ErrNoServiceRequestID = errors.New("the receiver's id for the ServiceRequest is not known")

// Exchange is what a sender keeps of a case, to build its next message.
type Exchange struct {
	Sent   *Message // the last request or update that may have been delivered; required
	Answer *Message // the last synchronous answer; nil if delivery was confirmed by 409
	// Response is the receiver's latest status response, if there has been one.
	Response *Message
	// ServiceRequestID is the receiver's id, where no answer has given it.
	ServiceRequestID string
}

// Update turns a freshly made request for the same case into an update. It
// keeps Bundle.id, gives each resource the receiver's id for its fullUrl, and
// moves lastUpdated only where content changed. A referral gains the receiver's
// Encounter, as in the official examples; a validation may have only its own.
func (x Exchange) Update(fresh *fhir.Element, now time.Time) (*fhir.Element, error) {
	m, err := ReadMessage(fresh)
	if err != nil {
		return nil, err
	}
	d, err := x.follow(m, now)
	if err != nil {
		return nil, err
	}
	// Both sides of the comparison must spell their references alike.
	sent := x.Sent.draft()
	for _, e := range d.entries {
		before, echoed := sent.counterpart(d, e), x.Answer.counterpart(d, e)
		stamp := stampAfter(now, before, echoed)
		if e.resource != d.Header && before != nil && bytes.Equal(content(e.resource), content(before)) {
			if lastUpdated(echoed).After(lastUpdated(before)) {
				before = echoed
			}
			stamp = cmp.Or(before.Get("meta.lastUpdated"), stamp)
		}
		e.resource.Set("meta.lastUpdated", stamp)
	}
	if encounter := x.receiverEncounter(); encounter != nil && !d.Validation && d.ReceiverEncounter() == nil {
		d.adopt(encounter)
	}
	return d.Bundle, nil
}

// Cancel returns the message that withdraws the request. The standard requires
// a reason in words.
func (x Exchange) Cancel(reason string, now time.Time) (*fhir.Element, error) {
	if reason = strings.TrimSpace(reason); reason == "" {
		return nil, errors.New("a cancellation needs a reason")
	}
	d, err := x.follow(x.Sent, now)
	if err != nil {
		return nil, err
	}
	for _, e := range d.entries {
		echoed := x.Answer.counterpart(d, e)
		if e.resource == d.Header || e.resource == d.ServiceRequest {
			e.resource.Set("meta.lastUpdated", stampAfter(now, e.resource, echoed))
		} else if lastUpdated(echoed).After(lastUpdated(e.resource)) {
			e.resource.Set("meta.lastUpdated", echoed.Get("meta.lastUpdated"))
		}
	}
	d.keepOnly(func(resource *fhir.Element) bool { return resource.ResourceType == "Organization" })
	d.Header.Set("definition", definitionURL+"request-cancelled")
	d.ServiceRequest.Set("status", "revoked")
	remove(d.ServiceRequest, "reasonCode")
	d.ServiceRequest.Set("reasonCode.text", reason)
	return d.Bundle, nil
}

// follow returns a draft of m as the next message of the exchange.
func (x Exchange) follow(m *Message, now time.Time) (*Message, error) {
	if x.Sent == nil {
		return nil, errors.New("the exchange has no earlier request")
	}
	id, answered := x.ServiceRequestID, (*fhir.Element)(nil)
	if x.Answer != nil {
		id, answered = cmp.Or(id, x.Answer.ServiceRequestID()), x.Answer.Bundle
	}
	if x.Response != nil {
		id = cmp.Or(id, x.Response.ServiceRequestID())
	}
	// An id on a new request is not the receiver's.
	var updated *Message
	if x.Sent.Kind != NewRequest {
		id, updated = cmp.Or(id, x.Sent.ServiceRequestID()), x.Sent
	}
	if id == "" {
		return nil, ErrNoServiceRequestID
	}

	d := m.draft()
	d.headerFirst()
	for _, e := range d.entries {
		e.resource.Set("id", cmp.Or(x.Answer.counterpart(d, e).Get("id"), updated.counterpart(d, e).Get("id")))
	}
	d.ServiceRequest.Set("id", id)
	setReason(d.Header, "update", "Update")
	d.Bundle.Set("id", x.Sent.ID())
	d.Bundle.Set("timestamp", dateTime(now))
	d.Bundle.Set("meta.lastUpdated", stampAfter(now, x.Sent.Bundle, answered))
	return d, nil
}

// receiverEncounter returns the latest version known of the receiver's Encounter.
func (x Exchange) receiverEncounter() *fhir.Element {
	var latest *fhir.Element
	for _, m := range []*Message{x.Sent, x.Answer, x.Response} {
		if m == nil {
			continue
		}
		if e := m.ReceiverEncounter(); e != nil && !wentBack(e, latest) {
			latest = e
		}
	}
	return latest
}

// content returns a resource without its id and meta, in a form that can be compared.
func content(resource *fhir.Element) []byte {
	bare := resource.Clone()
	remove(bare, "id", "meta")
	return bare.AppendJSON(nil)
}
