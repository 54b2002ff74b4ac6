package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
)

// Dialect is where one BaRS peer wants something other than the default.
type Dialect struct {
	Version  string `yaml:"version"`  // of the application; "" is bars.DefaultVersion
	Statuses string `yaml:"statuses"` // whose statuses a new referral has; "" is the guide's
}

const (
	guideStatuses     = "guide"
	simulatorStatuses = "simulator"
)

// Where a validator's interim response is shown. HL7 v3 has no message for one.
const (
	interimOnConsole = "console"
	interimByNote    = "note"
)

// ShowsInterim reports whether our users can see that a validator has started.
func (c *Config) ShowsInterim() bool { return c.CAD.Interim == interimByNote || c.Listen.Admin != nil }

// TriageSystem is the clinical decision support system that our CAD triages with.
type TriageSystem struct {
	Name    string `yaml:"name"`
	Version string `yaml:"version"`
}

var (
	versionPattern = regexp.MustCompile(`^([12])\.\d+(\.\d+)?(-[a-z0-9.]{1,20})?$`)
	otherIDPattern = regexp.MustCompile(`^[a-z]+:[^|\s]+\|[^|\s]+$`)
)

// CanSendVersion reports whether we can write that version of a use case's application.
// Only Application 4 has a version 2.
func CanSendVersion(useCase, version string) bool {
	parts := versionPattern.FindStringSubmatch(version)
	return parts != nil && (parts[1] == "1" || slices.Contains(validationUseCases, useCase))
}

// IsCalled reports whether the target of a BaRS request is us. It is a service id, or system|value
// in any directory: our service id, one of our ODS codes as such, or one of our other ids.
func (s Service) IsCalled(target string) bool {
	system, value, found := strings.Cut(target, "|")
	switch {
	case !found:
		return target == s.ServiceID
	case bars.SameSystem(system, "https://fhir.nhs.uk/Id/ods-organization-code"):
		return strings.EqualFold(value, s.ODS) || slices.Contains(s.AlsoKnownAs, strings.ToUpper(value))
	}
	return value == s.ServiceID || slices.ContainsFunc(s.OtherIDs, func(id string) bool {
		ourSystem, ourValue, _ := strings.Cut(id, "|")
		return bars.SameSystem(system, ourSystem) && value == ourValue
	})
}

func (d *document) checkBaRS(c *Config) {
	for i, id := range c.Service.OtherIDs {
		key := fmt.Sprintf("service.other_ids[%d]", i)
		if !otherIDPattern.MatchString(id) {
			d.fail(key, "must be a directory's URI, a bar and an id, such as https://directory.example/id|4711")
		} else if bars.ServiceID(id) != "" {
			d.fail(key, "is for other directories; the Directory of Services id is service.service_id")
		}
	}
	d.oneOf("cad.interim", cmp.Or(c.CAD.Interim, interimOnConsole), interimOnConsole, interimByNote)
	if s := c.CAD.TriageSystem; (strings.TrimSpace(s.Name) == "") != (strings.TrimSpace(s.Version) == "") {
		d.fail("cad.triage_system", "needs both a name and a version, such as {name: Pathways, version: 40.2.0}")
	}
	for i, peer := range c.Peers {
		if peer.BaRS != nil {
			d.checkDialect(fmt.Sprintf("peers[%d].bars", i), peer.BaRS)
		}
	}
}

func (d *document) checkDialect(key string, p *BaRSPeer) {
	if p.Version != "" && !CanSendVersion(p.UseCase, p.Version) {
		d.fail(key+".version", "must be a version 1, such as 1.0.0, or for a validation also a version 2, such as 2.0.0")
	}
	d.oneOf(key+".statuses", cmp.Or(p.Statuses, guideStatuses), guideStatuses, simulatorStatuses)
	if p.Statuses == simulatorStatuses && p.UseCase != "a6t1" {
		d.fail(key+".statuses", "simulator is only for the use case a6t1")
	}
}
