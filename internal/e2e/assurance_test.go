package e2e

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// These are the cases that NHS England's assurance simulator is known to send to a receiver.

func drop(e *fhir.Element, paths ...string) {
	for _, path := range paths {
		for _, child := range e.All(path) {
			child.Parent().Remove(child)
		}
	}
}

// locatedBy leaves the incident with only the parts given, as pairs of path or extension and value.
func locatedBy(parts ...string) func(*bars.Message) {
	return func(m *bars.Message) {
		location := m.Resolve(m.ServiceRequest.Child("locationReference"))
		drop(location, "extension", "identifier", "address", "position", "name", "description")
		for i := 0; i < len(parts); i += 2 {
			if strings.Contains(parts[i], ".") {
				location.Set(parts[i], parts[i+1])
				continue
			}
			location.Set("extension.url", "https://fhir.nhs.uk/StructureDefinition/LocationExtension")
			part := location.Child("extension").Add("extension")
			part.Set("url", parts[i])
			part.Set("valueString", parts[i+1])
		}
	}
}

func rankContacts(rank string) func(*bars.Message) {
	return func(m *bars.Message) {
		for _, extension := range m.Patient().All("contact.extension") {
			extension.Set("valuePositiveInt", rank)
		}
	}
}

func TestReceiverAssurance(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	for _, check := range []func(*testing.T, *site){checkAccepted, checkRefused, checkUpdates, checkHTTP, checkOutages} {
		check(t, s)
	}
	checkFHIR(t, s)
}

func checkAccepted(t *testing.T, s *site) {
	for name, c := range map[string]struct {
		edit  func(*bars.Message)
		atCAD string
	}{
		"no NHS number":     {func(m *bars.Message) { drop(m.Patient(), "identifier") }, "Thorne"},
		"no triage outcome": {func(m *bars.Message) { drop(m.CarePlan(), "activity") }, `code="R2"`},
		"address alone":     {locatedBy("address.line", "9 Only Street"), "9 Only Street"},
		"UPRN alone":        {locatedBy("UPRN", "009990004321"), "009990004321"},
		"grid alone":        {locatedBy("eastings", "368598", "northings", "409257"), "X368598Y409257"},
		"position alone":    {locatedBy("position.latitude", "53.8", "position.longitude", "-1.55"), ">X4297"},
		"what3words alone":  {locatedBy("what3words", "made.up.words"), "made.up.words"},
		"placeholder ids":   {func(m *bars.Message) { m.ServiceRequest.Set("id", "new"); m.Patient().Set("id", "new") }, "Thorne"},
	} {
		m := newReferral(t)
		c.edit(m)
		a := s.refer(m.Bundle)
		a.want(200, "")
		answer, got := readMessage(t, a.body), s.cad.Accepted()
		contains(t, string(got[len(got)-1].Body), c.atCAD)
		equal(t, name+": ids are ours", uuid.Validate(answer.ServiceRequestID()) == nil && uuid.Validate(answer.Patient().Get("id")) == nil, true)
	}
}

func checkRefused(t *testing.T, s *site) {
	before := len(s.cad.Received())
	for _, c := range []struct {
		edit  func(*bars.Message)
		words string
	}{
		{func(m *bars.Message) {
			m.ServiceRequest.Child("category").Remove(m.ServiceRequest.All("category.coding")[1])
		}, "use case"},
		{func(m *bars.Message) { m.ServiceRequest.All("category.coding")[1].Set("code", "a9t9") }, "use case"},
		{rankContacts("2"), "rank 1"},
		{rankContacts("1"), "rank 1"},
		{func(m *bars.Message) { m.Resources("Consent")[0].Set("category.coding.code", "RES") }, "DRC"},
		{func(m *bars.Message) { drop(m.Bundle, "meta.versionId") }, "versionId"},
		{func(m *bars.Message) { m.Header.Set("eventCoding.code", "booking-request") }, "event"},
		{func(m *bars.Message) { m.Header.Set("reason.coding.code", "other") }, "reason"},
		{func(m *bars.Message) { m.ServiceRequest.Set("category.coding.code", "other") }, "category"},
		{func(m *bars.Message) { m.SenderEncounter().Set("status", "planned") }, "Encounter"},
		{func(m *bars.Message) { m.Bundle.Remove(m.Resources("Location")[0].Parent()) }, "Location"},
		{func(m *bars.Message) { m.Header.Set("destination.endpoint", bars.Endpoint("999")) }, "another service"},
	} {
		m := newReferral(t)
		c.edit(m)
		s.refer(m.Bundle).wantOutcome(400, "invariant", c.words)
	}
	future := newReferral(t).Bundle
	future.Set("meta.versionId", "9.0.0")
	s.refer(future).wantOutcome(422, "not-supported", "versionId")
	s.postBaRS("", newReferral(t).Bundle.JSON()).want(400, `"required"`)
	s.postBaRS("17", newReferral(t).Bundle.JSON()).wantOutcome(400, "invalid", "X-Request-Id")
	equal(t, "refused messages at the CAD", len(s.cad.Received()), before)
}

