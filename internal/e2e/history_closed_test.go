package e2e

import (
	"errors"
	"regexp"
	"slices"
	"testing"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/itk"
)

func TestRepeatOfACallThatCameBackGetsAFault(t *testing.T) {
	t.Parallel()
	cancel := func(s *site, ref string) { s.act(ref, "cancel", `{"reason": "Left"}`).want(200, "") }
	for name, c := range map[string]struct {
		priority, to string
		end          func(s *site, ref string)
	}{
		"rejected referral":    {"R1", "AMB123", func(s *site, _ string) { s.refer(rejectionOf(s.t, heldBy(s.peer))).resource() }},
		"rejected validation":  {"G2", "CAS01", func(s *site, _ string) { s.refer(rejectionOf(s.t, heldBy(s.cas))).resource() }},
		"cancelled referral":   {"R1", "AMB123", cancel},
		"cancelled validation": {"G2", "CAS01", cancel},
		"breached validation":  {"G2", "CAS01", (*site).passBreach},
	} {
		inParallel(t, name, func(t *testing.T) {
			s, r := newClockedSite(t, "a6t1", "a6t3"), separateCall(c.priority)
			s.send(r, c.to).want(200, "-0001")
			c.end(s, r.ID)
			sent := len(s.peer.Received()) + len(s.cas.Received())
			for range 2 {
				ack, err := itk.ParseAnswer(s.send(r, c.to).body)
				fault, ok := errors.AsType[*itk.Fault](err)
				if !ok {
					t.Fatalf("want a fault, got %+v, %v", ack, err)
				}
				equal(t, "advice in "+fault.Text, regexp.MustCompile(`(?i)phone|dispatch`).MatchString(fault.Text), true)
				s.restart()
			}
			equal(t, "messages to peers", len(s.peer.Received())+len(s.cas.Received()), sent)
		})
	}
}

func TestCaseThatWeHaveClosedReadsAsClosed(t *testing.T) {
	t.Parallel()
	const rejection = `{"status": "cancelled", "reason": "RRNA"}`
	for name, c := range map[string]struct{ useCase, status string }{
		"finished referral":   {"a6t1", `{"status": "finished"}`},
		"rejected referral":   {"a6t3", rejection},
		"rejected validation": {"a4t1", rejection},
	} {
		inParallel(t, name, func(t *testing.T) {
			s := newClockedSite(t, "cancel: note", "use_cases: ["+c.useCase+"]")
			x := s.takeRequest(referralOf(t, separateCall("G2"), c.useCase))
			s.act("CAD-0001", "status", c.status).want(202, "")
			s.settled("CAD-0001")
			for how, status := range map[string]string{
				"read":   s.get("/ServiceRequest/" + x.Answer.ServiceRequestID()).resource().Get("status"),
				"search": s.get("/ServiceRequest?patient:identifier=9990000018").resource().Get("entry.resource.status"),
			} {
				if !slices.Contains([]string{"completed", "revoked"}, status) {
					t.Errorf("a %s gives the status %q", how, status)
				}
			}
			equal(t, "answer to a cancellation", s.refer(cancellation(t, x)).status, 409)
			equal(t, "messages to the CAD", len(s.cad.Received()), 1)
		})
	}
}

func TestUpdateToAFinishedCallIsDeliveredWithAttention(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), separateCall("R2")
	x := s.takeRequest(referralOf(t, r, "a6t1"))
	s.act("CAD-0001", "status", `{"status": "finished"}`).want(202, "")
	s.settled("CAD-0001")
	s.refer(updateWith(t, x, func(m *bars.Message) { m.Resources("Condition")[0].Set("code.text", "Collapsed again") })).resource()
	contains(t, s.lastTold(r.CaseReference()).Complaint(), "Collapsed again")
	s.wantReasons("CAD-0001", "after-close")
}
