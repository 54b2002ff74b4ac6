package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

const tokenKey = "token_file: admin.token"

// providerKeys returns the edits that give a site a provider.
func providerKeys(t *testing.T, issuer, console, secret string) []string {
	file := filepath.Join(t.TempDir(), "client.secret")
	if err := os.WriteFile(file, []byte(secret+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return []string{tokenKey, tokenKey + fmt.Sprintf(`, oidc: {issuer: %q, client_id: itkbars, client_secret_file: %q,
    redirect_url: "%s/sign-in/callback", roles_claim: groups, operators: [dispatchers], viewers: [staff]}`, issuer, file, console)}
}

// balancer gives the console an address before it starts, and after a restart.
type balancer struct {
	*httptest.Server
	admin atomic.Pointer[url.URL]
}

func newBalancer(t *testing.T) *balancer {
	b := &balancer{}
	b.Server = httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(b.admin.Load())
		r.Out.Host = r.In.Host
	}})
	t.Cleanup(b.Close)
	return b
}

func (b *balancer) front(s *site) {
	b.admin.Store(must(url.Parse(s.urls.Admin)))
	s.urls.Admin = b.URL
}

// arrive takes steps that lead, through any number of pages, to one with an element.
func (b *browser) arrive(selector string, steps ...step) {
	b.t.Helper()
	b.do(steps...)
	eventually(b.t, selector, func() bool {
		time.Sleep(50 * time.Millisecond)
		// This fails while one page gives way to the next.
		there, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](fmt.Sprintf(`document.readyState === "complete" && !!document.querySelector(%q)`, selector)))
		return there
	})
}

func TestSignInAtARealProviderInChromium(t *testing.T) {
	t.Parallel()
	needNodeModules(t)
	const secret = "a secret: with+signs&such"
	b, front := newBrowser(t), newBalancer(t)
	provider := startProgram(t, "node", stacks+"provider.js", front.URL+"/sign-in/callback", secret)
	issuer := provider.await(`issuer (\S+)`)
	turn := func(state string) {
		fmt.Fprintln(provider.input, state)
		provider.await("now (" + state + ")")
	}
	signInAs := func(login, leadsTo string) {
		t.Helper()
		b.arrive("#login", chromedp.Click("#provider"))
		b.arrive(leadsTo, chromedp.SetValue("#login", login), chromedp.Click("#allow"))
	}
	signOut := func() { b.arrive("#provider", chromedp.Click("#sign-out")) }

	// The gateway starts with its provider down, and a local account works.
	turn("down")
	s := newSite(t, providerKeys(t, issuer, front.URL, secret)...)
	front.front(s)
	s.addAsha()
	s.openCase()
	report, status := s.check()
	contains(t, report, "FAIL  sign-in provider", "ok    operators")
	equal(t, "check's exit status", status, 1)
	b.load(chromedp.Navigate(front.URL))
	b.load(chromedp.Click("#provider"))
	contains(t, b.text("main"), "Single sign-on is not available", "use a local account")
	b.load(chromedp.SendKeys("#name", "asha\t"+ashasPassword+"\r"))
	contains(t, b.text("#cases"), "Chest pain")
	signOut()

	// It comes up, with no restart of ours. An operator is led to the page that they asked for, and acts.
	turn("up")
	report, _ = s.check()
	contains(t, report, "ok    sign-in provider")
	b.do(chromedp.Navigate(front.URL + "/cases/CAD-0001/actions/status"))
	signInAs("olu", "#check")
	turn("down")
	s.restart()
	front.front(s)
	b.do(chromedp.Click(`input[value="arrived"]`))
	b.arrive("#confirm", chromedp.Click("#check"))
	b.arrive("#case", chromedp.Click("#confirm"))
	s.settled("CAD-0001")
	equal(t, "statuses", statusesAt(s.peer), "arrived")
	contains(t, s.trail(s.show("CAD-0001").ID), "oidc:olu@trust.example status arrived\n")
	signOut()
	turn("up")

	// The provider still has a session for that person, and yet asks again. The file outranks the claim.
	s.writeOperators(ashasLine, "olu@trust.example:viewer:oidc")
	signInAs("olu", "#cases")
	contains(t, b.text(".masthead"), "olu@trust.example (viewer)")
	s.writeOperators(ashasLine, "olu@trust.example:none:oidc")
	b.arrive("#ended")

	b.arrive("#login", chromedp.Click("#provider"))
	b.arrive("#provider", chromedp.Click("#deny"))
	contains(t, b.text("main"), "did not sign you in")
	eventually(t, "the cause in the log", func() bool { return strings.Contains(s.log.String(), "no second factor") })

	signInAs("asha", "#provider")
	contains(t, b.text("main"), "asha@trust.example has no role")

	signInAs("vic", "#cases")
	b.do(chromedp.Navigate(front.URL + "/cases/CAD-0001/actions/status"))
	contains(t, b.text("main"), "Your role is viewer")
	signOut()

	b.do(chromedp.Click(`[action="/sign-in/provider"] [name=wall]`))
	signInAs("vic", "#cases")
	contains(t, b.text(".masthead"), "(wall display)")

	const from = " from 127.0.0.1, "
	contains(t, s.trail(""), "oidc:olu@trust.example sign-in"+from+`subject "olu"`+"\n", "(unknown) sign-in-failed"+from+"by the provider\n",
		"oidc:asha@trust.example sign-in-failed"+from+`subject "asha", with no role`, "oidc:vic@trust.example sign-in"+from+`subject "vic", as a viewer`)
	if strings.Contains(s.log.String()+report, "with+signs") {
		t.Error("the client's secret is in the log or the report")
	}
	equal(t, "the browser's complaints", b.complaints.String(), "")
}

