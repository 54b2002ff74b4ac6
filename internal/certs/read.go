package certs

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// content never changes once it has been read.
type content struct {
	own         tls.Certificate
	chain       []*x509.Certificate // own, and its issuers
	ciphers     []uint16            // nil is the default
	authorities []*x509.Certificate
	pool        *x509.CertPool // nil is the system's
	revoked     map[serial]bool
	names       []string
	validities  []Validity
}

type serial struct{ issuer, number string }

func (f Files) read() (_ *content, err error) {
	c := &content{names: f.Names, revoked: map[serial]bool{}, ciphers: cipherSuites(f.LegacyCiphers)}
	if f.Cert != "" {
		if c.own, c.chain, err = f.readOwn(); err != nil {
			return nil, err
		}
		for _, cert := range c.chain {
			c.narrow("cert", cert.NotBefore, cert.NotAfter)
		}
	}
	if f.CA != "" {
		if err := c.readAuthorities(f.CA); err != nil {
			return nil, err
		}
	}
	for _, file := range f.CRLs {
		if err := c.readRevocations(file); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *content) readAuthorities(file string) (err error) {
	if c.authorities, err = ReadCertificates(file); err != nil {
		return err
	}
	c.pool = x509.NewCertPool()
	for _, cert := range c.authorities {
		c.pool.AddCert(cert)
		renewed := func(other *x509.Certificate) bool {
			return slices.Equal(other.RawSubject, cert.RawSubject) && other.NotAfter.After(cert.NotAfter)
		}
		if !slices.ContainsFunc(c.authorities, renewed) {
			c.narrow("ca", cert.NotBefore, cert.NotAfter)
		}
	}
	return nil
}

// readRevocations takes a list that is out of date. To shut out every caller because a download
// failed would stop ambulances, so that is left to an alert.
func (c *content) readRevocations(file string) error {
	blocks, err := readDER(file, "X509 CRL")
	if err != nil {
		return err
	}
	for _, der := range blocks {
		//lint:ignore SA1019 its successor refuses version 1, which openssl ca writes by default
		list, err := x509.ParseDERCRL(der)
		if err != nil {
			return fmt.Errorf("%s must hold revocation lists in PEM or DER", file)
		}
		signed := false
		for _, ca := range c.authorities {
			//lint:ignore SA1019 likewise
			if ca.CheckCRLSignature(list) != nil {
				continue
			}
			signed = true
			for _, entry := range list.TBSCertList.RevokedCertificates {
				c.revoked[serial{string(ca.RawSubject), entry.SerialNumber.String()}] = true
			}
		}
		if !signed {
			return fmt.Errorf("%s is not signed by any certificate in the CA file", file)
		}
		if next := list.TBSCertList.NextUpdate; !next.IsZero() {
			c.narrow("crl", time.Time{}, next)
		}
	}
	return nil
}

// narrow keeps, for a part, the time in which all of it is valid.
func (c *content) narrow(part string, from, until time.Time) {
	i := slices.IndexFunc(c.validities, func(v Validity) bool { return v.Part == part })
	if i < 0 {
		c.validities = append(c.validities, Validity{part, from, until})
		return
	}
	v := &c.validities[i]
	if from.After(v.From) {
		v.From = from
	}
	if until.Before(v.Until) {
		v.Until = until
	}
}

// ReadCertificates returns the certificates in a PEM, DER or PKCS#7 file. There is at least one.
func ReadCertificates(file string) ([]*x509.Certificate, error) {
	blocks, err := readDER(file, "CERTIFICATE", "PKCS7", "PKCS #7 SIGNED DATA")
	if err != nil {
		return nil, err
	}
	if isPKCS12(blocks[0]) {
		return nil, fmt.Errorf("%s is a PKCS#12 file, which can be only cert, with no other key; give CAs in PEM, DER or PKCS#7", file)
	}
	var all []byte
	for _, der := range blocks {
		all = append(all, fromPKCS7(der)...) // Windows labels PKCS#7 as a certificate
	}
	found, err := x509.ParseCertificates(all)
	if err != nil || len(found) == 0 {
		return nil, fmt.Errorf("%s must hold certificates in PEM, DER or PKCS#7", file)
	}
	return found, nil
}

// readDER returns the PEM blocks of some types, or else the whole file.
func readDER(file string, blockTypes ...string) ([][]byte, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	text, _ := xmltree.Decode(data)
	text = strings.ReplaceAll(text, "\uFEFF", "") // files that were joined keep their marks
	var blocks [][]byte
	for block, rest := pem.Decode([]byte(text)); block != nil; block, rest = pem.Decode(rest) {
		if slices.Contains(blockTypes, block.Type) {
			blocks = append(blocks, block.Bytes)
		}
	}
	// pem.Decode passes over a damaged block, which could be a revocation.
	begun := 0
	for _, blockType := range blockTypes {
		begun += strings.Count(text, "-----BEGIN "+blockType+"-----")
	}
	if len(blocks) != begun {
		return nil, fmt.Errorf("%s is damaged or cut short", file)
	}
	if blocks == nil {
		return [][]byte{data}, nil
	}
	return blocks, nil
}
