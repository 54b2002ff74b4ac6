package bars

import (
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/itkbars/itkbars/fhir"
)

func TestSupports(t *testing.T) {
	var calls atomic.Int32
	client := serve(t, refuse(ServerError), func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		if r.URL.Path == "/metadata" {
			Write(w, r, 200, capabilities.Statement())
			return
		}
		Write(w, r, 200, must(capabilities.Definitions(must(ReadContext(r.URL.Query())))))
	})
	if _, err := client.Supports(t.Context(), "a6t1"); err == nil {
		t.Error("a failed check passed for an answer")
	}
	for range 2 {
		for useCase, want := range map[string]bool{"a6t1": true, "a6t2": false, "a4t1": false} {
			equal(t, useCase, must(client.Supports(t.Context(), useCase)), want)
		}
	}
	equal(t, "calls", calls.Load(), 6)
	client.Flush()
	must(client.Supports(t.Context(), "a6t1"))
	equal(t, "calls after a flush", calls.Load(), 8)
	equal(t, "another Core version", must(serve(t, refuse(NotAcceptable)).Supports(t.Context(), "a6t1")), false)
}

func TestServiceRequest(t *testing.T) {
	held := accepted(referral(t))
	client := serve(t, refuse(NotFound), func(w http.ResponseWriter, r *http.Request) { Write(w, r, 200, held.ServiceRequest) })
	_, err := client.ServiceRequest(t.Context(), "gone")
	equal(t, "not found", errors.Is(err, NotFound), true)
	equal(t, "status", must(client.ServiceRequest(t.Context(), held.ServiceRequestID())).Get("status"), "active")
	if _, err := client.ServiceRequest(t.Context(), "another"); err == nil {
		t.Error("took another case's ServiceRequest")
	}
}

func TestRecoverNeverGuesses(t *testing.T) {
	ours, other := accepted(referral(t)), accepted(referral(t, "REQ-1", "REQ-0"))
	holding := func(found ...*fhir.Element) *Client {
		return serve(t, func(w http.ResponseWriter, r *http.Request) {
			equal(t, "search fits", must(ReadSearch(r.URL.Query())).Matches(ours), true)
			Write(w, r, 200, Searchset(found, minute(2)))
		})
	}
	for _, sent := range []*Message{referral(t), referral(t, "nhs-number", "local-number")} {
		found := must(holding(other.ServiceRequest, ours.ServiceRequest).Recover(t.Context(), sent))
		equal(t, "found", found.Get("identifier.value"), "REQ-1")
	}
	_, err := holding(other.ServiceRequest).Recover(t.Context(), referral(t))
	equal(t, "the patient's other incident", err, ErrNoServiceRequestID)
}

func TestFailedSearchNamesNoPatient(t *testing.T) {
	client := serve(t, hangUp)
	for connections := range int32(2) {
		client.HTTP, client.Attempts = failAfter(connections), 1
		_, err := client.Search(t.Context(), Search{NHSNumber: "9990000018"})
		equal(t, "failed safely", err != nil && !strings.Contains(err.Error(), "9990000018"), true)
	}
}

func TestRecoverByTimeAndUseCase(t *testing.T) {
	held := func(replacements ...string) *fhir.Element {
		return accepted(referral(t, replacements...)).ServiceRequest
	}
	bare := func(replacements ...string) *fhir.Element {
		e := held(replacements...)
		remove(e, "identifier")
		return e
	}
	const authored = `"authoredOn": "2026-03-02T09:00:00+00:00"`
	later := bare(authored, `"authoredOn": "2026-03-02T09:00:01Z"`)
	for name, c := range map[string]struct {
		results []*fhir.Element
		found   bool
	}{
		"the only one":             {[]*fhir.Element{bare()}, true},
		"beside a later one":       {[]*fhir.Element{later, bare()}, true},
		"spelt otherwise":          {[]*fhir.Element{bare(authored, `"authoredOn": "2026-03-02T10:00:00.000+01:00"`, "a6t3", "A6T3")}, true},
		"the receiver's own id":    {[]*fhir.Element{held("west.example/request", "east.example/request")}, true},
		"another time":             {[]*fhir.Element{later}, false},
		"another use case":         {[]*fhir.Element{bare("a6t3", "a6t1")}, false},
		"two":                      {[]*fhir.Element{bare(), bare()}, false},
		"another request of ours":  {[]*fhir.Element{held("REQ-1", "REQ-0")}, false},
		"two that have our number": {[]*fhir.Element{held(), held("a6t3", "a6t1")}, false},
	} {
		client := serve(t, func(w http.ResponseWriter, r *http.Request) { Write(w, r, 200, Searchset(c.results, minute(2))) })
		found, err := client.Recover(t.Context(), referral(t))
		equal(t, name, err == nil && parseStamp(found.Get("authoredOn")).Equal(minute(0)), c.found)
		equal(t, name+": refused", err == ErrNoServiceRequestID, !c.found)
	}
}
