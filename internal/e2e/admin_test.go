package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	life "github.com/itkbars/itkbars/internal/call"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/console"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func (s *site) api(method, path, body string) answer {
	token := must(config.ReadToken(filepath.Join(s.dir, "admin.token")))
	return call(s.t, method, s.urls.Admin+"/api"+path, []byte(body), "Authorization", "Bearer "+token)
}

// act posts to one of a case's actions.
func (s *site) act(ref, action, body string) answer {
	return s.api(http.MethodPost, "/cases/"+url.PathEscape(ref)+"/"+action, body)
}

func (a answer) want(status int, words string) {
	a.t.Helper()
	if a.status != status || !strings.Contains(string(a.body), words) {
		a.t.Fatalf("want HTTP %d saying %q, got %d:\n%.900s", status, words, a.status, a.body)
	}
}

func decode[T console.Case | console.Page](a answer) (value T) {
	a.t.Helper()
	a.want(http.StatusOK, "")
	if err := json.Unmarshal(a.body, &value); err != nil {
		a.t.Fatal(err)
	}
	return value
}

func (s *site) show(ref string) console.Case {
	s.t.Helper()
	return decode[console.Case](s.api(http.MethodGet, "/cases/"+url.PathEscape(ref), ""))
}

// settled waits until the case's outbox is empty, and returns its journal as "kind outcome, ...".
func (s *site) settled(ref string) string {
	s.t.Helper()
	var entries []string
	eventually(s.t, "the outbox to empty", func() bool {
		entries = nil
		for _, m := range s.show(ref).Messages {
			entries = append(entries, fmt.Sprint(m.Kind, " ", m.Outcome))
		}
		return !slices.ContainsFunc(entries, func(entry string) bool { return strings.HasSuffix(entry, "queued") })
	})
	return strings.Join(entries, ", ")
}

// attempted waits until the case's nth message has been tried so many times.
func (s *site) attempted(ref string, n, attempts int) console.Message {
	s.t.Helper()
	var messages []console.Message
	eventually(s.t, "an attempt", func() bool {
		messages = s.show(ref).Messages
		return len(messages) >= n && messages[n-1].Attempts >= attempts
	})
	return messages[n-1]
}

func TestAdminAPINeedsItsToken(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	for _, authorization := range []string{"", "Bearer", "Bearer wrong"} {
		call(t, http.MethodGet, s.urls.Admin+"/api/cases", nil, "Authorization", authorization).want(401, "token")
	}
	s.api(http.MethodGet, "/cases", "").want(200, `"cases": []`)
	off := newClockedSite(t, ", token_file: admin.token", "")
	call(t, http.MethodGet, off.urls.Admin+"/api/cases", nil, "Authorization", "Bearer ").want(403, "token_file")
}

func TestCaseListPutsAttentionFirst(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.peer.Script(simulate.Step{}, simulate.Step{Action: simulate.Refuse})
	for i := range 4 {
		r := newRequest()
		r.Case.IDs[0].Extension = fmt.Sprint("W/", i)
		s.send(r, "AMB123")
		s.clock.advance(time.Second)
	}
	list := func(query string) string {
		page, references := decode[console.Page](s.api(http.MethodGet, "/cases?"+query, "")), ""
		for _, c := range page.Cases {
			references += c.SenderReference + " "
		}
		return fmt.Sprint(references, page.NextOffset)
	}
	for query, want := range map[string]string{
		"":                 "W/1 W/3 W/2 W/0 0",
		"limit=1":          "W/1 1",
		"limit=2&offset=1": "W/3 W/2 3",
		"limit=2&offset=2": "W/2 W/0 0",
		"attention=true":   "W/1 0",
		"q=bars-0002":      "W/2 0",
		"q=ls991zz":        "W/1 W/3 W/2 W/0 0",
		"q=amb123&limit=1": "W/1 1",
		"q=%25":            "0",
	} {
		equal(t, query, list(query), want)
	}
	s.act("W/1", "dismiss", "").want(200, "")
	equal(t, "once dealt with", list(""), "W/3 W/2 W/1 W/0 0")
	s.api(http.MethodGet, "/cases?limit=0", "").want(400, "limit")
}

