package e2e

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func decoded(got simulate.Received, header string) string {
	return string(must(base64.StdEncoding.DecodeString(got.Header.Get(header))))
}

func TestSendersHeadersAndRetries(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.peer.Script(simulate.Step{Action: simulate.Refuse, Problem: bars.Unavailable}, simulate.Step{Action: simulate.Reset})
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	got := s.peer.Accepted()[0]
	sameTransmission(t, s.peer.Received()[0], got)
	equal(t, "use-context", got.Header.Get("use-context"), "a6t1|referral|servicerequest-request|new")
	equal(t, "Accept", got.Header.Get("Accept"), "application/fhir+json; version=1.1.0")
	equal(t, "Authorization", got.Header.Get("Authorization"), "")
	contains(t, decoded(got, "NHSD-Target-Identifier"), `"value":"2222222222"`)
	contains(t, decoded(got, "NHSD-End-User-Organisation"), `"value":"RX9"`, "Example Ambulance Service")
	contains(t, decoded(got, "NHSD-Requesting-Software"), "itkbars")
}

func TestUpdateMovesOnlyTheStampsOfWhatChanged(t *testing.T) {
	t.Parallel()
	s, r := newClockedSite(t), newRequest()
	s.send(r, "AMB123").wantReference("BARS-0001")
	s.clock.advance(15 * time.Minute)
	s.send(replacementOf(r, "R1"), "AMB123").wantReference("BARS-0001")
	first, second := s.peer.Accepted()[0].Message, s.peer.Accepted()[1].Message
	equal(t, "Patient", second.Patient().Get("meta.lastUpdated"), first.Patient().Get("meta.lastUpdated"))
	equal(t, "CarePlan", second.CarePlan().Get("meta.lastUpdated"), "2026-03-14T09:46:00.0000000+00:00")
}

func TestPeersMetadataIsCheckedOnce(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	s.send(newRequest(), "AMB123").wantReference("BARS-0002")
	equal(t, "lookups", strings.Join(s.peer.Lookups(), " "), "/metadata /MessageDefinition")
	s.api(http.MethodPost, "/peers/flush", "").want(204, "")
	s.send(newRequest(), "AMB123").wantReference("BARS-0003")
	equal(t, "lookups after a flush", len(s.peer.Lookups()), 4)
}

func TestPeerThatDoesNotOfferTheUseCase(t *testing.T) {
	t.Parallel()
	peer := &simulate.Peer{UseCases: []string{"a6t3"}}
	server := httptest.NewServer(peer)
	defer server.Close()
	newClockedSite(t, "{peer}", server.URL).send(newRequest(), "AMB123").wantFault(itk.PermanentFailure, "does not support the use case a6t1")
	equal(t, "messages", len(peer.Received()), 0)
}

func TestFailedCheckStopsNoRequest(t *testing.T) {
	t.Parallel()
	s, stall := newClockedSite(t, "check: 20s", "check: 50ms"), simulate.Step{Action: simulate.Stall}
	s.peer.ScriptLookups(stall, stall, stall, stall)
	for i := range 4 {
		s.send(newRequest(), "AMB123").wantReference(fmt.Sprintf("BARS-%04d", i+1))
	}
	equal(t, "one check in the foreground and one behind", len(s.peer.Lookups()) <= 2, true)
}

// proxyKey returns a new signing key, and the file that holds it.
func proxyKey(t *testing.T) (*rsa.PrivateKey, string) {
	key, keyFile := must(rsa.GenerateKey(rand.Reader, 2048)), filepath.Join(t.TempDir(), "proxy.pem")
	if err := os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}), 0o600); err != nil {
		t.Fatal(err)
	}
	return key, keyFile
}

func TestThroughTheProxy(t *testing.T) {
	t.Parallel()
	key, keyFile := proxyKey(t)
	var granted atomic.Int32
	behind, routes := &simulate.Peer{}, http.NewServeMux()
	routes.Handle("/bars/", http.StripPrefix("/bars", behind))
	routes.HandleFunc("POST /oauth2/token", func(w http.ResponseWriter, r *http.Request) {
		token, err := jwt.Parse(r.FormValue("client_assertion"), func(*jwt.Token) (any, error) { return &key.PublicKey, nil },
			jwt.WithValidMethods([]string{"RS512"}), jwt.WithIssuer("our-key"), jwt.WithAudience("http://"+r.Host+r.URL.Path),
			jwt.WithTimeFunc(func() time.Time { return morning }))
		if err != nil || token.Header["kid"] != "test-1" {
			t.Errorf("the assertion is not valid: %v", err)
		}
		fmt.Fprintf(w, `{"access_token": "token-%d", "expires_in": "599"}`, granted.Add(1))
	})
	proxy := httptest.NewServer(routes)
	defer proxy.Close()
	s := newClockedSite(t, `url: "{peer}", `, "",
		"peers:", fmt.Sprintf("proxy: {url: %q, api_key: our-key, key_id: test-1, key_file: %q}\npeers:", proxy.URL+"/bars", keyFile))

	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	s.send(newRequest(), "AMB123").wantReference("BARS-0002")
	s.clock.advance(10 * time.Minute)
	stranger := newReferral(t)
	stranger.Header.Set("source.endpoint", bars.Endpoint("999"))
	s.refer(stranger.Bundle).wantAccepted("CAD-0001")
	s.act("CAD-0001", "status", `{"status": "arrived"}`).want(202, "")
	s.settled("CAD-0001")
	for i, want := range []string{"token-1", "token-1", "token-2"} {
		equal(t, "Authorization", behind.Accepted()[i].Header.Get("Authorization"), "Bearer "+want)
	}
	contains(t, decoded(behind.Accepted()[2], "NHSD-Target-Identifier"), `"value":"999"`)
	equal(t, "token in the log", strings.Contains(s.log.String(), "token-"), false)
}

func TestTokenServiceThatHangs(t *testing.T) {
	t.Parallel()
	_, keyFile := proxyKey(t)
	var asked atomic.Int32
	proxy := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		asked.Add(1)
		r.ParseForm() // a server sees that its client has gone only once it has read the body
		<-r.Context().Done()
	}))
	defer proxy.Close()
	s := newClockedSite(t, `url: "{peer}", `, "",
		"peers:", fmt.Sprintf("proxy: {url: %q, api_key: our-key, key_id: test-1, key_file: %q}\npeers:", proxy.URL+"/bars", keyFile))

	s.send(newRequest(), "AMB123").wantFault(2100, "not delivered")
	equal(t, "tries for the check, the check behind and the request, at most", asked.Load() <= 3, true)
}
