package convert

import (
	"slices"
	"strings"
	"sync"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/uec"
)

// throughBaRS converts from or to STU3, which is mapped only to BaRS.
func (r *Result) throughBaRS(m *Message, o fhirmap.Options) (err error) {
	r.Request = nil
	var first *fhirmap.Ledger
	bundle := m.Bundle
	switch {
	case r.Format == BaRS:
		r.Bundle, r.Ledger, err = uec.ToBaRS(m.STU3, o)
		return err
	case m.STU3 != nil:
		o.UseCase = ""
		if bundle, first, err = uec.Pivot(m.STU3, o); err == nil {
			// These two are about sending the BaRS message, which nobody does.
			first.Warnings = slices.DeleteFunc(first.Warnings, func(f finding.Finding) bool {
				return f.Kind == finding.Endpoint || f.Kind == finding.History
			})
		}
	case m.Request != nil:
		o.UseCase = "a4t1"
		bundle, first, err = fhirmap.ToBaRS(m.Request, o)
	}
	if err != nil {
		return err
	}
	if r.Format == UEC {
		r.Bundle, r.Ledger, err = uec.FromBaRS(bundle, o)
	} else {
		r.Request, r.Ledger, err = fhirmap.ToV3(bundle, o)
	}
	if f, refused := err.(finding.Finding); refused && first != nil {
		return traceBack(f, first.Entries())
	}
	if err == nil && first != nil {
		r.Ledger = compose(first, r.Ledger)
	}
	return err
}

// compose returns the ledger of two conversions in a row, with no path of the message between them.
func compose(first, second *fhirmap.Ledger) *fhirmap.Ledger {
	before := sync.OnceValue(first.Entries)
	warnings := slices.Clone(first.Warnings)
	for _, w := range second.Warnings {
		warnings = append(warnings, traceBack(w, before()))
	}
	ledger := fhirmap.NewLedger(warnings, func() []fhirmap.Entry { return join(before(), second.Entries()) })
	ledger.UnknownCodes = slices.Concat(first.UnknownCodes, second.UnknownCodes)
	ledger.Cut = second.Cut
	return ledger
}

// join follows each value through both steps. One that either step ignored is
// ignored, and one that either carried as text is text.
func join(before, after []fhirmap.Entry) (entries []fhirmap.Entry) {
	onward := map[string][]fhirmap.Entry{}
	for _, e := range after {
		onward[e.Source] = append(onward[e.Source], e)
	}
	seen := map[fhirmap.Entry]bool{}
	add := func(e fhirmap.Entry) {
		if !seen[e] {
			entries, seen[e] = append(entries, e), true
		}
	}
	for _, e := range before {
		if e.Target == "" {
			add(e)
			continue
		}
		for _, next := range onward[e.Target] {
			joined := e
			joined.Target = next.Target
			switch {
			case e.Source == "" && next.Fate == fhirmap.Ignored:
				continue // in neither the input nor the output
			case next.Fate == fhirmap.Ignored, e.Fate == fhirmap.Mapped && (next.Fate == fhirmap.Narrative || e.Rule == "uec-copy"):
				joined.Fate, joined.Rule = next.Fate, next.Rule
			}
			add(joined)
		}
	}
	return append(entries, onward[""]...)
}

// traceBack makes a finding about the message in between name the place in the input.
func traceBack(f finding.Finding, before []fhirmap.Entry) finding.Finding {
	if !strings.HasPrefix(f.Path, "Bundle.entry[") {
		return f
	}
	for _, e := range before {
		rest, within := strings.CutPrefix(e.Target, f.Path)
		if path, alike := strings.CutSuffix(e.Source, rest); within && alike && path != "" && (rest == "" || rest[0] == '.') {
			f.Path = path
			return f
		}
	}
	f.Path = "document"
	return f
}
