package bars

import (
	"errors"
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
)

func parsed(data []byte) *fhir.Element {
	resource, _, err := fhir.Parse(data)
	return must(resource, err)
}

func outcomeJSON(issue, code string) string {
	return `{"resourceType":"OperationOutcome","issue":[{"severity":"error","code":"` + issue +
		`","details":{"coding":[{"code":"` + code + `"}]},"diagnostics":"Edith Marlow"}]}`
}

func TestOutcome(t *testing.T) {
	outcome := AlreadyProcessed.New("seen before").Outcome(requestID)
	for path, want := range map[string]string{
		"meta.profile":   "https://fhir.hl7.org.uk/StructureDefinition/UKCore-OperationOutcome",
		"issue.severity": "error", "issue.code": "duplicate", "issue.diagnostics": "seen before",
		"issue.details.coding.system":  "https://fhir.nhs.uk/CodeSystem/http-error-codes",
		"issue.details.coding.display": "409 - REC_CONFLICT",
	} {
		equal(t, path, outcome.Get(path), want)
	}
	e := ReadOutcome(409, outcome)
	equal(t, "is a duplicate", errors.Is(e, AlreadyProcessed), true)
	equal(t, "is a conflict", errors.Is(e, Conflict), false)
	equal(t, "no outcome", ReadOutcome(400, fhir.New("Patient")), nil)
}

func TestReadOutcomeIsSafeToLog(t *testing.T) {
	for _, c := range []struct {
		issue, code string
		want        Problem
	}{
		{"429", "PROXY_TOO_MANY_REQUESTS", Problem{429, "PROXY_TOO_MANY_REQUESTS", "throttled"}},
		{"marlow", "MARLOW", Problem{Status: 400}},
	} {
		e := ReadOutcome(c.want.Status, parsed([]byte(outcomeJSON(c.issue, c.code))))
		equal(t, "problem", e.Problem, c.want)
		equal(t, "diagnostics", e.Diagnostics, "Edith Marlow")
		equal(t, "leak", strings.Contains(fold(e.Error()+string(e.Outcome("").JSON())), "marlow"), false)
	}
}

func TestWriteError(t *testing.T) {
	_, _, unparsable := fhir.Parse([]byte("{"))
	far := ReadOutcome(409, parsed([]byte(outcomeJSON("duplicate", "REC_CONFLICT"))))
	for i, c := range []struct {
		err  error
		want Problem
	}{
		{fmt.Errorf("Marlow: %w", TooEarly.New("in flight")), TooEarly},
		{NotFound, NotFound},
		{unparsable, Malformed},
		{errors.New("Marlow"), ServerError},
		{far, ServerError},
	} {
		w := httptest.NewRecorder()
		equal(t, "error", WriteError(w, httptest.NewRequest("GET", "/", nil), c.err), nil)
		equal(t, fmt.Sprint("problem ", i), ReadOutcome(w.Code, parsed(w.Body.Bytes())).Problem, c.want)
		equal(t, "leak", strings.Contains(w.Body.String(), "Marlow"), false)
	}
}
