package e2e

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	life "github.com/itkbars/itkbars/internal/call"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
)

func newValidator(t *testing.T) *site {
	return newClockedSite(t, "cancel: note", "use_cases: [a4t1]")
}

func TestValidatorIsOffByDefault(t *testing.T) {
	t.Parallel()
	newClockedSite(t).postBaRS(uuid.NewString(), referralOf(t, requestAt("G2"), "a4t1").Bundle.JSON()).
		wantOutcome(422, "not-supported", "a6t1, a6t2, a6t3")
}

func TestValidatorResponds(t *testing.T) {
	t.Parallel()
	s, request := newValidator(t), referralOf(t, requestAt("G2"), "a4t1")
	x := bars.Exchange{Sent: request, Answer: s.refer(request.Bundle).wantAccepted("CAD-0001")}
	begins(t, s.notice(1).Complaint(), "FOR VALIDATION BY")
	contains(t, s.notice(1).Complaint(), "09:51")
	for body, words := range map[string]string{
		`{"status": "arrived"}`:  "in-progress, finished or cancelled",
		`{"status": "finished"}`: "needs a priority",
		`{"status": "finished", "priority": "C9", "summary": "Hm"}`:                     "needs a priority",
		`{"status": "finished", "priority": "C2"}`:                                      "needs a summary",
		`{"status": "finished", "priority": "C2", "summary": "Hm", "disposition": "x"}`: "Dx code",
	} {
		s.act("CAD-0001", "status", body).want(400, words)
	}
	s.act("CAD-0001", "status", `{"status": "in-progress"}`).want(202, "")
	s.clock.advance(5 * time.Minute)
	s.act("CAD-0001", "status",
		`{"status": "finished", "priority": "R2", "disposition": "dx0116", "summary": "Bleeding", "itk_request_id": "S123"}`).want(202, "")
	s.settled("CAD-0001")
	equal(t, "interim", s.peer.Accepted()[0].Message.Report().Stage, bars.Interim)
	got := s.peer.Accepted()[1]
	equal(t, "final", got.Message.Report(), bars.Report{Stage: bars.Final, Status: "finished", AmbulanceRequestID: "S123"})
	equal(t, "use-context", got.Header.Get("use-context"), "a4t1|validation|servicerequest-response|update")
	equal(t, "priority", arpCode(got.Message), "C2")
	equal(t, "plans", len(got.Message.Resources("CarePlan")), 1)
	equal(t, "clock start of an upgrade", got.Message.CarePlan().Get("period.start"), "2026-03-14T09:36:00+00:00")
	contains(t, string(got.Body), "Dx0116", "Bleeding", "response-validation-full")
	equal(t, "status", s.get("/ServiceRequest/"+x.Answer.ServiceRequestID()).resource().Get("status"), "completed")
	s.refer(cancellation(t, x)).wantOutcome(409, "conflict", "completed")

	second := referralOf(t, requestAt("G2"), "a4t1")
	s.refer(second.Bundle).wantAccepted("CAD-0002")
	s.act("CAD-0002", "status", `{"status": "finished", "priority": "C5", "summary": "Advice given"}`).want(202, "")
	s.settled("CAD-0002")
	got = s.peer.Accepted()[2]
	equal(t, "use-context with no interim", got.Header.Get("use-context"), "a4t1|validation|servicerequest-response|new")
	equal(t, "plan", got.Message.CarePlan().Get("status"), "completed")
	equal(t, "clock start", got.Message.CarePlan().Get("period.start"), second.CarePlan().Get("period.start"))

	s.refer(referralOf(t, requestAt("G4"), "a4t1").Bundle).wantAccepted("CAD-0003")
	s.act("CAD-0003", "status", `{"status": "cancelled", "reason": "FC"}`).want(202, "")
	s.settled("CAD-0003")
	equal(t, "rejection", s.peer.Accepted()[3].Message.Report().Stage, bars.Rejection)
	checkFHIR(t, s)
}

