package e2e

import (
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/simulate"
)

// changeUnderOpenCases restarts on an edited configuration, of which check must warn beforehand.
func (s *site) changeUnderOpenCases(edits ...string) {
	s.t.Helper()
	const warning = "warn  open cases: "
	report, _ := s.check()
	equal(s.t, "a warning before the change", strings.Contains(report, warning), false)
	s.editConfig(edits...)
	report, _ = s.check()
	contains(s.t, report, warning)
	s.restart()
}

func TestUpdateGoesAsNewToAPeerThatHasMovedToBaRS(t *testing.T) {
	t.Parallel()
	moved := &simulate.Peer{Prefix: "MOVED"}
	server := httptest.NewServer(moved)
	t.Cleanup(server.Close)
	s, r := newClockedSite(t), separateCall("G2")
	s.send(r, "RYD").wantReference("SOUTH-0001")
	s.changeUnderOpenCases(`itk: \{url: .*`, `service_id: "4444444444", bars: {url: "`+server.URL+`"}}`)

	upgrade := nextVersion(r, "R1")
	s.send(upgrade, "RYD").wantReference("MOVED-0001")
	got := moved.Accepted()[0]
	equal(t, "kind", got.Message.Kind, bars.NewRequest)
	equal(t, "priority", arpCode(got.Message), "C1")
	body := strings.ToUpper(string(got.Body))
	equal(t, "a note of what it replaces", strings.Contains(body, r.ID) || strings.Contains(body, "SOUTH-0001"), true)
	s.wantFlagged("")

	s.send(nextVersion(upgrade, "R1"), "RYD").wantReference("MOVED-0001")
	equal(t, "referrals", len(takenBy(moved, bars.NewRequest)), 1)
}

func TestPeerWithANewODSCodeKeepsItsCases(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), separateCall("G2")
	s.send(r, "AMB123").wantReference("BARS-0001")
	before := s.shown("BARS-0001").ID
	s.changeUnderOpenCases("ods: AMB123", "ods: AMB124")

	upgrade := nextVersion(r, "R1")
	s.send(upgrade, "AMB124").want(200, "BARS-")
	equal(t, "referrals", len(takenBy(s.peer, bars.NewRequest)), 1)
	equal(t, "priority", arpCode(heldBy(s.peer)), "C1")
	equal(t, "case", s.shown(upgrade.ID).ID, before)
}

func TestNoticeWithNoCADToGoToNeedsAttention(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.startValidation("G2")
	// A BaRS listener needs a CAD, and a validator needs that listener.
	s.changeUnderOpenCases(`cad: .*\n`, "", `  bars:  .*\n`, "", `  - \{ods: CAS01.*\n`, "")
	s.clock.advance(time.Hour)
	shortly(t, "the notice to say why it has not gone", func() bool {
		for _, m := range s.shown("CAS-0001").Messages {
			if m.Kind == "notice" && m.Outcome != "delivered" && m.Reason != "" {
				return true
			}
		}
		return false
	})
	equal(t, "panics in the log", strings.Count(s.log.String(), "panic"), 0)
	s.wantReasons("CAS-0001", "no-route")
}
