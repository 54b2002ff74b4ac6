package certs

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/itkbars/itkbars/internal/certs/certstest"
)

func open(t *testing.T, f Files) *Set {
	t.Helper()
	s, err := Open(f)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func filesOf(t *testing.T, own, ca *certstest.Cert) Files {
	dir, f := t.TempDir(), Files{Section: "tls"}
	f.Cert, f.Key = own.Write(filepath.Join(dir, "own"))
	f.CA, _ = ca.Write(filepath.Join(dir, "ca"))
	return f
}

func serve(t *testing.T, s *Set) string {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.TLS, server.Config.ErrorLog = s.Server(), log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	return server.URL
}

// reach returns the name that the server showed, or "" if the call failed.
func reach(client *http.Client, url string) string {
	response, err := client.Get(url)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	io.Copy(io.Discard, response.Body)
	return Name(response.TLS.PeerCertificates[0])
}

func clientOf(t *testing.T, s *Set) *http.Client {
	client := &http.Client{Transport: s.Transport(&http.Transport{})}
	t.Cleanup(client.CloseIdleConnections)
	return client
}

func TestWhichClientsGetIn(t *testing.T) {
	ca := certstest.NewCA(t)
	revoked, sub, revokedSub := ca.Issue("cad.example"), ca.Issue("Sub", certstest.Authority), ca.Issue("Gone", certstest.Authority)
	f := filesOf(t, ca.Issue("gateway"), ca)
	f.Names, f.CRLs = []string{"*.callers.example", "cad.example"}, []string{ca.Revoke(f.CA+".crl", revoked, revokedSub)}
	url := serve(t, open(t, f))
	for name, tc := range map[string]struct {
		cert *certstest.Cert
		want bool
	}{
		"pattern":          {ca.Issue("North.callers.example"), true},
		"exact name":       {ca.Issue("cad.example"), true},
		"DNS name":         {ca.Issue("", func(c *x509.Certificate) { c.DNSNames = []string{"a.callers.example"} }), true},
		"intermediate":     {sub.Issue("cad.example"), true},
		"bare domain":      {ca.Issue("callers.example"), false},
		"two labels":       {ca.Issue("a.b.callers.example"), false},
		"longer name":      {ca.Issue("north.callers.example.test"), false},
		"same ending":      {ca.Issue("north.notcallers.example"), false},
		"other CA":         {certstest.NewCA(t).Issue("cad.example"), false},
		"expired":          {ca.Issue("cad.example", certstest.Lasting(-time.Hour)), false},
		"revoked":          {revoked, false},
		"revoked issuer":   {revokedSub.Issue("cad.example"), false},
		"no certificate":   {nil, false},
		"for servers only": {ca.Issue("cad.example", func(c *x509.Certificate) { c.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth} }), false},
	} {
		if got := reach(ca.Client(tc.cert), url) != ""; got != tc.want {
			t.Errorf("%s: admitted is %v", name, got)
		}
	}
}

func TestWhichServersAreTrusted(t *testing.T) {
	ca, spine := certstest.NewCA(t), []string{"*.oneoneone.example"}
	const host = "cad.oneoneone.example"
	revoked := ca.Issue(host)
	for name, tc := range map[string]struct {
		cert  *certstest.Cert
		names []string
		want  bool
	}{
		"the URL's host":        {ca.Issue(host), nil, true},
		"another host":          {ca.Issue(host, certstest.NameOnly), nil, false},
		"common name":           {ca.Issue(host, certstest.NameOnly), spine, true},
		"name, by intermediate": {ca.Issue("Sub", certstest.Authority).Issue(host), spine, true},
		"another name":          {ca.Issue("cad.example"), spine, false},
		"other CA":              {certstest.NewCA(t).Issue(host), nil, false},
		"name, but other CA":    {certstest.NewCA(t).Issue(host), spine, false},
		"name, but expired":     {ca.Issue(host, certstest.Lasting(-time.Hour)), spine, false},
		"revoked":               {revoked, nil, false},
		"name, but revoked":     {revoked, spine, false},
	} {
		f := filesOf(t, ca.Issue("gateway"), ca)
		f.Names, f.CRLs = tc.names, []string{ca.Revoke(f.CA+".crl", revoked)}
		if got := reach(clientOf(t, open(t, f)), serve(t, open(t, filesOf(t, tc.cert, ca)))) != ""; got != tc.want {
			t.Errorf("%s: trusted is %v", name, got)
		}
	}
}

