package bars

import (
	"net/url"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/ids"
)

// Context is the context parameter of a search for message definitions.
type Context struct {
	ServiceID string
	UseCase   string // "" for all
}

// ReadContext reads the context parameters of GET /MessageDefinition. It gives
// a 400 if they are missing or malformed, and [NotFound] for a use case outside
// Applications 4 and 6.
func ReadContext(query url.Values) (Context, error) {
	var c Context
	var useCase string
	for _, parameter := range query["context"] {
		// NHS England's assurance simulator escapes the ampersand between two.
		for value := range strings.SplitSeq(parameter, "&context=") {
			system, code, _ := strings.Cut(strings.TrimSpace(value), "|")
			switch id := ServiceID(value); {
			case id != "" && (c.ServiceID == "" || c.ServiceID == id):
				c.ServiceID = id
			case SameSystem(system, systemUseCase) && code != "" && (useCase == "" || useCase == code):
				useCase = code
			case strings.TrimSpace(value) != "":
				return Context{}, BadValue.At("context",
					"must be one "+systemService+"|id, and at most one "+systemUseCase+"|code")
			}
		}
	}
	if c.ServiceID == "" {
		return Context{}, Missing.At("context", "a service id is required, as "+systemService+"|id")
	}
	if c.UseCase = canonicalUseCase(useCase); useCase != "" && c.UseCase == "" {
		return Context{}, NotFound.At("context", "the use case is not offered")
	}
	return c, nil
}

// Search is a search for a patient's ServiceRequests: by NHS number, or else by
// name, birth date and postcode together. It holds patient data.
type Search struct {
	NHSNumber                 string
	Name, BirthDate, Postcode string // BirthDate is YYYY-MM-DD
	Identifier                string // optional: a ServiceRequest.identifier, as value or system|value
}

// ReadSearch reads the parameters of GET /ServiceRequest.
func ReadSearch(query url.Values) (Search, error) {
	get := func(name string) string { return strings.TrimSpace(query.Get(name)) }
	s := Search{Identifier: get("ServiceRequest.identifier")}
	if token := get("patient:identifier"); token != "" {
		system, number, found := strings.Cut(token, "|")
		if !found {
			system, number = systemNHSNumber, token
		}
		// The check digit is not tested: the official examples fail it.
		s.NHSNumber = strings.ReplaceAll(number, " ", "")
		if !SameSystem(system, systemNHSNumber) || len(s.NHSNumber) != 10 || !ids.IsDigits(s.NHSNumber) {
			return Search{}, BadValue.At("patient:identifier", "must be "+systemNHSNumber+"| and ten digits")
		}
		return s, nil
	}
	s.Name, s.Postcode = get("patient:name"), get("patient:address-postalcode")
	s.BirthDate = strings.TrimPrefix(get("patient:birthdate"), "eq")
	if s.Name == "" || s.BirthDate == "" || s.Postcode == "" {
		return Search{}, Missing.At("patient:identifier",
			"is required, or else all of patient:name, patient:birthdate and patient:address-postalcode")
	}
	if _, err := time.Parse(time.DateOnly, s.BirthDate); err != nil {
		return Search{}, BadValue.At("patient:birthdate", "must be a date, as YYYY-MM-DD")
	}
	return s, nil
}

func (s Search) query() url.Values {
	query := url.Values{}
	if s.NHSNumber != "" {
		query.Set("patient:identifier", systemNHSNumber+"|"+s.NHSNumber)
	} else {
		query.Set("patient:name", s.Name)
		query.Set("patient:birthdate", s.BirthDate)
		query.Set("patient:address-postalcode", s.Postcode)
	}
	if s.Identifier != "" {
		query.Set("ServiceRequest.identifier", s.Identifier)
	}
	return query
}

// Matches reports whether a message's patient and ServiceRequest fit the search.
// Names and postcodes are compared without regard to case or spacing.
func (s Search) Matches(m *Message) bool {
	if s.Identifier != "" && !s.matchesIdentifier(m) {
		return false
	}
	if s.NHSNumber != "" {
		return s.NHSNumber == m.NHSNumber()
	}
	patient := m.Patient()
	if s.Name == "" || s.BirthDate == "" || s.Postcode == "" || patient.Get("birthDate") != s.BirthDate {
		return false
	}
	var words, postcodes []string
	for _, path := range []string{"name.text", "name.prefix", "name.given", "name.family"} {
		for _, part := range patient.All(path) {
			words = append(words, strings.Fields(fold(part.Value))...)
		}
	}
	for _, word := range strings.Fields(fold(s.Name)) {
		if !oneOf(word, words...) {
			return false
		}
	}
	for _, postcode := range patient.All("address.postalCode") {
		postcodes = append(postcodes, squeeze(postcode.Value))
	}
	return oneOf(squeeze(s.Postcode), postcodes...)
}

func (s Search) matchesIdentifier(m *Message) bool {
	system, value, found := strings.Cut(s.Identifier, "|")
	if !found {
		system, value = "", s.Identifier
	}
	for _, id := range m.ServiceRequest.All("identifier") {
		if id.Get("value") == value && (system == "" || SameSystem(id.Get("system"), system)) {
			return true
		}
	}
	return false
}

func squeeze(s string) string { return strings.ReplaceAll(fold(s), " ", "") }
