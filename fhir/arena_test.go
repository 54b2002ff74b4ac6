package fhir_test

import (
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
)

func TestReleasedTreeLeavesNothingInTheNext(t *testing.T) {
	const small = `{"resourceType":"Patient","name":[{"family":"Marsh"}]}`
	large := `{"resourceType":"Patient","name":[` + strings.Repeat(`{"family":"Thorne","given":["Ada","May"]},`, 100) + `{"text":"Ada"}]}`
	for range 5 {
		for _, text := range []string{large, small} {
			patient, _, err := fhir.Parse([]byte(text))
			if err != nil {
				t.Fatal(err)
			}
			family, written := patient.Get("name.family"), string(patient.AppendJSON(nil))
			if patient.Release(); written != text || !strings.Contains(text, `"family":"`+family+`"`) {
				t.Fatalf("got %q and %.200s", family, written)
			}
		}
	}
}
