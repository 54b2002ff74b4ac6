package bars

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/ids"
)

// Software names a program.
type Software struct{ Name, Version string }

// Capabilities describes a receiver, for /metadata and /MessageDefinition.
type Capabilities struct {
	ServiceID string
	Name      string // of the service
	Software  Software
	Date      time.Time // when this description last changed
	// UseCases are those for which requests and cancellations are taken.
	UseCases []string
	// Requested are those for which the service makes requests, and so takes responses.
	Requested []string
}

// Statement returns the CapabilityStatement.
func (c Capabilities) Statement() *fhir.Element {
	s := fhir.New("CapabilityStatement")
	s.Set("id", deriveID("capabilities", c.ServiceID))
	s.Set("version", coreVersion)
	s.Set("name", "BaRSCapabilityStatement")
	s.Set("status", "active")
	s.Set("date", dateTime(c.Date))
	s.Set("publisher", c.Name)
	s.Set("kind", "instance")
	if c.Software.Name != "" {
		s.Set("software.name", c.Software.Name)
		s.Set("software.version", c.Software.Version)
	}
	s.Set("implementation.description", cmp.Or(c.Name, "BaRS receiver"))
	s.Set("fhirVersion", "4.0.1")
	s.AddValue("format", "xml")
	s.AddValue("format", "json")

	rest := s.Add("rest")
	rest.Set("mode", "server")
	addSearchable(rest, "MessageDefinition", [][2]string{{"context", "token"}})
	requests := addSearchable(rest, "ServiceRequest", [][2]string{
		{"patient:identifier", "token"}, {"patient:name", "string"},
		{"patient:birthdate", "date"}, {"patient:address-postalcode", "string"},
	})
	requests.Add("interaction").Set("code", "read")
	rest.Set("operation.name", "$process-message")
	rest.Set("operation.definition", "http://hl7.org/fhir/OperationDefinition/MessageHeader-process-message")

	messaging := s.Add("messaging")
	for _, d := range definitions {
		for i, useCases := range [][]string{c.received(d), c.sent(d)} {
			if len(useCases) > 0 {
				message := messaging.Add("supportedMessage")
				message.Set("mode", []string{"receiver", "sender"}[i])
				message.Set("definition", definitionURL+d.name)
			}
		}
	}
	return s
}

func addSearchable(rest *fhir.Element, resourceType string, parameters [][2]string) *fhir.Element {
	resource := rest.Add("resource")
	resource.Set("type", resourceType)
	resource.Set("interaction.code", "search-type")
	for _, nameAndType := range parameters {
		parameter := resource.Add("searchParam")
		parameter.Set("name", nameAndType[0])
		parameter.Set("type", nameAndType[1])
	}
	return resource
}

func (c Capabilities) received(d definition) []string {
	if d.event == eventResponse {
		return d.serves(c.Requested)
	}
	return d.serves(c.UseCases)
}

func (c Capabilities) sent(d definition) []string {
	return Capabilities{UseCases: c.Requested, Requested: c.UseCases}.received(d)
}

// Definitions returns the searchset of the messages that the service takes in
// a context, or [NotFound] for another service or a use case not offered.
func (c Capabilities) Definitions(context Context) (*fhir.Element, error) {
	if context.ServiceID != c.ServiceID {
		return nil, NotFound.At("context", "the service is not known here")
	}
	var found []*fhir.Element
	for _, d := range definitions {
		useCases := c.received(d)
		if context.UseCase != "" {
			useCases = slices.DeleteFunc(useCases, func(code string) bool { return code != context.UseCase })
		}
		if len(useCases) > 0 {
			found = append(found, d.resource(c, useCases))
		}
	}
	if len(found) == 0 {
		return nil, NotFound.At("context", "the use case is not offered")
	}
	return Searchset(found, c.Date), nil
}

// Searchset returns the answer to a search, holding copies of the resources.
// A fullUrl means something only in its own message, so where a resource is
// still part of one, the copy refers to the others as Type/id.
func Searchset(resources []*fhir.Element, now time.Time) *fhir.Element {
	bundle := fhir.New("Bundle")
	bundle.Set("meta.lastUpdated", Stamp(now))
	bundle.Set("type", "searchset")
	bundle.Set("timestamp", dateTime(now))
	bundle.Set("total", strconv.Itoa(len(resources)))
	seed := []string{"searchset", Stamp(now)}
	for i, resource := range resources {
		id := fold(resource.Get("id"))
		if !ids.IsUUID(id) {
			id = deriveID("match", id, strconv.Itoa(i))
		}
		seed = append(seed, id)
		match := addEntry(bundle, "urn:uuid:"+id, resource.ResourceType)
		for _, child := range resource.Children {
			match.Append(child.Clone())
		}
		if home := resource.Parent().Parent(); home != nil {
			index(home).referByID(match)
		}
		match.Parent().Set("search.mode", "match")
	}
	bundle.Set("id", deriveID(seed...))
	return bundle
}

// referByID rewrites the references below e that lead to m's entries.
func (m *Message) referByID(e *fhir.Element) {
	eachReference(e, func(reference *fhir.Element) {
		url := reference.Get("reference")
		if target := m.targets[urlKey(url)]; target != nil && isURN(url) {
			reference.Set("reference", target.ResourceType+"/"+cmp.Or(target.Get("id"), url[strings.LastIndexByte(url, ':')+1:]))
		}
	})
}
