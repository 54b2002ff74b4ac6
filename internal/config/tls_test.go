package config

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// issue makes a certificate; with no issuer, a self-signed CA.
func issue(t *testing.T, name string, issuer *tls.Certificate) *tls.Certificate {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotAfter: time.Now().Add(time.Hour), IsCA: issuer == nil, BasicConstraintsValid: true,
	}
	if issuer == nil {
		issuer = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	der, err := x509.CreateCertificate(rand.Reader, template, issuer.Leaf, key.Public(), issuer.PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	leaf, _ := x509.ParseCertificate(der)
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}
}

func writePEM(t *testing.T, kind string, der []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.pem")
	if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOnlyNamedClientsOfTheCAGetIn(t *testing.T) {
	ca := issue(t, "Test CA", nil)
	own := issue(t, "gateway", ca)
	key, _ := x509.MarshalPKCS8PrivateKey(own.PrivateKey)
	settings, err := (&TLS{
		Cert: writePEM(t, "CERTIFICATE", own.Leaf.Raw), Key: writePEM(t, "PRIVATE KEY", key),
		ClientCA: writePEM(t, "CERTIFICATE", ca.Leaf.Raw), ClientNames: []string{"*.callers.example", "cad.example"},
	}).Server()
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.TLS, server.Config.ErrorLog = settings, log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()

	for name, tc := range map[string]struct {
		cert *tls.Certificate
		want bool
	}{
		"pattern":        {issue(t, "North.callers.example", ca), true},
		"exact name":     {issue(t, "cad.example", ca), true},
		"bare domain":    {issue(t, "callers.example", ca), false},
		"longer name":    {issue(t, "north.callers.example.test", ca), false},
		"other CA":       {issue(t, "cad.example", issue(t, "Test CA", nil)), false},
		"no certificate": {&tls.Certificate{}, false},
	} {
		client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{
			RootCAs:              settings.ClientCAs,
			GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return tc.cert, nil },
		}}}
		response, err := client.Get(server.URL)
		if err == nil {
			response.Body.Close()
		}
		if (err == nil) != tc.want {
			t.Errorf("%s: admitted should be %v, got %v", name, tc.want, err)
		}
	}
}
