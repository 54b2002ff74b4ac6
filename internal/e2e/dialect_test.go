package e2e

import (
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	life "github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/itk"
)

// The places in siteConfig where a dispatch system's URL is.
const (
	cadURL   = `"{cad}/itk"`
	southURL = `"{south}/itk"`
)

func serveFar(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return `"` + server.URL + `"`
}

// answering returns the URL of a CAD that answers with each text in turn, in MTOM.
func answering(t *testing.T, texts ...string) string {
	var mu sync.Mutex
	return serveFar(t, func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		io.Copy(io.Discard, r.Body)
		w.Header().Set("Content-Type", mtomType)
		w.Write(mtom(`<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>
			<SimpleMessageResponse xmlns="urn:nhs-itk:ns:201005">` + texts[0] + `</SimpleMessageResponse></Body></Envelope>`))
		texts = texts[1:]
	})
}

func TestAnErrorTextIsNoAcknowledgement(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t, cadURL, answering(t, "Incident 1234 created", "ERROR: incident not created, address for Ferriby")), newRequest()
	s.send(r, "RX9").wantReference("1234")
	a := s.send(replacementOf(r, "R1"), "RX9")
	a.wantFault(itk.RetryableFailure, "may or may not")
	k, messages := s.journal(r.ID)
	equal(t, "reference", k.ReceiverReference, "1234")
	contains(t, string(k.Attention), "unknown")
	equal(t, "the text is repeated", strings.Contains(string(a.body)+s.log.String()+messages[1].Reason+messages[1].Reference, "Ferriby"), false)
}

func TestReferencePattern(t *testing.T) {
	t.Parallel()
	const pattern = `, reference_pattern: '^L\d{10}$'`
	s := newClockedSite(t, cadURL, answering(t, "E1234", "L2603140017")+pattern, southURL, answering(t, "E1234", "L2603140017")+pattern)
	for _, to := range []string{"RX9", "RYD"} {
		r := newRequest()
		s.send(r, to).wantFault(itk.RetryableFailure, "may or may not")
		s.send(r, to).wantReference("L2603140017")
	}
}

func TestARepeatIsMarkedOnlyOnRequest(t *testing.T) {
	t.Parallel()
	lost := simulate.Step{Action: simulate.LoseAnswer}
	for keys, lead := range map[string]string{"": "", ", mark_repeats: true": "POSSIBLE REPEAT. "} {
		s := newClockedSite(t, cadURL, cadURL+keys, southURL, southURL+keys)
		referral := newReferral(t).Bundle.JSON()
		forCAD, forSouth := newRequest(), newRequest()
		for _, way := range []struct {
			cad  *simulate.CAD
			send func() answer
		}{
			{s.cad, func() answer { return s.send(forCAD, "RX9") }},
			{s.south, func() answer { return s.send(forSouth, "RYD") }},
			{s.cad, func() answer { return s.postBaRS("0a0a0a0a-0000-4000-8000-000000000001", referral) }},
		} {
			before := len(way.cad.Received())
			way.cad.Script(lost, lost)
			for _, works := range []bool{false, false, true} {
				equal(t, "acknowledged", way.send().status == http.StatusOK, works)
			}
			got := way.cad.Accepted()[before:]
			first := got[0].Request
			for _, again := range got[1:] {
				equal(t, "complaint", again.Request.Complaint(), lead+first.Complaint())
				equal(t, "id", again.Request.ID, first.ID)
				equal(t, "priority", again.Request.Priority.Code, first.Priority.Code)
				equal(t, "flags", again.Request.Flags, first.Flags)
				equal(t, "sender", found(t, again.Body, "//header//*", "uri"), found(t, got[0].Body, "//header//*", "uri"))
			}
			k, _ := s.journal(first.ID)
			contains(t, string(k.Attention), "possible-repeat")
		}
		s.send(replacementOf(forCAD, "R1"), "RX9").wantReference("CAD-0001")
		equal(t, "the next version is marked", strings.Contains(string(s.cad.Accepted()[6].Body), "POSSIBLE REPEAT"), false)
	}
}

