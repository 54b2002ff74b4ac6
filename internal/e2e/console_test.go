package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/simulate"
)

const ashasPassword = "three plain words"

// ashasLine has a hash of the lowest cost, which keeps the tests quick.
const ashasLine = "asha:$2y$04$abcdefghijklmnopqrstuuXR0Mma7zIknSNdWMG1j5EV.Kpay4lmy"

func (s *site) addAsha() { s.writeOperators(ashasLine) }

// writeOperators replaces the file at one stroke, as a page may be polling.
func (s *site) writeOperators(lines ...string) {
	file := filepath.Join(s.dir, "operators.txt")
	if err := errors.Join(os.WriteFile(file+".new", []byte(strings.Join(lines, "\n")), 0o600), os.Rename(file+".new", file)); err != nil {
		s.t.Fatal(err)
	}
}

// trail returns what people and the API have done to a case, as "actor action detail" lines.
func (s *site) trail(caseID string) (lines string) {
	db := must(must(config.Load(filepath.Join(s.dir, "itkbars.yaml"))).OpenStore(s.t.Context()))
	defer db.Close()
	for _, e := range must(db.Events(s.t.Context(), caseID)) {
		if !strings.HasPrefix(e.Action, "message ") {
			lines += strings.TrimSpace(e.Actor+" "+e.Action+" "+e.Detail) + "\n"
		}
	}
	return lines
}

// desk is an operator who uses the console without a script.
type desk struct {
	s      *site
	client http.Client
	url    *url.URL // of the last page
	page   string
}

func (s *site) newDesk() *desk {
	return &desk{s: s, client: http.Client{Jar: must(cookiejar.New(nil))}}
}

func (s *site) signIn() *desk {
	s.t.Helper()
	s.addAsha()
	d := s.newDesk()
	d.post("/sign-in", "name", " Asha", "password", ashasPassword).want(200, "Sign out")
	return d
}

func (d *desk) take(response *http.Response, err error) answer {
	if err != nil {
		d.s.t.Fatal(err)
	}
	defer response.Body.Close()
	body := must(io.ReadAll(response.Body))
	d.url, d.page = response.Request.URL, string(body)
	return answer{d.s.t, response.StatusCode, response.Header, body}
}

func (d *desk) get(path string) answer { return d.take(d.client.Get(d.s.urls.Admin + path)) }

var hiddenField = regexp.MustCompile(`type="hidden" name="(\w+)" value="([^"]*)"`)

// post sends the last page's hidden fields, and then some names and values.
func (d *desk) post(path string, fields ...string) answer {
	form := url.Values{}
	for _, m := range hiddenField.FindAllStringSubmatch(d.page, -1) {
		form.Set(m[1], html.UnescapeString(m[2]))
	}
	for i := 0; i < len(fields); i += 2 {
		form.Set(fields[i], fields[i+1])
	}
	return d.take(d.client.PostForm(d.s.urls.Admin+path, form))
}

// act goes through an action's form and its confirmation.
func (d *desk) act(ref, action string, fields ...string) answer {
	d.s.t.Helper()
	path := "/cases/" + ref + "/actions/" + action
	if d.get(path).want(200, ""); len(fields) > 0 {
		d.post(path, append(fields, "step", "check")...).want(200, "Check and confirm")
	}
	return d.post(path, "step", "confirm")
}

func TestConsoleWithNoOperatorsSaysHowToAddOne(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.newDesk().get("/").want(200, "itkbars operator add NAME")
	d := s.signIn() // with no restart

	os.WriteFile(filepath.Join(s.dir, "operators.txt"), []byte("asha"), 0o600)
	d.get("/").want(500, "operators file cannot be read")
	contains(t, s.log.String(), "operators.txt:1")
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
}

func TestConsoleShowsNothingWithoutASession(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.openCase()
	d := s.signIn()
	cookies := d.client.Jar.Cookies(d.url)
	d.get("/api/cases").want(401, "token")
	d.get("/")
	d.post("/sign-out").want(200, "Sign in")
	d.client.Jar.SetCookies(d.url, cookies)
	for _, path := range strings.Fields("/ /workbench /cases/CAD-0001 /cases/CAD-0001/audit /cases/CAD-0001/actions/status /cases/CAD-0001/messages/1 /cases/CAD-0001/messages/1/sent /cases/CAD-0001/messages/1/ledger") {
		d.get(path)
		equal(t, path, d.url.Path, "/sign-in")
	}
	d.get("/cases/CAD-0001")
	d.post("/sign-in", "name", "asha", "password", ashasPassword).want(200, "Chest pain")
	d.post("/sign-in", "name", "asha", "password", ashasPassword, "next", "//"+d.url.Host+"/workbench")
	equal(t, "page after a next that names a host", d.url.Path, "/")

	s.restart()
	d.get("/").want(200, "Chest pain")
	s.clock.advance(13 * time.Hour)
	d.get("/").want(200, "Sign in")
}

