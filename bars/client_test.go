package bars

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/itkbars/itkbars/fhir"
)

// serve returns a client of a server that plays the steps in turn, and then
// repeats the last.
func serve(t *testing.T, steps ...http.HandlerFunc) *Client {
	var calls atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		steps[min(int(calls.Add(1)), len(steps))-1](w, r)
	}))
	t.Cleanup(server.Close)
	return &Client{URL: server.URL + "/", Target: "2222222222", ODS: "RX9", Attempts: 3, Backoff: time.Millisecond}
}

func accept(w http.ResponseWriter, r *http.Request) {
	Write(w, r, 200, accepted(must(parseMessage(fhir.Parser{}, must(ReadBody(r, 0))))).Bundle)
}

func refuse(p Problem) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { WriteError(w, r, p) }
}

func reply(status int, echo bool, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if echo {
			echoIDs(w.Header(), r.Header)
		}
		if len(headers) == 2 {
			w.Header().Set(headers[0], headers[1])
		}
		w.WriteHeader(status)
		io.WriteString(w, body)
	}
}

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func message(t *testing.T) Request {
	return Request{RequestID: requestID, CorrelationID: correlationID, Body: referral(t).Bundle.JSON()}
}

func TestSendOutcomes(t *testing.T) {
	type steps = []http.HandlerFunc
	answer := string(accepted(referral(t)).Bundle.JSON())
	failed := accepted(referral(t))
	failed.Header.Set("response.code", "fatal-error")
	stranger := referral(t, "b0000000", "b1111111", "70000000", "71111111")
	notHTTP := func(w http.ResponseWriter, r *http.Request) {
		io.Copy(io.Discard, r.Body)
		conn, _, _ := http.NewResponseController(w).Hijack()
		io.WriteString(conn, "Marlow\r\n\r\n")
		conn.Close()
	}
	for name, c := range map[string]struct {
		steps    steps
		want     Delivery
		attempts int
	}{
		"accepted":              {steps{accept}, Accepted, 1},
		"duplicate":             {steps{refuse(AlreadyProcessed)}, Duplicate, 1},
		"stale":                 {steps{refuse(Conflict)}, Refused, 1},
		"bad request":           {steps{refuse(BrokenRule)}, Refused, 1},
		"failed":                {steps{refuse(ServerError)}, Refused, 1},
		"unavailable":           {steps{refuse(Unavailable)}, Refused, 3},
		"busy, then accepted":   {steps{refuse(TooManyRequests), refuse(Unavailable), accept}, Accepted, 3},
		"slow, then duplicate":  {steps{refuse(Timeout), refuse(TooEarly), refuse(AlreadyProcessed)}, Duplicate, 3},
		"still in flight":       {steps{refuse(TooEarly)}, Unknown, 3},
		"lost, then busy":       {steps{hangUp, refuse(Unavailable)}, Unknown, 3},
		"lost, then refused":    {steps{hangUp, refuse(BrokenRule)}, Unknown, 2},
		"not HTTP":              {steps{notHTTP}, Unknown, 3},
		"200 with a web page":   {steps{reply(200, true, "<html>Marlow</html>")}, Unknown, 3},
		"200 with nothing":      {steps{reply(200, true, "")}, Unknown, 3},
		"200 with an error":     {steps{reply(200, true, outcomeJSON("exception", "REC_SERVER_ERROR"))}, Unknown, 3},
		"200 with fatal-error":  {steps{reply(200, true, string(failed.Bundle.JSON()))}, Unknown, 3},
		"200 for another case":  {steps{reply(200, true, string(stranger.Bundle.JSON()))}, Unknown, 3},
		"200 without ids":       {steps{reply(200, false, answer)}, Unknown, 3},
		"200 too large":         {steps{reply(200, true, zip(answer+strings.Repeat(" ", 1<<16)), "Content-Encoding", "gzip")}, Unknown, 3},
		"202":                   {steps{reply(202, true, answer)}, Unknown, 3},
		"duplicate without ids": {steps{reply(409, false, outcomeJSON("duplicate", "REC_CONFLICT"))}, Unknown, 3},
		"error with no outcome": {steps{reply(400, true, "Marlow")}, Unknown, 3},
		"gateway timeout":       {steps{reply(504, true, outcomeJSON("timeout", "PROXY_TIMEOUT"))}, Unknown, 3},
		"long Retry-After":      {steps{reply(429, true, outcomeJSON("429", ""), "Retry-After", "20")}, Refused, 1},
		"redirect": {steps{func(w http.ResponseWriter, r *http.Request) {
			equal(t, "path", r.URL.Path, "/$process-message")
			http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
		}}, Unknown, 3},
	} {
		client := serve(t, c.steps...)
		client.MaxBytes = 1 << 16
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		got, err := client.Send(ctx, message(t))
		cancel()
		equal(t, name, got.Delivery, c.want)
		equal(t, name+": attempts", got.Attempts, c.attempts)
		equal(t, name+": no error", err == nil, c.want == Accepted || c.want == Duplicate)
		equal(t, name+": has an answer", got.Answer != nil, c.want == Accepted)
		equal(t, name+": leak", err != nil && strings.Contains(err.Error(), "Marlow"), false)
	}
}

