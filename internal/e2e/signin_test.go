package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/testkit"
)

// refresh asks as a page's script does, with nobody at the desk.
func (d *desk) refresh(path string) answer {
	request := must(http.NewRequest(http.MethodGet, d.s.urls.Admin+path, nil))
	request.Header.Set("X-Automatic", "1")
	return d.take(d.client.Do(request))
}

func (s *site) giveAsha(role string) {
	s.writeOperators(strings.Replace(ashasLine, ":", ":"+role+":", 1))
}

// failToDeliver makes a case that needs attention, and returns its id.
func (s *site) failToDeliver() string {
	s.peer.Script(simulate.Step{Action: simulate.Refuse})
	r := requestAt("R1")
	s.send(r, "AMB123")
	c, _ := s.journal(r.ID)
	return c.ID
}

func TestViewerCanChangeNothing(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.openCase()
	failed, d := s.failToDeliver(), s.signIn()
	d.get("/").want(200, "/actions/dismiss")
	d.get("/cases/CAD-0001").want(200, "/actions/status")
	const path = "/cases/CAD-0001/actions/status"
	d.get(path)
	d.post(path, "status", "arrived", "step", "check").want(200, "Check and confirm")

	// The role changes while a confirmation is open.
	s.giveAsha("viewer")
	d.post(path, "step", "confirm").want(403, "Your role is viewer")
	for _, action := range strings.Fields("dismiss status start outcome reject cancel retry drop") {
		d.get("/cases/"+failed+"/actions/"+action).want(403, "Your role is viewer")
		d.post("/cases/"+failed+"/actions/"+action, "step", "confirm").want(403, "Your role is viewer")
	}
	for _, route := range strings.Fields("/reload /peers/flush /cases/CAD-0001/status /cases/CAD-0001/cancel /cases/CAD-0001/dismiss /cases/CAD-0001/messages/1/retry /cases/CAD-0001/messages/1/drop") {
		d.post("/api"+route).want(401, "token")
	}
	for _, page := range []string{"/", "/cases/CAD-0001", "/cases/" + failed, "/cases/CAD-0001/messages/1", "/cases/CAD-0001/audit", "/workbench"} {
		if d.get(page).want(200, "asha (viewer)"); strings.Contains(d.page, "/actions/") {
			t.Errorf("%s offers a viewer an action", page)
		}
	}
	d.post("/search", "q", "CAD-0001").want(200, "Cases 1 to 1")
	equal(t, "journal", s.settled("CAD-0001"), "new delivered")
	d.get("/").want(200, "<title>(1) Cases")
	equal(t, "refusals in the trail", strings.Count(s.trail(""), "asha not-allowed POST /cases/{ref}/actions/{action}\n"), 9)

	s.giveAsha("none")
	d.get("/").want(200, "no longer accepted")
	d.post("/sign-in", "name", "asha", "password", ashasPassword).want(403, "has no role")
}

func TestRefreshIsNotActivity(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t, tokenKey, tokenKey+", idle_limit: 10m")
	d := s.signIn()
	for range 3 {
		s.clock.advance(9 * time.Minute)
		d.get("/workbench").want(200, "Sign out")
	}
	s.restart()
	s.clock.advance(9 * time.Minute)
	d.refresh("/").want(200, "Sign out")
	d.refresh("/pulse").want(200, `"secondsLeft": 60`)
	s.clock.advance(time.Minute)
	d.get("/").want(200, "as nobody used the console")

	// No amount of use makes a session outlast a shift.
	d = s.signIn()
	for range 13*60/6 - 1 {
		s.clock.advance(6 * time.Minute)
		d.get("/pulse").want(200, "secondsLeft")
	}
	contains(t, d.page, `"renewable": false`)
	s.clock.advance(6 * time.Minute)
	d.get("/").want(200, "reached its time limit")
}

func TestWallDisplayStaysSignedInAndShowsOnlyTheList(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	failed, d := s.failToDeliver(), s.newDesk()
	s.addAsha()
	d.post("/sign-in", "name", "asha", "password", ashasPassword, "wall", "on", "next", "/workbench").want(200, "asha (wall display)")
	s.clock.advance(7*24*time.Hour - time.Second)
	if d.refresh("/").want(200, "Needs attention"); strings.Contains(d.page, `href="/cases/`) || strings.Contains(d.page, "/search") {
		t.Error("the list leads to pages that a wall display may not see")
	}
	d.get("/?offset=50")
	equal(t, "query", d.url.RawQuery, "")
	d.post("/search", "q", "9990000018").want(403, "only the list")
	d.post("/cases/"+failed+"/actions/dismiss", "step", "confirm").want(403, "only the list")
	for _, page := range []string{"", "/audit", "/messages/1", "/messages/1/received", "/messages/1/ledger"} {
		d.get("/cases/"+failed+page).want(403, "only the list")
	}
	s.clock.advance(time.Second)
	d.refresh("/").want(200, "reached its time limit")
	contains(t, s.trail(""), "asha sign-in from 127.0.0.1, as a wall display\n")
}

func TestReloadNamesTheSignInKeys(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	file := filepath.Join(s.dir, "itkbars.yaml")
	edit := providerKeys(t, s.peerServer.URL, s.urls.Admin, "secret")
	os.WriteFile(file, []byte(strings.Replace(string(testkit.Read(t, file)), edit[0], edit[1]+", idle_limit: 5m, wall_display_limit: 24h", 1)), 0o600)
	got := s.api(http.MethodPost, "/reload", "")
	contains(t, strings.Join(strings.Fields(string(got.body)), ""), `["listen.admin.idle_limit","listen.admin.wall_display_limit","listen.admin.oidc"]`)
	s.signIn().refresh("/pulse").want(200, `"secondsLeft": 1800`)
}
