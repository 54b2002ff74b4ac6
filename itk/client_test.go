package itk

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

func serve(t *testing.T, handler http.HandlerFunc) Client {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return Client{URL: server.URL, HTTP: server.Client(), MaxAnswerBytes: 2000}
}

func checkOutcome(t *testing.T, name string, err error, want Outcome) {
	t.Helper()
	failure, ok := errors.AsType[*SendError](err)
	if !ok || failure.Outcome != want || OutcomeOf(err) != want || strings.Contains(err.Error(), "Secret") {
		t.Errorf("%s: got %v, want %v", name, err, want)
	}
}

func TestSendReturnsTheReference(t *testing.T) {
	r := newRequest()
	request := build(t, r)
	for text, want := range map[string]string{"CAD-17": "CAD-17", "OK:" + r.MessageID(): "", r.TrackingID(): "", requestID: ""} {
		client := serve(t, func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			if !bytes.Equal(body, request) || r.Method != "POST" || r.Header.Get("Content-Type") != "text/xml; charset=utf-8" ||
				r.Header.Get("SOAPAction") != `"urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0"` {
				t.Errorf("got %s %v %s", r.Method, r.Header, body)
			}
			io.WriteString(w, simpleAnswer(text))
		})
		if ack, err := client.Send(t.Context(), request); err != nil || ack.Reference != want {
			t.Errorf("%s: got %+v, %v", text, ack, err)
		}
	}
}

func TestOutcomeOfEachAnswer(t *testing.T) {
	for name, c := range map[string]struct {
		status int
		body   string
		want   Outcome
	}{
		"fault":            {500, faultAnswer, Refused},
		"fault with 200":   {200, faultAnswer, Refused},
		"plain 403":        {403, "Secret", Refused},
		"plain 503":        {503, "<html>Secret</html>", Unknown},
		"empty 200":        {200, "", Unknown},
		"bare OK":          {200, "OK", Unknown},
		"other body":       {200, answer("<Secret/>"), Unknown},
		"other namespace":  {200, answer("<SimpleMessageResponse>OK</SimpleMessageResponse>"), Unknown},
		"elements in it":   {200, simpleAnswer("<error>Secret</error>"), Unknown},
		"500 with success": {500, simpleAnswer("OK"), Unknown},
		"400 with success": {400, simpleAnswer("OK"), Unknown},
		"too large":        {200, simpleAnswer("OK") + strings.Repeat(" ", 2000), Unknown},
		"redirect":         {307, "", Unknown},
	} {
		var calls atomic.Int32
		client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			calls.Add(1)
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(c.status)
			io.WriteString(w, c.body)
		})
		_, err := client.Send(t.Context(), build(t, newRequest()))
		checkOutcome(t, name, err, c.want)
		if _, isFault := errors.AsType[*Fault](err); isFault != (c.body == faultAnswer) || calls.Load() != 1 {
			t.Errorf("%s: %d calls, error %#v", name, calls.Load(), err)
		}
	}
}

func TestFaultThatLeavesTheOutcomeUnknown(t *testing.T) {
	untyped := func(code string) string {
		return answer("<s:Fault><faultcode>" + code + "</faultcode><faultstring>Secret</faultstring></s:Fault>")
	}
	retryable := func(text, diagnostic string) string {
		return string((&Fault{Code: RetryableFailure, Text: text, Diagnostic: diagnostic}).SOAP(nil))
	}
	for body, want := range map[string]Outcome{
		untyped("s:Server"): Unknown, untyped("a:InternalServiceFault"): Unknown, untyped("s:Server.userException"): Unknown,
		untyped("s:Client"): Refused, untyped("s:MustUnderstand"): Refused, untyped("wsse:FailedAuthentication"): Refused,
		retryable("It has not answered in time, and may or may not have the request.", ""): Unknown,
		retryable("Secret", OutcomeUnknown):                                                Unknown, retryable("The database timed out", ""): Unknown,
		retryable("Not delivered: the destination is unknown.", ""): Refused, retryable("Closed for maintenance", ""): Refused,
	} {
		client := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(http.StatusInternalServerError)
			io.WriteString(w, body)
		})
		_, err := client.Send(t.Context(), build(t, newRequest()))
		checkOutcome(t, body, err, want)
	}
}

func TestBrokenConnectionIsAnUnknownOutcome(t *testing.T) {
	for name, reply := range map[string]string{
		"closed":    "",
		"not HTTP":  "Secret\r\n\r\n",
		"cut short": "HTTP/1.1 200 OK\r\nContent-Length: 1999\r\n\r\n" + simpleAnswer("OK"),
	} {
		client := serve(t, func(w http.ResponseWriter, r *http.Request) {
			io.Copy(io.Discard, r.Body)
			conn, _, _ := http.NewResponseController(w).Hijack()
			io.WriteString(conn, reply)
			conn.Close()
		})
		_, err := client.Send(t.Context(), []byte("<a/>"))
		checkOutcome(t, name, err, Unknown)
	}
}

func TestGivingUpAfterSendingIsAnUnknownOutcome(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	client := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		io.Copy(io.Discard, r.Body)
		cancel()
		<-r.Context().Done()
	})
	_, err := client.Send(ctx, []byte("<a/>"))
	checkOutcome(t, "after sending", err, Unknown)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the cause is lost: %#v", err)
	}
	_, err = client.Send(ctx, []byte("<a/>"))
	checkOutcome(t, "before sending", err, NotDelivered)
}

func TestCertainlyNotDelivered(t *testing.T) {
	unreached := http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the request arrived") })
	mutual := httptest.NewUnstartedServer(unreached)
	mutual.TLS = &tls.Config{ClientAuth: tls.RequireAnyClientCert, MaxVersion: tls.VersionTLS12}
	mutual.Config.ErrorLog = log.New(io.Discard, "", 0)
	mutual.StartTLS()
	defer mutual.Close()
	stopped := httptest.NewServer(unreached)
	stopped.Close()

	for name, client := range map[string]Client{
		"nothing listening":     {URL: stopped.URL + "/?key=Secret"},
		"untrusted server":      {URL: mutual.URL},
		"no client certificate": {URL: mutual.URL, HTTP: mutual.Client()},
		"no URL":                {},
	} {
		_, err := client.Send(t.Context(), []byte("<a/>"))
		checkOutcome(t, name, err, NotDelivered)
	}
}

type opaqueTransport struct{}

func (opaqueTransport) RoundTrip(*http.Request) (*http.Response, error) {
	return nil, errors.New("Secret")
}

func TestTransportThatReportsNothingProvesNothing(t *testing.T) {
	_, err := Client{URL: "http://127.0.0.1", HTTP: &http.Client{Transport: opaqueTransport{}}}.Send(t.Context(), nil)
	checkOutcome(t, "opaque transport", err, Unknown)
}
