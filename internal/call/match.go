package call

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
)

// Placing says which call an event belongs to.
type Placing struct {
	// Query is set if that cannot be told yet. Answer it, and match again.
	Query Query
	// Calls are the ids to lock and load. Several means that the event has shown them to be one,
	// which takes the first id. With no cases under it, the call is new.
	Calls []string
	Event Event // to give to Decide

	cases []string // that were found in those calls
}

// Fits is false if a case has moved to another call, or been purged, since it was found. Match again.
func (p Placing) Fits(c Call) bool {
	return !slices.ContainsFunc(p.cases, func(id string) bool { return c.Case(id) == nil })
}

// Match finds the call that an event belongs to.
func Match(site *Site, now time.Time, known Known, e Event) Placing {
	m := &matcher{site: site, now: now, reader: reader{known: known}, event: e}
	placed := e.match(m)
	if m.wanted != nil {
		return Placing{Query: m.wanted}
	}
	slices.Sort(m.calls)
	return Placing{Calls: slices.Compact(m.calls), Event: placed, cases: m.cases}
}

type matcher struct {
	reader
	site  *Site
	now   time.Time
	event Event
	calls []string
	cases []string
}

func (m *matcher) join(cases ...*Case) {
	for _, k := range cases {
		m.calls, m.cases = append(m.calls, k.CallID), append(m.cases, k.ID)
	}
}

// at places an event in a case, which begins a call of its own if it is new.
func (m *matcher) at(caseID string) string {
	m.join(m.find(ByID, caseID).Cases...)
	if m.calls == nil {
		m.calls = []string{caseID}
	}
	return caseID
}

func (s Subject) match(m *matcher) Event {
	m.at(s.CaseID)
	m.cases = []string{s.CaseID}
	return m.event
}

const (
	// caseIDLife is how long a sender's case id alone ties requests together. Some CADs count afresh each day.
	caseIDLife = 12 * time.Hour
	// mostCases keeps a sender that gives every call the same case id from making one endless call.
	mostCases = 16
)

// match goes by the chain of replacements or, where a link is missing, by the sender and its case id.
func (e RequestArrived) match(m *matcher) Event {
	r := e.Request
	e.Key = m.site.keyOf(e)
	if r.ID == "" {
		m.join(m.find(ByMessage, e.Key).Cases...)
	}
	m.join(m.find(ByRequestID, r.ID).Cases...)
	m.join(m.find(ByRequestID, r.Replaces).Cases...)
	m.join(m.find(ByReplaced, r.ID).Cases...)
	if m.calls == nil && m.wanted == nil {
		m.calls = []string{m.byCaseID(&e)}
	}
	return e
}

const unknownDestination = "itk/unknown/"

// keyOf includes the destination, since a CAD that passes a request on keeps its id.
// Keys are logged, so whatever could be any text is hashed.
func (s *Site) keyOf(e RequestArrived) string {
	id, ods := cmp.Or(e.Request.ID, e.Hash), s.Destination(e)
	if to, _ := s.route(e); to == nil {
		return unknownDestination + deriveID(ods, strings.ToUpper(id))
	}
	if parsed, err := uuid.Parse(id); err == nil {
		return "itk/" + ods + "/" + parsed.String()
	}
	return "itk/" + ods + "/" + deriveID(strings.ToUpper(id))
}

// byCaseID returns the id of a call. A new one is named so that its first versions meet at one
// lock, whichever comes first.
func (m *matcher) byCaseID(e *RequestArrived) string {
	r := e.Request
	others := m.find(ByCaseID, r.CaseID()).Cases
	outbound := !m.site.isUs(m.site.Destination(*e))
	for _, k := range others {
		sameSender := !differ(k.Sender, e.Sender) || outbound && m.site.isUs(e.Sender)
		if !sameSender || k.Timer.IsZero() && m.now.Sub(k.Updated) > caseIDLife {
			continue
		}
		if k.Patient.isNot(r) {
			// Two incidents are safer than one patient's details written over another's.
			e.namesake = r.Replaces != ""
			continue
		}
		ofCall := slices.DeleteFunc(slices.Clone(others), func(other *Case) bool { return other.CallID != k.CallID })
		if r.Replaces != "" || len(ofCall) < mostCases {
			e.namesake = false
			return k.CallID
		}
		break
	}
	if r.CaseID() != "" && len(others) == 0 {
		return deriveID("call", strings.ToUpper(e.Sender), r.CaseID())
	}
	return deriveID("call", strings.ToUpper(cmp.Or(r.Replaces, r.ID, e.Hash)))
}

