package bars

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
)

// Offer is what a receiver's metadata and definitions say of one use case.
// It is safe to log.
type Offer struct {
	Supported bool

	// These say why not, as far as is known.
	OtherCore    bool     // it speaks another major version of BaRS Core
	OtherVersion string   // it takes the use case, but under this version of the application
	UseCases     []string // it takes these instead
}

type keptOffer struct {
	Offer
	until time.Time
}

// Supports reports whether the receiver takes requests of a use case. It is
// [Client.Offer] without the reasons.
func (c *Client) Supports(ctx context.Context, useCase string) (bool, error) {
	offer, err := c.Offer(ctx, useCase)
	return offer.Supported, err
}

// Offer asks whether the receiver takes requests of a use case. With no error,
// the answer is definite. An error means only that the check failed, which need
// not stop a message. A yes is remembered for 12 hours, as the standard advises,
// and a no for a minute.
func (c *Client) Offer(ctx context.Context, useCase string) (Offer, error) {
	c.mu.Lock()
	known := c.offered[useCase]
	c.mu.Unlock()
	if time.Now().Before(known.until) {
		return known.Offer, nil
	}
	offer, err := c.askOffer(ctx, canonicalUseCase(useCase))
	if err != nil {
		return Offer{}, err
	}
	life := time.Minute
	if offer.Supported {
		life = 12 * time.Hour
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.offered == nil {
		c.offered = map[string]keptOffer{}
	}
	c.offered[useCase] = keptOffer{offer, time.Now().Add(life)}
	return offer, nil
}

// Flush forgets what Offer and Supports have learnt.
func (c *Client) Flush() {
	c.mu.Lock()
	defer c.mu.Unlock()
	clear(c.offered)
}

func (c *Client) askOffer(ctx context.Context, useCase string) (Offer, error) {
	statement, err := c.Metadata(ctx)
	if e, ok := errors.AsType[*Error](err); ok && e.Is(NotAcceptable) && !e.FromProxy() || isOtherMajor(statement.Get("version"), coreVersion) {
		return Offer{OtherCore: true}, nil
	}
	if err != nil {
		return Offer{}, err
	}
	// Older receivers know no use case parameter, so the choice is made here.
	// A 404 then means a wrong service id or no such endpoint, and is no answer.
	found, err := c.Definitions(ctx, "")
	if err != nil {
		return Offer{}, err
	}
	return readOffer(found, useCase, cmp.Or(c.Version, DefaultVersion(useCase)))
}

// readOffer says no only if it understands every definition, since a no stops a request.
func readOffer(found []*fhir.Element, useCase, ourVersion string) (Offer, error) {
	if len(found) == 0 {
		return Offer{}, errors.New("the receiver lists no message definitions")
	}
	var offer Offer
	var doubt error
	for _, d := range found {
		url, version, _ := strings.Cut(strings.TrimSpace(d.Get("url")), "|")
		version = cmp.Or(d.Get("version"), version)
		application, isRequest, known := readDefinitionURL(url)
		named := useCasesOf(d)
		switch {
		case !known:
			doubt = fmt.Errorf("the receiver lists a message definition that is not known here, %.150q", url)
		case !isRequest:
		case !strings.HasPrefix(useCase, application) || len(named) > 0 && !oneOf(useCase, named...):
			offer.UseCases = append(offer.UseCases, definition{application: application}.serves(named)...)
		case isOtherMajor(version, ourVersion):
			offer.OtherVersion = version
		default:
			return Offer{Supported: true}, nil
		}
	}
	slices.Sort(offer.UseCases)
	offer.UseCases = slices.Compact(offer.UseCases)
	return offer, doubt
}

// readDefinitionURL tells whether a definition is of a request, and for which
// application. That is "" for the guide's general one, which serves them all.
func readDefinitionURL(url string) (application string, isRequest, known bool) {
	is := func(name string) bool { return SameSystem(url, definitionURL+name) }
	if is("request") {
		return "", true, true
	}
	for _, d := range definitions {
		if is(d.name) {
			return d.application, d.event == eventRequest && d.application != "", true
		}
	}
	const booking = nhs + "MessageDefinition/bars-message-booking-request"
	return "", false, is("response-referral") || is("request-response-short") ||
		SameSystem(url, booking) || SameSystem(url, booking+"-cancelled")
}

// useCasesOf has "" for each that is of another application.
func useCasesOf(definition *fhir.Element) (named []string) {
	for _, coding := range definition.All("useContext.valueCodeableConcept.coding") {
		if SameSystem(coding.Get("system"), systemUseCase) {
			named = append(named, canonicalUseCase(coding.Get("code")))
		}
	}
	return named
}

var semanticVersion = regexp.MustCompile(`^[1-3]\.\d{1,3}(\.\d{1,3})?(-[a-z]{1,10}(\.\d{1,3})?)?$`)

// isOtherMajor is false of what BaRS is unlikely to have: a date, a product's 0.1 or 25.1, or FHIR's 4.0.1.
func isOtherMajor(theirs, ours string) bool {
	return semanticVersion.MatchString(theirs) && majorVersion(theirs) != majorVersion(ours)
}
