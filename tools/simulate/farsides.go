package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/mappings"
)

// Those who take part. The name of a service is its ODS code too.
const (
	cad       = "CAD"   // ours
	validator = "CAS"   // validates C3 and C4 within 20 minutes
	east      = "EAST"  // takes BaRS referrals
	south     = "SOUTH" // speaks ITK
	north     = "NORTH" // sends us BaRS requests
	nhs111    = "111"
	stranger  = "STRANGER"

	ourODS = "RX9"
)

func odsOf(name string) string {
	if name == cad {
		return ourODS
	}
	return name
}

func serviceID(name string) string { return "id-" + name }

const breachTime = 20 * time.Minute

func usualSite() *call.Site {
	peer := func(name, useCase string) call.Peer {
		return call.Peer{ODS: name, ServiceID: serviceID(name), UseCase: useCase, NamesCertificates: true}
	}
	cas := peer(validator, "a4t1")
	cas.Breach = map[mappings.Category]time.Duration{"C3": breachTime, "C4": breachTime}
	return &call.Site{
		Service: fhirmap.Service{ODS: ourODS, ServiceID: serviceID(cad)}, AlsoKnownAs: []string{"RX901"}, HasCAD: true,
		Peers:   []call.Peer{cas, peer(east, "a6t3"), peer(south, ""), peer(north, "a6t1")},
		Mapping: fhirmap.Options{Tables: mappings.Default()},
	}
}

// A service is a far side, with its own records.
type service struct {
	name      string
	fates     []fate // of the next calls to it; after them it behaves
	records   []*record
	seen      []string   // the ids of the messages that it has taken
	holds     []*version // that it has taken
	responses []*response
	muddled   bool // it has given the gateway two ids for one request
	// serviceRequestID is ours, as NORTH has been told it.
	serviceRequestID string
}

// A record is one request at a BaRS service.
type record struct {
	id, bundleID, useCase string
	versions              []*version
	started, closed       bool
	cancelled             bool
	// told means that the gateway has had word that this service no longer holds it.
	told bool
}

// A fate is what becomes of a call to a service.
type fate string

const (
	behaves       fate = ""
	isDown        fate = "be down"
	refuses       fate = "refuse"
	losesAnswer   fate = "lose its answer"
	losesMessage  fate = "lose the message"
	isSlow        fate = "be slow"       // and takes the message only when it goes on
	answersSlowly fate = "answer slowly" // having taken the message
	refusesSlowly fate = "refuse slowly"
	failsLookUp   fate = "fail a look-up"
	slowLookUp    fate = "be slow to look up"
)

var fates = []fate{isDown, refuses, losesAnswer, losesMessage, isSlow, answersSlowly, refusesSlowly, failsLookUp, slowLookUp}

// nextFate takes the first that is for a look-up, or the first that is not.
func (s *service) nextFate(lookUp bool) fate {
	i := slices.IndexFunc(s.fates, func(f fate) bool { return (f == failsLookUp || f == slowLookUp) == lookUp })
	if i < 0 {
		return behaves
	}
	next := s.fates[i]
	s.fates = slices.Delete(s.fates, i, i+1)
	return next
}

func (s *service) record(test func(*record) bool) *record {
	for _, r := range slices.Backward(s.records) {
		if test(r) {
			return r
		}
	}
	return nil
}

func (s *service) holding(v *version) *record {
	return s.record(func(r *record) bool { return slices.Contains(r.versions, v) })
}

func (s *service) lookUp(l call.LookUp, sent *version) call.LookedUp {
	r := s.holding(sent)
	if id := l.Case.ServiceRequestID; id != "" {
		r = s.record(func(r *record) bool { return r.id == id })
	}
	switch {
	case r == nil && l.Case.ServiceRequestID == "":
		return call.LookedUp{LookUp: l, Holding: call.NotFound}
	case r == nil:
		return call.LookedUp{LookUp: l, Holding: call.Forgotten}
	case r.closed:
		return call.LookedUp{LookUp: l, Holding: call.HoldsClosed, ServiceRequestID: r.id}
	}
	return call.LookedUp{LookUp: l, ServiceRequestID: r.id}
}

var errRefused = call.Fail(call.Declined, "not delivered: the far side refused it")

// takeBaRS behaves as the standard says. v is nil unless it is a request or an update.
func (s *service) takeBaRS(send call.Send, v *version) (receipt call.Receipt, fresh bool) {
	m := send.Message
	if slices.Contains(s.seen, m.SentID) {
		return receipt, false // 409, which gives no ids
	}
	r := s.record(func(r *record) bool { return r.id == send.Case.ServiceRequestID })
	switch {
	case m.Kind == call.Report:
		r = &record{}
	case m.Kind == call.NewRequest:
		r = &record{id: fmt.Sprint(s.name, "-", len(s.records)+1), bundleID: m.RequestID, useCase: send.Case.UseCase}
		s.records = append(s.records, r)
	case r == nil || r.closed:
		return call.Receipt{Failure: errRefused}, false
	case v == nil:
		r.closed, r.cancelled, r.told = true, true, true
	}
	if v != nil {
		r.versions, s.holds = append(r.versions, v), append(s.holds, v)
	}
	s.seen = append(s.seen, m.SentID)
	return call.Receipt{Reference: r.id, ServiceRequestID: r.id}, true
}
