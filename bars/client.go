package bars

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// Client talks to one BaRS service, directly or through the national proxy.
// Set its fields before the first call. After that it is safe for concurrent
// use, and must not be copied.
type Client struct {
	URL    string // base URL of the receiver, or of the proxy
	Target string // the receiver's service id
	// Tokens signs in to the proxy; nil for a direct connection. Share one
	// among all the clients that use the same key.
	Tokens *Tokens

	ODS, Organisation string // the sender's code and name
	Software          Software
	// Version is that of the application in the messages that are sent, which
	// [Client.Offer] compares with the receiver's. "" is the [DefaultVersion].
	Version string

	// HTTP carries the requests; nil means [http.DefaultClient]. Its redirect
	// policy is ignored: no redirect is ever followed.
	HTTP     *http.Client
	Format   Format        // asked for on GET; a POST asks for the format of its body
	Attempts int           // at most, for each call; zero means 5
	Backoff  time.Duration // the first pause, doubled each time up to 2 s; zero means 100 ms

	// These bound an answer; zero means 4 MiB, 100 and 100,000. An answer that
	// echoes a message may exceed MaxBytes and MaxElements by that message's own size.
	MaxBytes, MaxDepth, MaxElements int

	mu      sync.Mutex
	offered map[string]keptOffer // by use case
}

// Request is a message to post. To send it again, send an equal Request.
type Request struct {
	RequestID     string // a UUID, new for each message
	CorrelationID string // a UUID, kept for the whole case
	Body          []byte // a message bundle, in JSON or XML
	// Bundle, if the caller still has it, is what Body was written from. It saves reading Body again.
	Bundle *fhir.Element

	// RoleID and RoleCode, if known, are the SDS role profile id and job role
	// code of the practitioner who is asking.
	RoleID, RoleCode string
}

func (r Request) message() (*Message, error) {
	if r.Bundle != nil {
		return ReadMessage(r.Bundle)
	}
	return parseMessage(fhir.Parser{MaxDepth: 10_000, MaxElements: math.MaxInt32}, r.Body)
}

// Delivery is what is known of a message's fate.
type Delivery int

// The fates of a message.
const (
	// Unknown means that the receiver may or may not have acted on it.
	Unknown Delivery = iota
	// Accepted means that the receiver has it, and gave its answer.
	Accepted
	// Duplicate means that the receiver already had it. There is no answer.
	Duplicate
	// Refused means that the receiver or the proxy turned down every copy.
	Refused
	// NotDelivered means that no byte of it was ever written to a connection.
	NotDelivered
)

// String returns a word for the delivery, fit for a log or a metric's label.
func (d Delivery) String() string {
	switch d {
	case Accepted:
		return "accepted"
	case Duplicate:
		return "duplicate"
	case Refused:
		return "refused"
	case NotDelivered:
		return "not-delivered"
	}
	return "unknown"
}

// Result is the outcome of [Client.Send].
type Result struct {
	Delivery Delivery
	Answer   *Message // only if Accepted
	Status   int      // of the last HTTP answer; 0 if none came
	Body     []byte   // of the last HTTP answer; may hold patient data
	Attempts int
}

// Send posts a message, and retries by the standard's rules, with the same
// bytes and ids, for as long as ctx and Attempts allow.
//
// The error is nil exactly when the delivery is Accepted or Duplicate. It is
// safe to log, and wraps an [*Error] if the last answer was one. Go by
// Result.Delivery, which is always set: once any attempt's fate is unknown, only
// a confirmation changes that. A caller that sends the same Request again after
// Unknown must keep to that rule too.
func (c *Client) Send(ctx context.Context, r Request) (Result, error) {
	if !ids.IsUUID(r.RequestID) || !ids.IsUUID(r.CorrelationID) {
		return Result{Delivery: NotDelivered}, errors.New("the request id and the correlation id must be UUIDs")
	}
	m, err := r.message()
	if err != nil {
		// Not wrapped: it must not pass for a far side's refusal.
		return Result{Delivery: NotDelivered}, fmt.Errorf("the body is no BaRS message: %v", err)
	}
	format := XML
	if bytes.HasPrefix(bytes.TrimLeft(r.Body, "\ufeff \t\r\n"), []byte("{")) {
		format = JSON
	}
	header := c.header(r.RequestID, r.CorrelationID, format)
	header.Set("Content-Type", format.ContentType())
	header.Set(headerUseContext, m.useContext())
	if r.RoleID != "" {
		role := wireResource{ResourceType: "PractitionerRole", Identifier: []wireIdentifier{{systemRoleProfile, r.RoleID}}}
		if r.RoleCode != "" {
			role.Code = []wireConcept{{[]wireCoding{{systemJobRole, r.RoleCode}}}}
		}
		header.Set(headerPractitioner, encodeHeader(role))
	}

	var answer *Message
	result, err := c.do(ctx, call{http.MethodPost, "/$process-message", header, r.Body, func(body []byte) (err error) {
		answer, err = readAnswer(c.parser(countElements(m.Bundle)), body, m)
		return err
	}})
	result.Answer = answer
	return result, err
}

