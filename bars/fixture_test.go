package bars

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/testkit"
)

const (
	requestID     = "11111111-1111-4111-8111-111111111111"
	correlationID = "cccccccc-2222-4222-8222-222222222222"
	createdStamp  = "2026-03-02T09:00:00.0000000+00:00"
	entryURL      = "urn:uuid:00000000-0000-4000-8000-0000000000"
)

func minute(n int) time.Time { return time.Date(2026, 3, 2, 9, n, 0, 0, time.UTC) }

// referral returns a new mutual aid request, with old, new pairs of its text replaced.
func referral(t testing.TB, replacements ...string) *Message {
	t.Helper()
	text := string(testkit.Read(t, "testdata/referral.json"))
	for pair := range slices.Chunk(replacements, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the fixture has no %s", pair[0])
		}
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return must(parseMessage(fhir.Parser{}, []byte(text)))
}

func validation(t testing.TB) *Message {
	m := referral(t, `"referral"`, `"validation"`, "Transfer of Care", "For Validation", "a6t3", "a4t1",
		"CAD to CAD Mutual Aid Request", "999 to CAS Validation", "request-referral", "request-validation")
	m.ServiceRequest.Set("occurrencePeriod.start", dateTime(minute(0)))
	m.ServiceRequest.Set("occurrencePeriod.end", dateTime(minute(20)))
	return m
}

func official(t testing.TB, name string) *Message {
	t.Helper()
	return must(parseMessage(fhir.Parser{}, testkit.Read(t, testkit.Reference(t, "bars", "examples", name+".xml"))))
}

// wire returns a bundle as its receiver would read it.
func wire(bundle *fhir.Element) *Message { return must(parseMessage(fhir.Parser{}, bundle.JSON())) }

func accepted(m *Message) *Message {
	return wire(m.Answer(Acceptance{Seed: requestID, Now: minute(1), CaseReference: "EAST-7"}))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func dropAll(m *Message, resourceType string) {
	for _, resource := range m.Resources(resourceType) {
		m.Bundle.Remove(resource.Parent())
	}
}

// sound checks what must hold of every message that we build.
func sound(t testing.TB, m *Message) {
	t.Helper()
	if err := m.Check(); err != nil {
		t.Errorf("Check: %v", err)
	}
	for _, fault := range fhir.Validate(m.Bundle) {
		t.Errorf("not valid: %v", fault)
	}
	equal(t, "first entry", m.entries[0].resource, m.Header)
	eachReference(m.Bundle, func(reference *fhir.Element) {
		if m.Resolve(reference) == nil {
			t.Errorf("%s dangles", reference.Path())
		}
	})
}
