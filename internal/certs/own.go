package certs

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// This file reads our own certificate and key, in the forms in which CAs and Windows hand them out.

// ReadCertificate returns our certificate. It reads the key only if it must, as its caller may not be let.
func (f Files) ReadCertificate() (*x509.Certificate, error) {
	chain, err := ReadCertificates(f.Cert)
	if err != nil {
		if _, chain, err = f.readOwn(); err != nil {
			return nil, err
		}
	}
	return chain[max(slices.IndexFunc(chain, func(c *x509.Certificate) bool { return !c.IsCA }), 0)], nil
}

// readOwn returns the key with its certificate first, wherever the file has that.
func (f Files) readOwn() (own tls.Certificate, chain []*x509.Certificate, err error) {
	keyFile := cmp.Or(f.Key, f.Cert)
	key, chain, err := f.readKey(keyFile)
	if err != nil {
		return own, nil, err
	}
	if keyFile != f.Cert || chain == nil {
		if chain, err = ReadCertificates(f.Cert); err != nil {
			return own, nil, err
		}
	}
	for _, leaf := range chain {
		if own, err = tls.X509KeyPair(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: leaf.Raw}), key); err == nil {
			chain = inOrder(leaf, chain)
			for _, issuer := range chain[1:] {
				own.Certificate = append(own.Certificate, issuer.Raw)
			}
			return own, chain, nil
		}
	}
	// The cause is left out, as it can quote the key file.
	return own, nil, fmt.Errorf("%s must hold the private key of a certificate in %s, in PEM with no passphrase or in PKCS#12", keyFile, f.Cert)
}

// readKey returns a key in PEM, and the certificates that came with it if it was in PKCS#12.
func (f Files) readKey(file string) (key []byte, chain []*x509.Certificate, err error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, nil, err
	}
	if !isPKCS12(data) {
		text, _ := xmltree.Decode(data)
		if strings.Contains(text, "BEGIN ENCRYPTED") || strings.Contains(text, "4,ENCRYPTED") {
			return nil, nil, fmt.Errorf("%s is a PEM key with a passphrase; take that off, or give a PKCS#12 file and password_file", file)
		}
		return []byte(text), nil, nil
	}
	var password string
	if f.Password != nil {
		if password, err = f.Password(); err != nil {
			return nil, nil, err
		}
	}
	private, first, rest, err := pkcs12.DecodeChain(data, password)
	switch {
	case errors.Is(err, pkcs12.ErrIncorrectPassword) && password == "":
		return nil, nil, fmt.Errorf("%s is a PKCS#12 file with a password; set password_file or password_env", file)
	case errors.Is(err, pkcs12.ErrIncorrectPassword):
		return nil, nil, fmt.Errorf("the password does not open the PKCS#12 file %s", file)
	case err != nil:
		return nil, nil, fmt.Errorf("%s is a PKCS#12 file that cannot be used (%v); export it again, with its private key", file, err)
	}
	der, err := x509.MarshalPKCS8PrivateKey(private)
	return pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}), append([]*x509.Certificate{first}, rest...), err
}

// isPKCS12 looks for a sequence that begins with the version, 3 (RFC 7292, section 4).
func isPKCS12(data []byte) bool {
	return len(data) > 9 && data[0] == 0x30 && bytes.Contains(data[2:9], []byte{2, 1, 3})
}

// fromPKCS7 returns the certificates in SignedData (RFC 2315, section 9.1), or anything else as it is.
func fromPKCS7(der []byte) []byte {
	var file struct {
		Type   asn1.ObjectIdentifier
		Signed struct {
			Version          int
			Digests, Content asn1.RawValue
			Certificates     asn1.RawValue `asn1:"tag:0"`
		} `asn1:"explicit,tag:0"`
	}
	if _, err := asn1.Unmarshal(der, &file); err != nil || !file.Type.Equal(asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 7, 2}) {
		return der
	}
	return file.Signed.Certificates.Bytes
}

// inOrder puts each certificate before its issuer, as TLS 1.2 requires. Any others follow.
func inOrder(leaf *x509.Certificate, all []*x509.Certificate) []*x509.Certificate {
	chain, rest := []*x509.Certificate{leaf}, slices.DeleteFunc(slices.Clone(all), leaf.Equal)
	for {
		i := slices.IndexFunc(rest, issuerOf(chain[len(chain)-1]))
		if i < 0 {
			return append(chain, rest...)
		}
		chain = append(chain, rest[i])
		rest = slices.Delete(rest, i, i+1)
	}
}

func issuerOf(cert *x509.Certificate) func(*x509.Certificate) bool {
	return func(other *x509.Certificate) bool {
		return bytes.Equal(cert.RawIssuer, other.RawSubject) && other.CheckSignature(cert.SignatureAlgorithm, cert.RawTBSCertificate, cert.Signature) == nil
	}
}

func isRoot(cert *x509.Certificate) bool { return bytes.Equal(cert.RawIssuer, cert.RawSubject) }

// ChainDoubt says why the other end may be unable to trace our certificate to a root, or is "".
func (s *Set) ChainDoubt() string {
	c := s.current.Load()
	if c.chain == nil {
		return ""
	}
	last, length := c.chain[0], 1
	for ; length < len(c.chain) && issuerOf(last)(c.chain[length]); length++ {
		last = c.chain[length]
	}
	i := slices.IndexFunc(c.authorities, issuerOf(last))
	switch {
	case isRoot(last), i >= 0 && isRoot(c.authorities[i]):
		return ""
	case i >= 0:
		return fmt.Sprintf("it lacks its intermediate, %q; add that to %s", last.Issuer.CommonName, s.Cert)
	case length > 1:
		return "" // it has an intermediate, and the root need not be known here
	}
	if chains, _ := last.Verify(x509.VerifyOptions{KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny}}); chains != nil && len(chains[0]) <= 2 {
		return "" // a root of the system's issued it
	}
	return fmt.Sprintf("it comes with no intermediate, and its issuer %q is no root that is known here; unless that is a root, add it to %s",
		last.Issuer.CommonName, s.Cert)
}