func (c *Client) parser(echoed int) fhir.Parser {
	limits := xmltree.Limits{Depth: c.MaxDepth, Elements: c.MaxElements}.OrDefault()
	return fhir.Parser{MaxDepth: limits.Depth, MaxElements: limits.Elements + echoed}
}

func countElements(e *fhir.Element) int {
	count := 1
	for _, child := range e.Children {
		count += countElements(child)
	}
	return count
}

func parseMessage(parser fhir.Parser, data []byte) (*Message, error) {
	bundle, _, err := parser.Parse(data)
	if err != nil {
		return nil, err
	}
	return ReadMessage(bundle)
}

// readAnswer accepts only a message that can be the answer to sent.
func readAnswer(parser fhir.Parser, body []byte, sent *Message) (*Message, error) {
	answer, err := parseMessage(parser, body)
	switch {
	case err != nil:
		return nil, err
	case fold(answer.Bundle.Get("type")) != "message":
		return nil, errors.New("the bundle is not a message")
	case !oneOf(fold(answer.Header.Get("response.code")), "", "ok"):
		return nil, errors.New("its MessageHeader reports an error")
	case !strings.EqualFold(answer.ID(), sent.ID()) && !strings.EqualFold(answer.RespondsTo(), sent.ID()) &&
		answer.JourneyID() != sent.JourneyID():
		// Receivers differ on keeping Bundle.id, but never change the journey.
		return nil, errors.New("it shares neither Bundle.id nor journey id with what was sent")
	}
	return answer, nil
}

// useContext gives the value of the use-context header.
func (m *Message) useContext() string {
	event, reason := eventRequest, "update"
	if m.Kind == Response {
		event = eventResponse
	}
	if m.reason() == "new" {
		reason = "new"
	}
	return strings.Join([]string{m.UseCase, m.category, event, reason}, "|")
}

func (c *Client) header(requestID, correlationID string, format Format) http.Header {
	h := http.Header{}
	h.Set(headerRequestID, requestID)
	h.Set(headerCorrelationID, correlationID)
	h.Set("Accept", format.ContentType()+"; version="+coreVersion)
	h.Set("Accept-Encoding", "gzip")
	if c.Target != "" {
		h.Set(headerTarget, encodeHeader(wireIdentifier{systemService, c.Target}))
	}
	if c.ODS != "" {
		h.Set(headerOrganisation, encodeHeader(wireResource{
			ResourceType: "Organization",
			Identifier:   []wireIdentifier{{systemODS, c.ODS}},
			Name:         c.Organisation,
		}))
	}
	name := cmp.Or(c.Software.Name, "itkbars")
	h.Set(headerSoftware, encodeHeader(wireResource{
		ResourceType: "Device",
		Identifier:   []wireIdentifier{{"urn:ietf:rfc:3986", "urn:uuid:" + deriveID("software", name)}},
		DeviceName:   []wireName{{name, "manufacturer-name"}},
		Version:      []wireIdentifier{{Value: cmp.Or(c.Software.Version, "unknown")}},
	}))
	return h
}

// withoutRedirects returns a client that never follows a redirect, which would
// take patient data or a credential to a URL that nobody configured.
func withoutRedirects(base *http.Client) *http.Client {
	client := *cmp.Or(base, http.DefaultClient)
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client
}

func isHTTPURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && oneOf(u.Scheme, "http", "https") && u.Host != ""
}
