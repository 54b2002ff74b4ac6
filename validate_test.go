package itkbars_test

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/testkit"
)

func TestOurOutputsHaveNoFindings(t *testing.T) {
	files, _ := filepath.Glob("fixtures/*/*/expected.*")
	if len(files) == 0 {
		t.Fatal("there are no fixtures")
	}
	for _, file := range files {
		report, err := itkbars.Validate(testkit.Read(t, file))
		if err != nil || len(report.Faults)+len(report.Warnings) > 0 {
			t.Errorf("%s: %v, %+v", file, err, report)
		}
	}
}

func TestFlawsAreWarningsAndStopNoConversion(t *testing.T) {
	referral := testkit.Read(t, "fixtures/to-bars/complete/expected.json")
	for _, c := range []struct{ resource, set, kind, at string }{
		{"Patient", "gender=M", itkbars.KindUnknownCode, "gender"},
		{"Flag", "status=live", itkbars.KindUnknownCode, "status"},
		{"Encounter", "period.end=1999-01-01T00:00:00Z", itkbars.KindInvariant, "period"},
		{"Consent", "patient.reference=urn:uuid:0a000000-0000-4000-8000-00000000000a", itkbars.KindReference, "patient.reference"},
		{"Consent", "patient.reference=https://a.example/Location/a", itkbars.KindReference, "patient"},
		{"Patient", "contact.extension.extension.url=a contact.extension.extension.valueString=a", itkbars.KindInvariant, "contact[0].extension[0]"},
		{"ServiceRequest", "intent=order", itkbars.KindProfile, "intent"},
		{"ServiceRequest", "meta.profile=urn:a", itkbars.KindProfile, "meta.profile"},
	} {
		bundle, _, err := fhir.Parse(referral)
		if err != nil {
			t.Fatal(err)
		}
		resources := bundle.All("entry.resource")
		resource := resources[slices.IndexFunc(resources, func(e *fhir.Element) bool { return e.ResourceType == c.resource })]
		for change := range strings.FieldsSeq(c.set) {
			path, value, _ := strings.Cut(change, "=")
			resource.Set(path, value)
		}
		for _, data := range [][]byte{bundle.JSON(), bundle.XML()} {
			report, err := itkbars.Validate(data)
			if err != nil || !report.Valid() || !slices.ContainsFunc(report.Warnings, func(f itkbars.Finding) bool {
				return errors.Is(f, itkbars.Finding{Kind: c.kind}) && f.Path == resource.Path()+"."+c.at
			}) {
				t.Errorf("%s: %v, %+v", c.set, err, report)
			}
			if priority := mustConvert(t, data, itkbars.Options{}).Request.Priority.Code; priority != "R2" {
				t.Errorf("%s: the priority is %s", c.set, priority)
			}
		}
	}
}
