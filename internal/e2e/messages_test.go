package e2e

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/itk"
)

// answer is what came back over HTTP. Its status is 0 if nothing did.
type answer struct {
	t      *testing.T
	status int
	header http.Header
	body   []byte
}

func call(t *testing.T, method, url string, body []byte, headers ...string) answer {
	return callWith(t, nil, method, url, body, headers...)
}

func callWith(t *testing.T, client *http.Client, method, url string, body []byte, headers ...string) answer {
	request, err := http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(body))
	if err != nil {
		return answer{t: t, body: []byte(err.Error())}
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Close = client == nil
	response, err := cmp.Or(client, http.DefaultClient).Do(request)
	if err != nil {
		return answer{t: t, body: []byte(err.Error())}
	}
	defer response.Body.Close()
	data, _ := io.ReadAll(response.Body)
	return answer{t, response.StatusCode, response.Header, data}
}

// newRequest returns the sample request under a new id.
func newRequest() *hl7v3.Request {
	r := sample.Request()
	r.ID = strings.ToUpper(uuid.NewString())
	return r
}

func replacementOf(earlier *hl7v3.Request, priority string) *hl7v3.Request {
	r := newRequest()
	r.Replaces, r.Priority.Code, r.Time, r.Case.IDs = earlier.ID, priority, "20260314094500+0000", earlier.Case.IDs
	return r
}

// wrap puts a payload in a SOAP wrapper whose ids are new each time.
func wrap(t *testing.T, payload []byte, from, to string) []byte {
	body, err := itk.Request{Payload: payload, From: from, To: to, Time: time.Now(), Seed: uuid.NewString()}.SOAP()
	if err != nil {
		t.Error(err)
	}
	return body
}

func (s *site) postITK(path string, body []byte) answer {
	return callWith(s.t, s.client, http.MethodPost, s.urls.ITK+path, body, "Content-Type", "text/xml")
}

func (s *site) send(r *hl7v3.Request, to string) answer {
	return s.postITK("/itk/"+to, wrap(s.t, r.XML(), "Y99001", to))
}

func (a answer) wantReference(want string) {
	a.t.Helper()
	ack, err := itk.ParseAnswer(a.body)
	if a.status != http.StatusOK || err != nil || ack.Text != want {
		a.t.Fatalf("want the reference %s, got HTTP %d:\n%s", want, a.status, a.body)
	}
}

func (a answer) wantFault(code itk.Code, words string) {
	a.t.Helper()
	_, err := itk.ParseAnswer(a.body)
	fault, ok := errors.AsType[*itk.Fault](err)
	if a.status != http.StatusInternalServerError || !ok || fault.Code != code || !strings.Contains(fault.Text, words) {
		a.t.Fatalf("want fault %d saying %q, got HTTP %d:\n%s", code, words, a.status, a.body)
	}
}

// newReferral returns a new referral from AMB123 to the site.
func newReferral(t *testing.T) *bars.Message { return referralOf(t, newRequest(), "a6t1") }

func referralOf(t *testing.T, r *hl7v3.Request, useCase string) *bars.Message {
	t.Helper()
	bundle, _, err := fhirmap.ToBaRS(r, fhirmap.Options{
		UseCase: useCase, Now: morning, Breach: morning.Add(20 * time.Minute),
		Sender:   fhirmap.Service{ODS: "AMB123", Name: "East Ambulance", ServiceID: "2222222222"},
		Receiver: fhirmap.Service{ODS: "RX9", Name: "Example Ambulance Service", ServiceID: "111111111"},
	})
	if err != nil {
		t.Fatal(err)
	}
	return readMessage(t, bundle.JSON())
}

