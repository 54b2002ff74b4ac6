package call

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/internal/words"
)

// Reason is why an operator should look at a case. The codes are stored, and shown by the API.
type Reason string

const (
	Damaged            Reason = "damaged"
	NoticeWaiting      Reason = "notice-waiting"
	NoRoute            Reason = "no-route"
	OutboxRetrying     Reason = "outbox-retrying"
	OutboxRefused      Reason = "outbox-refused"
	Upgraded           Reason = "upgraded"
	WasRejected        Reason = "rejected"
	WasBreached        Reason = "breached"
	OutcomeDoubted     Reason = "outcome-doubted"
	Unmatched          Reason = "unmatched"
	NoAmbulanceRequest Reason = "no-ambulance-request"
	OutcomeUnknown     Reason = "unknown"
	Undelivered        Reason = "not-delivered"
	OutOfOrder         Reason = "out-of-order"
	Late               Reason = "late"
	SecondIncident     Reason = "second-incident"
	PossibleRepeat     Reason = "possible-repeat"
	OtherPatient       Reason = "other-patient"
	OtherSender        Reason = "other-sender"
	OtherCase          Reason = "other-case"
	AfterClose         Reason = "after-close"
)

// A reasonRule says what a reason means, and how it ends. With neither test, only an operator ends it.
type reasonRule struct {
	reason Reason
	text   string
	urgent bool // a patient may be waiting for an ambulance that nobody is sending
	ring   bool // it is settled by ringing the other service
	// while holds for as long as the reason does. An operator cannot dismiss it.
	while func(*Site, Journal) bool
	// until ends the reason without an operator.
	until func(Journal) bool
}

// reasonRules are in the order in which an operator should read them.
var reasonRules = []reasonRule{
	{reason: Damaged, ring: true, urgent: true, text: "The record of this call is damaged, so nothing more will be sent for it, not even a breach notice. Deal with the call by phone."},
	{reason: NoticeWaiting, urgent: true, text: "The dispatch system has not yet taken a notice about this call. Tell the dispatcher.",
		while: func(_ *Site, j Journal) bool { return j.has(isQueuedNotice) }},
	{reason: NoRoute, urgent: true, text: "A message cannot be sent, as its recipient is no longer in the configuration. Pass it by phone.",
		while: func(s *Site, j Journal) bool {
			return j.has(func(m *Message) bool { return m.queued() && s.noWayTo(m.Recipient) != nil })
		}},
	{reason: OutboxRetrying, text: "A message to the other service has not got through, and is being retried.",
		while: func(_ *Site, j Journal) bool {
			return j.has(func(m *Message) bool { return m.queued() && m.Kind != Notice && m.Attempts > 0 })
		}},
	{reason: OutboxRefused, ring: true, urgent: true, text: "A peer refused a message from the outbox. Pass it by phone.",
		until: func(j Journal) bool {
			return !j.has(func(m *Message) bool { return m.Kind.isItem() && m.Outcome == Refused })
		}},
	{reason: Upgraded, urgent: true, text: "A clinician has raised this call to category 1 or 2. Check that it is being dispatched."},
	{reason: WasRejected, urgent: true, text: "The other service rejected this call. Check that it is being dispatched."},
	{reason: WasBreached, urgent: true, text: "The validation ran out of time. Check that the call is being dispatched."},
	{reason: OutcomeDoubted, ring: true, urgent: true, text: "An outcome may not fit the call as it now is, so it lowered nothing. Ring the clinician."},
	{reason: Unmatched, ring: true, urgent: true, text: "An outcome or a rejection could not be applied to a call. Read it, and ring its sender."},
	{reason: NoAmbulanceRequest, urgent: true, text: "A category 1 or 2 outcome names no ambulance request. Check that an ambulance has been asked for."},
	{reason: OutcomeUnknown, ring: true, urgent: true, text: "It is not known whether a message arrived. Ring the receiving service.",
		until: func(j Journal) bool {
			return !j.has(func(m *Message) bool { return m.Kind.IsRequest() && m.MayHaveArrived() && !m.delivered() })
		}},
	{reason: Undelivered, urgent: true, text: "A message was not delivered, and its sender was told so.",
		until: func(j Journal) bool {
			last := j.Last(func(m *Message) bool { return m.Kind.IsRequest() && m.Weight != Barred && m.Weight != Stale })
			return last != nil && last.delivered()
		}},
	{reason: OutOfOrder, ring: true, urgent: true, text: "An earlier version arrived after a later one, and is more urgent or tells of a new danger. Read it, and pass that on."},
	{reason: Late, text: "A message arrived after its sender had been told to phone. Check for a duplicate incident."},
	{reason: SecondIncident, ring: true, text: "An update had to go as a new request. Ring the receiving service, which may have the call twice."},
	{reason: PossibleRepeat, text: "A message was sent again after an attempt that may have arrived. The dispatch system may hold it twice: check for a duplicate incident."},
	{reason: OtherPatient, text: "A message gave another NHS number than the case had. Check that it is the same patient."},
	{reason: OtherSender, text: "A change came from another organisation than made the request. Check that it was theirs to make."},
	{reason: OtherCase, text: "A replacement gave another case id than the call had. Check that it is the same incident."},
	{reason: AfterClose, ring: true, text: "A message came about this case after it had closed. Ring the other service to agree who is responding."},
}

