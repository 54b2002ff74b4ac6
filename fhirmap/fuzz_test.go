package fhirmap_test

import (
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
)

// Whatever is not refused must give valid output and a complete ledger.

func FuzzToBaRS(f *testing.F) {
	f.Add(sample.Request().XML())
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, _, err := hl7v3.Parse(data); err == nil {
			if _, _, err := fhirmap.ToBaRS(r, configured); err == nil {
				toBaRS(t, r, configured)
			}
		}
	})
}

func FuzzToV3(f *testing.F) {
	f.Add(testkit.Read(f, "testdata/rich.json"))
	f.Fuzz(func(t *testing.T, data []byte) {
		bundle, _, err := fhir.Parse(data)
		if err != nil {
			return
		}
		if r, ledger, err := fhirmap.ToV3(bundle, configured); err == nil {
			checkLedger(t, ledger, leafPaths(bundle))
			for _, fault := range hl7v3.Validate(parseV3(t, r.XML())) {
				t.Errorf("not a valid request: %v", fault)
			}
		}
	})
}
