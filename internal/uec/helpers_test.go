package uec_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// fixture returns one of our inputs, with each pair of texts replaced.
func fixture(t testing.TB, name string, edits ...string) []byte {
	t.Helper()
	text := string(testkit.Read(t, "../../fixtures/"+name+"/input.json"))
	for pair := range slices.Chunk(edits, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("%s does not hold %s", name, pair[0])
		}
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return []byte(text)
}

// with returns the edit that adds a resource about the patient.
func with(resourceType, fields string) []string {
	return []string{"\n]}", `,{"resource": {"resourceType": "` + resourceType + `", "subject": {"reference": "urn:uuid:7c1e0006-52b6-4f0a-8d3e-6a9b0c4d2e1f"}, ` + fields + "}}\n]}"}
}

// translate also checks what holds of every translation.
func translate(t *testing.T, input []byte, to convert.Format) (*convert.Result, error) {
	t.Helper()
	m, err := convert.Read(input, convert.Limits{})
	if err != nil {
		return nil, err
	}
	r, err := m.Convert(convert.Options{To: to})
	if err != nil {
		return nil, err
	}
	if again, err := m.Convert(convert.Options{To: to}); err != nil || !bytes.Equal(again.Body, r.Body) {
		t.Errorf("a second conversion differs (%v)", err)
	}
	output, err := convert.Read(r.Body, convert.Limits{Bytes: len(r.Body)})
	if err != nil || output.Format != to {
		t.Fatalf("the output is not read as %s: %v", to, err)
	}
	if faults := fhir.Validate(r.Bundle); to == convert.BaRS && len(faults) > 0 {
		t.Errorf("the output is not valid: %v", faults)
	}
	checkLedger(t, values(m), values(output), r)
	return r, nil
}

func mustTranslate(t *testing.T, input []byte, to convert.Format) *convert.Result {
	t.Helper()
	r, err := translate(t, input, to)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// values returns a message's values by path, as a receiver would read them.
func values(m *convert.Message) map[string]string {
	found := map[string]string{}
	var walk func(e *fhir.Element)
	walk = func(e *fhir.Element) {
		if e.Value != "" {
			found[e.Path()] = e.Value
		}
		for _, child := range e.Children {
			walk(child)
		}
	}
	switch {
	case m.Request != nil:
		for _, v := range m.Request.Values() {
			if v.Text != "" {
				found[v.Path()] = v.Text
			}
		}
	case m.STU3 != nil:
		walk(m.STU3)
	default:
		walk(m.Bundle)
	}
	return found
}

func checkLedger(t *testing.T, input, output map[string]string, r *convert.Result) {
	t.Helper()
	rules, sources, targets := mappings.Rules(), map[string]bool{}, map[string]bool{}
	for _, e := range r.Ledger.Entries() {
		sources[e.Source], targets[e.Target] = true, true
		if !slices.ContainsFunc(rules, func(rule mappings.Rule) bool { return rule.ID == e.Rule }) {
			t.Errorf("the rule is not in the catalogue: %+v", e)
		}
		if e.Source != "" && input[e.Source] == "" && e.Fate != fhirmap.Ignored {
			t.Errorf("the source is not in the input: %+v", e)
		}
		if r.Bundle == nil {
			continue // fhirmap's own tests check v3 targets
		}
		text := output[e.Target]
		if (text == "") != (e.Fate == fhirmap.Ignored) {
			t.Errorf("the target is %q: %+v", text, e)
		}
		// Times, booleans and URLs are put into other words.
		plain := strings.Trim(strings.ToLower(e.Value), "abcdefghijklmnopqrstuvwxyz ") == "" && strings.Contains(e.Value, " ")
		if e.Rule == "uec-leftover" && plain && !slices.Contains([]string{"url", "system", "data", "reference"}, e.Source[strings.LastIndexByte(e.Source, '.')+1:]) &&
			!strings.Contains(strings.ToLower(words.OneLine(text)), strings.ToLower(strings.TrimSuffix(words.OneLine(e.Value), " Questionnaire"))) {
			t.Errorf("not in %q: %+v", text, e)
		}
	}
	for path := range input {
		if !sources[path] {
			t.Errorf("the ledger lacks the source %s", path)
		}
	}
	for path := range output {
		if r.Bundle != nil && !targets[path] {
			t.Errorf("the ledger lacks the target %s", path)
		}
	}
}

// get returns the values at a path such as Task.status, joined by " | ".
func get(r *convert.Result, path string) string {
	resourceType, rest, _ := strings.Cut(path, ".")
	var found []string
	for _, resource := range r.Bundle.All("entry.resource") {
		for _, e := range resource.All(rest) {
			if resource.ResourceType == resourceType {
				found = append(found, e.Value)
			}
		}
	}
	return strings.Join(found, " | ")
}

func expect(t *testing.T, r *convert.Result, want map[string]string) {
	t.Helper()
	for path, value := range want {
		if got := get(r, path); got != value {
			t.Errorf("%s is %q, want %q", path, got, value)
		}
	}
}

func expectText(t *testing.T, r *convert.Result, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !bytes.Contains(r.Body, []byte(text)) {
			t.Errorf("the %s output lacks %q", r.Format, text)
		}
	}
}

const outcomeCodes = "CarePlan.activity.outcomeCodeableConcept.coding.code"
