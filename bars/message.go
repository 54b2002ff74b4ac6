package bars

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/words"
)

// Kind is a message's place in the workflow.
type Kind int

// The kinds of message. [Message.Report] tells responses apart.
const (
	NewRequest Kind = iota + 1
	Update
	Cancellation
	Response
)

// String returns "new", "update", "cancellation" or "response".
func (k Kind) String() string {
	switch k {
	case NewRequest:
		return "new"
	case Update:
		return "update"
	case Cancellation:
		return "cancellation"
	case Response:
		return "response"
	}
	return "unknown"
}

// Message is a BaRS message bundle, indexed for reading. Make one with
// [ReadMessage], and read the bundle again after changing it. Any number of
// goroutines may use a Message while nobody changes its bundle.
type Message struct {
	Bundle, Header, ServiceRequest *fhir.Element

	Kind       Kind
	UseCase    string // such as a6t1; "" if there is none, or it is not of Application 4 or 6
	Validation bool   // Application 4

	category string // "referral", "validation" or ""
	entries  []entry
	// targets holds each resource under its fullUrl and under Type/id.
	targets map[string]*fhir.Element
	inner   map[innerID]*fhir.Element // contained resources

	subject, encounter *fhir.Element // as the ServiceRequest names them
}

type innerID struct {
	owner *fhir.Element
	id    string
}

type entry struct {
	url      string
	resource *fhir.Element
}

// ReadMessage indexes a bundle and works out its kind. It refuses, with an
// [*Error], only what is no service request message at all: the rules that a
// receiver enforces are in [Message.Check]. Entries may come in any order.
func ReadMessage(bundle *fhir.Element) (*Message, error) {
	if bundle == nil || bundle.ResourceType != "Bundle" {
		return nil, Malformed.At("Bundle", "the resource is not a Bundle")
	}
	m := index(bundle)
	if m.Header == nil {
		return nil, BrokenRule.At("Bundle.entry", "there is no MessageHeader")
	}
	event := fold(m.Header.Get("eventCoding.code"))
	if event != eventRequest && event != eventResponse {
		return nil, BrokenRule.At(m.Header.Path()+".eventCoding",
			"the event must be "+eventRequest+" or "+eventResponse)
	}
	if m.ServiceRequest == nil {
		return nil, BrokenRule.At("Bundle.entry", "there is no ServiceRequest")
	}
	m.readCategory()
	m.Kind = m.kind(event)
	return m, nil
}

func index(bundle *fhir.Element) *Message {
	m := &Message{
		Bundle:  bundle,
		entries: make([]entry, 0, len(bundle.Children)),
		targets: make(map[string]*fhir.Element, len(bundle.Children)),
		inner:   map[innerID]*fhir.Element{},
	}
	for _, child := range bundle.Children {
		resource := child.Child("resource")
		if child.Name != "entry" || resource == nil {
			continue
		}
		url := strings.TrimSpace(child.Get("fullUrl"))
		m.entries = append(m.entries, entry{url, resource})
		m.addTarget(urlKey(url), resource)
		if id := resource.Get("id"); id != "" {
			m.addTarget(resource.ResourceType+"/"+id, resource)
		}
		for _, inner := range slices.Backward(resource.All("contained")) { // the first of an id wins
			m.inner[innerID{resource, inner.Get("id")}] = inner
		}
	}
	m.Header = m.first("MessageHeader")
	if m.ServiceRequest = m.focus("ServiceRequest"); m.ServiceRequest == nil {
		m.ServiceRequest = m.first("ServiceRequest")
	}
	m.subject, m.encounter = m.follow(m.ServiceRequest, "subject", "Patient"), m.follow(m.ServiceRequest, "encounter", "Encounter")
	return m
}

func (m *Message) addTarget(key string, resource *fhir.Element) {
	if key != "" && m.targets[key] == nil {
		m.targets[key] = resource
	}
}

// urlKey makes a URL comparable: a UUID is the same in either case.
func urlKey(url string) string {
	if isURN(url) {
		return words.LowerASCII(url)
	}
	return url
}

func isURN(url string) bool { return len(url) > 4 && strings.EqualFold(url[:4], "urn:") }

