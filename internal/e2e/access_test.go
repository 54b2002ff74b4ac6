package e2e

import (
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/certs/certstest"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

// pki is a CA whose files, and those of a gateway, are in a folder.
type pki struct {
	*certstest.Cert
	dir string
}

func newPKI(t *testing.T) pki {
	p := pki{certstest.NewCA(t), t.TempDir()}
	p.Write(p.file("ca"))
	p.Revoke(p.file("ca.crl"))
	p.Issue("gateway.example").Write(p.file("own"))
	return p
}

func (p pki) file(name string) string { return filepath.Join(p.dir, name) }

// section returns a tls section, in which the CA has the given key.
func (p pki) section(caKey, more string) string {
	return fmt.Sprintf("tls: {cert: %q, key: %q, %s: %q, crls: [%q]%s}", p.file("own.pem"), p.file("own.key"), caKey, p.file("ca.pem"), p.file("ca.crl"), more)
}

// serve runs a far side that requires a certificate from the CA.
func (p pki) serve(t *testing.T, handler http.Handler) string {
	server := httptest.NewUnstartedServer(handler)
	server.TLS = &tls.Config{Certificates: []tls.Certificate{p.Issue("far.example").Certificate}, ClientCAs: p.Pool(), ClientAuth: tls.RequireAndVerifyClientCert}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	return server.URL
}

// The places in siteConfig after which a listener's keys can be added.
const (
	itkKeys   = "itk:   {"
	barsKeys  = "bars:  {"
	adminKeys = "admin: {"
)

func organisation(ods string) []string {
	if ods == "" {
		return nil
	}
	resource := `{"identifier":[{"system":"https://fhir.nhs.uk/Id/ods-organization-code","value":"` + ods + `"}]}`
	return []string{"NHSD-End-User-Organisation", base64.StdEncoding.EncodeToString([]byte(resource))}
}

func (s *site) referAs(ods string, body []byte) answer {
	return s.callBaRS(http.MethodPost, "/$process-message", body, organisation(ods)...)
}

func TestMutualTLSBothWaysWithReload(t *testing.T) {
	t.Parallel()
	p, peer, cad := newPKI(t), &simulate.Peer{}, &simulate.CAD{}
	listener := p.section("client_ca", `, client_names: ["*.oneoneone.example"]`) + ", "
	s := newSite(t, itkKeys, itkKeys+listener, barsKeys, barsKeys+listener,
		`"{peer}"`, `"`+p.serve(t, peer)+`", `+p.section("ca", ""), `"{cad}/itk"`, `"`+p.serve(t, cad)+`", `+p.section("ca", ""))

	for _, stranger := range []*certstest.Cert{nil, p.Issue("cad.elsewhere.example"), certstest.NewCA(t).Issue("cad.oneoneone.example")} {
		s.client = p.Client(stranger)
		equal(t, "a stranger's ITK answer", s.send(newRequest(), "AMB123").status, 0)
		equal(t, "a stranger's BaRS answer", s.get("/metadata").status, 0)
	}
	known := p.Issue("cad.oneoneone.example")
	s.client = p.Client(known)
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	s.refer(newReferral(t).Bundle).wantAccepted("CAD-0001")

	p.Revoke(p.file("ca.crl"), known)
	p.Issue("renewed.example").Write(p.file("own"))
	eventually(t, "the revocation to reach the open connections", func() bool {
		return s.get("/metadata").status == http.StatusForbidden && strings.Contains(string(s.postITK("/", nil).body), "revoked")
	})
	s.get("/metadata").wantOutcome(403, "forbidden", "revoked")
	s.send(newRequest(), "AMB123").wantFault(itk.AccessDenied, "revoked")
	s.client = p.Client(known)
	equal(t, "a new connection's answer", s.get("/metadata").status, 0)
	eventually(t, "the renewal", func() bool {
		response, err := p.Client(p.Issue("new.oneoneone.example")).Head(s.urls.ITK)
		return err == nil && response.TLS.PeerCertificates[0].Subject.CommonName == "renewed.example"
	})
	equal(t, "deliveries", len(peer.Received())+len(cad.Received()), 2)
	eventually(t, "the count of failed handshakes", func() bool { return s.metric(`itkbars_tls_handshake_failures_total{listener="itk"}`) == 3 })
}

func TestUntrustedFarSideGetsNothing(t *testing.T) {
	t.Parallel()
	peer, cad, other := &simulate.Peer{}, &simulate.CAD{}, newPKI(t)
	ours := newPKI(t).section("ca", "")
	s := newSite(t, `"{peer}"`, `"`+other.serve(t, peer)+`", `+ours, `"{cad}/itk"`, `"`+other.serve(t, cad)+`", `+ours)
	s.send(newRequest(), "AMB123").wantFault(itk.RetryableFailure, "not delivered")
	s.refer(newReferral(t).Bundle).wantOutcome(503, "transient", "not delivered")
	equal(t, "deliveries", len(peer.Received())+len(cad.Received()), 0)
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	t.Parallel()
	var followed atomic.Int32
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { followed.Add(1) }))
	defer elsewhere.Close()
	moved := httptest.NewServer(http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect))
	defer moved.Close()
	s := newSite(t, "{peer}", moved.URL, "{south}", moved.URL)
	s.send(newRequest(), "AMB123").wantFault(itk.RetryableFailure, "no clear answer")
	s.send(newRequest(), "RYD").wantFault(itk.RetryableFailure, "no clear answer")
	report, _ := s.check()
	contains(t, report, "FAIL  peer AMB123", "warn  peer RYD: it answered a GET with a redirect")
	equal(t, "redirects followed", followed.Load(), 0)
}

