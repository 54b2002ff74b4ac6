package main

import (
	"cmp"
	"slices"
	"time"

	"github.com/itkbars/itkbars/internal/call"
)

// This file judges what an operator can see of a case.

// needOperator are the reasons that nothing but an operator may end.
var needOperator = []call.Reason{
	call.OtherPatient, call.OtherSender, call.OtherCase, call.SecondIncident, call.PossibleRepeat,
	call.Late, call.Unmatched, call.WasBreached, call.WasRejected, call.Upgraded,
}

func (j *judge) committed(d call.Decision) {
	for _, move := range d.Moves {
		j.w.reached[transitionName(move.Transition)]++
		j.w.say("the case with %s is now %s", cmp.Or(when(move.Case.Peer == ourODS, "our CAD"), move.Case.Peer), move.To)
		if move.To == call.Breached {
			for _, r := range j.w.services[validator].records {
				r.told = r.told || r.id == move.Case.ServiceRequestID
			}
		}
	}
	if j.attention == nil {
		j.attention = map[string]call.Attention{}
	}
	for _, k := range d.Call.Cases {
		if isOpenValidation(k) {
			j.check("Timers", !k.Timer.IsZero() && k.Timer.Sub(k.Created) <= breachTime+time.Hour, "an open validation has no timer")
		}
		if was := j.attention[k.ID]; was != k.Attention {
			j.attentionChanged(was, k.Attention)
			j.attention[k.ID] = k.Attention
		}
	}
}

func (j *judge) attentionChanged(was, is call.Attention) {
	for _, reason := range is.Reasons() {
		if !was.Has(reason) {
			j.w.reached["attention\t"+string(reason)]++
			if reason != call.NoticeWaiting {
				j.w.say("attention: %s", reason)
			}
		}
	}
	for _, reason := range was.Reasons() {
		if slices.Contains(needOperator, reason) {
			j.check("Attention", is.Has(reason) || j.dismissed, string(reason)+" ended without an operator")
		}
		if !is.Has(reason) && reason != call.NoticeWaiting {
			j.w.say("attention ends: %s", reason)
		}
	}
}