func TestSendRepeatsBytesAndHeaders(t *testing.T) {
	sent := message(t)
	sent.Body, sent.RoleID = referral(t).Bundle.XML(), "999000111"
	got, err := serve(t, func(w http.ResponseWriter, r *http.Request) {
		want := Headers{requestID, correlationID, "2222222222", "RX9", "urn:uuid:" + deriveID("software", "itkbars"), "999000111"}
		equal(t, "headers", must(ReadHeaders(r.Header)), want)
		equal(t, "use-context", r.Header.Get("use-context"), "a6t3|referral|servicerequest-request|new")
		equal(t, "Accept", r.Header.Get("Accept"), "application/fhir+xml; version=1.1.0")
		equal(t, "Content-Type", r.Header.Get("Content-Type"), "application/fhir+xml")
		equal(t, "body", string(must(ReadBody(r, 0))), string(sent.Body))
		WriteError(w, r, Unavailable)
	}).Send(t.Context(), sent)
	equal(t, "attempts", got.Attempts, 3)
	equal(t, "error", errors.Is(err, Unavailable), true)
}

// failAfter makes every connection but the first few fail.
func failAfter(connections int32) *http.Client {
	var dials atomic.Int32
	return &http.Client{Transport: &http.Transport{DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
		if dials.Add(1) > connections {
			return nil, errors.New("connection refused")
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}}}
}

func TestNotDeliveredOnlyIfNothingWasEverWritten(t *testing.T) {
	for connections, want := range []Delivery{NotDelivered, Unknown} {
		client := serve(t, hangUp)
		client.HTTP = failAfter(int32(connections))
		got, _ := client.Send(t.Context(), message(t))
		equal(t, "delivery", got.Delivery, want)
		equal(t, "attempts", got.Attempts, 3)
	}
}

func TestSendStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	client := serve(t, func(w http.ResponseWriter, r *http.Request) {
		io.Copy(io.Discard, r.Body)
		cancel()
		<-r.Context().Done()
	})
	for _, want := range []Delivery{Unknown, NotDelivered} {
		got, err := client.Send(ctx, message(t))
		equal(t, "delivery", got.Delivery, want)
		equal(t, "cause", errors.Is(err, context.Canceled), true)
	}
}

func TestSendRefusesBadInput(t *testing.T) {
	client := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("something was sent") })
	for _, r := range []Request{{Body: message(t).Body}, {RequestID: requestID, CorrelationID: correlationID, Body: []byte("{}")}} {
		got, err := client.Send(t.Context(), r)
		equal(t, "failed", err != nil && got.Delivery == NotDelivered, true)
	}
	if _, err := client.ServiceRequest(t.Context(), "../metadata"); err == nil {
		t.Error("a path passed for an id")
	}
}