func TestFailedSignInsAreLimitedAndAudited(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.addAsha()
	d := s.newDesk()
	d.post("/sign-in", "name", ashasPassword, "password", ashasPassword).want(403, "is wrong")
	for range 5 {
		d.post("/sign-in", "name", "asha", "password", "wrong").want(403, "is wrong")
	}
	d.post("/sign-in", "name", "asha", "password", ashasPassword).want(429, "Wait a minute")
	s.clock.advance(time.Minute)
	d.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	contains(t, d.post("/sign-in", "name", "asha", "password", ashasPassword).header.Get("Set-Cookie"), "HttpOnly", "SameSite=Lax")
	const from = " from 127.0.0.1\n"
	equal(t, "trail", s.trail(""), "(unknown) sign-in-failed"+from+strings.Repeat("asha sign-in-failed"+from, 5)+"asha sign-in"+from)
}

func TestConsoleRefusesCrossSiteRequests(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.openCase()
	d := s.signIn()
	const path = "/cases/CAD-0001/actions/status"
	contains(t, d.get(path).header.Get("Content-Security-Policy"), "default-src 'none'", "script-src 'self';", "frame-ancestors 'none'")
	d.post(path, "status", "arrived", "step", "confirm", "csrf", "").want(403, "Nothing was done")
	d.get(path+"?status=arrived&step=confirm").want(200, "Continue")
	call(t, http.MethodPost, s.urls.Admin+"/sign-in", nil, "Sec-Fetch-Site", "cross-site").want(403, "cross-origin")
	equal(t, "journal", s.settled("CAD-0001"), "new delivered")
}

func TestConsoleSearchAndPaging(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	for i := range 52 {
		r := newRequest()
		r.Case.IDs[0].Extension = fmt.Sprint("W-", i)
		s.send(r, "AMB123")
		s.clock.advance(17 * time.Minute) // the last falls at 23:58
	}
	d := s.signIn()
	for _, c := range [][4]string{
		{"999 000 0018", "", "", "Cases 1 to 50"}, {"w-7", "", "", "Cases 1 to 1<"}, {"", "2026-03-14", "2026-03-14", "Cases 1 to 50"},
		{"", "2026-03-15", "", "No case matches"}, {"", "", "2026-03-13", "No case matches"}, {"LS99 9ZZ", "", "", "No case matches"}, {"ls99 1zz", "", "", "Cases 1 to 50"},
	} {
		d.post("/search", "q", c[0], "from", c[1], "to", c[2]).want(200, c[3])
		equal(t, "parameters in the URL", len(d.url.Query()), 1)
	}
	next := html.UnescapeString(regexp.MustCompile(`id="next" href="([^"]+)"`).FindStringSubmatch(d.page)[1])
	d.get(next).want(200, "Cases 51 to 52")
	contains(t, d.page, ">W-0<", `value="ls99 1zz"`, "Previous page")
	s.api(http.MethodGet, "/cases?q=9990000018", "").want(200, "W-51")

	contains(t, s.trail(""), "asha search\n", "(api) search\n")
	if kept := next + s.trail("") + s.log.String(); regexp.MustCompile(`(?i)ls99|9990000018|999 000`).MatchString(kept) {
		t.Errorf("a search term is in a URL, the trail or the log:\n%s", kept)
	}
}

func TestConsoleActions(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t, "cancel: note", "use_cases: [a6t1, a6t3, a4t1]")
	d := s.signIn()
	last := func(ref string) *bars.Message {
		s.settled(ref)
		return s.peer.Accepted()[len(s.peer.Accepted())-1].Message
	}

	s.refer(referralOf(t, newRequest(), "a6t3").Bundle).wantAccepted("CAD-0001")
	d.act("CAD-0001", "reject", "reason", "OTH").want(400, "needs text")
	d.act("CAD-0001", "reject", "reason", "RRNA", "text", `No "crew" <near>`).want(200, "Rejection recorded")
	equal(t, "rejection", last("CAD-0001").Report(), bars.Report{Stage: bars.Rejection, Status: "cancelled", Reason: "RRNA", Text: `No "crew" <near>`})
	d.get("/cases/CAD-0001/actions/status").want(409, "does not allow")

	s.refer(referralOf(t, requestAt("G2"), "a4t1").Bundle).wantAccepted("CAD-0002")
	d.get("/").want(200, "20m 00s left")
	d.act("CAD-0002", "start").want(200, "Clinician has started")
	d.act("CAD-0002", "outcome", "priority", "C2", "summary", "Now short of breath").want(200, "Validated")
	equal(t, "outcome", arpCode(last("CAD-0002")), "C2")

	s.refer(newReferral(t).Bundle).wantAccepted("CAD-0003")
	s.peer.Script(simulate.Step{Action: simulate.Refuse}, simulate.Step{Action: simulate.Refuse})
	d.act("CAD-0003", "status", "status", "in-progress").want(200, "Status recorded")
	s.attempted("CAD-0003", 2, 1)
	eventually(t, "the attempt's lock to go", func() bool { return d.act("CAD-0003", "drop?message=2").status == 200 })
	d.act("CAD-0003", "retry?message=2").want(200, "tried again")
	s.attempted("CAD-0003", 2, 2)
	s.clock.advance(time.Minute)
	equal(t, "status", last("CAD-0003").Report().Status, "in-progress")

	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	s.peer.Script(simulate.Step{Action: simulate.Refuse})
	d.act("BARS-0001", "cancel", "reason", "Made own way").want(502, "Not delivered")
	d.act("BARS-0001", "dismiss").want(200, "Marked as dealt with")
	d.act("BARS-0001", "cancel", "reason", "Made own way").want(200, "has the cancellation")
	equal(t, "reason", last("BARS-0001").CancelReason(), "Made own way")

	for ref, want := range map[string][]string{
		"CAD-0001":  {"asha status cancelled\nasha status-failed invalid\n"},
		"CAD-0002":  {"asha status in-progress\n", "asha status finished C2\n"},
		"CAD-0003":  {"asha drop message 2\n", "asha retry message 2\n"},
		"BARS-0001": {"asha cancel\nasha cancel-failed unreachable\n", "asha dismiss\n"},
	} {
		contains(t, s.trail(s.show(ref).ID), want...)
	}
}

