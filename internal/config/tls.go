package config

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"
)

// TLS secures a listener. With a ClientCA, every caller must show a certificate from it.
type TLS struct {
	Cert        string   `yaml:"cert"`
	Key         string   `yaml:"key"`
	ClientCA    string   `yaml:"client_ca"`
	ClientNames []string `yaml:"client_names"`
}

// Server reads the certificates and returns the listener's settings.
func (t *TLS) Server() (*tls.Config, error) {
	pair, err := tls.LoadX509KeyPair(t.Cert, t.Key)
	if err != nil {
		return nil, fmt.Errorf("tls: cert %s and key %s: %w", t.Cert, t.Key, err)
	}
	settings := &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	if t.ClientCA == "" {
		return settings, nil
	}
	pem, err := os.ReadFile(t.ClientCA)
	if err != nil {
		return nil, fmt.Errorf("tls.client_ca: %w", err)
	}
	settings.ClientCAs = x509.NewCertPool()
	if !settings.ClientCAs.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("tls.client_ca: %s holds no PEM certificate", t.ClientCA)
	}
	settings.ClientAuth = tls.RequireAndVerifyClientCert
	if len(t.ClientNames) > 0 {
		settings.VerifyConnection = t.checkClientName
	}
	return settings, nil
}

// checkClientName looks at the common name too, since Spine certificates name the host there.
func (t *TLS) checkClientName(state tls.ConnectionState) error {
	leaf := state.PeerCertificates[0]
	for _, name := range append([]string{leaf.Subject.CommonName}, leaf.DNSNames...) {
		for _, pattern := range t.ClientNames {
			if nameMatches(pattern, name) {
				return nil
			}
		}
	}
	return errors.New("the client certificate matches none of client_names")
}

// nameMatches lets a leading * stand for exactly one label.
func nameMatches(pattern, name string) bool {
	if domain, wild := strings.CutPrefix(pattern, "*."); wild {
		label, rest, _ := strings.Cut(name, ".")
		return label != "" && strings.EqualFold(rest, domain)
	}
	return strings.EqualFold(pattern, name)
}
