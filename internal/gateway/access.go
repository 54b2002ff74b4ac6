package gateway

import (
	"context"
	"crypto/x509"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/soap"
)

// caller is who sent a request. The certificate is proof, and the ODS code only a claim.
type caller struct {
	certificate *x509.Certificate // nil if the listener asks for none
	name        string            // the certificate's, or else an IP address
	ods         string            // in upper case; "" if none was given
}

func callerOf(r *http.Request) caller {
	if r.TLS != nil && len(r.TLS.VerifiedChains) > 0 {
		leaf := r.TLS.VerifiedChains[0][0]
		return caller{certificate: leaf, name: certs.Name(leaf)}
	}
	host, _, _ := net.SplitHostPort(r.RemoteAddr)
	return caller{name: host}
}

// maySpeakFor is false only if a peer's certificates are named, and the caller has shown another.
func (c caller) maySpeakFor(peer *config.Peer) bool {
	return peer == nil || peer.ClientNames == nil || c.certificate == nil || certs.Matches(c.certificate, peer.ClientNames)
}

var errImpostor = fail(denied, "not taken: the certificate is not one of those of the service that the request names as its sender")

// admitSender requires each ODS code that a request gives for its sender to be allowed.
func (g *Gateway) admitSender(c caller, allowed []string, claims ...string) error {
	claims = slices.DeleteFunc(claims, func(ods string) bool { return ods == "" })
	if allowed != nil && len(claims) == 0 {
		return fail(denied, "not taken: the request does not give its sender's ODS code")
	}
	for _, ods := range claims {
		if allowed != nil && !slices.ContainsFunc(allowed, func(code string) bool { return strings.EqualFold(code, ods) }) {
			return fail(denied, "not taken: the sender's ODS code is not among those that may call here")
		}
		if !c.maySpeakFor(g.config.Peer(ods)) {
			return errImpostor
		}
	}
	return nil
}

func (g *Gateway) admitITK(c caller, envelope *soap.Envelope) error {
	if err := g.admitSender(c, g.itkDoor.senders, c.ods); err != nil || g.config.Listen.ITK == nil {
		return err
	}
	var header soap.Security
	if envelope != nil {
		header = envelope.Security
	}
	return checkSecurity(header, g.config.Listen.ITK.WSSecurity, g.now())
}

func checkSecurity(s soap.Security, rules config.WSSecurity, now time.Time) error {
	switch {
	case rules.Usernames != nil && !slices.Contains(rules.Usernames, s.Username):
		return fail(denied, "not taken: the WS-Security user name is missing, or is not known here")
	case !rules.Timestamp:
	case s.Created.IsZero() || s.Expires.IsZero():
		return fail(denied, "not taken: a WS-Security timestamp with Created and Expires is required")
	case s.Created.After(s.Expires):
		return fail(denied, "not taken: the WS-Security timestamp expires before it was created")
	case s.Created.After(now.Add(rules.ClockSkew)):
		return fail(denied, "not taken: the WS-Security timestamp is in the future; check the clocks")
	case s.Expires.Before(now.Add(-rules.ClockSkew)):
		return fail(denied, "not taken: the WS-Security timestamp has expired; check the clocks")
	}
	return nil
}

// admitBaRS leaves a response to its flow, which takes it only from the peer that has the case.
func (g *Gateway) admitBaRS(c caller, m *bars.Message) error {
	if m.Kind == bars.Response {
		return nil
	}
	source := m.SourceID()
	for _, peer := range g.config.Peers {
		if peer.ServiceID != "" && peer.ServiceID == source && !c.maySpeakFor(&peer) {
			return errImpostor
		}
	}
	return g.admitSender(c, g.barsDoor.senders, c.ods, m.SenderODS())
}

// byCaller finds a case by who opened it. The value includes the case's id, so it finds one at most.
const byCaller store.KeyKind = "caller"

func (c caller) certificateKey(kase *store.Case) store.Key {
	if c.certificate == nil {
		return store.Key{Kind: byCaller, Value: deriveID(kase.ID, "no certificate")}
	}
	return store.Key{Kind: byCaller, Value: deriveID(kase.ID, "certificate", c.name)}
}

func (c caller) organisationKey(kase *store.Case) store.Key {
	return store.Key{Kind: byCaller, Value: deriveID(kase.ID, "organisation", c.ods)}
}

// sentBy reports whether a case is the caller's own. Both tests are needed: every service that
// comes through the national proxy shows the same certificate, and anyone can write an ODS code.
func (g *Gateway) sentBy(ctx context.Context, c caller, kase *store.Case) (bool, error) {
	if same, err := g.sameOrganisation(ctx, c, kase); !same {
		return false, err
	}
	return g.sameCertificate(ctx, c, kase)
}

func (g *Gateway) sameOrganisation(ctx context.Context, c caller, kase *store.Case) (bool, error) {
	if c.ods != "" && strings.EqualFold(c.ods, kase.Peer) {
		return true, nil
	}
	return g.hasKey(ctx, c.organisationKey(kase))
}

// sameCertificate lets a case outlast a renewal, a change of node at a peer whose certificates are
// named, and the turning on of mutual TLS.
func (g *Gateway) sameCertificate(ctx context.Context, c caller, kase *store.Case) (bool, error) {
	if peer := g.config.Peer(kase.Peer); c.certificate == nil || peer != nil && peer.ClientNames != nil {
		return c.maySpeakFor(peer), nil
	}
	if same, err := g.hasKey(ctx, c.certificateKey(kase)); same || err != nil {
		return same, err
	}
	return g.hasKey(ctx, caller{}.certificateKey(kase))
}

func (g *Gateway) hasKey(ctx context.Context, key store.Key) (bool, error) {
	cases, err := g.store.Find(ctx, key)
	return err == nil && len(cases) > 0, err
}
