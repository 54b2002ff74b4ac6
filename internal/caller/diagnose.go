package caller

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"

	"github.com/itkbars/itkbars/internal/certs"
)

// This file says why a probe failed, and what to set.

// diagnose puts a failure down to its cause. A server refuses a cipher with the same alert as a
// certificate, or with none, so the handshake is tried again to tell which.
func (f *farSide) diagnose(ctx context.Context, err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "proxyconnect" {
		return fmt.Errorf("%s.forward_proxy cannot be reached: %w", f.Section, op.Err)
	}
	if f.ForwardProxy != nil && strings.Contains(err.Error(), http.StatusText(http.StatusProxyAuthRequired)) {
		return f.proxyWantsLogin() // net/http gives only the text of the answer to a CONNECT
	}
	if unknown, ok := errors.AsType[x509.UnknownAuthorityError](err); ok && unknown.Cert != nil {
		return fmt.Errorf("its certificate is from %q, which is not trusted; put that CA in %s.tls.ca, with any intermediate that the server does not send",
			unknown.Cert.Issuer.CommonName, f.Section)
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok || !strings.HasPrefix(strings.ToLower(f.URL), "https:") {
		return err
	}
	switch ciphers := certs.TryCiphers(ctx, f.newTransport(), f.URL); {
	case ciphers == certs.LegacyCiphers && (f.TLS == nil || !f.TLS.LegacyCiphers):
		return fmt.Errorf("it has only old ciphers; have newer ones turned on there, or set %s.tls.legacy_ciphers: true", f.Section)
	case ciphers == certs.OldVersion:
		return errors.New("it speaks only TLS 1.0 or 1.1, which no setting allows; have TLS 1.2 turned on there")
	case !certs.TurnedAway(err):
		return err
	case ciphers == certs.NoCiphers:
		return errors.New("it has no cipher in common with us, even with legacy_ciphers; have ECDHE with AES-GCM turned on there")
	case f.TLS == nil || f.TLS.Cert == "":
		return fmt.Errorf("it refused the handshake (%s), and we showed no certificate; set %s.tls.cert", certs.Alert(err), f.Section)
	}
	return fmt.Errorf("it refused the handshake (%s); it may want another certificate, or the intermediates of ours in %s.tls.cert", certs.Alert(err), f.Section)
}

func (f *farSide) proxyWantsLogin() error {
	return fmt.Errorf("the forward proxy wants a login (HTTP 407); set %s.forward_proxy.username and password_file, or correct them", f.Section)
}

// wantsLogin explains an answer of 401.
func (f *farSide) wantsLogin(answer http.Header) error {
	switch challenges := strings.ToLower(strings.Join(answer.Values("WWW-Authenticate"), ",")); {
	case challenges != "" && !strings.Contains(challenges, "basic"):
		return fmt.Errorf("it answered HTTP 401, and wants a kind of login that is not supported, such as Windows authentication; "+
			"have Basic turned on there, and set %s.basic_auth", f.Section)
	case f.BasicAuth == nil:
		return fmt.Errorf("it answered HTTP 401, so it wants a user name and password; set %s.basic_auth", f.Section)
	}
	return fmt.Errorf("it answered HTTP 401, so it refused the user name or password of %s.basic_auth", f.Section)
}