func secretFile(t *testing.T, secret string) string {
	file := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(file, []byte(secret+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return "'" + file + "'"
}

func TestACADBehindPasswordsAndAProxy(t *testing.T) {
	t.Parallel()
	cad := &simulate.CAD{}
	// The proxy answers for the CAD, so nothing works unless it goes that way.
	proxy := serveFar(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Header.Get("Proxy-Authorization") != "Basic cDpvdXRlcg==": // p:outer
			w.WriteHeader(http.StatusProxyAuthRequired)
		case r.Header.Get("Authorization") != "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==": // the example of RFC 7617
			w.Header().Set("WWW-Authenticate", `Basic realm="cad"`)
			w.WriteHeader(http.StatusUnauthorized)
		default:
			cad.ServeHTTP(w, r)
		}
	})
	viaProxy := ", forward_proxy: {url: " + proxy + ", username: p, password_file: " + secretFile(t, "outer") + "}"
	login := ", basic_auth: {username: Aladdin, password_file: " + secretFile(t, "open sesame") + "}"
	token := ", username_token: {username: gate, password_file: " + secretFile(t, "t0ken&secret") + "}"

	s, r := newSite(t, cadURL, cadURL+viaProxy+login+token), newRequest()
	s.send(r, "RX9").wantReference("CAD-0001")
	equal(t, "token", found(t, cad.Accepted()[0].Body, "//UsernameToken/*", ""), "gate t0ken&secret")
	contains(t, found(t, cad.Accepted()[0].Body, "//Password", "Type"), "#PasswordText")
	report, status := s.check()
	equal(t, "exit status", status, 0)
	db := must(store.Open(t.Context(), filepath.Join(s.dir, "itkbars.db"), store.Options{}))
	defer db.Close()
	_, messages := s.journal(r.ID)
	kept := report + s.log.String() + string(must(db.Body(t.Context(), messages[0].Key, life.Sent)))
	contains(t, kept, "Username>gate<")
	equal(t, "a password is kept", strings.Contains(kept, "t0ken") || strings.Contains(kept, "sesame"), false)

	for keys, want := range map[string]string{
		", forward_proxy: {url: " + proxy + "}": "set cad.forward_proxy.username",
		viaProxy:                                "set cad.basic_auth",
		viaProxy + strings.Replace(login, "Aladdin", "Ali", 1): "refused the user name or password of cad.basic_auth",
	} {
		s := newSite(t, cadURL, cadURL+keys)
		s.send(newRequest(), "RX9").wantFault(itk.RetryableFailure, "not delivered")
		report, _ := s.check()
		contains(t, report, "FAIL  cad", want)
	}
}

func TestPasswordThatAFaultQuotesIsNotKept(t *testing.T) {
	t.Parallel()
	cad := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request := must(io.ReadAll(r.Body))
		http.Error(w, string(request)+html.EscapeString(string(request)), http.StatusInternalServerError)
	}))
	defer cad.Close()
	token := ", username_token: {username: gate, password_file: " + secretFile(t, "t0ken&secret") + "}"
	s, r := newSite(t, cadURL, `"`+cad.URL+`"`+token), newRequest()
	s.send(r, "RX9").wantFault(itk.RetryableFailure, "may or may not")
	db := must(store.Open(t.Context(), filepath.Join(s.dir, "itkbars.db"), store.Options{}))
	defer db.Close()
	_, messages := s.journal(r.ID)
	kept := string(must(db.Body(t.Context(), messages[0].Key, life.FarAnswer)))
	equal(t, "passwords withheld", strings.Count(kept, "[withheld]"), 2)
	equal(t, "a password is kept", strings.Contains(kept, "t0ken"), false)
}
