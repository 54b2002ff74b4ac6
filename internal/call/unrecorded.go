package call

import (
	"cmp"
	"slices"
	"strings"
)

// This file is for a message that reaches us, but cannot be carried or cannot even be journalled.

// Refuse returns the event of a request that has been turned away before its call was looked at.
// Any other event is returned as it is: an outcome goes to the CAD, whatever its sender was told.
func Refuse(e Event, f *Failure) Event {
	switch e := e.(type) {
	case RequestArrived:
		e.Refusal = cmp.Or(e.Refusal, f)
		return e
	case ReferralArrived:
		e.Refusal = cmp.Or(e.Refusal, f)
		return e
	}
	return e
}

// mayOpenCall is false of a first request that was turned away, unless that was our own fault.
// Otherwise a flood that the limits refuse would still fill the store.
func (a Arrival) mayOpenCall() bool { return a.Refusal == nil || a.Refusal.Problem == Broken }

// MustFollow reports, without the store, whether a message that has yet to be journalled could
// belong to the same call as an event. If so, the event must wait for it, unless it is a copy of it.
func MustFollow(earlier Event, c Call, e Event) bool {
	first, _ := ArrivalOf(earlier)
	if own, ok := ArrivalOf(e); ok && own.Hash == first.Hash {
		return false
	}
	links := linksOf(e)
	for _, k := range c.Cases {
		links = append(links, k.SenderReference, k.ServiceRequestID, k.BundleID)
	}
	for _, m := range c.Messages {
		links = append(links, m.RequestID)
	}
	return slices.ContainsFunc(linksOf(earlier), func(link string) bool {
		return link != "" && slices.ContainsFunc(links, func(other string) bool { return strings.EqualFold(link, other) })
	})
}

// linksOf returns the ids by which a message could be tied to others.
func linksOf(e Event) []string {
	switch e := e.(type) {
	case RequestArrived:
		return []string{e.Request.ID, e.Request.Replaces, e.Request.CaseReference()}
	case ReferralArrived:
		return []string{e.Message.ID(), e.Message.ServiceRequestID()}
	case ResponseArrived:
		return []string{e.Message.RespondsTo(), e.Message.ServiceRequestID()}
	}
	return nil
}
