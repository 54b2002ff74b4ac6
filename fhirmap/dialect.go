package fhirmap

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
)

// A Dialect is what one BaRS receiver wants for one use case, where that is not the default.
type Dialect struct {
	ODS, UseCase string
	Version      string // of the application; "" is [bars.DefaultVersion]
	// SimulatorStatuses gives a new referral a completed CarePlan and a triaged Encounter,
	// as NHS England's assurance simulator wants and the guide does not.
	SimulatorStatuses bool
}

// A TriageSystem is the clinical decision support system that a site triages with.
type TriageSystem struct{ Name, Version string }

const stillInTriage = "Triage is still going on, and an update may follow."

// chooseDialect must come before any step that asks for the dialect.
func (c *toBaRS) chooseDialect(receiver Service) {
	for _, d := range c.Dialects {
		if strings.EqualFold(d.ODS, receiver.ODS) && strings.EqualFold(d.UseCase, c.UseCase) {
			c.dialect = d
		}
	}
	c.bundle.Set("meta.versionId", cmp.Or(c.dialect.Version, bars.DefaultVersion(c.UseCase)))
}

// allowsUntraced is false of version 1 of Application 4, whose NHS numbers must be verified.
func (c *toBaRS) allowsUntraced() bool {
	return !c.validation || !strings.HasPrefix(c.bundle.Get("meta.versionId"), "1.")
}

// simulatorStatuses says in words what the statuses can then no longer say.
func (c *toBaRS) simulatorStatuses() {
	const rule = "stage"
	c.book.Supply(rule, narrate.Defaulted, c.plan.Set("status", "completed"))
	c.encounter.Set("status", "triaged")
	if c.r.Interim() {
		c.remark(rule, stillInTriage)
	}
}

// triageSystem comes from the options, as v3 does not name it.
func (c *toBaRS) triageSystem() {
	if c.TriageSystem.Name == "" {
		return
	}
	e := fhirx.AddExtension(c.header, nhsProfile+"CDSSExtension")
	for _, part := range [][2]string{{"RequesterCDSSsoftware", c.TriageSystem.Name}, {"RequesterCDSSversion", c.TriageSystem.Version}} {
		if part[1] != "" {
			c.book.Supply("triage-system", narrate.Defaulted, fhirx.AddExtension(e, part[0]).AddValue("valueString", part[1]))
		}
	}
}
