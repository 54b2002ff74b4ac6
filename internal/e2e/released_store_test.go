package e2e

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/testkit"
)

// The stores in testdata were written by the gateways of commits 0ac0ff1 (format 1) and 1484bf4
// (format 2). Each ran on this package's fixed clock, against the stand-ins, and was then copied
// by its own `itkbars backup`. They stand for what sites hold, so they are never remade: a new
// format gets a new file. The people are invented, and each call's case id says what it is for.
const (
	releasedAt         = 40 * time.Minute                       // after morning, when the backups were made
	releasedInboundID  = "0b5e7a10-6c1d-4f52-9a37-5d2c8e41f6a9" // the X-Request-Id of KNIFE
	releasedOutboundID = "5af55c5a-799c-5ba9-94c4-a8764f04967f" // and that under which OUTBOUND was sent
)

// releasedSentences is how each of those gateways' reasons for attention must read.
var releasedSentences = map[string]string{
	"not-delivered":   "A message was not delivered, and its sender was told so.",
	"unknown":         "It is not known whether a message arrived. Ring the receiving service.",
	"late":            "A message arrived after its sender had been told to phone. Check for a duplicate incident.",
	"outbox-refused":  "A peer refused a message from the outbox. Pass it by phone.",
	"other-patient":   "A message gave another NHS number than the case had. Check that it is the same patient.",
	"other-sender":    "A change came from another organisation than made the request. Check that it was theirs to make.",
	"after-close":     "A message came about this case after it had closed. Ring the other service to agree who is responding.",
	"breached":        "The validation ran out of time. Check that the call is being dispatched.",
	"notice-waiting":  "The dispatch system has not yet taken a notice about this call. Tell the dispatcher.",
	"outbox-retrying": "A message to the other service has not got through, and is being retried.",
}

var releasedReasons = map[string][]string{
	"OPEN": nil, "AWAITED": nil, "OUTBOUND": nil, "KNIFE": nil,
	"FAILED":        {"not-delivered"},
	"UNKNOWN":       {"unknown"},
	"LATE":          {"late"},
	"REFUSED":       {"outbox-refused"},
	"PATIENT":       {"other-patient"},
	"SENDER":        {"other-sender"},
	"CLOSED":        {"after-close"},
	"BREACHED":      {"breached"},
	"STUCK-BREACH":  {"breached", "notice-waiting"},
	"STUCK-OUTCOME": {"notice-waiting"},
	"STUCK-STATUS":  {"outbox-retrying"},
}

// releasedMoved is the validation of the call MOVED, whose R1 replacement went to AMB123.
const releasedMoved = "CAS-0007"

func TestStoresOfEarlierReleasesOpenWhole(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"format-1", "format-2"} {
		for _, engine := range []string{"sqlite", "postgres"} {
			inParallel(t, format+"/"+engine, func(t *testing.T) {
				s := startOnReleasedStore(t, format, engine)
				s.wantReleasedAttention(format)
				s.wantReleasedOutbox()
				s.wantReleasedReferrals()
				s.wantReleasedValidations()

				s.stop()
				s.clock = nil // the real binary, for its metrics
				s.start()
				s.wantCounted("other-patient", 1)
			})
		}
	}
}

func startOnReleasedStore(t *testing.T, format, engine string) *site {
	file := filepath.Join(t.TempDir(), "released.db")
	location := file
	if engine == "postgres" {
		location = testkit.Postgres(t)
	}
	packed := testkit.Read(t, filepath.Join("testdata", format+".sqlite.gz"))
	if err := os.WriteFile(file, must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(packed))))), 0o600); err != nil {
		t.Fatal(err)
	}
	s := newClockedSite(t)
	s.stop()
	s.editConfig(`store: .*`, "store: '"+location+"'")
	if engine == "postgres" {
		s.mustRun("restore", file)
	}
	s.clock.advance(releasedAt) // nothing is due until the clock moves again
	s.start()
	return s
}

func (s *site) wantReleasedAttention(format string) {
	for ref, codes := range releasedReasons {
		if ref == "SENDER" && format == "format-1" {
			codes = nil // that gateway had no such warning
		}
		c := s.shown(ref)
		rest := c.Attention
		for _, code := range codes {
			contains(s.t, rest, releasedSentences[code])
			rest = strings.Replace(rest, releasedSentences[code], "", 1)
		}
		equal(s.t, "other attention on "+ref, strings.TrimSpace(rest), "")
		equal(s.t, "codes of "+ref, strings.Join(slices.Sorted(slices.Values(c.Codes)), " "), strings.Join(codes, " "))
	}
}

