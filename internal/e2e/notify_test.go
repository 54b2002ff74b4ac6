package e2e

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// hook stands in for a chat channel.
type hook struct {
	url  string
	dead atomic.Bool

	mu    sync.Mutex
	texts []string
}

func newHook(t *testing.T) *hook {
	h := &hook{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body struct{ Text string }
		if h.dead.Load() || json.NewDecoder(r.Body).Decode(&body) != nil || r.Header.Get("Content-Type") != "application/json" {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		h.mu.Lock()
		defer h.mu.Unlock()
		h.texts = append(h.texts, body.Text)
	}))
	t.Cleanup(server.Close)
	h.url = server.URL + "/hooks/SECRET"
	return h
}

// config returns the edits that give a site the hook, and the validator a phone.
func (h *hook) config(more ...string) []string {
	return append(more, "timeouts:", "notify: {url: "+h.url+"}\ntimeouts:", "name: County CAS,", `name: County CAS, phone: "01632 960123",`)
}

func (h *hook) posts() []string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.texts
}

// await returns post number n, from 1.
func (h *hook) await(t *testing.T, n int) string {
	t.Helper()
	eventually(t, "a post", func() bool { return len(h.posts()) >= n })
	return h.posts()[n-1]
}

func (h *hook) awaitWords(t *testing.T, words string) {
	t.Helper()
	eventually(t, "a post of "+words, func() bool { return strings.Contains(strings.Join(h.posts(), " "), words) })
}

func TestUrgentReasonIsPostedUntilItIsHeeded(t *testing.T) {
	t.Parallel()
	h := newHook(t)
	s := newClockedSite(t, h.config()...)
	r, _ := s.startValidation("G2")
	s.clock.advance(21 * time.Minute)
	first := h.await(t, 1)
	contains(t, first, "Call "+r.CaseReference()+" (G2, with County CAS): The validation ran out of time", "http://console.example/cases/"+s.show(r.ID).ID)
	for _, private := range []string{"Thorne", "9990000018", "LS99", "Chest pain", "07700900123", "STILL WAITING", "not yet taken"} {
		equal(t, private+" in the post", strings.Contains(first, private), false)
	}

	eventually(t, "a reminder", func() bool {
		s.clock.advance(5 * time.Minute)
		return len(h.posts()) > 1
	})
	contains(t, h.await(t, 2), "STILL WAITING", r.CaseReference())
	s.act(r.ID, "dismiss", "").want(200, "")
	s.clock.advance(time.Hour)
	s.cas.Script(simulate.Step{Action: simulate.LoseAnswer}, simulate.Step{Action: simulate.LoseAnswer}, simulate.Step{Action: simulate.LoseAnswer})
	other := separateCall("G2")
	s.send(other, "CAS01").wantFault(itk.RetryableFailure, "County CAS is on 01632 960123")
	h.awaitWords(t, "Ring the receiving service. County CAS is on 01632 960123.")
	equal(t, "the dismissed case is posted", strings.Contains(h.posts()[len(h.posts())-1], r.CaseReference()), false)
	contains(t, s.show(other.ID).Attention, "County CAS is on 01632 960123.")
}

func TestReasonThatComesBackIsPostedAgain(t *testing.T) {
	t.Parallel()
	h := newHook(t)
	s, r := newClockedSite(t, h.config()...), newRequest()
	s.peerServer.Close()
	for n := 1; n <= 2; n++ {
		s.send(r, "AMB123").wantFault(itk.RetryableFailure, "ot delivered")
		contains(t, h.await(t, n), "was not delivered")
		s.act(r.ID, "dismiss", "").want(200, "")
		r = nextVersion(r, "R1")
	}
}

func TestDeadWebhookIsShownAndThenToldOfABurstAtOnce(t *testing.T) {
	t.Parallel()
	h := newHook(t)
	h.dead.Store(true)
	s := newSite(t, h.config()...)
	s.peerServer.Close()
	var sending sync.WaitGroup
	for range 12 {
		sending.Go(func() { s.send(separateCall("R2"), "AMB123").wantFault(itk.RetryableFailure, "ot delivered") })
	}
	sending.Wait()
	eventually(t, "the metric", func() bool { return s.metric("itkbars_notify_failing") == 1 })
	s.signIn().get("/").want(200, "Nobody is being notified")
	s.refer(newReferral(t).Bundle).wantAccepted("CAD-0001")
	equal(t, "the URL is in the log", strings.Contains(s.log.String(), "SECRET"), false)

	s.stop()
	h.dead.Store(false)
	s.start()
	contains(t, h.await(t, 1), "12 cases need attention", "And 2 more. "+s.urls.Admin+"/")
}
