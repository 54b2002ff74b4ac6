package call

import (
	"slices"
	"strings"
)

// Caller is who sent a BaRS message. The certificate is proof, and the ODS code only a claim.
type Caller struct {
	Certificate string   // its name; "" if the listener asks for none
	ODS         string   // of NHSD-End-User-Organisation, in upper case; "" if none was given
	NotFor      []string // the peers that name their certificates, and not this one
}

func (c Caller) certificateKey(k *Case) string {
	if c.Certificate == "" {
		return deriveID(k.ID, "no certificate")
	}
	return deriveID(k.ID, "certificate", c.Certificate)
}

func (c Caller) organisationKey(k *Case) string { return deriveID(k.ID, "organisation", c.ODS) }

func (c Caller) maySpeakFor(peer *Peer) bool {
	return peer == nil || !slices.Contains(c.NotFor, peer.ODS)
}

// ofPeer reports whether the caller gives the ODS code that a case's other service had, or has now.
func (c Caller) ofPeer(site *Site, k *Case) bool {
	peer := site.PeerOf(k)
	return c.ODS != "" && (strings.EqualFold(c.ODS, k.Peer) || peer != nil && c.ODS == peer.ODS)
}

func (c Caller) sameOrganisation(site *Site, r *reader, k *Case) bool {
	return c.ofPeer(site, k) || r.find(ByCaller, c.organisationKey(k)).Cases != nil
}

// sameCertificate lets a case outlast a renewal, a change of node at a peer whose certificates are
// named, and the turning on of mutual TLS.
func (c Caller) sameCertificate(site *Site, r *reader, k *Case) bool {
	if peer := site.PeerOf(k); c.Certificate == "" || peer != nil && peer.NamesCertificates {
		return c.maySpeakFor(peer)
	}
	return r.find(ByCaller, c.certificateKey(k)).Cases != nil || r.find(ByCaller, Caller{}.certificateKey(k)).Cases != nil
}

// Opened reports whether a case is the caller's own, unless it returns a query to answer first.
// Both tests are needed: every service that comes through the national proxy shows the same
// certificate, and anyone can write an ODS code.
func (c Caller) Opened(site *Site, known Known, k *Case) (bool, Query) {
	r := &reader{known: known}
	own := c.sameOrganisation(site, r, k) && c.sameCertificate(site, r, k)
	return own, r.wanted
}