// readCategory goes by code alone, since the sources disagree on the systems
// and on whether the two codings share one category.
func (m *Message) readCategory() {
	for _, code := range m.ServiceRequest.All("category.coding.code") {
		switch value := fold(code.Value); {
		case value == "referral" || value == "validation":
			m.category = value
		case m.UseCase == "":
			m.UseCase = canonicalUseCase(value)
		}
	}
	m.Validation = m.category == "validation" || m.category == "" && isValidation(m.UseCase)
}

func (m *Message) kind(event string) Kind {
	// Application 4's tables give its responses the request event.
	if event == eventResponse || m.Validation && m.RespondsTo() != "" {
		return Response
	}
	switch reason := m.reason(); {
	case reason == "delete" || isWithdrawn(m.ServiceRequest):
		return Cancellation
	case reason == "update":
		return Update
	}
	return NewRequest
}

func (m *Message) reason() string { return fold(m.Header.Get("reason.coding.code")) }

func isWithdrawn(serviceRequest *fhir.Element) bool {
	s := status(serviceRequest)
	return s == "revoked" || s == "entered-in-error"
}

// status returns a resource's status. The guide's prose says "complete", which
// is no FHIR status, for the last state of any resource.
func status(resource *fhir.Element) string {
	s := fold(resource.Get("status"))
	if s != "complete" {
		return s
	}
	if resource.ResourceType == "Encounter" {
		return "finished"
	}
	return "completed"
}

// Resolve returns the resource that a Reference points to, whether by fullUrl,
// relative or absolute URL, or #id. It returns nil if the bundle lacks it.
func (m *Message) Resolve(reference *fhir.Element) *fhir.Element {
	url := strings.TrimSpace(reference.Get("reference"))
	if url == "" {
		return nil
	}
	if id, local := strings.CutPrefix(url, "#"); local {
		return m.contained(reference, id)
	}
	if target := m.targets[url]; target != nil && isURN(url) { // the usual case
		return target
	}
	url, _, _ = strings.Cut(url, "/_history/")
	if target := m.targets[urlKey(url)]; target != nil {
		return target
	}
	slash := strings.LastIndexByte(url, '/')
	if slash < 0 {
		return nil
	}
	relative := url[strings.LastIndexByte(url[:slash], '/')+1:]
	if relative == url {
		// A relative URL shares the base of the entry that holds it.
		own := container(reference).Parent().Get("fullUrl")
		if end := strings.LastIndexByte(own, '/'); end > 0 {
			base := own[:strings.LastIndexByte(own[:end], '/')+1]
			if target := m.targets[base+relative]; target != nil {
				return target
			}
		}
	}
	if target := m.targets[relative]; target != nil {
		return target
	}
	// Some senders write Type/uuid for the entry whose fullUrl is urn:uuid:uuid.
	resourceType, id, _ := strings.Cut(relative, "/")
	if target := m.targets[urlKey("urn:uuid:"+id)]; target != nil && target.ResourceType == resourceType {
		return target
	}
	return nil
}

// container returns the entry's resource that e lies within.
func container(e *fhir.Element) *fhir.Element {
	for e != nil && (e.ResourceType == "" || e.Name == "contained") {
		e = e.Parent()
	}
	return e
}

func (m *Message) contained(reference *fhir.Element, id string) *fhir.Element {
	owner := container(reference)
	if owner == nil || id == "" {
		return owner
	}
	return m.inner[innerID{owner, id}]
}

// Resources returns the entries' resources of one type, in the bundle's order.
func (m *Message) Resources(resourceType string) []*fhir.Element {
	var found []*fhir.Element
	for _, e := range m.entries {
		if e.resource.ResourceType == resourceType {
			found = append(found, e.resource)
		}
	}
	return found
}

func (m *Message) first(resourceType string) *fhir.Element {
	for _, e := range m.entries {
		if e.resource.ResourceType == resourceType {
			return e.resource
		}
	}
	return nil
}

// follow returns the first resource of a type that the references at path lead to.
func (m *Message) follow(from *fhir.Element, path, resourceType string) *fhir.Element {
	for _, reference := range from.All(path) {
		if target := m.Resolve(reference); target != nil && target.ResourceType == resourceType {
			return target
		}
	}
	return nil
}

func (m *Message) focus(resourceType string) *fhir.Element {
	return m.follow(m.Header, "focus", resourceType)
}
