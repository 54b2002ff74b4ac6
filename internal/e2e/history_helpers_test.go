package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/testkit"
)

// The history tests judge the life of a call from outside: by what the far sides get, and by what
// the API, the metrics and the check command show.

const otherNHSNumber = "9990000026"

// inParallel runs a subtest beside its siblings.
func inParallel(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		test(t)
	})
}

// shortly is like eventually, but lets the test go on to show what else is wrong.
func shortly(t *testing.T, what string, happened func() bool) {
	t.Helper()
	tick, deadline := time.Tick(5*time.Millisecond), time.After(10*time.Second)
	for !happened() {
		select {
		case <-tick:
		case <-deadline:
			t.Errorf("gave up waiting for %s", what)
			return
		}
	}
}

// separateCall returns the first version of a call that has a case id of its own.
func separateCall(priority string) *hl7v3.Request {
	r := requestAt(priority)
	r.Case.IDs[0].Extension = "WES-" + r.ID[:8]
	return r
}

// nextVersion returns a replacement in the same call, for the same patient, a minute later.
func nextVersion(earlier *hl7v3.Request, priority string) *hl7v3.Request {
	const layout = "20060102150405-0700"
	r := requestAt(priority)
	r.Replaces, r.Time = earlier.ID, must(time.Parse(layout, earlier.Time)).Add(time.Minute).Format(layout)
	r.Case.IDs[0].Extension, r.Patient.IDs[0].Extension = earlier.CaseReference(), earlier.NHSNumber()
	return r
}

// startValidation sends a new call to the validator, and returns it with the validator's copy.
func (s *site) startValidation(priority string) (*hl7v3.Request, *bars.Message) {
	s.t.Helper()
	r := separateCall(priority)
	s.send(r, "CAS01").want(http.StatusOK, "CAS-")
	return r, heldBy(s.cas)
}

// takeRequest has the CAD take a BaRS request, and returns what its sender then knows.
func (s *site) takeRequest(m *bars.Message) bars.Exchange {
	s.t.Helper()
	return bars.Exchange{Sent: m, Answer: readMessage(s.t, s.refer(m.Bundle).resource().JSON())}
}

func takenBy(peer *simulate.Peer, kinds ...bars.Kind) []simulate.Received {
	return slices.DeleteFunc(peer.Accepted(), func(got simulate.Received) bool { return !slices.Contains(kinds, got.Message.Kind) })
}

// heldBy returns a peer's copy of the last version that it took.
func heldBy(peer *simulate.Peer) *bars.Message {
	versions := takenBy(peer, bars.NewRequest, bars.Update)
	return versions[len(versions)-1].Answer
}

func responseTo(t *testing.T, version *bars.Message, change bars.StatusChange) *bars.Message {
	t.Helper()
	change.Seed, change.Now = uuid.NewString(), time.Now()
	return readMessage(t, must(version.Respond(change)).JSON())
}

// outcomeFrom returns the final response of a clinician who had that version.
func outcomeFrom(t *testing.T, version *bars.Message, category string) *bars.Message {
	t.Helper()
	return responseTo(t, version, bars.StatusChange{Status: "finished", Outcome: &bars.Outcome{Priority: category, Summary: "Spoke to the patient"}})
}

func rejectionOf(t *testing.T, version *bars.Message) *fhir.Element {
	t.Helper()
	return responseTo(t, version, bars.StatusChange{Status: "cancelled", Reason: "RRNA"}).Bundle
}

// updateWith returns the request as an update, with edits. Each update is later than the last.
func updateWith(t *testing.T, x bars.Exchange, edits ...func(*bars.Message)) *fhir.Element {
	t.Helper()
	fresh := readMessage(t, x.Sent.Bundle.JSON())
	for _, edit := range edits {
		edit(fresh)
	}
	update := readMessage(t, must(x.Update(fresh.Bundle, time.Now())).JSON())
	for _, resource := range update.Bundle.All("entry.resource") {
		resource.Set("meta.lastUpdated", update.Bundle.Get("meta.lastUpdated"))
	}
	return update.Bundle
}

// toldCAD returns all that the CAD has taken about the call with a case id.
func (s *site) toldCAD(caseID string) (told []*hl7v3.Request) {
	for _, got := range s.cad.Accepted() {
		if got.Request.CaseReference() == caseID {
			told = append(told, got.Request)
		}
	}
	return told
}

// lastTold returns the CAD's latest word on a call, which it must have by now.
func (s *site) lastTold(caseID string) *hl7v3.Request {
	s.t.Helper()
	told := s.toldCAD(caseID)
	if len(told) == 0 {
		s.t.Fatal("the CAD has had nothing about the call")
	}
	return told[len(told)-1]
}

