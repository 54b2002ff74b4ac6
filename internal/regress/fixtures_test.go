package regress

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/mappings"
)

const fixturesDir = "../../fixtures"

var fixtures = sync.OnceValue(func() Report { return Run(fixturesDir, Options{}) })

func TestFixtures(t *testing.T) {
	for _, o := range fixtures() {
		t.Run(o.Name, func(t *testing.T) {
			if !o.Passed() {
				t.Errorf("\n%sAfter an intended change: go run ./cmd/itkbars test fixtures --update", o.Detail())
			}
		})
	}
}

func TestFixturesAndCatalogueHaveTheSameRules(t *testing.T) {
	var catalogue, cited []string
	for _, rule := range mappings.Rules() {
		catalogue = append(catalogue, rule.ID)
	}
	for _, o := range fixtures() {
		for _, rule := range o.Rules {
			if cited = append(cited, rule); !slices.Contains(catalogue, rule) {
				t.Errorf("%s cites the rule %q, which is not in the catalogue", o.Name, rule)
			}
		}
	}
	for _, rule := range catalogue {
		if !slices.Contains(cited, rule) {
			t.Errorf("no fixture exercises the rule %q", rule)
		}
	}
}

func TestChangedPriorityTableFailsAndNamesTheField(t *testing.T) {
	dir := t.TempDir()
	table := testkit.Read(t, "../../mappings/priority.yaml")
	table = bytes.Replace(table, []byte("R2: C2"), []byte("R2: C1"), 1)
	table = bytes.Replace(table, []byte(" C3: G2"), []byte(" C3: G3"), 1)
	if err := os.WriteFile(filepath.Join(dir, "priority.yaml"), table, 0o600); err != nil {
		t.Fatal(err)
	}
	tables, err := mappings.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]Failure{
		"to-bars/complete":   {"CarePlan.activity.outcomeCodeableConcept[1].coding.code", `"C2"`, `"C1"`, Changed},
		"to-v3/cancellation": {"AmbulanceRequest.reason.justifyingTriageOutcome.value.code", `"G2"`, `"G3"`, Changed},
		"to-v3/priority-c3":  {"justifyingTriageOutcome.value.code", `exactly "G2"`, `"G3"`, Changed},
	} {
		if o := Run(filepath.Join(fixturesDir, name), Options{Tables: tables})[0]; !slices.Contains(o.Failures, want) {
			t.Errorf("%s: want %v among\n%s", name, want, o.Detail())
		}
	}
}

// outputs returns each fixture's output as it was written, less any wrapper.
func outputs(t *testing.T) (v3, r4 map[string][]byte) {
	v3, r4 = map[string][]byte{}, map[string][]byte{}
	for _, o := range fixtures() {
		if o.Result == nil {
			continue
		}
		name := strings.ReplaceAll(o.Name, "/", "_") + extension(o.Result.Body)
		switch m, err := convert.Read(o.Result.Body, convert.Limits{}); {
		case err != nil:
			t.Errorf("%s: the output is refused: %v", o.Name, err)
		case m.Payload != nil:
			v3[name] = m.Payload.Standalone()
		case o.Result.Format == convert.BaRS:
			r4[name] = o.Result.Body
		default: // no official checker is to be had for STU3
			bundle, _, err := fhir.Parser{Version: fhir.STU3}.Parse(o.Result.Body)
			if faults := fhir.Validate(bundle); err != nil || len(faults) > 0 {
				t.Errorf("%s: %v %v", o.Name, err, faults)
			}
		}
	}
	if len(v3) == 0 || len(r4) == 0 {
		t.Fatalf("%d v3 and %d FHIR outputs", len(v3), len(r4))
	}
	return v3, r4
}

func TestFixtureOutputsPassTheOfficialSchema(t *testing.T) {
	v3, _ := outputs(t)
	testkit.V3Schema(t)
	for name, document := range v3 {
		t.Run(name, func(t *testing.T) { testkit.CheckV3(t, document) })
	}
}

func TestFixtureOutputsPassTheFHIRChecker(t *testing.T) {
	_, r4 := outputs(t)
	testkit.CheckFHIR(t, r4)
}
