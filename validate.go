package itkbars

import "github.com/itkbars/itkbars/internal/convert"

// A Report says how a message stands against its standard.
type Report struct {
	Format   Format
	Faults   []Finding // breaches of the standard's structure, or of a rule that a receiver enforces
	Warnings []Finding // lesser breaches, and what is lawful but doubtful

	// RequestXML is the Ambulance Request as it was sent, unwrapped and in UTF-8,
	// for a check against the official schema. It is nil for FHIR, and not safe to log.
	RequestXML []byte
}

// Valid reports whether the message has no faults. It may still have warnings.
func (r *Report) Valid() bool { return len(r.Faults) == 0 }

// Validate checks one message: HL7 v3 for what a request must hold, FHIR for
// element names, cardinality and formats, and BaRS for its rules. FHIR's code
// lists, references, invariants and profiles give warnings. The error, a
// [Finding], is only for what cannot be read as a message; see [Report.Valid].
func Validate(data []byte) (*Report, error) {
	m, err := convert.Read(data, convert.Limits{})
	if err != nil {
		return nil, err
	}
	r := &Report{Format: m.Format}
	r.Faults, r.Warnings = m.Validate()
	if m.Payload != nil {
		r.RequestXML = m.Payload.Standalone()
	}
	return r, nil
}
