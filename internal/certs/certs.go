// Package certs holds one end of mutual TLS: its own certificate, the CAs and names that it
// trusts, and revocation lists. The files may be replaced while they are in use.
package certs

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// Files say what a Set is read from. Any may be empty.
type Files struct {
	Section   string   // of the configuration, such as listen.itk.tls
	Cert, Key string   // with no Key, Cert holds both
	CA        string   // signs the other end's certificate
	CRLs      []string // each signed by a certificate in CA
	Names     []string // patterns, one of which the other end must match

	LegacyCiphers bool
	Password      func() (string, error) // of a PKCS#12 file; nil is none
	PasswordFile  string                 // where that reads it, so that a change is seen
}

// Set is the content of some Files, as last read without a fault. It is safe for concurrent use,
// except that only one goroutine may call Reload.
type Set struct {
	Files
	current atomic.Pointer[content]
	stale   atomic.Bool
	stamp   string // of the files, when they were last read
}

// Open reads the files.
func Open(f Files) (*Set, error) {
	s := &Set{Files: f}
	if _, err := s.Reload(); err != nil {
		return nil, err
	}
	return s, nil
}

// Reload reads the files again if they have changed. After an error the earlier
// content stays in use, so a renewal that is half done breaks nothing.
func (s *Set) Reload() (changed bool, err error) {
	stamp := s.Files.stamp()
	if stamp == s.stamp {
		return false, nil
	}
	s.stamp = stamp
	c, err := s.read()
	if s.stale.Store(err != nil); err != nil {
		return false, fmt.Errorf("%s: %w", s.Section, err)
	}
	s.current.Store(c)
	return true, nil
}

// Stale reports whether the last reload failed.
func (s *Set) Stale() bool { return s.stale.Load() }

func (f Files) stamp() string {
	var stamp strings.Builder
	for _, file := range append([]string{f.Cert, f.Key, f.CA, f.PasswordFile}, f.CRLs...) {
		if info, err := os.Stat(file); err == nil {
			fmt.Fprint(&stamp, info.ModTime().UnixNano(), info.Size(), info.Mode())
		}
		stamp.WriteByte(';')
	}
	return stamp.String()
}

// Validity is when a part of a Set may be used.
type Validity struct {
	Part        string // cert, ca or crl
	From, Until time.Time
}

// Validities returns one entry for each part that the set has.
func (s *Set) Validities() []Validity { return s.current.Load().validities }

// Admit judges a connection by the present content, which may be newer than its handshake.
func (s *Set) Admit(state *tls.ConnectionState) error {
	if s.CA == "" {
		return nil
	}
	if state == nil {
		return errors.New("there is no certificate")
	}
	return s.current.Load().judge(state.VerifiedChains)
}

// judge takes chains that have been verified, and adds what crypto/x509 leaves out.
func (c *content) judge(chains [][]*x509.Certificate) error {
	trusted := func(chain []*x509.Certificate) bool {
		return slices.ContainsFunc(c.authorities, chain[len(chain)-1].Equal)
	}
	if !slices.ContainsFunc(chains, trusted) {
		return errors.New("the certificate is not from a trusted CA")
	}
	for _, cert := range slices.Concat(chains...) {
		if c.revoked[serial{string(cert.RawIssuer), cert.SerialNumber.String()}] {
			return fmt.Errorf("the certificate of %q has been revoked", Name(cert))
		}
	}
	switch leaf := chains[0][0]; {
	case time.Now().After(leaf.NotAfter):
		return fmt.Errorf("the certificate of %q has expired", Name(leaf))
	case len(c.names) > 0 && !Matches(leaf, c.names):
		return fmt.Errorf("the certificate of %q has none of the names that are allowed", Name(leaf))
	}
	return nil
}

// Name returns what a certificate's holder is known by, which a renewal keeps.
func Name(cert *x509.Certificate) string {
	switch {
	case cert.Subject.CommonName != "":
		return strings.ToLower(cert.Subject.CommonName)
	case len(cert.DNSNames) > 0:
		return strings.ToLower(slices.Min(cert.DNSNames))
	}
	return fmt.Sprint(cert.Subject, cert.URIs, cert.EmailAddresses, cert.IPAddresses)
}

// Matches reports whether a certificate has a name that fits one of the patterns, in which a leading
// * stands for exactly one label. The common name counts, since Spine certificates name the host there.
func Matches(cert *x509.Certificate, patterns []string) bool {
	for _, name := range append([]string{cert.Subject.CommonName}, cert.DNSNames...) {
		label, parent, _ := strings.Cut(name, ".")
		for _, pattern := range patterns {
			if strings.EqualFold(pattern, name) || label != "" && strings.EqualFold(pattern, "*."+parent) {
				return true
			}
		}
	}
	return false
}
