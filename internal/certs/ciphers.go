package certs

import (
	"context"
	"crypto/tls"
	"errors"
	"net/http"
)

// cipherSuites returns nil, which is Go's own choice, unless the old ones are asked for too: RSA key
// exchange, and CBC with SHA-256. RC4 and 3DES are never spoken.
func cipherSuites(legacy bool) (suites []uint16) {
	if !legacy {
		return nil
	}
	for _, suite := range tls.CipherSuites() {
		suites = append(suites, suite.ID)
	}
	return append(suites,
		tls.TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA256, tls.TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA256,
		tls.TLS_RSA_WITH_AES_128_GCM_SHA256, tls.TLS_RSA_WITH_AES_256_GCM_SHA384,
		tls.TLS_RSA_WITH_AES_128_CBC_SHA256, tls.TLS_RSA_WITH_AES_128_CBC_SHA, tls.TLS_RSA_WITH_AES_256_CBC_SHA)
}

// Ciphers says what a server can agree on with us.
type Ciphers int

const (
	NoCiphers     Ciphers = iota // or it cannot be reached
	OldVersion                   // TLS 1.0 or 1.1
	LegacyCiphers                // those that a Set must ask for
	ModernCiphers
)

// TryCiphers finds the best that a server offers. Each trial ends when the server has shown its
// certificate, so no request is sent, and nothing of ours is shown.
func TryCiphers(ctx context.Context, template *http.Transport, url string) Ciphers {
	for best := ModernCiphers; best > NoCiphers; best-- {
		agreed, trial := errors.New("agreed"), template.Clone()
		trial.TLSClientConfig = &tls.Config{
			CipherSuites: cipherSuites(best < ModernCiphers), MinVersion: tls.VersionTLS12,
			InsecureSkipVerify: true, VerifyConnection: func(tls.ConnectionState) error { return agreed },
		}
		if best == OldVersion {
			trial.TLSClientConfig.MinVersion = tls.VersionTLS10
		}
		r, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
		if err != nil || r.URL.Scheme != "https" {
			break
		}
		if _, err := trial.RoundTrip(r); errors.Is(err, agreed) {
			return best
		}
	}
	return NoCiphers
}