func TestSenderAndWSSecurityChecks(t *testing.T) {
	t.Parallel()
	s := newSite(t, itkKeys, itkKeys+"senders: [y99001, Y99002], ws_security: {timestamp: true, usernames: [Y99001]}, ",
		barsKeys, barsKeys+"senders: [AMB123], ")
	r := newRequest()
	from := func(ods string, sent time.Time) answer {
		return s.postITK("/", must(itk.Request{Payload: r.XML(), From: ods, To: "AMB123", Time: sent}.SOAP()))
	}
	from("Y99003", time.Now()).wantFault(itk.AccessDenied, "ODS code")
	from("Y99002", time.Now()).wantFault(itk.AccessDenied, "user name")
	from("Y99001", time.Now().Add(-time.Hour)).wantFault(itk.AccessDenied, "expired")
	s.postITK("/", r.XML()).wantFault(itk.AccessDenied, "user name")
	from("Y99001", time.Now()).wantReference("BARS-0001")
	from("Y99003", time.Now()).wantFault(itk.AccessDenied, "ODS code") // a repeat tells a stranger nothing

	body := newReferral(t).Bundle.JSON()
	s.referAs("RYD", body).wantOutcome(403, "forbidden", "ODS code")
	s.referAs("AMB123", []byte(strings.ReplaceAll(string(body), `"AMB123"`, `"RYD"`))).wantOutcome(403, "forbidden", "ODS code")
	s.get("/ServiceRequest?patient:identifier=9990000018").wantOutcome(403, "forbidden", "ODS code")
	s.referAs("", body).wantAccepted("CAD-0001")
	equal(t, "deliveries", len(s.peer.Received())+len(s.cad.Received()), 2)
}

// wantReadable requires a read and a search to agree on whether the caller may see the one case.
func (s *site) wantReadable(ods, id string, want bool) {
	s.t.Helper()
	read := s.callBaRS(http.MethodGet, "/ServiceRequest/"+id, nil, organisation(ods)...)
	total := s.callBaRS(http.MethodGet, "/ServiceRequest?patient:identifier=9990000018", nil, organisation(ods)...).resource().Get("total")
	if got := fmt.Sprint(read.status, " ", total); got != map[bool]string{true: "200 1", false: "404 0"}[want] {
		s.t.Errorf("as %q: the status and the total are %s", ods, got)
	}
}

