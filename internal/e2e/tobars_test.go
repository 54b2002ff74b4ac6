package e2e

import (
	"bytes"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	life "github.com/itkbars/itkbars/internal/call"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func TestRouting(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.postITK("/itk/ryd", wrap(t, newRequest().XML(), "Y99001", "AMB123")).wantReference("SOUTH-0001")
	s.postITK("/itk", wrap(t, newRequest().XML(), "Y99001", "RX9")).wantReference("CAD-0001")
	s.postITK("/", newRequest().XML()).wantReference("BARS-0001")
	envelope, _ := itk.Request{Payload: newRequest().XML(), From: "Y99001"}.Envelope()
	s.postITK("/", envelope).wantReference("BARS-0002")

	s.postITK("/itk/ZZZ", newRequest().XML()).wantFault(itk.InvalidMessage, "destination is not known")
	s.postITK("/", wrap(t, newRequest().XML(), "Y99001", "ZZZ")).wantFault(itk.InvalidMessage, "destination is not known")
	s.send(newRequest(), "CAS01").wantFault(itk.PermanentFailure, "dispatch")
	s.postITK("/", []byte("<a><b></a>")).wantFault(itk.InvalidMessage, "")
	s.postITK("/", nil).wantFault(itk.InvalidMessage, "")
	s.postITK("/", newReferral(t).Bundle.JSON()).wantFault(itk.InvalidMessage, "not an HL7 v3")
	equal(t, "GET", call(t, http.MethodGet, s.urls.ITK, nil).status, http.StatusMethodNotAllowed)
	equal(t, "referrals", len(s.peer.Received()), 2)
}

func TestRepeatsMakeOneReferral(t *testing.T) {
	t.Parallel()
	s, r := newSite(t), newRequest()
	answers := make([]answer, 20)
	var group sync.WaitGroup
	for i := range answers {
		body := wrap(t, r.XML(), "Y99001", "AMB123")
		group.Go(func() { answers[i] = s.postITK("/", body) })
	}
	group.Wait()
	s.restart()
	for _, a := range append(answers, s.send(r, "AMB123")) {
		a.wantReference("BARS-0001")
	}
	s.send(r, "RYD").wantFault(itk.PermanentFailure, "BARS-0001")
	r.Priority.Code = "R1"
	s.send(r, "AMB123").wantFault(itk.PermanentFailure, "BARS-0001")
	equal(t, "referrals", len(s.peer.Received()), 1)
}

func TestInterimThenFinalAcrossARestart(t *testing.T) {
	t.Parallel()
	s, interim := newSite(t, "use_case: a6t1", "format: xml"), newRequest()
	interim.Stage.Code = hl7v3.StageInterim
	s.send(interim, "AMB123").wantReference("BARS-0001")
	s.restart()
	final := replacementOf(interim, "R1")
	s.send(final, "AMB123").wantReference("BARS-0001")

	first, second := s.peer.Accepted()[0], s.peer.Accepted()[1]
	id := first.Answer.ServiceRequestID()
	equal(t, "format", first.Header.Get("Content-Type"), "application/fhir+xml")
	equal(t, "kind", second.Message.Kind, bars.Update)
	equal(t, "priority", arpCode(second.Message), "C1")
	equal(t, "ServiceRequest.id", second.Message.ServiceRequestID(), id)
	equal(t, "lookups", strings.Join(s.peer.Lookups(), " "), "/metadata /MessageDefinition /ServiceRequest/"+id)
	equal(t, "clock start", second.Message.CarePlan().Get("period.start"), first.Message.CarePlan().Get("period.start"))
	equal(t, "correlation id", second.Header.Get("X-Correlation-Id"), first.Header.Get("X-Correlation-Id"))

	s.peer.Complete("BARS-0001")
	s.send(replacementOf(final, "R2"), "AMB123").wantFault(itk.PermanentFailure, "no longer active")
	equal(t, "messages", len(s.peer.Received()), 2)
}

func TestReplacementOfARequestNeverSeen(t *testing.T) {
	t.Parallel()
	s, original := newSite(t), newRequest()
	replacement := replacementOf(original, "R1")
	s.send(replacement, "AMB123").wantReference("BARS-0001")
	equal(t, "kind", s.peer.Accepted()[0].Message.Kind, bars.NewRequest)
	s.send(original, "AMB123").wantFault(itk.PermanentFailure, "BARS-0001") // it would undo the upgrade
	s.send(replacementOf(replacement, "R1"), "AMB123").wantReference("BARS-0001")
	equal(t, "kind", s.peer.Accepted()[1].Message.Kind, bars.Update)
}

func TestPeerRefusesOrIsDown(t *testing.T) {
	t.Parallel()
	s, refused, retried := newSite(t), newRequest(), newRequest()
	s.peer.Script(simulate.Step{Action: simulate.Refuse, Problem: bars.BrokenRule}, simulate.Step{Action: simulate.Refuse})
	for range 2 {
		s.send(refused, "AMB123").wantFault(itk.PermanentFailure, "400")
	}
	s.send(retried, "AMB123").wantFault(itk.RetryableFailure, "not delivered")
	kase, _ := s.journal(retried.ID)
	equal(t, "needs attention", kase.Attention != "", true)
	s.send(retried, "AMB123").wantReference("BARS-0001")
	kase, _ = s.journal(retried.ID)
	equal(t, "attention", kase.Attention, "")
	sameTransmission(t, s.peer.Received()[1], s.peer.Received()[2])

	s.send(replacementOf(refused, "R1"), "AMB123").wantReference("BARS-0002")
	equal(t, "kind", s.peer.Accepted()[1].Message.Kind, bars.NewRequest)

	s.peerServer.Close()
	s.send(newRequest(), "AMB123").wantFault(itk.RetryableFailure, "cannot be reached")
	s.send(replacementOf(retried, "R1"), "AMB123").wantFault(itk.RetryableFailure, "BARS-0001")
}

func sameTransmission(t *testing.T, a, b simulate.Received) {
	t.Helper()
	equal(t, "same bytes", bytes.Equal(a.Body, b.Body), true)
	equal(t, "X-Request-Id", a.Header.Get("X-Request-Id"), b.Header.Get("X-Request-Id"))
}

func TestPeerAnswersTooLate(t *testing.T) {
	t.Parallel()
	s, r, release := newSite(t, "check: 20s", "itk: 2s"), newRequest(), make(chan struct{})
	s.peer.Script(simulate.Step{Action: simulate.AnswerLate, Until: release})
	s.send(r, "AMB123").wantFault(itk.RetryableFailure, "may or may not")
	close(release)
	s.send(r, "AMB123").wantReference("BARS-0001")
	kase, _ := s.journal(r.ID)
	equal(t, "state", kase.State, life.Active)
	equal(t, "needs attention", strings.Contains(kase.Attention.Text(), "duplicate"), true)
	equal(t, "messages", len(s.peer.Received()), 1)
}

func TestNothingIsSentOnceTheSenderHasBeenToldToPhone(t *testing.T) {
	t.Parallel()
	s, r, release := newSite(t, "check: 20s", "itk: 2s"), newRequest(), make(chan struct{})
	s.peer.Script(simulate.Step{Action: simulate.Stall, Until: release})
	s.send(r, "AMB123").wantFault(itk.RetryableFailure, "may or may not")
	close(release)
	eventually(t, "the call to end", func() bool { return strings.Contains(s.log.String(), `"late":true`) })
	s.restart()
	kase, _ := s.journal(r.ID)
	equal(t, "state", kase.State, life.Unconfirmed)
	equal(t, "messages", len(s.peer.Received()), 1)
}

func TestCrashInMidCall(t *testing.T) {
	t.Parallel()
	s, r := newSite(t), newRequest()
	s.peer.Script(simulate.Step{Action: simulate.AnswerLate})
	answered := make(chan answer)
	go func() { answered <- s.send(r, "AMB123") }()
	eventually(t, "the referral", func() bool { return len(s.peer.Accepted()) == 1 })
	s.kill()
	equal(t, "status", (<-answered).status, 0)
	s.start()
	kase, messages := s.journal(r.ID)
	equal(t, "outcome", messages[0].Outcome, life.Unknown)
	equal(t, "needs attention", kase.Attention != "", true)

	s.send(r, "AMB123").wantReference("OK") // a 409 confirms delivery, and gives no reference
	equal(t, "id found by search", s.show(r.ID).ServiceRequestID, s.peer.Accepted()[0].Answer.ServiceRequestID())
	sameTransmission(t, s.peer.Received()[0], s.peer.Received()[1])
	s.send(replacementOf(r, "R1"), "AMB123").wantReference("BARS-0001")
	equal(t, "kind", s.peer.Accepted()[1].Message.Kind, bars.Update)
}

// businessValues returns each of a request's values with its path. Notes are compared by kind.
func businessValues(r *hl7v3.Request) []string {
	var values []string
	for _, v := range r.Written() {
		if path := v.Path(); !strings.Contains(path, "pertinentInformation7") && !strings.HasSuffix(path, "GenderCode/@displayName") {
			values = append(values, path+" = "+v.Text)
		}
	}
	for _, note := range r.Notes {
		values = append(values, note.Kind+" = "+note.Text)
	}
	return values
}

func TestTwoGatewaysBackToBack(t *testing.T) {
	t.Parallel()
	far := newSite(t, "ods: RX9", "ods: AMB123", `"111111111"`, `"2222222222"`, "ods: AMB123", "ods: RX9", `"2222222222"`, `"111111111"`)
	near, first := newSite(t, "{peer}", far.urls.BaRS), newRequest()
	second := replacementOf(first, "R1")
	second.Patient.Names[0] = new(sample.Name("Edwyn", "Thorne"))
	for i, sent := range []*hl7v3.Request{first, second} {
		near.send(sent, "AMB123").wantReference("CAD-0001")
		got := far.cad.Accepted()[i].Request
		got.Notes[0].Text = strings.TrimPrefix(got.Notes[0].Text, []string{"", "UPDATE: priority, patient. "}[i])
		added := businessValues(got)
		for _, value := range businessValues(sent) {
			if at := slices.Index(added, value); at < 0 {
				t.Errorf("request %d lost %s", i, value)
			} else {
				added = slices.Delete(added, at, at+1)
			}
		}
		for _, value := range added { // a note may restate, and FHIR needs a name's use
			if !strings.HasPrefix(value, "OAN = ") && !strings.Contains(value, "name/@use") {
				t.Errorf("request %d gained %s", i, value)
			}
		}
	}
	for _, private := range []string{"Thorne", "9990000018", "LS99", "Chest pain", "07700900123"} {
		equal(t, private+" in a log", strings.Contains(near.log.String()+far.log.String(), private), false)
	}
}
