package listener

import (
	"crypto/x509"
	"net"
	"net/http"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
)

// Caller is who sent a request. The certificate is proof, and the ODS code only a claim.
type Caller struct {
	ODS string // in upper case; "" if none was given

	certificate *x509.Certificate // nil if the listener asks for none
	name        string            // the certificate's, or else an IP address
}

func callerOf(r *http.Request) Caller {
	if r.TLS != nil && len(r.TLS.VerifiedChains) > 0 {
		leaf := r.TLS.VerifiedChains[0][0]
		return Caller{certificate: leaf, name: certs.Name(leaf)}
	}
	host, _, _ := net.SplitHostPort(r.RemoteAddr)
	return Caller{name: host}
}

// MaySpeakFor is false only if a peer's certificates are named, and the caller has shown another.
func (c Caller) MaySpeakFor(peer *config.Peer) bool {
	return peer == nil || peer.ClientNames == nil || c.certificate == nil || certs.Matches(c.certificate, peer.ClientNames)
}

// Identity returns the caller as the life of a call knows it.
func (v *Visit) Identity() call.Caller {
	identity := call.Caller{ODS: v.Caller.ODS}
	if v.Caller.certificate != nil {
		identity.Certificate = v.Caller.name
	}
	for _, peer := range v.port.Config.Peers {
		if !v.Caller.MaySpeakFor(&peer) {
			identity.NotFor = append(identity.NotFor, peer.ODS)
		}
	}
	return identity
}

// ErrImpostor refuses a caller that names another service as its sender.
var ErrImpostor = call.Fail(call.Denied, "not taken: the certificate is not one of those of the service that the request names as its sender")

// Admit requires the caller's ODS code, and any others that the request gives for its sender, to be allowed.
func (v *Visit) Admit(others ...string) error {
	allowed := v.port.senders
	claims := slices.DeleteFunc(append(others, v.Caller.ODS), func(ods string) bool { return ods == "" })
	if allowed != nil && len(claims) == 0 {
		return call.Fail(call.Denied, "not taken: the request does not give its sender's ODS code")
	}
	for _, ods := range claims {
		if allowed != nil && !slices.ContainsFunc(allowed, func(code string) bool { return strings.EqualFold(code, ods) }) {
			return call.Fail(call.Denied, "not taken: the sender's ODS code is not among those that may call here")
		}
		if !v.Caller.MaySpeakFor(v.port.Config.Peer(ods)) {
			return ErrImpostor
		}
	}
	return nil
}
