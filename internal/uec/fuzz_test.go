package uec_test

import (
	"cmp"
	"errors"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
)

var seeds = []string{request, "uec-in/cancel", "uec-in/earlier-form", "to-v3/complete", "to-v3/unknown-content"}

// checkAnyInput wants a clear refusal, or lawful FHIR and a true ledger.
func checkAnyInput(t *testing.T, input []byte) {
	m, err := convert.Read(input, convert.Limits{})
	if err != nil {
		return
	}
	targets := []convert.Format{convert.UEC}
	if m.Validate(); m.STU3 != nil {
		targets = append(targets, convert.BaRS, convert.V3)
	}
	for _, to := range targets {
		r, err := translate(t, input, to)
		if _, refusal := errors.AsType[finding.Finding](err); err != nil && !refusal {
			t.Errorf("to %s: %v is no finding", to, err)
		}
		if err == nil && r.Bundle != nil && len(fhir.Validate(r.Bundle)) > 0 {
			t.Errorf("to %s: %v", to, fhir.Validate(r.Bundle))
		}
	}
}

func FuzzTranslate(f *testing.F) {
	for _, name := range seeds {
		f.Add(fixture(f, name))
	}
	f.Fuzz(checkAnyInput)
}

// FuzzEdit changes one element of a good message, so that nearly every input gets past the parser.
func FuzzEdit(f *testing.F) {
	for i := range 20 {
		f.Add(uint8(i), uint16(17*i), uint8(i), "not known")
	}
	f.Fuzz(func(t *testing.T, seed uint8, place uint16, edit uint8, text string) {
		m, _ := convert.Read(fixture(t, seeds[int(seed)%len(seeds)]), convert.Limits{})
		bundle := cmp.Or(m.STU3, m.Bundle)
		elements := []*fhir.Element{bundle}
		for i := 0; i < len(elements); i++ {
			elements = append(elements, elements[i].Children...)
		}
		switch e := elements[1+int(place)%(len(elements)-1)]; edit % 4 {
		case 0:
			e.Parent().Remove(e)
		case 1:
			e.Parent().Append(e)
		case 2:
			e.Value, e.Children = text, nil
		default:
			e.Add("modifierExtension").AddValue("url", text)
		}
		checkAnyInput(t, bundle.XML())
	})
}
