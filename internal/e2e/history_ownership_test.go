package e2e

import (
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
)

const namedValidator = `{ods: CAS01, client_names: [cas.example],`

func TestOutcomeFromAnotherOrganisationLowersAndClosesNothing(t *testing.T) {
	t.Parallel()
	for name, post := range map[string]func(*site, *bars.Message){
		"in the header": func(s *site, m *bars.Message) { s.referAs("RYD", m.Bundle.JSON()) },
		"with a wrong ServiceRequest id": func(s *site, m *bars.Message) {
			m.ServiceRequest.Set("id", uuid.NewString())
			s.referAs("RYD", m.Bundle.JSON())
		},
		"as the source": func(s *site, m *bars.Message) {
			m.Header.Set("source.endpoint", bars.Endpoint("2222222222"))
			s.referAs("AMB123", m.Bundle.JSON())
		},
	} {
		inParallel(t, name, func(t *testing.T) {
			s := newClockedSite(t)
			r, held := s.startValidation("G2")
			post(s, outcomeFrom(t, held, "C4"))
			s.settled("CAS-0001")
			s.wantOnlyAt(r.CaseReference(), "G2")
			equal(t, "state", s.shown("CAS-0001").State, "active")
			s.wantFlagged("other-sender")

			s.passBreach("CAS-0001")
			s.wantOnlyAt(r.CaseReference(), "G2")
			contains(t, s.lastTold(r.CaseReference()).Complaint(), "VALIDATION NOT COMPLETED")
		})
	}
}

func TestOutcomeUnderAnotherCertificateLowersAndClosesNothing(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		peer             string
		wrongID, removed bool
		code             string // "" for any
	}{
		"no names, and a wrong ServiceRequest id": {peer: "{ods: CAS01,", wrongID: true},
		"not among the names":                     {peer: namedValidator, code: "other-sender"},
		"once the peer has left the config":       {peer: namedValidator, removed: true},
		"likewise, with a wrong id":               {peer: namedValidator, removed: true, wrongID: true},
	} {
		inParallel(t, name, func(t *testing.T) {
			p := newPKI(t)
			s := newSite(t, barsKeys, barsKeys+p.section("client_ca", "")+", ", "{ods: CAS01,", c.peer)
			r, held := s.startValidation("G2")
			if c.removed {
				s.editConfig(`  - \{ods: CAS01.*\n`, "")
				s.restart()
			}
			outcome := outcomeFrom(t, held, "C4")
			if c.wrongID {
				outcome.ServiceRequest.Set("id", uuid.NewString())
			}
			s.client = p.Client(p.Issue("other.example"))
			equal(t, "answered", s.refer(outcome.Bundle).status != 0, true)
			s.settled("CAS-0001")
			s.wantOnlyAt(r.CaseReference(), "G2")
			equal(t, "completed", s.shown("CAS-0001").State == "completed", false)
			s.wantFlagged(c.code)
		})
	}
}

func TestCheckWarnsOfAValidatorThatEveryCertificateCouldAnswerFor(t *testing.T) {
	t.Parallel()
	const warning = "warn  peer CAS01 client_names: "
	s := newClockedSite(t)
	s.editConfig(`bars:  \{`, barsKeys+newPKI(t).section("client_ca", "")+", ")
	report, status := s.check()
	equal(t, "exit status", status, 0)
	contains(t, report, warning)

	s.editConfig(`\{ods: CAS01,`, namedValidator)
	report, _ = s.check()
	equal(t, "a warning once it has names", strings.Contains(report, warning), false)
}
