// Package itkbars translates between the NHS 111 Ambulance Request (HL7 v3) and
// FHIR BaRS. [Convert] and [Validate] are the commands of those names.
//
// Both take a bare request, one in ITK or SOAP, or a BaRS or STU3 bundle in JSON
// or XML, of up to 4 MiB, and detect its format and encoding. Neither does I/O,
// and any number of goroutines may call them at once.
package itkbars

import (
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
)

// A Format is a kind of message. It is a string: its name on the command line.
type Format = convert.Format

// The formats.
const (
	V3   Format = convert.V3   // a bare Ambulance Request
	ITK  Format = convert.ITK  // one in a DistributionEnvelope
	SOAP Format = convert.SOAP // that in SOAP
	BaRS Format = convert.BaRS // a FHIR R4 message
	UEC  Format = convert.UEC  // the UEC Connect validation request, in FHIR STU3
)

// Options say what to make of a message. The zero value gives the command's defaults.
type Options struct {
	To      Format // "" is BaRS, or V3 for BaRS input
	XML     bool   // write FHIR as XML, not JSON
	OneLine bool   // write JSON on one line, with no line ending
	Strict  bool   // refuse a message that has warnings, with a [*StrictError]

	// Mapping holds the tables, time zone, clock, use case and services.
	// If its Now is zero, the real clock is read.
	Mapping fhirmap.Options
}

// A Result is a converted message. Only its formats and Warnings are safe to log.
type Result struct {
	Output   []byte // what "itkbars convert" prints
	From, To Format
	Warnings []Finding
	Ledger   *fhirmap.Ledger // what became of each value; empty from BaRS to BaRS

	// One of these is the content of Output, without any wrapper.
	Request *hl7v3.Request
	Bundle  *fhir.Element
}

// Convert translates one message. If the message is refused, the error is or
// wraps a [Finding]. Any other error is a fault in the options, such as an unknown format.
func Convert(data []byte, o Options) (*Result, error) {
	if o.Mapping.Now.IsZero() {
		o.Mapping.Now = time.Now()
	}
	m, err := convert.Read(data, convert.Limits{})
	if err != nil {
		return nil, err
	}
	r, err := m.Convert(convert.Options(o))
	if err != nil {
		return nil, err
	}
	return &Result{
		Output: r.Body, From: m.Format, To: r.Format, Warnings: r.Ledger.Warnings, Ledger: r.Ledger,
		Request: r.Request, Bundle: r.Bundle,
	}, nil
}