func TestReload(t *testing.T) {
	ca := certstest.NewCA(t)
	renewed := ca.Issue("the renewed one")
	server, f := open(t, filesOf(t, ca.Issue("first"), ca)), filesOf(t, ca.Issue("caller"), ca)
	f.CRLs = []string{ca.Revoke(f.CA + ".crl")}
	caller := open(t, f)
	url, client := serve(t, server), clientOf(t, caller)
	if changed, err := server.Reload(); changed || err != nil {
		t.Errorf("with no change: %v, %v", changed, err)
	}

	cert, _ := renewed.Write(filepath.Join(t.TempDir(), "new"))
	if err := os.Rename(cert, server.Cert); err != nil {
		t.Fatal(err)
	}
	if _, err := server.Reload(); err == nil || !server.Stale() || reach(ca.Client(renewed), url) != "first" {
		t.Errorf("a certificate without its key must leave the earlier pair in use: %v", err)
	}
	renewed.Write(strings.TrimSuffix(server.Cert, ".pem"))
	if changed, err := server.Reload(); !changed || server.Stale() || reach(client, url) != "the renewed one" {
		t.Errorf("the renewal is not in use: %v", err)
	}

	ca.Revoke(f.CRLs[0], renewed)
	if _, err := caller.Reload(); err != nil || reach(client, url) != "" {
		t.Errorf("an open connection to a revoked server is still used: %v", err)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	ca := certstest.NewCA(t)
	for name, tc := range map[string]struct {
		save func([]byte) []byte
		want string
	}{
		"BOM and CRLF": {save: func(b []byte) []byte {
			return append([]byte("\uFEFF"), bytes.ReplaceAll(b, []byte("\n"), []byte("\r\n"))...)
		}},
		"UTF-16": {save: func(b []byte) (wide []byte) {
			for _, unit := range utf16.Encode([]rune("\uFEFF" + string(b))) {
				wide = append(wide, byte(unit), byte(unit>>8))
			}
			return wide
		}},
		"DER": {save: func(b []byte) []byte {
			if block, _ := pem.Decode(b); block.Type != "PRIVATE KEY" {
				return block.Bytes
			}
			return b
		}},
		"empty":     {func([]byte) []byte { return nil }, "must hold certificates"},
		"cut short": {func(b []byte) []byte { return slices.Concat(b, b[:100]) }, "damaged or cut short"},
	} {
		f := filesOf(t, ca.Issue("gateway"), ca)
		f.CRLs = []string{ca.Revoke(f.CA+".crl", ca.Issue("gone"))}
		for _, file := range []string{f.Cert, f.Key, f.CA, f.CRLs[0]} {
			data, _ := os.ReadFile(file)
			if err := os.WriteFile(file, tc.save(data), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		s, err := Open(f)
		if tc.want == "" && (err != nil || len(s.current.Load().revoked) != 1) ||
			tc.want != "" && (err == nil || !strings.Contains(err.Error(), tc.want)) {
			t.Errorf("%s: got %v, want %q", name, err, tc.want)
		}
	}
}

// The list is laid out as in RFC 5280, section 5.1, with no version field.
func TestOutOfDateVersion1ListStillRevokes(t *testing.T) {
	ca := certstest.NewCA(t)
	gone, lapsed := ca.Issue("gone"), time.Now().Add(-time.Hour).UTC()
	ecdsaWithSHA256 := pkix.AlgorithmIdentifier{Algorithm: asn1.ObjectIdentifier{1, 2, 840, 10045, 4, 3, 2}}
	body, _ := asn1.Marshal(struct {
		Signature  pkix.AlgorithmIdentifier
		Issuer     asn1.RawValue
		This, Next time.Time
		Revoked    []pkix.RevokedCertificate
	}{ecdsaWithSHA256, asn1.RawValue{FullBytes: ca.Leaf.RawSubject}, lapsed, lapsed, []pkix.RevokedCertificate{{SerialNumber: gone.Leaf.SerialNumber, RevocationTime: lapsed}}})
	signature, _ := crypto.SignMessage(ca.PrivateKey.(crypto.Signer), rand.Reader, body, crypto.SHA256)
	der, _ := asn1.Marshal(struct {
		Body      asn1.RawValue
		Algorithm pkix.AlgorithmIdentifier
		Signature asn1.BitString
	}{asn1.RawValue{FullBytes: body}, ecdsaWithSHA256, asn1.BitString{Bytes: signature, BitLength: 8 * len(signature)}})

	f := filesOf(t, ca.Issue("gateway"), ca)
	f.CRLs = []string{f.CA + ".crl"}
	if err := os.WriteFile(f.CRLs[0], der, 0o600); err != nil {
		t.Fatal(err)
	}
	url := serve(t, open(t, f))
	if reach(ca.Client(gone), url) != "" || reach(ca.Client(ca.Issue("good")), url) == "" {
		t.Error("the revoked certificate, and no other, must be shut out")
	}
}

func TestRevocationListMustBeTheCAs(t *testing.T) {
	ca := certstest.NewCA(t)
	f := filesOf(t, ca.Issue("gateway"), ca)
	f.CRLs = []string{certstest.NewCA(t).Revoke(f.CA + ".crl")} // of the same name, with another key
	if _, err := Open(f); err == nil || !strings.Contains(err.Error(), "not signed by") {
		t.Error(err)
	}
}
