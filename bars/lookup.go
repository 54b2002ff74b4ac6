package bars

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/fhir"
)

// Metadata returns the receiver's CapabilityStatement.
func (c *Client) Metadata(ctx context.Context) (*fhir.Element, error) {
	return c.get(ctx, "/metadata", "CapabilityStatement")
}

// Definitions returns the receiver's MessageDefinitions for a use case, or for
// all if that is "".
func (c *Client) Definitions(ctx context.Context, useCase string) ([]*fhir.Element, error) {
	query := url.Values{"context": {Endpoint(c.Target)}}
	if useCase != "" {
		query.Add("context", systemUseCase+"|"+useCase)
	}
	return c.search(ctx, "MessageDefinition", query)
}

// resourceID is FHIR's pattern for an id, less those of dots alone, which are
// steps in a path.
var resourceID = regexp.MustCompile(`^[A-Za-z0-9.-]*[A-Za-z0-9-][A-Za-z0-9.-]*$`)

// ServiceRequest returns the receiver's current ServiceRequest. The standard
// has a sender check that it is active before an update or a cancellation.
func (c *Client) ServiceRequest(ctx context.Context, id string) (*fhir.Element, error) {
	if !resourceID.MatchString(id) {
		return nil, errors.New("the ServiceRequest's id is not a FHIR id")
	}
	found, err := c.get(ctx, "/ServiceRequest/"+id, "ServiceRequest")
	if err != nil {
		return nil, err
	}
	if got := found.Get("id"); got != "" && !strings.EqualFold(got, id) {
		return nil, errors.New("the receiver answered with another ServiceRequest")
	}
	return found, nil
}

// Search returns the ServiceRequests that the receiver holds for a patient.
func (c *Client) Search(ctx context.Context, s Search) ([]*fhir.Element, error) {
	return c.search(ctx, "ServiceRequest", s.query())
}

// Recover finds the receiver's ServiceRequest for a request whose answer was
// lost. It searches by patient, and takes the single result that shares an
// identifier with what was sent or, if none does, the single one with the same
// authoredOn and use case. A guess could update another incident, so otherwise
// it returns [ErrNoServiceRequestID].
func (c *Client) Recover(ctx context.Context, sent *Message) (*fhir.Element, error) {
	patient := sent.Patient()
	s := Search{
		NHSNumber: sent.NHSNumber(),
		Name:      patient.Get("name.family"),
		BirthDate: patient.Get("birthDate"),
		Postcode:  patient.Get("address.postalCode"),
	}
	if _, err := ReadSearch(s.query()); err != nil {
		s.NHSNumber = ""
	}
	if _, err := ReadSearch(s.query()); err != nil {
		return nil, ErrNoServiceRequestID
	}
	found, err := c.Search(ctx, s)
	if err != nil {
		return nil, err
	}
	matches := slices.DeleteFunc(slices.Clone(found), func(e *fhir.Element) bool { return !sent.sharesIdentifier(e, true) })
	byIdentifier := len(matches) > 0
	if !byIdentifier {
		matches = slices.DeleteFunc(found, func(e *fhir.Element) bool { return !sent.sharesTimeAndUseCase(e) })
	}
	// Another value in a system of ours marks another request.
	if len(matches) != 1 || matches[0].Get("id") == "" || !byIdentifier && sent.sharesIdentifier(matches[0], false) {
		return nil, ErrNoServiceRequestID
	}
	return matches[0], nil
}

// sharesIdentifier reports whether a ServiceRequest has an identifier in the
// system of one of m's, and with the same value or, if not same, another.
func (m *Message) sharesIdentifier(other *fhir.Element, same bool) bool {
	for _, ours := range m.ServiceRequest.All("identifier") {
		for _, id := range other.All("identifier") {
			if value := id.Get("value"); value != "" && (value == ours.Get("value")) == same && SameSystem(id.Get("system"), ours.Get("system")) {
				return true
			}
		}
	}
	return false
}

func (m *Message) sharesTimeAndUseCase(other *fhir.Element) bool {
	held := Message{ServiceRequest: other}
	held.readCategory()
	authored := parseStamp(m.ServiceRequest.Get("authoredOn"))
	return !authored.IsZero() && authored.Equal(parseStamp(other.Get("authoredOn"))) && m.UseCase != "" && held.UseCase == m.UseCase
}

func (c *Client) search(ctx context.Context, resourceType string, query url.Values) ([]*fhir.Element, error) {
	// Not every server reads a plus in a query as a space.
	bundle, err := c.get(ctx, "/"+resourceType+"?"+strings.ReplaceAll(query.Encode(), "+", "%20"), "Bundle")
	if err != nil {
		return nil, err
	}
	return index(bundle).Resources(resourceType), nil
}

// get reads a resource, under a fresh pair of ids.
func (c *Client) get(ctx context.Context, path, resourceType string) (*fhir.Element, error) {
	var found *fhir.Element
	header := c.header(uuid.NewString(), uuid.NewString(), c.Format)
	_, err := c.do(ctx, call{http.MethodGet, path, header, nil, func(body []byte) error {
		resource, _, err := c.parser(0).Parse(body)
		if err != nil {
			return err
		}
		if resource.ResourceType != resourceType {
			return errors.New("it is not a " + resourceType)
		}
		found = resource
		return nil
	}})
	return found, err
}
