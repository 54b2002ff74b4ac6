package convert

import (
	"errors"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/uec"
)

// Validate returns the breaches of structure and of BaRS's rules, and then the
// flaws that stop no delivery, such as a code off its list or an impossible date.
func (m *Message) Validate() (faults, warnings []finding.Finding) {
	warnings = slices.Clone(m.Warnings)
	translatable := true
	if m.STU3 != nil {
		faults, warnings = fhir.Validate(m.STU3), slices.Concat(warnings, fhir.CheckRules(m.STU3), uec.Check(m.STU3))
	} else if m.Request != nil {
		for _, f := range hl7v3.Validate(m.Request) {
			if f.Kind != finding.Time {
				faults = append(faults, f)
			}
		}
	} else {
		faults, warnings = fhir.Validate(m.Bundle), append(warnings, fhir.CheckRules(m.Bundle)...)
		message, err := bars.ReadMessage(m.Bundle)
		if translatable = err == nil && (message.Kind == bars.NewRequest || message.Kind == bars.Update); err == nil {
			warnings = append(warnings, unprofiled(m.Bundle, message.Header, message.ServiceRequest)...)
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

// unprofiled warns of each resource that names no BaRS profile, as the guide
// requires. Otherwise leaving the name out would be a way to pass its checks.
func unprofiled(resources ...*fhir.Element) (warnings []finding.Finding) {
	for _, resource := range resources {
		if resource != nil && !slices.ContainsFunc(resource.All("meta.profile"), isBaRSProfile) {
			warnings = append(warnings, finding.New(finding.Profile, resource.Path()+".meta.profile", "must name a BaRS profile"))
		}
	}
	return warnings
}

func isBaRSProfile(claim *fhir.Element) bool {
	return strings.HasPrefix(claim.Value, "https://fhir.nhs.uk/StructureDefinition/BARS")
}