func TestFindingACase(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), newRequest()
	s.send(r, "AMB123").wantReference("BARS-0001")
	c := s.show("BARS-0001")
	for _, ref := range []string{c.ID, r.ID, "wes-2603-0417", s.peer.Accepted()[0].Answer.ServiceRequestID()} {
		equal(t, ref, s.show(ref).ID, c.ID)
	}
	s.api(http.MethodGet, "/cases/9990000018", "").want(404, "no case")
	s.send(newRequest(), "AMB123").wantReference("BARS-0002")
	s.act("WES-2603-0417", "cancel", `{"reason": "Left"}`).want(409, c.ID)
	equal(t, "messages", len(s.peer.Received()), 2)
}

func TestCancelThroughTheAPI(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), newRequest()
	s.send(r, "AMB123").wantReference("BARS-0001")
	const body = `{"reason": "Made own way <by car>"}`
	s.act(r.ID, "cancel", `{"reason": " "}`).want(400, "needs a reason")
	s.act(r.ID, "status", `{"status": "arrived"}`).want(409, "came in by BaRS")
	s.peer.Script(simulate.Step{Action: simulate.Refuse})
	s.act(r.ID, "cancel", body).want(502, "not delivered")
	equal(t, "state", s.show(r.ID).State, life.Active)

	lost := simulate.Step{Action: simulate.LoseAnswer}
	s.peer.Script(lost, lost, lost)
	s.act(r.ID, "cancel", body).want(504, "may or may not")
	for range 2 {
		s.act(r.ID, "cancel", body).want(200, `"state": "cancelled"`)
	}
	first, got := s.peer.Accepted()[0], s.peer.Accepted()[1]
	equal(t, "taken", len(s.peer.Accepted()), 2)
	equal(t, "reason", got.Message.CancelReason(), "Made own way <by car>")
	equal(t, "use-context", got.Header.Get("use-context"), "a6t1|referral|servicerequest-request|update")
	equal(t, "correlation id", got.Header.Get("X-Correlation-Id"), first.Header.Get("X-Correlation-Id"))
	equal(t, "attention", s.show(r.ID).Attention, "")
	s.send(replacementOf(r, "R1"), "AMB123").wantFault(itk.PermanentFailure, "cancelled")

	done := newRequest()
	s.send(done, "AMB123").wantReference("BARS-0002")
	s.peer.Complete("BARS-0002")
	s.act(done.ID, "cancel", body).want(409, "no longer active")
}

func TestCaseCommand(t *testing.T) {
	t.Parallel()
	s, r := newSite(t), newRequest()
	r.Notes[0].Text = "Chest\u009b2J pain"
	s.send(r, "AMB123").wantReference("BARS-0001")
	s.openCase()
	run := func(exit int, args ...string) string {
		t.Helper()
		cmd := command(t, append([]string{"case", "--config", filepath.Join(s.dir, "itkbars.yaml"), "--url", s.urls.Admin}, args...)...)
		text, _ := cmd.CombinedOutput()
		equal(t, string(text), cmd.ProcessState.ExitCode(), exit)
		return string(text)
	}
	contains(t, run(0, "list"), "BARS-0001", "CAD-0001", "active")
	contains(t, run(0, "list", "--attention"), "No cases")
	contains(t, run(0, "show", "BARS-0001"), "Chest 2J pain", "delivered")
	contains(t, run(0, "status", "CAD-0001", "arrived", "--json"), `"status": "arrived"`)
	contains(t, run(0, "cancel", "BARS-0001", "--reason", "Left"), "cancelled")
	contains(t, run(1, "show", "NONE"), "no case")
	contains(t, run(2, "cancel", "BARS-0001"), "--reason")
	contains(t, run(2, "status", "CAD-0001"), "a status")
	s.stop()
	contains(t, run(1, "list"), "no answer from the gateway")
}
