package e2e

import (
	"crypto/tls"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/itkbars/itkbars/internal/certs/certstest"
	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func serveTLS(t *testing.T, handler http.Handler, own *certstest.Cert, settings *tls.Config) string {
	server := httptest.NewUnstartedServer(handler)
	server.TLS, server.Config.ErrorLog = settings, log.New(io.Discard, "", 0)
	settings.Certificates = []tls.Certificate{own.Certificate}
	server.StartTLS()
	t.Cleanup(server.Close)
	return `"` + server.URL + `"`
}

func only(suite uint16) *tls.Config {
	return &tls.Config{MaxVersion: tls.VersionTLS12, CipherSuites: []uint16{suite}}
}

func TestOldCiphersAreByRequestOnly(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	own := p.IssueRSA("old.example")
	trust := fmt.Sprintf(", tls: {ca: %q", p.file("ca.pem"))
	for _, suite := range []uint16{tls.TLS_RSA_WITH_AES_256_GCM_SHA384, tls.TLS_RSA_WITH_AES_128_CBC_SHA, tls.TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA256} {
		cad, peer := serveTLS(t, &simulate.CAD{}, own, only(suite)), serveTLS(t, &simulate.Peer{}, own, only(suite))
		s := newSite(t, cadURL, cad+trust+"}", `"{peer}"`, peer+trust+"}", southURL, cad+trust+", legacy_ciphers: true}")
		s.send(newRequest(), "RX9").wantFault(itk.RetryableFailure, "not delivered")
		s.send(newRequest(), "RYD").wantReference("CAD-0001")
		report, _ := s.check()
		contains(t, report, "FAIL  cad: it has only old ciphers", "set cad.tls.legacy_ciphers", "set peers[0].bars.tls.legacy_ciphers",
			"warn  peers[2].itk.tls.legacy_ciphers", "ok    peer RYD")
	}
}

func TestAListenerWithOldCiphersAndAPFX(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	own := p.Issue("Sub", certstest.Authority).IssueRSA("gateway.example")
	if err := os.WriteFile(p.file("own.PFX"), must(pkcs12.LegacyDES.Encode(own.PrivateKey, own.Leaf, nil, "secret")), 0o600); err != nil {
		t.Fatal(err)
	}
	section := fmt.Sprintf("tls: {cert: %q, password_file: %s", p.file("own.PFX"), secretFile(t, "secret"))
	s := newSite(t, itkKeys, itkKeys+section+", legacy_ciphers: true}, ", barsKeys, barsKeys+section+"}, ")
	old := only(tls.TLS_RSA_WITH_AES_128_CBC_SHA256)
	old.RootCAs = own.Pool()
	s.client = &http.Client{Transport: &http.Transport{TLSClientConfig: old, DisableKeepAlives: true}}
	s.send(newRequest(), "RX9").wantReference("CAD-0001")
	equal(t, "the strict listener's answer", s.get("/metadata").status, 0)
	eventually(t, "the advice in the log", func() bool { return strings.Contains(s.log.String(), "set listen.bars.tls.legacy_ciphers") })
	report, status := s.check()
	equal(t, "exit status", status, 0)
	contains(t, report, "warn  listen.itk.tls.legacy_ciphers", "warn  listen.bars.tls cert: it comes with no intermediate")
}

func TestCheckTellsWhyAHandshakeFails(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	own, trust := p.IssueRSA("far.example"), fmt.Sprintf(", tls: {ca: %q, legacy_ciphers: true}", p.file("ca.pem"))
	windowsLogin := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header()["Www-Authenticate"] = []string{"Negotiate", "NTLM"}
		w.WriteHeader(http.StatusUnauthorized)
	})
	for want, cad := range map[string]string{
		"only TLS 1.0 or 1.1":    serveTLS(t, nil, own, &tls.Config{MinVersion: tls.VersionTLS10, MaxVersion: tls.VersionTLS11}) + trust,
		"no cipher in common":    serveTLS(t, nil, own, only(tls.TLS_RSA_WITH_3DES_EDE_CBC_SHA)) + trust,
		"set cad.tls.cert":       serveTLS(t, nil, own, &tls.Config{MaxVersion: tls.VersionTLS12, ClientAuth: tls.RequireAnyClientCert}) + trust,
		"put that CA in cad.tls": serveTLS(t, nil, own, &tls.Config{}),
		"Windows authentication": serveTLS(t, windowsLogin, own, &tls.Config{}) + trust,
		"set cad.forward_proxy.username": serveTLS(t, nil, own, &tls.Config{}) + ", forward_proxy: {url: " +
			serveFar(t, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusProxyAuthRequired) }) + "}",
	} {
		report, _ := newSite(t, cadURL, cad).check()
		contains(t, report, "FAIL  cad", want)
	}
}
