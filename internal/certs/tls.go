package certs

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"net/http"
	"slices"
	"sync"
)

// Server returns a listener's settings, which follow each reload.
func (s *Set) Server() *tls.Config {
	return &tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
		c := s.current.Load()
		settings := &tls.Config{Certificates: []tls.Certificate{c.own}, MinVersion: tls.VersionTLS12, CipherSuites: c.ciphers, SessionTicketsDisabled: true}
		if c.pool != nil {
			settings.ClientCAs, settings.ClientAuth = c.pool, tls.RequireAndVerifyClientCert
			settings.VerifyConnection = func(state tls.ConnectionState) error { return c.judge(state.VerifiedChains) }
		}
		return settings, nil
	}}
}

// Client returns a caller's settings as they are now.
func (s *Set) Client() *tls.Config { return s.current.Load().client() }

// DefaultClient returns the settings of a caller that has no files.
func DefaultClient() *tls.Config { return new(content).client() }

func (c *content) client() *tls.Config {
	settings := &tls.Config{
		MinVersion: tls.VersionTLS12, RootCAs: c.pool, CipherSuites: c.ciphers,
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &c.own, nil },
		Renegotiation:        tls.RenegotiateFreelyAsClient, // which is how IIS asks for a certificate, even on each request
	}
	if c.pool == nil {
		return settings
	}
	// Names take the place of the URL's host, so then the chain is verified here.
	settings.InsecureSkipVerify = len(c.names) > 0
	settings.VerifyConnection = func(state tls.ConnectionState) (err error) {
		chains := state.VerifiedChains
		if len(c.names) > 0 {
			chains, err = VerifyServer(state, c.pool, "")
		}
		if err == nil {
			err = c.judge(chains)
		}
		if err != nil {
			return &tls.CertificateVerificationError{UnverifiedCertificates: state.PeerCertificates, Err: err}
		}
		return nil
	}
	return settings
}

// VerifyServer does what crypto/tls would have done. With no host, it checks no name.
func VerifyServer(state tls.ConnectionState, roots *x509.CertPool, host string) ([][]*x509.Certificate, error) {
	options := x509.VerifyOptions{Roots: roots, DNSName: host, Intermediates: x509.NewCertPool()}
	for _, cert := range state.PeerCertificates[1:] {
		options.Intermediates.AddCert(cert)
	}
	return state.PeerCertificates[0].Verify(options)
}

// Transport is an HTTP transport that uses no connection from before its set's last reload.
type Transport struct {
	set *Set

	mu      sync.Mutex
	madeFor *content
	current *http.Transport
}

// Transport returns a transport with the template's other settings.
func (s *Set) Transport(template *http.Transport) *Transport {
	return &Transport{set: s, current: template}
}

func (t *Transport) get() *http.Transport {
	t.mu.Lock()
	defer t.mu.Unlock()
	if c := t.set.current.Load(); c != t.madeFor {
		go t.current.CloseIdleConnections()
		t.madeFor, t.current = c, t.current.Clone()
		t.current.TLSClientConfig = c.client()
	}
	return t.current
}

// RoundTrip sends a request.
func (t *Transport) RoundTrip(r *http.Request) (*http.Response, error) { return t.get().RoundTrip(r) }

// CloseIdleConnections is as for an http.Transport.
func (t *Transport) CloseIdleConnections() { t.get().CloseIdleConnections() }

// handshakeAlerts are the TLS alerts with which a server turns a client away.
// In TLS 1.3 they arrive only after the client has started to send, but the
// server has read none of it. Package crypto/tls exposes them only as text.
var handshakeAlerts = []string{
	"tls: handshake failure", "tls: bad certificate", "tls: unsupported certificate",
	"tls: revoked certificate", "tls: expired certificate", "tls: unknown certificate",
	"tls: unknown certificate authority", "tls: access denied", "tls: certificate required",
}

// Alert returns the TLS alert that the far side sent, or "". The wording is Go's own.
func Alert(err error) string {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "remote error" {
		return op.Err.Error()
	}
	return ""
}

// TurnedAway reports whether a server refused the handshake, and so cannot have the request.
func TurnedAway(err error) bool { return slices.Contains(handshakeAlerts, Alert(err)) }
