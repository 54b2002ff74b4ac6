package call

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/mappings"
)

// Site is as much of the configuration as a call depends on. ODS codes are in upper case.
type Site struct {
	Service         fhirmap.Service
	AlsoKnownAs     []string // other ODS codes that mean us
	HasCAD          bool
	HasProxy        bool     // any BaRS service can be reached
	CancelByPhone   bool     // our CAD takes no cancellation by a notice
	InterimByNotice bool     // it is told when a validator starts
	MarkRepeats     []string // the ODS codes, ours among them, whose CADs take a second copy for a second call
	Peers           []Peer
	Mapping         fhirmap.Options // its Tables must be set
}

// Peer is a service that requests can be sent to.
type Peer struct {
	ODS, Name, ServiceID string
	Phone                string
	UseCase              string // "" if it speaks ITK
	// Breach is how long a validation may take, for each category that may be validated.
	Breach map[mappings.Category]time.Duration
	// NamesCertificates is true if only some certificates may call in its name.
	NamesCertificates bool
}

func (p *Peer) direction() Direction {
	if p.UseCase == "" {
		return Forwarded
	}
	return ToBaRS
}

func (p *Peer) howToRing() string {
	if p.Phone == "" {
		return ""
	}
	return cmp.Or(p.Name, p.ODS) + " is on " + p.Phone + "."
}

func (s *Site) isUs(ods string) bool {
	return strings.EqualFold(ods, s.Service.ODS) || slices.Contains(s.AlsoKnownAs, strings.ToUpper(ods))
}

func (s *Site) findPeer(test func(*Peer) bool) *Peer {
	for i := range s.Peers {
		if test(&s.Peers[i]) {
			return &s.Peers[i]
		}
	}
	return nil
}

// peer returns the peer with an ODS code, or nil.
func (s *Site) peer(ods string) *Peer {
	return s.findPeer(func(p *Peer) bool { return strings.EqualFold(p.ODS, ods) })
}

// PeerOf returns the other service of a case, even under a new ODS code. It is nil if that is no
// peer now, or is our own CAD.
func (s *Site) PeerOf(k *Case) *Peer {
	if peer := s.peer(k.Peer); peer != nil || k.PeerServiceID == "" {
		return peer
	}
	sameID := func(p *Peer) bool { return p.ServiceID == k.PeerServiceID }
	return cmp.Or(s.findPeer(func(p *Peer) bool { return sameID(p) && p.UseCase == k.UseCase }), s.findPeer(sameID))
}

// nameOf is how a dispatcher knows the other service of a case.
func (s *Site) nameOf(k *Case) string {
	if peer := s.PeerOf(k); peer != nil {
		return cmp.Or(peer.Name, peer.ODS)
	}
	return k.Peer
}

// inbound is true of a case whose requests go to our CAD. The requests of any other come from it.
func (s *Site) inbound(k *Case) bool { return k.Direction == FromBaRS || s.isUs(k.Peer) }

// CADReference returns the reference by which our CAD knows a case.
func (s *Site) CADReference(k *Case) string {
	if s.inbound(k) {
		return k.ReceiverReference
	}
	return k.SenderReference
}

// goesTo reports whether a case's requests come in by ITK, and go to a service.
func (s *Site) goesTo(k *Case, to *Peer) bool {
	if k.Direction == FromBaRS {
		return false
	}
	return s.isUs(to.ODS) && s.isUs(k.Peer) || s.PeerOf(k) == to
}

// continues reports whether a service can take the next message of a case as it took the first.
func (p *Peer) continues(k *Case) bool {
	return k.Direction == p.direction() && k.IsValidation() == isValidation(p.UseCase) &&
		(k.Direction == Forwarded || k.PeerServiceID == p.ServiceID)
}

var (
	errNoCAD  = Fail(Unreachable, "not delivered: no dispatch system is configured; set cad.url")
	errNoPeer = Fail(Conflict, "there is no way to reach the other service: it is not among the peers, and no proxy is configured")
)

// noWayTo says why a BaRS service, or with "" our CAD, cannot be called. It is nil if it can.
func (s *Site) noWayTo(serviceID string) *Failure {
	switch {
	case serviceID == "" && !s.HasCAD:
		return errNoCAD
	case serviceID == "", s.HasProxy, s.findPeer(func(p *Peer) bool { return p.UseCase != "" && p.ServiceID == serviceID }) != nil:
		return nil
	}
	return errNoPeer
}

// Strands says what this configuration would do to a case that is open, or "" if nothing.
func (s *Site) Strands(k *Case) string {
	peer := s.PeerOf(k)
	switch {
	case !s.HasCAD && (s.inbound(k) || k.Direction == ToBaRS && k.IsValidation()):
		return "there is no cad.url, so no update or notice can reach the dispatch system"
	case s.inbound(k):
	case peer == nil:
		return k.Peer + " is no longer a peer, so no update can go to it"
	case !peer.continues(k):
		return peer.ODS + " is now reached in another way, so an update will go to it as a new request"
	case peer.ODS != k.Peer:
		return k.Peer + " is now " + peer.ODS + ", so updates must be sent to /itk/" + peer.ODS
	}
	return ""
}
