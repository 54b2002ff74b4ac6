package bars

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/itkbars/itkbars/fhir"
)

func TestAccessors(t *testing.T) {
	m := referral(t, "https://fhir.nhs.uk/Id/", "http://fhir.nhs.uk/id/", "9990000018", "999 000 0018")
	slices.Reverse(m.Bundle.Children)
	m = wire(m.Bundle)
	equal(t, "kind", m.Kind, NewRequest)
	equal(t, "source", m.SourceID(), "111111111")
	equal(t, "destination", m.DestinationID(), "2222222222")
	equal(t, "sender", m.SenderODS(), "RX9")
	equal(t, "receiver", m.ReceiverODS(), "AMB123")
	equal(t, "sender's reference", m.SenderReference(), "WEST-41")
	equal(t, "receiver's reference", m.CaseReference(), "")
	equal(t, "journey", m.JourneyID(), "70000000-0000-4000-8000-000000000007")
	equal(t, "NHS number", m.NHSNumber(), "9990000018")
	equal(t, "report", m.Report(), Report{})
}

func TestUseCaseSpellings(t *testing.T) {
	for spelling, want := range map[string]string{
		"A6T1": "a6t1", "outofareareferral": "a6t1", "999to999OutOfArea": "a6t1", "999to999callassistrequest": "a6t2",
		"MutualAidRequest": "a6t3", "999casvalidation": "a4t1", "a1t1": "", "nonsense": "",
	} {
		equal(t, spelling, referral(t, "a6t3", spelling).UseCase, want)
	}
}

func TestNotAMessage(t *testing.T) {
	noHeader, noRequest, booking := referral(t), referral(t), referral(t)
	dropAll(noHeader, "MessageHeader")
	dropAll(noRequest, "ServiceRequest")
	booking.Header.Set("eventCoding.code", "booking-request")
	for i, bundle := range []*fhir.Element{nil, fhir.New("Patient"), noHeader.Bundle, noRequest.Bundle, booking.Bundle} {
		_, err := ReadMessage(bundle)
		if e, ok := errors.AsType[*Error](err); !ok || e.Status != 400 {
			t.Errorf("bundle %d: got %v, want a 400", i, err)
		}
	}
}

func TestResolve(t *testing.T) {
	m := referral(t, entryURL+"08", "https://west.example/fhir/Organization/west",
		entryURL+"02", "https://west.example/fhir/ServiceRequest/one")
	m.Patient().Set("id", "p1")
	m.ServiceRequest.AddResource("contained", "Device").Set("id", "d")
	m = wire(m.Bundle)
	for reference, want := range map[string]string{
		"URN:UUID:00000000-0000-4000-8000-000000000005": "Patient",
		"Patient/p1": "Patient", "Patient/p1/_history/2": "Patient", "https://elsewhere.example/Patient/p1": "Patient",
		"Location/00000000-0000-4000-8000-000000000006": "Location",
		"Patient/00000000-0000-4000-8000-000000000006":  "",
		"https://west.example/fhir/Organization/west":   "Organization", "Organization/west": "Organization",
		"#d": "Device", "#": "ServiceRequest", "#x": "", "Patient/p2": "", "/": "", "p1": "", "": "",
	} {
		element := m.ServiceRequest.Add("supportingInfo")
		element.Set("reference", reference)
		got := ""
		if target := m.Resolve(element); target != nil {
			got = target.ResourceType
		}
		equal(t, reference, got, want)
	}
}

func TestTerms(t *testing.T) {
	equal(t, "stamp", Stamp(time.Date(2026, 7, 1, 10, 0, 0, 120_000_099, time.FixedZone("", 3600))), "2026-07-01T09:00:00.1200000+00:00")
	equal(t, "endpoint", Endpoint("12"), "https://fhir.nhs.uk/Id/dos-service-id|12")
	equal(t, "escaped bar", ServiceID("https://fhir.nhs.uk/Id/dos-service-id%7c12"), "12")
	equal(t, "other system", ServiceID("https://fhir.nhs.uk/Id/ods-organization-code|RX9"), "")
	equal(t, "allocations", testing.AllocsPerRun(10, func() { SameSystem("HTTP://fhir.nhs.uk/id/x", systemODS) }), 0)
}

func BenchmarkReadMessage(b *testing.B) {
	bundle := referral(b).Bundle
	b.ReportAllocs()
	for b.Loop() {
		must(ReadMessage(bundle))
	}
}

func BenchmarkResolve(b *testing.B) {
	m := referral(b)
	subject := m.ServiceRequest.Child("subject")
	b.ReportAllocs()
	for b.Loop() {
		m.Resolve(subject)
	}
}
