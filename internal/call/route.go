package call

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// Address is what the outside of an ITK request says of where it is going.
type Address struct {
	Path       string   // of the URL
	ODS        []string // the envelope's, in upper case
	ServiceIDs []string // the envelope's Directory of Services ids
}

var pathWithODS = regexp.MustCompile(`(?i)^/itk/([a-z0-9]{2,12})/*$`)

var (
	errNoDestination = Fail(Invalid, "not delivered: the destination is not known here; it is the ODS code in the path "+
		"/itk/{ods}, else the envelope's address, else the request's recipient")
	errToItself = Fail(Invalid, "not delivered: it would go back to the service that sent it; "+
		"to pass it to another service, send it to /itk/{ods} with that service's ODS code")
)

// Destination returns the ODS code that a request is for, which need not be one that we know.
func (s *Site) Destination(e RequestArrived) string {
	ods := s.namedInside(e)
	if path := pathWithODS.FindStringSubmatch(e.Address.Path); path != nil && s.mayBeODS(path[1]) {
		ods = strings.ToUpper(path[1])
	} else if s.forwardedToUs(e, ods) {
		ods = s.Service.ODS
	}
	if s.isUs(ods) {
		return s.Service.ODS
	}
	return ods
}

// mayBeODS tells a code, even a mistyped one, from a word such as "Ambulance".
func (s *Site) mayBeODS(word string) bool {
	const longest = 6
	return len(word) <= longest || s.isUs(word) || s.peer(word) != nil
}

// isPartOf is true of a service's own ODS code and, for a trust, of its sites' codes, which add two characters.
func isPartOf(sender, service string) bool {
	if len(service) == 3 && len(sender) == 5 {
		sender = sender[:3]
	}
	return strings.EqualFold(sender, service)
}

func (s *Site) namedInside(e RequestArrived) string {
	for _, ods := range e.Address.ODS {
		if s.isUs(ods) || s.peer(ods) != nil {
			return ods
		}
	}
	for _, id := range e.Address.ServiceIDs {
		if id == s.Service.ServiceID {
			return s.Service.ODS
		}
		if peer := s.findPeer(func(p *Peer) bool { return p.ServiceID == id }); peer != nil {
			return peer.ODS
		}
	}
	if len(e.Address.ODS) > 0 {
		return e.Address.ODS[0]
	}
	return strings.ToUpper(e.Request.RecipientODS())
}

// forwardedToUs knows a neighbour's forward, whose payload is untouched and so still names that
// neighbour, or one before it, as the recipient.
func (s *Site) forwardedToUs(e RequestArrived, named string) bool {
	if e.Sender == "" {
		return false
	}
	passedOn := s.peer(e.Sender) != nil && !strings.EqualFold(e.Sender, e.Request.AuthorODS())
	return isPartOf(e.Sender, named) || passedOn && len(e.Address.ODS)+len(e.Address.ServiceIDs) == 0
}

// route returns the service that a request goes to. Our own CAD is one too. With a failure it may be nil.
func (s *Site) route(e RequestArrived) (*Peer, *Failure) {
	ods := s.Destination(e)
	to, from := s.peer(ods), cmp.Or(e.Sender, e.Request.AuthorODS())
	if s.isUs(ods) {
		to = &Peer{ODS: ods}
	}
	switch {
	case to == nil:
		return nil, errNoDestination
	case strings.EqualFold(from, ods), s.isUs(from) && s.isUs(ods):
		return nil, errToItself
	case s.isUs(ods) && !s.HasCAD:
		return to, errNoCAD
	}
	return to, nil
}

var errLoop = Fail(Conflict, "not delivered: this request has been forwarded this way before, so it is going round in a loop")

// cameBack tells a forwarded request that has returned from a repeat by its first sender.
// To acknowledge it would tell the last service in the ring that someone else has the call.
func (d *draft) cameBack(e RequestArrived, first *Message) bool {
	if d.caseOf(first).Direction != Forwarded || !first.MayHaveArrived() {
		return false
	}
	fromAnother := e.Sender != "" && !strings.EqualFold(e.Sender, first.Sender)
	return e.TrackingID == first.SentID || fromAnother && (first.Outcome == Sending || d.site.peer(e.Sender) != nil)
}

// crossesCopy refuses a request that the call has already had from its destination, or has already
// placed with another service. Each would believe that the other was sending the ambulance.
func (d *draft) crossesCopy(k *Case, m *Message) *Failure {
	for _, other := range slices.Backward(d.Call.Messages) {
		theirs := d.caseOf(other)
		if theirs == k || !other.Live() || m.RequestID == "" || !strings.EqualFold(other.RequestID, m.RequestID) {
			continue
		}
		placed := !d.site.inbound(theirs) && !theirs.timed() && !theirs.State.Closed()
		switch {
		case d.site.inbound(k) && placed, !d.site.inbound(k) && strings.EqualFold(other.Sender, k.Peer):
			return Fail(Conflict, "not delivered: this request came from %s, so it is going round in a loop", k.Peer)
		case placed && theirs.State == Active && d.site.PeerOf(theirs) != d.site.PeerOf(k):
			return Fail(Conflict, "not delivered: %s has a request with this id already", theirs.Peer).WithReference(theirs.ReceiverReference)
		}
	}
	return nil
}