func TestLocalAccountWorksWhileTheProviderHangs(t *testing.T) {
	t.Parallel()
	asked, release := make(chan struct{}, 1), make(chan struct{})
	provider := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		asked <- struct{}{}
		<-release
	}))
	defer provider.Close()
	s := newClockedSite(t, providerKeys(t, provider.URL, "http://127.0.0.1", "secret")...)
	waiting := make(chan answer)
	go func() { waiting <- s.newDesk().post("/sign-in/provider") }()
	<-asked
	s.signIn()
	close(release)
	(<-waiting).want(502, "not available")

	// Nor do stray answers use up the limit on passwords, or fill the trail.
	d := s.newDesk()
	for range 199 {
		d.get("/sign-in/callback?code=1&state=").want(400, "not begun in this browser")
	}
	d.post("/sign-in/provider").want(429, "Wait a minute")
	s.signIn()
	equal(t, "trail", s.trail(""), strings.Repeat("asha sign-in from 127.0.0.1\n", 2))
}

func TestOnwardPageAndItsCookie(t *testing.T) {
	t.Parallel()
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"issuer": "http://%s", "authorization_endpoint": "http://%[1]s/auth", "token_endpoint": "http://%[1]s/token"}`, r.Host)
	}))
	defer provider.Close()
	s := newClockedSite(t, providerKeys(t, provider.URL, "https://127.0.0.1", "secret")...)
	d := s.newDesk()
	got := d.post("/sign-in/provider")
	contains(t, got.header.Get("Set-Cookie"), "HttpOnly", "Secure", "SameSite=Lax", "Path=/sign-in/callback")
	begins(t, got.header.Get("Refresh"), "0; url="+provider.URL+"/auth?")

	// A browser leaves this page too soon to be examined, so it is served again without the header.
	still := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/static/") {
			httputil.NewSingleHostReverseProxy(must(url.Parse(s.urls.Admin))).ServeHTTP(w, r)
		} else {
			w.Write(got.body)
		}
	}))
	defer still.Close()
	b := newBrowser(t)
	b.load(chromedp.Navigate(still.URL))
	equal(t, "link", "0; url="+b.eval(`document.getElementById("onward").href`), got.header.Get("Refresh"))
}
