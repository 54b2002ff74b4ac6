package e2e

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/simulate"
)

func TestOurResponseCitesTheOriginalRequest(t *testing.T) {
	t.Parallel()
	for _, useCase := range []string{"a6t1", "a4t1"} {
		inParallel(t, useCase, func(t *testing.T) {
			s := newClockedSite(t, "cancel: note", "use_cases: ["+useCase+"]")
			x := s.takeRequest(referralOf(t, separateCall("G2"), useCase))
			update := updateWith(t, x)
			update.Set("id", uuid.NewString())
			s.refer(update).resource()
			s.act("CAD-0001", "status", `{"status": "in-progress"}`).want(202, "")
			s.settled("CAD-0001")
			equal(t, "response.identifier", s.peer.Accepted()[0].Message.RespondsTo(), x.Sent.ID())
		})
	}
}

// sparingPeer takes its first request but answers 408, and leaves identifiers out of its searches.
func sparingPeer(t *testing.T) (peer *simulate.Peer, url string) {
	peer = &simulate.Peer{}
	var posted atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Del("Accept-Encoding")
		got := httptest.NewRecorder()
		switch {
		case r.Method == http.MethodPost && !posted.Swap(true):
			peer.ServeHTTP(got, r)
			bars.WriteError(w, r, bars.Timeout)
		case r.URL.Path == "/ServiceRequest":
			peer.ServeHTTP(got, r)
			found, _, err := fhir.Parse(got.Body.Bytes())
			if err != nil {
				t.Error(err)
				return
			}
			drop(found, "entry.resource.identifier")
			bars.Write(w, r, got.Code, found)
		default:
			peer.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return peer, server.URL
}

func TestRequestIsFoundAgainByItsTimeAndUseCase(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"alone", "beside another of the patient's"} {
		inParallel(t, name, func(t *testing.T) {
			peer, url := sparingPeer(t)
			s, r := newClockedSite(t, "{peer}", url), separateCall("G2")
			if name != "alone" {
				peer.ScriptLookups(simulate.Step{}, simulate.Step{}, simulate.Step{Action: simulate.Refuse}) // the first search fails
			}
			s.send(r, "AMB123").want(200, "") // a 408, then a 409 that confirms it
			if name != "alone" {
				other := separateCall("G4")
				other.Authors[0].Time = "20260314093045+0000" // this becomes authoredOn
				s.send(other, "AMB123").wantReference("BARS-0002")
			}
			s.send(nextVersion(r, "R1"), "AMB123").wantReference("BARS-0001")
			equal(t, "updates", len(takenBy(peer, bars.Update)), 1)
			equal(t, "priority", arpCode(heldBy(peer)), "C1")
		})
	}
}