// differ is false where either is not known.
func differ(a, b string) bool { return a != "" && b != "" && !strings.EqualFold(a, b) }

var errReusedID = Fail(Conflict, "not delivered: a request with other content has used this id")

// reuse gives a message a key of its own, since other content has had its id.
func (a *Arrival) reuse(first *Message) {
	a.Key, a.reused = a.Key+"/"+a.Hash[:min(len(a.Hash), 12)], true
	a.Refusal = errReusedID.WithReference(first.Reference)
}

// repeats places a BaRS message with its first copy, if it has one.
func (m *matcher) repeats(a *Arrival) bool {
	found := m.find(ByMessage, a.Key)
	if found.Message != nil && found.Message.ContentHash != a.Hash {
		a.reuse(found.Message)
		found = m.find(ByMessage, a.Key)
	}
	if found.Message != nil {
		a.caseID = found.Message.CaseID
		m.join(found.Cases...)
	}
	return found.Message != nil || m.wanted != nil
}

// place puts a BaRS message in a case that has been found, or else in a new one of its own.
func (m *matcher) place(a *Arrival, k *Case) {
	if k == nil {
		a.caseID = deriveID("case", a.Key)
		m.calls = []string{a.caseID}
		return
	}
	a.caseID = k.ID
	m.join(k)
}

func (m *matcher) having(direction Direction, kind KeyKind, value string) []*Case {
	return slices.DeleteFunc(slices.Clone(m.find(kind, value).Cases), func(k *Case) bool { return k.Direction != direction })
}

// Prefer returns the cases that pass a test, or all of them if none does.
func Prefer(cases []*Case, test func(*Case) bool) []*Case {
	if !slices.ContainsFunc(cases, test) {
		return cases
	}
	return slices.DeleteFunc(cases, func(k *Case) bool { return !test(k) })
}

// match goes by ServiceRequest.id, as the standard says.
func (e ReferralArrived) match(m *matcher) Event {
	switch {
	case m.repeats(&e.Arrival):
	case e.Message.Kind == bars.NewRequest:
		e.caseID = m.at(deriveID("case", e.Message.SourceID(), strings.ToLower(e.Message.ID())))
	default:
		if named := m.having(FromBaRS, ByServiceRequestID, e.Message.ServiceRequestID()); len(named) > 0 {
			m.place(&e.Arrival, named[0])
		} else {
			m.place(&e.Arrival, e.unnamedCase(m))
		}
	}
	return e
}

// unnamedCase is for a message without our id, such as the official updates and cancellations. It
// goes by the ids that the sender chose, and never guesses between two cases. An id that we never
// gave is overruled only if the correlation id agrees too.
func (e ReferralArrived) unnamedCase(m *matcher) *Case {
	sameCorrelation := func(k *Case) bool { return k.CorrelationID == e.Headers.CorrelationID }
	for _, key := range []Key{{ByBundleID, e.Message.ID()}, {ByRequestURL, requestURL(e.Message)}} {
		cases := slices.DeleteFunc(m.having(FromBaRS, key.Kind, key.Value), func(k *Case) bool {
			return k.PeerServiceID != e.Message.SourceID() || differ(e.Message.NHSNumber(), k.Patient.NHSNumber) ||
				e.Message.ServiceRequestID() != "" && !sameCorrelation(k)
		})
		cases = Prefer(cases, func(k *Case) bool { return k.State != NotDelivered })
		if cases = Prefer(cases, sameCorrelation); len(cases) == 1 {
			return cases[0]
		}
	}
	return nil
}

func requestURL(m *bars.Message) string { return m.ServiceRequest.Parent().Get("fullUrl") }

// match goes by the Bundle.id that is answered, which may be that of an earlier response.
func (e ResponseArrived) match(m *matcher) Event {
	if m.repeats(&e.Arrival) {
		return e
	}
	// A request that one peer turned down may have gone to another under the same id.
	cases := m.having(ToBaRS, ByBundleID, e.Message.RespondsTo())
	cases = Prefer(cases, func(k *Case) bool { return e.namesPeerOf(m.site, k) })
	cases = Prefer(cases, func(k *Case) bool { return k.IsValidation() == e.Message.Validation })
	cases = Prefer(cases, func(k *Case) bool { return strings.EqualFold(k.ServiceRequestID, e.Message.ServiceRequestID()) })
	if len(cases) == 1 {
		m.place(&e.Arrival, cases[0])
	} else {
		m.place(&e.Arrival, nil)
	}
	return e
}