func checkUpdates(t *testing.T, s *site) {
	referral, id := newReferral(t), uuid.NewString()
	x := bars.Exchange{Sent: referral, Answer: readMessage(t, s.postBaRS(id, referral.Bundle.JSON()).body)}
	s.postBaRS(id, referral.Bundle.JSON()).wantOutcome(409, "duplicate", "")
	s.refer(referral.Bundle).wantOutcome(400, "invariant", "Bundle.id")

	update := readMessage(t, nextUpdate(t, x, "Worse", time.Now()).JSON())
	update.Bundle.Set("id", uuid.NewString())
	update.Patient().Set("identifier.value", "9990000026")
	s.refer(update.Bundle).wantAccepted(x.Answer.CaseReference())
	contains(t, s.show(id).Attention, "same patient")
	update.Patient().Set("meta.lastUpdated", "2020-01-01T00:00:00Z")
	s.refer(update.Bundle).wantOutcome(409, "conflict", "lastUpdated")

	cancel := readMessage(t, cancellation(t, x).JSON())
	cancel.Bundle.Set("id", uuid.NewString())
	cancel.Header.Set("source.endpoint", bars.Endpoint("999"))
	s.refer(cancel.Bundle).wantOutcome(401, "security", "only the service")
	cancel.Header.Set("source.endpoint", bars.Endpoint("2222222222"))
	s.refer(cancel.Bundle).resource()
	equal(t, "versions kept", s.settled(id), "new delivered, update delivered, cancellation delivered")
	s.get("/ServiceRequest/" + x.Answer.ServiceRequestID()).resource()
	s.get("/ServiceRequest?patient:identifier=9990000018").resource()
}

func checkHTTP(t *testing.T, s *site) {
	get := func(path string, headers ...string) answer { return s.callBaRS(http.MethodGet, path, nil, headers...) }
	get("/metadata", "Accept", "application/fhir+xml; version=1.1.0").want(200, "<CapabilityStatement")
	get("/metadata?_format=json", "Accept", "application/fhir+xml").want(200, `"CapabilityStatement"`)
	get("/metadata", "Accept", "application/fhir+json; version=2.0.0").wantOutcome(406, "processing", "")
	unzipped := must(gzip.NewReader(bytes.NewReader(get("/metadata", "Accept-Encoding", "gzip").body)))
	contains(t, string(must(io.ReadAll(unzipped))), "CapabilityStatement")
	other := base64.StdEncoding.EncodeToString([]byte(`{"system":"https://fhir.nhs.uk/Id/dos-service-id","value":"999"}`))
	get("/metadata", "NHSD-Target-Identifier", other).wantOutcome(400, "invariant", "another service")

	definitions := get("/MessageDefinition?context=" + url.QueryEscape(bars.Endpoint("111111111")))
	contains(t, string(definitions.body), "request-referral", "request-cancelled", "a6t1", "a6t2", "a6t3", "response-validation-full")
	equal(t, "offers validation", bytes.Contains(definitions.body, []byte("servicerequest-request-validation")), false)
	get("/MessageDefinition?context=999").wantOutcome(404, "not-found", "")
	get("/ServiceRequest/"+uuid.NewString()).wantOutcome(404, "not-found", "")
	get("/ServiceRequest").wantOutcome(400, "required", "")
	for _, path := range []string{"/$process-message", "/ServiceRequest/" + uuid.NewString()} {
		s.callBaRS(http.MethodPut, path, nil).wantOutcome(405, "not-supported", "")
	}
}

func checkOutages(t *testing.T, s *site) {
	release, id, body := make(chan struct{}), uuid.NewString(), newReferral(t).Bundle.JSON()
	s.cad.Script(simulate.Step{Action: simulate.Refuse}, simulate.Step{Action: simulate.Refuse, Code: itk.RetryableFailure},
		simulate.Step{Action: simulate.Stall, Until: release})
	s.refer(newReferral(t).Bundle).wantOutcome(422, "processing", "")
	s.refer(newReferral(t).Bundle).wantOutcome(503, "transient", "")
	calls, first := len(s.cad.Received()), make(chan answer)
	go func() { first <- s.postBaRS(id, body) }()
	must(s.cad.Wait(t.Context(), calls+1))
	s.postBaRS(id, body).wantOutcome(425, "duplicate", "")
	close(release)
	(<-first).wantOutcome(408, "timeout", "")
}