func TestCallerReadsAndChangesOnlyItsOwnCases(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	s := newSite(t, barsKeys, barsKeys+p.section("client_ca", "")+", ")
	s.client = p.Client(p.Issue("proxy.example"))
	sent := newReferral(t)
	x := bars.Exchange{Sent: sent, Answer: s.referAs("AMB123", sent.Bundle.JSON()).wantAccepted("CAD-0001")}
	id, cancellation := x.Answer.ServiceRequestID(), must(x.Cancel("Not needed", time.Now())).JSON()
	s.wantReadable("amb123", id, true)
	s.wantReadable("RYD", id, false) // another service behind the same proxy
	s.wantReadable("", id, false)

	s.client = p.Client(p.Issue("other.example"))
	s.wantReadable("AMB123", id, false)
	s.referAs("AMB123", cancellation).wantOutcome(401, "security", "only the service that made")

	s.restart()
	s.client = p.Client(p.Issue("Proxy.example")) // renewed
	s.wantReadable("AMB123", id, true)
	s.referAs("AMB123", cancellation).resource()
	equal(t, "attention, for the attempt with another certificate", fmt.Sprint(s.show(id).AttentionCodes), "[other-sender]")
}

func TestChangeFromAnotherOrganisationClosesNothingAndNeedsAttention(t *testing.T) {
	t.Parallel()
	s, sent := newSite(t), newReferral(t)
	x := bars.Exchange{Sent: sent, Answer: s.referAs("AMB123", sent.Bundle.JSON()).wantAccepted("CAD-0001")}
	s.referAs("RYD", must(x.Cancel("Not needed", time.Now())).JSON()).wantOutcome(401, "security", "only the service that made")
	contains(t, s.show("CAD-0001").Attention, "another organisation")
	equal(t, "state", s.show("CAD-0001").State, "active")

	for _, to := range []string{"AMB123", "RYD"} {
		r := newRequest()
		second := replacementOf(r, "R1")
		for i, a := range []answer{s.send(r, to), s.send(second, to)} {
			equal(t, fmt.Sprint("version ", i), a.status, http.StatusOK)
		}
		equal(t, "attention", s.show(r.ID).Attention, "")
		equal(t, "status", s.postITK("/itk/"+to, wrap(t, replacementOf(second, "G4").XML(), "Y99002", to)).status, http.StatusOK)
		contains(t, s.show(r.ID).Attention, "another organisation")
	}
}

func TestPeerIsTiedToItsCertificates(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	listener := p.section("client_ca", "") + ", "
	s := newSite(t, itkKeys, itkKeys+listener, barsKeys, barsKeys+listener, "{ods: AMB123,", `{ods: AMB123, client_names: ["*.east.example"],`)
	s.client = p.Client(p.Issue("west.example"))
	s.refer(newReferral(t).Bundle).wantOutcome(403, "forbidden", "certificate")
	s.postITK("/", wrap(t, newRequest().XML(), "AMB123", "RX9")).wantFault(itk.AccessDenied, "certificate")
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	status := must(s.peer.Accepted()[0].Answer.Respond(bars.StatusChange{Status: "in-progress", Seed: uuid.NewString(), Now: time.Now()}))
	s.refer(status).wantOutcome(401, "security", "only the service that took")

	s.client = p.Client(p.Issue("one.east.example"))
	id := s.refer(newReferral(t).Bundle).wantAccepted("CAD-0001").ServiceRequestID()
	s.client = p.Client(p.Issue("two.east.example"))
	s.wantReadable("AMB123", id, true)
	s.refer(status).resource()
}

func TestCaseCommandOverTLS(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	p.Issue("gateway.example", certstest.NameOnly).Write(p.file("own"))
	cert, key := p.Issue("operator").Write(p.file("operator"))
	s := newSite(t, adminKeys, adminKeys+p.section("client_ca", "")+", ")
	s.send(newRequest(), "AMB123").wantReference("BARS-0001")
	list := func(url string, flags ...string) string {
		text, _ := command(t, append([]string{"case", "list", "--config", filepath.Join(s.dir, "itkbars.yaml"), "--url", url}, flags...)...).CombinedOutput()
		return string(text)
	}
	contains(t, list(s.urls.Admin, "--cert", cert, "--key", key), "BARS-0001")
	contains(t, list(s.urls.Admin), "give --cert and --key")

	other := p.serve(t, http.NotFoundHandler())
	contains(t, list(other, "--cert", cert, "--key", key), "x509")
	contains(t, list(other, "--cert", cert, "--key", key, "--ca", p.file("ca.pem")), "it answered 404")
}
