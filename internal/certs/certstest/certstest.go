// Package certstest makes certificates and revocation lists for tests.
package certstest

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"math/big"
	"net"
	"net/http"
	"os"
	"testing"
	"time"
)

// Cert is a certificate with its key.
type Cert struct {
	tls.Certificate
	t testing.TB
}

// NewCA returns a self-signed authority.
func NewCA(t testing.TB) *Cert { return (&Cert{t: t}).Issue("Test CA", Authority) }

// Authority lets a certificate sign others.
func Authority(c *x509.Certificate) {
	c.IsCA, c.BasicConstraintsValid, c.KeyUsage = true, true, x509.KeyUsageCertSign|x509.KeyUsageCRLSign
}

// NameOnly leaves a certificate with nothing but its common name, as on the Spine.
func NameOnly(c *x509.Certificate) { c.IPAddresses = nil }

// Lasting sets how long a certificate has left, which may be negative.
func Lasting(d time.Duration) func(*x509.Certificate) {
	return func(c *x509.Certificate) { c.NotAfter = time.Now().Add(d) }
}

// Issue returns a certificate that is good for a year, for a name and for 127.0.0.1.
func (c *Cert) Issue(name string, edits ...func(*x509.Certificate)) *Cert {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	c.must(err)
	return c.issue(key, name, edits)
}

// IssueRSA is Issue for the tests of old ciphers.
func (c *Cert) IssueRSA(name string) *Cert {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	c.must(err)
	return c.issue(key, name, nil)
}

func (c *Cert) issue(key crypto.Signer, name string, edits []func(*x509.Certificate)) *Cert {
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().AddDate(0, 0, -7), NotAfter: time.Now().AddDate(1, 0, 0),
	}
	for _, edit := range edits {
		edit(template)
	}
	issuer := c.Certificate
	if issuer.Leaf == nil {
		issuer = tls.Certificate{Leaf: template, PrivateKey: key}
	}
	der, err := x509.CreateCertificate(rand.Reader, template, issuer.Leaf, key.Public(), issuer.PrivateKey)
	c.must(err)
	leaf, err := x509.ParseCertificate(der)
	c.must(err)
	chain := [][]byte{der}
	if c.Leaf != nil && c.Leaf.CheckSignatureFrom(c.Leaf) != nil { // an intermediate
		chain = append(chain, c.Certificate.Certificate...)
	}
	return &Cert{tls.Certificate{Certificate: chain, PrivateKey: key, Leaf: leaf}, c.t}
}

// Write saves base.pem and base.key, and returns their paths.
func (c *Cert) Write(base string) (cert, key string) {
	der, err := x509.MarshalPKCS8PrivateKey(c.PrivateKey)
	c.must(err)
	return c.write(base+".pem", "CERTIFICATE", c.Certificate.Certificate...), c.write(base+".key", "PRIVATE KEY", der)
}

// Revoke saves a revocation list that is good for a day, and returns its path.
func (c *Cert) Revoke(file string, revoked ...*Cert) string {
	list := &x509.RevocationList{Number: big.NewInt(1), ThisUpdate: time.Now(), NextUpdate: time.Now().AddDate(0, 0, 1)}
	for _, cert := range revoked {
		list.RevokedCertificateEntries = append(list.RevokedCertificateEntries,
			x509.RevocationListEntry{SerialNumber: cert.Leaf.SerialNumber, RevocationTime: time.Now()})
	}
	der, err := x509.CreateRevocationList(rand.Reader, list, c.Leaf, c.PrivateKey.(*ecdsa.PrivateKey))
	c.must(err)
	return c.write(file, "X509 CRL", der)
}

// Pool returns a pool of this one certificate.
func (c *Cert) Pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(c.Leaf)
	return pool
}

// Client returns a client that trusts the authority and shows a certificate, unless that is nil.
func (c *Cert) Client(own *Cert) *http.Client {
	settings := &tls.Config{RootCAs: c.Pool()}
	if own != nil {
		settings.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &own.Certificate, nil }
	}
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: settings}}
	c.t.Cleanup(client.CloseIdleConnections)
	return client
}

func (c *Cert) write(file, kind string, blocks ...[]byte) string {
	var data []byte
	for _, der := range blocks {
		data = append(data, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})...)
	}
	c.must(os.WriteFile(file, data, 0o600))
	return file
}

func (c *Cert) must(err error) {
	if err != nil {
		c.t.Fatal(err)
	}
}