func TestOfficialValidationRequests(t *testing.T) {
	t.Parallel()
	var sites []*site
	for _, name := range []string{"SERVREQ01", "SERVREQ02"} {
		s := newValidator(t)
		sites = append(sites, s)
		s.postBaRS(uuid.NewString(), officialBundle(t, name)).wantOutcome(404, "not-found", "")
		id := s.postBaRS(uuid.NewString(), officialBundle(t, "VALREQ01")).wantAccepted("CAD-0001").ServiceRequestID()
		begins(t, s.notice(1).Complaint(), "FOR VALIDATION BY")
		contains(t, s.notice(1).Complaint(), "15:20")
		equal(t, "priority", s.notice(1).Priority.Code, "G2")

		update := readMessage(t, officialBundle(t, "VALREQ02"))
		update.ServiceRequest.Set("id", id)
		s.postBaRS(uuid.NewString(), update.Bundle.XML()).wantAccepted("CAD-0001")
		equal(t, "replaces", s.notice(2).Replaces, s.notice(1).ID)
		contains(t, s.notice(2).Complaint(), "15:45")

		// The cancellation has no ServiceRequest.id, so it must be the same patient's.
		another := strings.ReplaceAll(string(officialBundle(t, name)), "3478526985", "9990000018")
		s.postBaRS(uuid.NewString(), []byte(another)).wantOutcome(404, "not-found", "")
		s.postBaRS(uuid.NewString(), officialBundle(t, name)).resource()
		begins(t, s.notice(3).Complaint(), "CANCELLED BY SENDER")
		equal(t, "state", s.show(id).State, life.Cancelled)
		for _, got := range s.cad.Accepted() {
			checkPayload(t, got.Body)
		}
	}
	checkFHIR(t, sites...)
}

// officialRequester returns a site that has sent the request which the official responses answer,
// and has had the official synchronous answer.
func officialRequester(t *testing.T) (*site, *hl7v3.Request) {
	answer := readMessage(t, officialBundle(t, "VALRESP01"))
	cas := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPost {
			bars.WriteError(w, r, bars.NotImplemented)
			return
		}
		bars.Write(w, r, http.StatusOK, answer.Bundle)
	}))
	t.Cleanup(cas.Close)
	s := newClockedSite(t, "{cas}", cas.URL, `"111111111"`, `"2222222222"`, `"2222222222"`, `"4"`, `"3333333333"`, `"111111111"`)
	r := requestAt("G2")
	r.ID = strings.ToUpper(answer.ID())
	s.send(r, "CAS01").wantReference("receiver1234")
	return s, r
}

func TestOfficialValidationResponses(t *testing.T) {
	t.Parallel()
	var sites []*site
	for _, c := range []struct {
		files           []string
		priority, words string
		standDown       bool
	}{
		{[]string{"VALRESP01A", "VALRESP01B"}, "G2", "", false}, // no usable priority, so the original stands
		{[]string{"VALRESP02"}, "G2", "", false},
		{[]string{"VALRESP03"}, "R2", "S2201240528", false},
		{[]string{"VALRESP04"}, "G2", "VALIDATION NOT COMPLETED: rejected by County CAS. Failed Contact; We were unable", false},
		{[]string{"VALRESP05"}, "", "", true},
	} {
		s, r := officialRequester(t)
		sites = append(sites, s)
		for _, name := range c.files {
			equal(t, "notices before "+name, len(s.cad.Received()), 0)
			s.postBaRS(uuid.NewString(), officialBundle(t, name)).resource()
		}
		notice := s.notice(1)
		equal(t, "replaces", notice.Replaces, r.ID)
		equal(t, c.files[0]+" stands down", standsDown(notice), c.standDown)
		if !c.standDown {
			equal(t, c.files[0]+" priority", notice.Priority.Code, c.priority)
		}
		contains(t, notesOf(notice), strings.ToLower(c.words))
		contains(t, s.show(r.ID).Attention, "same patient") // ours is invented
		checkPayload(t, s.cad.Accepted()[0].Body)
	}
	checkFHIR(t, sites...)
}

func TestOfficialReferralResponses(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{"REFRESP02": "rejected cancelled", "REFRESP03": "active planned"} {
		m, r := readMessage(t, officialBundle(t, name)), newRequest()
		s := newClockedSite(t, `"111111111"`, `"`+m.DestinationID()+`"`, `"2222222222"`, `"`+m.SourceID()+`"`, "{peer}", "{cas}")
		r.ID = strings.ToUpper(m.RespondsTo())
		s.send(r, "AMB123").wantReference("CAS-0001")
		s.postBaRS(uuid.NewString(), officialBundle(t, name)).resource()
		c := s.show(r.ID)
		equal(t, name, string(c.State)+" "+c.Status, want)
		if c.State == life.Rejected {
			begins(t, s.notice(1).Complaint(), "REJECTED BY")
			contains(t, notesOf(s.notice(1)), "rejected by east ambulance", "we have a paramedic")
		}
	}
}
