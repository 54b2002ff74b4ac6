package convert

import (
	"errors"
	"slices"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/uec"
)

// Validate returns the message's breaches of its standard, and then what is
// lawful but doubtful, such as an impossible date that the v3 schema lets pass.
func (m *Message) Validate() (faults, warnings []finding.Finding) {
	warnings = slices.Clone(m.Warnings)
	translatable := true
	if m.STU3 != nil {
		faults, warnings = fhir.Validate(m.STU3), append(warnings, uec.Check(m.STU3)...)
	} else if m.Request != nil {
		for _, f := range hl7v3.Validate(m.Request) {
			if f.Kind != finding.Time {
				faults = append(faults, f)
			}
		}
	} else {
		faults = fhir.Validate(m.Bundle)
		message, err := bars.ReadMessage(m.Bundle)
		if translatable = err == nil && (message.Kind == bars.NewRequest || message.Kind == bars.Update); err == nil {
			err = message.Check()
		}
		if e, ok := errors.AsType[*bars.Error](err); ok {
			faults = append(faults, finding.New(finding.Invalid, e.Path, e.Message))
		}
	}
	if !translatable {
		return faults, warnings
	}
	result, err := m.Convert(Options{OneLine: true})
	if f, ok := errors.AsType[finding.Finding](err); ok && (len(faults) == 0 || m.STU3 != nil) {
		faults = append(faults, f)
	}
	if err == nil {
		// These two are about converting it alone, not about the message.
		warnings = slices.DeleteFunc(append(warnings, result.Ledger.Warnings[len(m.Warnings):]...), func(f finding.Finding) bool {
			return f.Kind == finding.Endpoint || f.Kind == finding.History
		})
	}
	return faults, warnings
}