func TestConfirmationHoldsOnlyForTheCaseAsItWasSeen(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), requestAt("G4")
	s.send(r, "AMB123").wantReference("BARS-0001")
	d := s.signIn()
	const path = "/cases/BARS-0001/actions/cancel"
	d.get(path)
	d.post(path, "reason", "Feels better", "step", "check").want(200, "Check and confirm")
	s.peer.Script(simulate.Step{Action: simulate.Refuse, Problem: bars.BrokenRule})
	s.send(replacementOf(r, "R1"), "AMB123")
	d.post(path, "step", "confirm").want(409, "The case has changed")
	contains(t, d.page, "The latest request gives C1 R1", "which may not have arrived")
	equal(t, "journal", s.settled("BARS-0001"), "new delivered, update refused")
}

func TestSecondPriorityDoesNotPassForADowngrade(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	both := regexp.MustCompile(`(<value code=")G4("[^>]*/>)`).ReplaceAll(requestAt("G4").XML(), []byte("$0${1}R1$2"))
	s.postITK("/itk/AMB123", both).wantReference("BARS-0001")
	d := s.signIn()
	d.get("/cases/BARS-0001").want(200, `<b class="level-1">C1</b>`)
	contains(t, d.page, "One of the latest request's priorities is C4 G4")
}

func TestCasePageShowsWhatAValidationChanged(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.askCAS()
	s.refer(s.final("C1")).resource()
	d := s.signIn()
	d.get("/cases/CAS-0001").want(200, `<b class="level-1">C1</b>`)
	contains(t, d.page, "Validated", "Spoke to the patient", "Notice to our CAD")
}

func TestViewingsAndDownloadsAreAudited(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	sent := wrap(t, newRequest().XML(), "Y99001", "AMB123")
	s.postITK("/itk/AMB123", sent).wantReference("BARS-0001")
	id, d := s.show("BARS-0001").ID, s.signIn()

	d.get("/cases/BARS-0001").want(200, "Scene NOT safe")
	contains(t, d.page, "07700 900123", "Large dog loose in the house", "Key safe by the back door", "009990001234", "X429157Y433804")
	poll := must(http.NewRequest(http.MethodGet, d.url.String(), nil))
	poll.Header.Set("X-Shown-Version", regexp.MustCompile(`data-version="(\w+)"`).FindStringSubmatch(d.page)[1])
	d.take(d.client.Do(poll)).want(204, "")
	d.get("/cases/BARS-0001/messages/1").want(200, "CarePlan.activity.outcome")
	d.get("/cases/BARS-0001/messages/1/ledger").want(200, `"fate": "mapped"`)
	d.get("/cases/BARS-0001/messages/1/nothing").want(404, "no such body")
	got := d.get("/cases/BARS-0001/messages/1/received")
	equal(t, "the bytes received", bytes.Equal(got.body, sent), true)
	equal(t, "disposition", got.header.Get("Content-Disposition"), "attachment; filename=message-1-received.xml")
	got = s.api(http.MethodGet, "/cases/BARS-0001/messages/1/bodies/sent", "")
	equal(t, "the bytes sent", bytes.Equal(got.body, s.peer.Received()[0].Body), true)
	s.act("BARS-0001", "status", `{"status": "Edwin Thorne", "priority": "LS99 1ZZ"}`).want(409, "")
	d.get("/cases/BARS-0001/audit").want(200, "(api)")

	equal(t, "trail", s.trail(id), `(api) view
asha view
asha view message 1
asha download message 1 ledger
asha download message 1 received
(api) download message 1 sent
(api) status
(api) status-failed conflict
asha view audit trail
`)
}