// wantDoubted requires that the CAD's latest word keeps a priority against an outcome.
func (s *site) wantDoubted(caseID, priority string) {
	s.t.Helper()
	last := s.lastTold(caseID)
	equal(s.t, "priority", last.Priority.Code, priority)
	begins(s.t, last.Complaint(), "CHECK")
	equal(s.t, "stood down", standsDown(last), false)
}

// wantOnlyAt requires that nothing has moved a call from its priority, or stood it down.
func (s *site) wantOnlyAt(caseID, priority string) {
	s.t.Helper()
	for _, told := range s.toldCAD(caseID) {
		if told.Priority.Code != priority || standsDown(told) {
			s.t.Errorf("the call is %s, and the CAD got %s: %s", priority, told.Priority.Code, told.Complaint())
		}
	}
}

// passBreach moves the clock past a case's breach time, and returns once any notice has been sent.
// A later validation's breach shows that the timers have been looked at.
func (s *site) passBreach(ref string) {
	s.t.Helper()
	s.clock.advance(time.Hour)
	later, _ := s.startValidation("G2")
	s.clock.advance(time.Hour)
	eventually(s.t, "a later breach", func() bool { return len(s.toldCAD(later.CaseReference())) > 0 })
	s.settled(later.ID)
	s.settled(ref)
}

// shownCase is as much of the API's case as these tests read.
type shownCase struct {
	ID, State, Attention string
	Codes                []string `json:"attention_codes"`
	Messages             []struct {
		Number                int
		Kind, Outcome, Reason string
		RequestID             string `json:"request_id"`
	}
}

func (s *site) shown(ref string) (c shownCase) {
	s.t.Helper()
	a := s.api(http.MethodGet, "/cases/"+url.PathEscape(ref), "")
	a.want(http.StatusOK, "")
	if err := json.Unmarshal(a.body, &c); err != nil {
		s.t.Fatal(err)
	}
	return c
}

// flagged returns the cases that need attention.
func (s *site) flagged() []shownCase {
	s.t.Helper()
	var page struct{ Cases []shownCase }
	a := s.api(http.MethodGet, "/cases?attention=true", "")
	a.want(http.StatusOK, "")
	if err := json.Unmarshal(a.body, &page); err != nil {
		s.t.Fatal(err)
	}
	return page.Cases
}

// wantFlagged returns a case that needs attention for a reason, or for any if the code is "".
func (s *site) wantFlagged(code string) shownCase {
	s.t.Helper()
	cases := s.flagged()
	for _, c := range cases {
		if c.Attention != "" && (slices.Contains(c.Codes, code) || code == "" && len(c.Codes) > 0) {
			return s.shown(c.ID)
		}
	}
	s.t.Fatalf("want attention with the code %q, got %+v", code, cases)
	return shownCase{}
}

// wantReasons requires reasons for attention on a case.
func (s *site) wantReasons(ref string, codes ...string) {
	s.t.Helper()
	c := s.shown(ref)
	for _, code := range codes {
		if c.Attention == "" || !slices.Contains(c.Codes, code) {
			s.t.Errorf("want attention for %s, got %q %v", code, c.Attention, c.Codes)
		}
	}
}

// wantCounted requires a number of cases for a reason in the metrics, which only the real binary serves.
func (s *site) wantCounted(code string, cases int) {
	s.t.Helper()
	line := fmt.Sprintf("\nitkbars_attention_reasons{reason=%q} %d\n", code, cases)
	shortly(s.t, "the metric "+strings.TrimSpace(line), func() bool { return strings.Contains(s.scrape(), line) })
}

func (s *site) journalled(ref string, number int, part string) []byte {
	s.t.Helper()
	a := s.api(http.MethodGet, fmt.Sprintf("/cases/%s/messages/%d/bodies/%s", url.PathEscape(ref), number, part), "")
	a.want(http.StatusOK, "")
	return a.body
}

// editConfig takes pairs of a pattern and its replacement. They take effect at the next start.
func (s *site) editConfig(edits ...string) {
	s.t.Helper()
	file := filepath.Join(s.dir, "itkbars.yaml")
	text := string(testkit.Read(s.t, file))
	for i := 0; i < len(edits); i += 2 {
		pattern := regexp.MustCompile(edits[i])
		if !pattern.MatchString(text) {
			s.t.Fatalf("the configuration has no %s", pattern)
		}
		text = pattern.ReplaceAllLiteralString(text, edits[i+1])
	}
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
	if _, err := config.Load(file); err != nil {
		s.t.Fatal(err)
	}
}

// notesOf returns all a request's notes, in lower case.
func notesOf(r *hl7v3.Request) string {
	var texts []string
	for _, note := range r.Notes {
		texts = append(texts, strings.ToLower(note.Text))
	}
	return strings.Join(texts, " | ")
}