func (s *site) wantReleasedOutbox() {
	s.clock.advance(time.Minute)
	for _, ref := range []string{"STUCK-BREACH", "STUCK-OUTCOME", "STUCK-STATUS"} {
		s.settled(ref)
	}
	for ref, want := range map[string]struct{ priority, lead string }{
		"STUCK-BREACH": {"G2", "VALIDATION NOT COMPLETED"}, "STUCK-OUTCOME": {"G4", "VALIDATED"},
	} {
		told := s.lastTold(ref)
		begins(s.t, told.Complaint(), want.lead)
		equal(s.t, "priority of "+ref, told.Priority.Code, want.priority)
		equal(s.t, "notices of "+ref, len(s.toldCAD(ref)), 1)
	}
	equal(s.t, "statuses", statusesAt(s.peer), "arrived")
	equal(s.t, "attention on the breach", s.shown("STUCK-BREACH").Attention, releasedSentences["breached"])
	equal(s.t, "attention on the others", s.shown("STUCK-OUTCOME").Attention+s.shown("STUCK-STATUS").Attention, "")
}

func (s *site) wantReleasedReferrals() {
	t := s.t
	s.postITK("/itk/AMB123", s.journalled("OUTBOUND", 1, "received")).wantReference("BARS-0001")
	s.postBaRS(releasedInboundID, s.journalled("KNIFE", 1, "received")).wantOutcome(409, "duplicate", "CAD-0001")
	equal(t, "repeats sent on", len(takenBy(s.peer, bars.NewRequest, bars.Update))+len(s.toldCAD("KNIFE")), 0)

	// Given the same request under the same id, the stand-in holds the case as it did then.
	call(t, http.MethodPost, s.peerServer.URL+"/$process-message", s.journalled("OUTBOUND", 1, "sent"),
		"Content-Type", bars.JSON.ContentType(), "X-Request-Id", releasedOutboundID, "X-Correlation-Id", uuid.NewString()).want(200, "BARS-0001")
	first := separateCall("R2")
	first.ID, first.Case.IDs[0].Extension = s.shown("OUTBOUND").Messages[0].RequestID, "OUTBOUND"
	s.send(nextVersion(first, "R1"), "AMB123").wantReference("BARS-0001")
	equal(t, "updates", len(takenBy(s.peer, bars.Update)), 1)

	x := bars.Exchange{Sent: readMessage(t, s.journalled("KNIFE", 1, "received")), Answer: readMessage(t, s.journalled("KNIFE", 1, "our-answer"))}
	s.refer(updateWith(t, x, omitPriority, omitScene)).resource()
	told := s.lastTold("KNIFE")
	equal(t, "replaces", told.Replaces, s.shown("KNIFE").Messages[0].RequestID)
	equal(t, "priority after a silent update", told.Priority.Code, "R1")
	equal(t, "scene safe after a silent update", told.Flags.SceneSafe, hl7v3.No)
	contains(t, notesOf(told), "man with a knife")
}

func (s *site) wantReleasedValidations() {
	t := s.t
	held := func(ref string) *bars.Message { return readMessage(t, s.journalled(ref, 1, "far-answer")) }
	s.refer(outcomeFrom(t, held("AWAITED"), "C4").Bundle).resource()
	equal(t, "priority of an outcome", s.lastTold("AWAITED").Priority.Code, "G4")

	equal(t, "notices before the breach time", len(s.toldCAD("OPEN")), 0)
	s.passBreach(releasedMoved)
	s.settled("OPEN")
	told := s.lastTold("OPEN")
	begins(t, told.Complaint(), "VALIDATION NOT COMPLETED")
	equal(t, "priority at the breach", told.Priority.Code, "G2")
	equal(t, "replaces", told.Replaces, s.shown("OPEN").Messages[0].RequestID)
	equal(t, "breaches notified again", len(s.toldCAD("BREACHED")), 0)

	s.refer(outcomeFrom(t, held(releasedMoved), "C5").Bundle).resource()
	s.wantOnlyAt("MOVED", "R1")
	s.wantDoubted("MOVED", "R1")
}
