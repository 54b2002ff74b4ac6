package convert

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/itk"
)

// Targets lists the formats that a message can be converted to.
var Targets = []Format{BaRS, V3, ITK, SOAP, UEC}

// Options say what to make of a message.
type Options struct {
	To      Format // "" is the other standard: BaRS, or bare v3
	XML     bool   // write FHIR as XML, not JSON
	OneLine bool   // write JSON on one line, with no line ending
	Strict  bool   // refuse a message that has warnings
	Mapping fhirmap.Options
}

// A Result is a converted message. It has either a Request or a Bundle.
type Result struct {
	Format  Format
	Body    []byte
	Request *hl7v3.Request
	Bundle  *fhir.Element // R4, or STU3 if Format is UEC
	// Ledger has the warnings of reading too. It has no entries where FHIR only changed its spelling.
	Ledger *fhirmap.Ledger
}

// Convert translates the message, which it leaves unchanged. A refusal is a finding.Finding.
func (m *Message) Convert(o Options) (*Result, error) { return m.ConvertOver(nil, o) }

// ConvertOver is Convert, but may write the Body over an earlier one.
func (m *Message) ConvertOver(earlier []byte, o Options) (*Result, error) {
	r, err := m.Translate(o)
	if err != nil {
		return nil, err
	}
	if r.Body, err = r.write(earlier[:0], o); err != nil {
		return nil, err
	}
	return r, nil
}

// Translate is Convert without the Body, for a caller that has more to do to the result.
func (m *Message) Translate(o Options) (*Result, error) {
	r := &Result{Format: o.To, Request: m.Request, Bundle: m.Bundle}
	var err error
	if r.Format == "" {
		r.Format = BaRS
		if m.Format == BaRS {
			r.Format = V3
		}
	}
	switch {
	case !slices.Contains(Targets, r.Format):
		return nil, fmt.Errorf("cannot convert to %q", r.Format)
	case r.Format == UEC || m.STU3 != nil:
		err = r.throughBaRS(m, o.Mapping)
	case r.Format == BaRS && m.Bundle != nil:
		r.Ledger = &fhirmap.Ledger{}
	case r.Format == BaRS:
		r.Request = nil
		r.Bundle, r.Ledger, err = fhirmap.ToBaRS(m.Request, o.Mapping)
	case m.Request != nil:
		err = r.rewrite(o.Mapping)
	default:
		r.Bundle = nil
		r.Request, r.Ledger, err = fhirmap.ToV3(m.Bundle, o.Mapping)
	}
	if err != nil {
		return nil, err
	}
	r.Ledger.Warnings = slices.Concat(m.Warnings, r.Ledger.Warnings)
	if warnings := r.Ledger.Warnings; o.Strict && len(warnings) > 0 {
		return nil, &StrictError{warnings}
	}
	return r, nil
}

// rewrite writes HL7 v3 as release 2.1. Its notes change only if they do not fit the limits.
func (r *Result) rewrite(o fhirmap.Options) (err error) {
	if r.Ledger, err = fhirmap.Rewrite(r.Request); err != nil || o.NoteLimits.Allow(r.Request) {
		return err
	}
	unfitted := r.Ledger
	var fitted *fhirmap.Ledger
	o.History = nil
	r.Request, fitted = fhirmap.Amend(r.Request, o)
	r.Ledger = fhirmap.NewLedger(slices.Concat(unfitted.Warnings, fitted.Warnings), func() []fhirmap.Entry {
		entries := unfitted.Entries()
		for i, e := range entries {
			entries[i].Target = noteIndex.ReplaceAllString(e.Target, "$1")
			if slices.Contains(fitted.Cut, e.Value) {
				entries[i].Target, entries[i].Fate, entries[i].Rule = "", fhirmap.Ignored, "note-limit"
			}
		}
		return entries
	})
	r.Ledger.Cut = fitted.Cut
	return nil
}

// Notes that have been packed no longer have their own places.
var noteIndex = regexp.MustCompile(`(pertinentInformation7)\[\d+\]`)

// A StrictError refuses a message for its warnings.
type StrictError struct{ Warnings []finding.Finding }

func (e *StrictError) Error() string {
	return fmt.Sprintf("strict mode refuses a message with warnings (%d); the first is %v", len(e.Warnings), e.Warnings[0])
}

func (e *StrictError) Unwrap() error { return e.Warnings[0] }

func (r *Result) write(room []byte, o Options) ([]byte, error) {
	switch {
	case r.Bundle != nil && o.XML:
		return r.Bundle.XML(), nil
	case r.Bundle != nil && o.OneLine:
		return r.Bundle.AppendJSON(room), nil
	case r.Bundle != nil:
		return r.Bundle.JSON(), nil
	case r.Format == V3:
		return r.Request.AppendXML(slices.Grow(room, 16<<10)), nil
	}
	wrapped := itk.Request{Payload: r.Request.XML(), From: r.Request.AuthorODS(), To: r.Request.RecipientODS(), Time: o.Mapping.Now}
	wrapped.From = cmp.Or(wrapped.From, "UNKNOWN")
	if r.Format == ITK {
		return wrapped.Envelope()
	}
	// The request's own time, so that equal input gives equal bytes.
	if sent, err := hl7v3.ParseTime(r.Request.Time, time.UTC); err == nil {
		wrapped.Time = sent.Instant
	}
	return wrapped.SOAP()
}
