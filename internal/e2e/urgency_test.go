package e2e

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func TestTheMostUrgentOfSeveralPrioritiesCounts(t *testing.T) {
	t.Parallel()
	for _, first := range []string{"G4", "PURPLE"} {
		s, r := newClockedSite(t, "a6t1", "a6t3"), requestAt("G4")
		mixed := bytes.Replace(r.XML(), []byte(`code="G4"`), []byte(`code="`+first+`"/><value code="R1"`), 1)
		s.postITK("/itk/AMB123", mixed).wantReference("BARS-0001")
		equal(t, "the case", s.show(r.ID).Priority, "R1")
		s.refer(response(s.peer, bars.StatusChange{Status: "cancelled", Reason: "RRNA"})).resource()
		equal(t, "the notice", s.notice(1).Priority.Code, "R1")
	}
}

func TestNoOutcomeUndoesAnUpgradeThatFoundTheCaseBusy(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t, "check: 20s", "check: 1s, itk: 2s")
	update := replacementOf(s.askCAS(), "G3")
	upgrade := replacementOf(update, "R1")
	release := hold(t, s.cas, func() answer { return s.send(update, "CAS01") })
	s.send(upgrade, "CAS01").wantFault(itk.PermanentFailure, "dispatch as usual")
	release()
	eventually(t, "the upgrade to be journalled", func() bool { return s.show(update.ID).Priority == "R1" })
	s.refer(s.final("C4")).resource()
	equal(t, "priority", s.notice(1).Priority.Code, "R1")
	equal(t, "replaces", s.notice(1).Replaces, upgrade.ID)
}

func TestReplacementOfAWaitingReplacementJoinsItsCase(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t, "check: 20s", "check: 1s, itk: 2s"), requestAt("G4")
	second := replacementOf(r, "G2")
	third := replacementOf(second, "R1")
	release := hold(t, s.peer, func() answer { return s.send(r, "AMB123") })
	s.send(second, "AMB123").wantFault(itk.RetryableFailure, "still waiting")
	s.send(third, "AMB123").wantFault(itk.RetryableFailure, "still waiting")
	release()
	s.send(third, "AMB123").wantReference("BARS-0001")
	equal(t, "journal", s.settled(r.ID), "new delivered, update failed, update delivered")
}

func TestRejectionInTheAnswerIsNoAcknowledgement(t *testing.T) {
	t.Parallel()
	peer := &simulate.Peer{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Del("Accept-Encoding")
		got := httptest.NewRecorder()
		peer.ServeHTTP(got, r)
		w.Header()["X-Request-Id"], w.Header()["X-Correlation-Id"] = r.Header["X-Request-Id"], r.Header["X-Correlation-Id"]
		w.Write(bytes.ReplaceAll(got.Body.Bytes(), []byte(`"planned"`), []byte(`"cancelled"`)))
	}))
	defer server.Close()
	newClockedSite(t, "{peer}", server.URL).send(newRequest(), "AMB123").wantFault(itk.PermanentFailure, "rejected it")
}