// Reasons returns every reason that there is.
func Reasons() (all []Reason) {
	for _, rule := range reasonRules {
		all = append(all, rule.reason)
	}
	return all
}

func (r Reason) place() int {
	return slices.IndexFunc(reasonRules, func(rule reasonRule) bool { return rule.reason == r })
}

// Text tells an operator what has happened, and what to do.
func (r Reason) Text() string {
	if i := r.place(); i >= 0 {
		return reasonRules[i].text
	}
	return string(r)
}

// Urgent is true of a reason that should be repeated until it is heeded.
func (r Reason) Urgent() bool { return r.place() >= 0 && reasonRules[r.place()].urgent }

// Explain returns the words of a case's reason, with the number to ring if they call for one.
func (s *Site) Explain(k *Case, r Reason) string {
	peer := s.PeerOf(k)
	ourCAD := s.inbound(k) && r == OutcomeUnknown // there the receiving service is our own
	if r.place() < 0 || !reasonRules[r.place()].ring || peer == nil || ourCAD {
		return r.Text()
	}
	return words.Join(" ", r.Text(), peer.howToRing())
}

// Dismissible reports whether an operator can end the reason.
func (r Reason) Dismissible() bool { return r.place() < 0 || reasonRules[r.place()].while == nil }

// Attention is a set of reasons, as their codes with commas between. It is "" if a case needs none.
type Attention string

// Reasons returns them in the order in which to read them.
func (a Attention) Reasons() (reasons []Reason) {
	for code := range strings.FieldsFuncSeq(string(a), func(r rune) bool { return r == ',' }) {
		reasons = append(reasons, Reason(code))
	}
	return reasons
}

// Has reports whether a reason is in the set.
func (a Attention) Has(r Reason) bool {
	return strings.Contains(string(a), string(r)) && slices.Contains(a.Reasons(), r)
}

// Dismissible reports whether an operator can end any of the reasons.
func (a Attention) Dismissible() bool { return slices.ContainsFunc(a.Reasons(), Reason.Dismissible) }

// Text returns the words of all the reasons.
func (a Attention) Text() string {
	var texts []string
	for _, r := range a.Reasons() {
		texts = append(texts, r.Text())
	}
	return strings.Join(texts, " ")
}

func attentionOf(reasons []Reason) Attention {
	slices.SortStableFunc(reasons, func(a, b Reason) int { return a.place() - b.place() })
	codes := make([]string, len(reasons))
	for i, r := range reasons {
		codes[i] = string(r)
	}
	return Attention(strings.Join(codes, ","))
}

func (k *Case) raise(r Reason) {
	if !k.Attention.Has(r) {
		k.Attention = attentionOf(append(k.Attention.Reasons(), r))
	}
}

func (k *Case) clear(ends func(Reason) bool) {
	k.Attention = attentionOf(slices.DeleteFunc(k.Attention.Reasons(), ends))
}

// review applies each reason's own rule to a case and its messages.
func (k *Case) review(site *Site, j Journal) {
	for _, rule := range reasonRules {
		switch {
		case rule.while != nil && rule.while(site, j):
			k.raise(rule.reason)
		case !k.Attention.Has(rule.reason):
		case rule.while != nil, rule.until != nil && rule.until(j):
			k.clear(func(r Reason) bool { return r == rule.reason })
		}
	}
}