func readMessage(t *testing.T, data []byte) *bars.Message {
	t.Helper()
	bundle, _, err := fhir.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	m, err := bars.ReadMessage(bundle)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// postBaRS posts a bundle, in JSON or XML, under a new correlation id.
func (s *site) postBaRS(requestID string, body []byte) answer {
	format := bars.XML
	if bytes.HasPrefix(body, []byte("{")) {
		format = bars.JSON
	}
	return s.callBaRS(http.MethodPost, "/$process-message", body, "Content-Type", format.ContentType(), "X-Request-Id", requestID)
}

// callBaRS calls the BaRS listener under new ids, unless the headers give others.
func (s *site) callBaRS(method, path string, body []byte, headers ...string) answer {
	ids := []string{"X-Request-Id", uuid.NewString(), "X-Correlation-Id", uuid.NewString()}
	a := callWith(s.t, s.client, method, s.urls.BaRS+path, body, append(ids, headers...)...)
	if a.header.Get("Content-Encoding") == "" {
		s.fhir.Store(string(a.body), true)
	}
	return a
}

// checkFHIR runs the independent checker on all that the sites have answered or sent.
func checkFHIR(t *testing.T, sites ...*site) {
	t.Run("independent checker", func(t *testing.T) {
		docs := map[string][]byte{}
		add := func(doc []byte) {
			extension := "json"
			if bytes.HasPrefix(doc, []byte("<")) {
				extension = "xml"
			}
			docs[fmt.Sprintf("%d.%s", len(docs), extension)] = doc
		}
		for _, s := range sites {
			for doc := range s.fhir.Range {
				add([]byte(doc.(string)))
			}
			for _, got := range append(s.peer.Received(), s.cas.Received()...) {
				add(got.Body)
			}
		}
		testkit.CheckFHIR(t, docs)
	})
}

func (s *site) refer(bundle *fhir.Element) answer { return s.postBaRS(uuid.NewString(), bundle.JSON()) }

func (s *site) get(path string) answer {
	return s.callBaRS(http.MethodGet, path, nil)
}

func (a answer) resource() *fhir.Element {
	a.t.Helper()
	resource, _, err := fhir.Parse(a.body)
	if a.status != http.StatusOK || err != nil {
		a.t.Fatalf("want a resource, got HTTP %d:\n%s", a.status, a.body)
	}
	return resource
}

// wantAccepted requires an echoed bundle whose planned Encounter holds a reference.
func (a answer) wantAccepted(reference string) *bars.Message {
	a.t.Helper()
	a.resource()
	m := readMessage(a.t, a.body)
	if status := m.ReceiverEncounter().Get("status"); m.CaseReference() != reference || status != "planned" || m.ServiceRequestID() == "" {
		a.t.Fatalf("want %s, got %q in an Encounter that is %q, ServiceRequest %q", reference, m.CaseReference(), status, m.ServiceRequestID())
	}
	return m
}

func (a answer) wantOutcome(status int, issue, words string) {
	a.t.Helper()
	outcome, _, _ := fhir.Parse(a.body)
	if a.status != status || outcome.Get("issue.code") != issue || !strings.Contains(outcome.Get("issue.diagnostics"), words) {
		a.t.Fatalf("want %d %s saying %q, got HTTP %d:\n%.600s", status, issue, words, a.status, a.body)
	}
	if a.header.Get("X-Request-Id") == "" || a.header.Get("X-Correlation-Id") == "" {
		a.t.Error("the ids are not echoed")
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, words := range wanted {
		if !strings.Contains(text, words) {
			t.Errorf("%q is not in: %s", words, text)
		}
	}
}

func begins(t *testing.T, text, want string) {
	t.Helper()
	if !strings.HasPrefix(text, want) {
		t.Errorf("%q does not begin %q", text, want)
	}
}

// arpCode returns the priority in a referral.
func arpCode(m *bars.Message) string {
	for _, coding := range m.CarePlan().All("activity.outcomeCodeableConcept.coding") {
		if coding.Get("system") == "https://fhir.nhs.uk/CodeSystem/arp-priority-codes" {
			return coding.Get("code")
		}
	}
	return ""
}
