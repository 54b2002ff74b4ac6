package itk

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/httpbody"
	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/soap"
)

const defaultMaxAnswerBytes = 1 << 20

// A Client posts requests to one receiver. It is safe for concurrent use.
//
// It never follows a redirect and never sends twice: ITK has no rule for
// repeats, so a second copy could be a second ambulance.
type Client struct {
	URL            string
	HTTP           *http.Client // nil is http.DefaultClient
	MaxAnswerBytes int          // zero is 1 MiB
	// MaxDepth and MaxElements bound the answer too. Zero means 100 and 100,000.
	MaxDepth, MaxElements int
	// ReferencePattern, if set, must match the whole text of an acknowledgement, with or without
	// a leading "OK:". Its first group, if it has one, is the reference.
	ReferencePattern *regexp.Regexp
}

// Send posts a SOAP request as it is given. It succeeds only on a
// SimpleMessageResponse that acknowledges it, with a 2xx status. Every error is a
// *SendError, whose Outcome says whether the receiver can have the request. The only
// time limits are those of the context and the HTTP client.
func (c Client) Send(ctx context.Context, request []byte) (Acknowledgement, error) {
	response, err := c.post(ctx, request)
	if err != nil {
		return Acknowledgement{}, err
	}
	defer response.Body.Close()

	failure := &SendError{Status: response.StatusCode}
	class := response.StatusCode / 100
	if class == 4 {
		failure.Outcome = Refused
	}
	limit := cmp.Or(max(c.MaxAnswerBytes, 0), defaultMaxAnswerBytes)
	failure.Body, failure.Err = io.ReadAll(io.LimitReader(response.Body, int64(limit)+1))
	if failure.Err != nil {
		failure.Reason = describe(failure.Err)
		return Acknowledgement{}, failure
	}
	if len(failure.Body) > limit {
		failure.Reason = fmt.Sprintf("the answer is larger than %d bytes", limit)
		return Acknowledgement{}, failure
	}

	var ack Acknowledgement
	limits := httpbody.Limits{Bytes: limit, XML: xmltree.Limits{Depth: c.MaxDepth, Elements: c.MaxElements}}
	answer, err := httpbody.Unpack(response.Header, failure.Body, limits)
	if err == nil {
		failure.Body = answer
		ack, err = parseAnswer(answer, limits.XML, c.ReferencePattern, nil)
		// The request is read for its ids only if the answer could be an echo of one.
		if err != nil || ack.Reference != "" && bytes.Contains(bytes.ToUpper(request), []byte(strings.ToUpper(bareID(ack.Reference)))) {
			ack, err = parseAnswer(answer, limits.XML, c.ReferencePattern, ownIDs(request))
		}
	}
	failure.Err = err
	switch fault, isFault := errors.AsType[*Fault](err); {
	case err == nil && class == 2:
		return ack, nil
	case err == nil:
		failure.Outcome, failure.Reason = Unknown, "the status contradicts the acknowledgement that came with it"
	case errors.Is(err, ErrUnclearAnswer):
		failure.Reason = "the answer's text is neither a reference nor word of success"
	case isFault && fault.leavesDoubt():
		failure.Outcome, failure.Reason = Unknown, fault.Error()
	case isFault:
		failure.Outcome, failure.Reason = Refused, fault.Error()
	case class == 3:
		failure.Reason = "the answer is a redirect, which is never followed"
	default:
		failure.Reason = "the answer is neither an acknowledgement nor a SOAP fault"
	}
	return Acknowledgement{}, failure
}

func (c Client) post(ctx context.Context, body []byte) (*http.Response, error) {
	if err := ctx.Err(); err != nil {
		return nil, &SendError{Outcome: NotDelivered, Reason: describe(err), Err: err}
	}
	// Nothing can be written until the transport has a connection, TLS handshake
	// included. A transport that reports neither step proves nothing.
	var connecting, connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { connecting.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
	})
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.URL, bytes.NewReader(body))
	if err != nil || request.URL.Host == "" || (request.URL.Scheme != "http" && request.URL.Scheme != "https") {
		return nil, &SendError{Outcome: NotDelivered, Reason: "the receiver's address is not an http or https URL", Err: err}
	}
	request.Header.Set("Content-Type", soap.ContentType)
	request.Header["SOAPAction"] = []string{`"` + Service + `"`} // Set would send "Soapaction", which old servers miss

	client := *cmp.Or(c.HTTP, http.DefaultClient)
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	response, err := client.Do(request)
	if err == nil {
		return response, nil
	}
	failure := &SendError{Reason: describe(err), Err: err}
	if (connecting.Load() && !connected.Load()) || certs.TurnedAway(err) {
		failure.Outcome = NotDelivered
	}
	return nil, failure
}

// ownIDs returns the ids in a request that a receiver might echo.
func ownIDs(request []byte) []string {
	message, err := parseSOAP(request, ownLimits)
	if err != nil {
		return nil
	}
	ids := []string{message.MessageID, message.Security.TimestampID}
	if e, _, err := Read(message.Body); err == nil {
		ids = append(ids, e.TrackingID, e.PayloadID, e.Payload.Child(e.Payload.Space, "id").Attr("root"))
	}
	return ids
}
