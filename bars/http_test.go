package bars

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/ids"
)

func request(target, body string, headers ...string) *http.Request {
	r := httptest.NewRequest("POST", target, strings.NewReader(body))
	r.Header.Set("X-Request-Id", requestID)
	r.Header.Set("X-Correlation-Id", strings.ToUpper(correlationID))
	for pair := range slices.Chunk(headers, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	return r
}

func problemOf(err error) Problem {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Problem
	}
	return Problem{}
}

func zip(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	io.WriteString(w, text)
	w.Close()
	return b.String()
}

func TestReadHeaders(t *testing.T) {
	encode := func(s string) string { return base64.RawURLEncoding.EncodeToString([]byte(s)) }
	got := must(ReadHeaders(request("/", "",
		"NHSD-Target-Identifier", encode(`{"system":"http://fhir.nhs.uk/id/dos-service-id","value":"12"}`),
		"NHSD-End-User-Organisation", encode(`{"identifier":[{"system":"https://fhir.nhs.uk/Id/ods-organization-code","value":"RX9"}]}`),
		"NHSD-Requesting-Software", encode(`{"identifier":{"value":"cad"},"version":{"value":"1"}}`),
		"NHSD-Requesting-Practitioner", "not Base64!").Header))
	equal(t, "headers", got, Headers{requestID, correlationID, "12", "RX9", "cad", ""})
	for header, want := range map[[2]string]Problem{
		{"X-Request-Id", ""}: Missing, {"X-Correlation-Id", ""}: Missing, {"X-Request-Id", "42"}: Malformed,
		{"X-Request-Id", "urn:uuid:" + requestID}: Malformed, {"NHSD-Target-Identifier", "12"}: Malformed,
	} {
		_, err := ReadHeaders(request("/", "", header[:]...).Header)
		equal(t, header[0]+": "+header[1], problemOf(err), want)
	}
}

func TestNegotiate(t *testing.T) {
	for _, c := range []struct {
		query, accept, contentType string
		want                       Format
		refused                    bool
	}{
		{"", "", "", JSON, false},
		{"", "*/*", "application/fhir+xml; charset=UTF-8", XML, false},
		{"", "*/*, application/fhir+xml", "", XML, false},
		{"", "Application/FHIR+XML; version=1.5.0", "application/fhir+json", XML, false},
		{"", "application/fhir+xml;q=0.2, application/fhir+json;q=0.8", "", JSON, false},
		{"", `application/fhir+xml; version="2.0.0"`, "", XML, true},
		{"", "application/fhir+xml;version=2, application/fhir+json;version=1", "", JSON, false},
		{"", "text/html", "", JSON, true},
		{"", "application/fhir+json;q=0", "", JSON, true},
		{"_format=application/fhir+xml", "application/fhir+json", "", XML, false},
		{"_format=xml", "text/html", "", XML, false},
		{"_format=xml", "application/fhir+json;version=9", "", XML, true},
		{"_format=ttl", "", "", JSON, true},
	} {
		got, err := Negotiate(request("/?"+c.query, "", "Accept", c.accept, "Content-Type", c.contentType))
		if got != c.want || errors.Is(err, NotAcceptable) != c.refused {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestReadBody(t *testing.T) {
	full := strings.Repeat("x", 100)
	for i, c := range []struct{ body, header, value, issue string }{
		{full, "Content-Type", "application/fhir+json; version=1.1.0", ""},
		{zip(full), "Content-Encoding", "gzip", ""},
		{full + "x", "Content-Type", "", "too-long"},
		{zip(full + "x"), "Content-Encoding", "gzip", "too-long"},
		{strings.Repeat(zip(""), 20), "Content-Encoding", "gzip", "too-long"},
		{zip(full)[:20], "Content-Encoding", "gzip", "invalid"},
		{full, "Content-Encoding", "gzip", "invalid"},
		{full, "Content-Encoding", "br", "not-supported"},
		{full, "Content-Type", "text/plain", "not-supported"},
		{"", "Content-Type", "", "required"},
	} {
		got, err := ReadBody(request("/", c.body, c.header, c.value), 100)
		if problemOf(err).Issue != c.issue || c.issue == "" && (err != nil || string(got) != full) {
			t.Errorf("body %d: got %d bytes, %v", i, len(got), err)
		}
	}
}

func TestWrite(t *testing.T) {
	w := httptest.NewRecorder()
	equal(t, "error", Write(w, request("/?_format=xml", "", "Accept-Encoding", "br, gzip"), 200, capabilities.Statement()), nil)
	equal(t, "request id", w.Header().Get("X-Request-Id"), requestID)
	equal(t, "correlation id", w.Header().Get("X-Correlation-Id"), strings.ToUpper(correlationID))
	equal(t, "type", w.Header().Get("Content-Type"), "application/fhir+xml; charset=utf-8")
	equal(t, "body", string(must(io.ReadAll(must(gzip.NewReader(w.Body))))), string(capabilities.Statement().XML()))
	equal(t, "gzip refused", acceptsGzip(http.Header{"Accept-Encoding": {"gzip;q=0"}}), false)
}

func FuzzHeadersAndParameters(f *testing.F) {
	f.Add("application/fhir+xml; version=1.1.0;q=0.5, */*", "_format=json&context=12")
	f.Add(encodeHeader(wireIdentifier{systemService, "12"}), "context="+Endpoint("12")+"%26context="+systemUseCase+"|a6t1")
	f.Add(requestID, "patient:identifier=9990000018")
	f.Add("gzip", "patient:name=Marlow&patient:birthdate=1941-07-09&patient:address-postalcode=ZZ9")
	f.Fuzz(func(t *testing.T, header, query string) {
		for _, name := range []string{"Accept", "Accept-Encoding", "Content-Type", "Content-Encoding",
			headerRequestID, headerTarget, headerOrganisation, headerSoftware} {
			r := request("/", query, name, header)
			r.URL.RawQuery = query
			h, headerErr := ReadHeaders(r.Header)
			_, formatErr := Negotiate(r)
			_, bodyErr := ReadBody(r, 100)
			for _, err := range []error{headerErr, formatErr, bodyErr} {
				if err != nil && problemOf(err).Status/100 != 4 {
					t.Errorf("%v is not a 4xx", err)
				}
			}
			equal(t, "id is a UUID", ids.IsUUID(h.RequestID), headerErr == nil)
		}
		parameters, _ := url.ParseQuery(query)
		c, err := ReadContext(parameters)
		equal(t, "has a service", c.ServiceID != "", err == nil)
		if s, err := ReadSearch(parameters); err == nil {
			equal(t, "search sent on", must(ReadSearch(s.query())), s)
		}
	})
}
