package main

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/call"
)

// This file makes what the far sides send, and hands them what the gateway sends.

func (w *world) versionOf(requestID string) *version {
	for _, v := range w.versions {
		if strings.EqualFold(v.id(), requestID) {
			return v
		}
	}
	return nil
}

// define makes a version at its first mention.
func (w *world) define(s step) *version {
	v := &version{name: s.word(2), author: s.word(0), details: s.details}
	v.number, _ = strconv.Atoi(strings.TrimPrefix(v.name, "v"))
	for _, detail := range s.details {
		if levels[detail] > 0 {
			v.priority = detail
		} else if detail == "safe" || detail == "unsafe" {
			v.scene = detail
		}
	}
	if replaced := s.detail("replacing "); replaced == "the notice" {
		v.replaces = cmp.Or(w.notice, requestID("v0"))
	} else if replaced != "" {
		v.replaces = requestID(replaced)
	}
	return v
}

func (w *world) sendVersion(s step) bool {
	from, to := s.word(0), s.word(4)
	v := w.versions[s.word(2)]
	if v == nil {
		v = w.define(s)
	}
	if !w.judge.canFollow(v, from, to) {
		return false
	}
	w.versions[v.name] = v
	event := w.request(s, v)
	if from == north {
		event = w.referral(v)
	}
	before := w.judge.arriving(v, from, to, s)
	w.gateway.run(&job{hear: func(a call.Answer) {
		w.sayAnswer(from, v.name, a)
		if a.Echo != nil {
			w.services[north].serviceRequestID = a.Echo.ServiceRequestID()
		}
		w.judge.answered(v, from, to, a)
	}}, event)
	w.judge.arrived(v, before)
	return true
}

func (w *world) odsNow(name string) string {
	if name == east && w.gateway.site.Peers[1].ODS == renamedEast {
		return renamedEast
	}
	return odsOf(name)
}

// request goes to /itk/{ods}, unless the step says otherwise.
func (w *world) request(s step, v *version) call.Event {
	from, to := s.word(0), w.odsNow(s.word(4))
	if v.request == nil {
		v.request = v.asV3(cmp.Or(s.detail("addressed to "), to))
	}
	e := call.RequestArrived{
		Arrival: call.Arrival{Hash: v.name + " " + v.request.Priority.Code, Sender: odsOf(from), Body: []byte(v.name)},
		Request: v.request, Address: call.Address{Path: cmp.Or(s.detail("on the path "), "/itk/"+to)},
	}
	if id := s.detail("to the service id of "); id != "" {
		e.Address.ServiceIDs = []string{serviceID(id)}
	}
	if slices.Contains(s.details, "over a limit") {
		e.Refusal = call.Fail(call.Overloaded, "not taken: too many requests are waiting")
	}
	return e
}

func (w *world) referral(v *version) call.Event {
	useCase := "a6t3"
	for _, other := range w.versions {
		useCase = cmp.Or(when(other.has("for validation"), "a4t1"), useCase)
	}
	return call.ReferralArrived{
		Arrival: call.Arrival{Key: call.BaRSKey(v.name), Hash: v.name, Sender: north, Body: []byte(v.name)},
		Message: v.asBaRS(useCase, w.services[north].serviceRequestID), Headers: bars.Headers{RequestID: v.name, CorrelationID: "one", ODS: north},
		Caller: call.Caller{ODS: cmp.Or(when(v.has("from another organisation"), stranger), north)},
	}
}

var statuses = map[string]string{"starts": "in-progress", "rejects": "cancelled", "finds": "finished", "finishes": "finished"}

func (w *world) respond(from *service, s step) bool {
	var r *response
	if s.word(1) == "repeats" && len(from.responses) > 0 {
		r = from.responses[len(from.responses)-1]
	} else if r = w.compose(from, s); r == nil {
		return false
	}
	caller := call.Caller{ODS: cmp.Or(when(r.has("from another organisation"), stranger), w.odsNow(from.name)), Certificate: "own"}
	if r.has("with another certificate") {
		caller.Certificate, caller.NotFor = "other", []string{from.name, renamedEast}
	}
	id := from.name + "-" + strconv.Itoa(r.number)
	before := w.judge.responding(r)
	w.gateway.run(&job{hear: func(a call.Answer) {
		w.sayAnswer(from.name, "", a)
		if a.Failure == nil {
			w.judge.responseAcknowledged(r)
		}
	}}, call.ResponseArrived{
		Arrival: call.Arrival{Key: call.BaRSKey(id), Hash: id, Sender: from.name, Body: []byte(id)}, Message: r.asBaRS(), Caller: caller,
	})
	w.judge.responded(r, before)
	return true
}

// compose works from the version that the step names, or else the last that the service took.
func (w *world) compose(from *service, s step) *response {
	r := &response{from: from.name, number: len(from.responses) + 1, status: statuses[s.word(1)], details: s.details}
	if len(from.holds) > 0 {
		r.basis = from.holds[len(from.holds)-1]
	}
	if named := s.detail("working from "); named != "" {
		r.basis = w.versions[named]
	}
	if r.record = from.holding(r.basis); r.record == nil || r.status == "" {
		return nil
	}
	if levels[s.word(2)] > 0 {
		r.category = s.word(2)
	}
	if !r.foreign() && !r.has("for an unknown request") {
		r.record.started, r.record.closed = true, r.record.closed || r.status != "in-progress"
	}
	from.responses = append(from.responses, r)
	return r
}

// deliver has a service take a message.
func (w *world) deliver(to *service, send call.Send) call.Receipt {
	m, r := send.Message, send.Content.Request
	v := w.versionOf(m.RequestID)
	if m.Kind == call.Cancellation {
		v = nil
	}
	if send.To == "" {
		receipt, fresh := to.takeBaRS(send, v)
		if fresh {
			w.sayTaken(to, send)
		}
		return receipt
	}
	if !slices.Contains(to.seen, r.ID) {
		to.seen, to.holds = append(to.seen, r.ID), append(to.holds, v)
		w.sayTaken(to, send)
		if to.name == cad {
			w.judge.takenByCAD(r, m.Kind)
		}
	}
	if m.Kind == call.Notice {
		w.notice = r.ID
	} else if v != nil && to.name == cad {
		v.request = r // this is what the CAD would pass on
	}
	return call.Receipt{Reference: to.name + "-1"}
}

func (w *world) sayTaken(to *service, send call.Send) {
	if w.story == nil {
		return
	}
	m, r := send.Message, send.Content.Request
	kind := map[call.Kind]string{call.NewRequest: "a new request", call.Update: "an update"}[m.Kind]
	kind = cmp.Or(kind, "a "+string(m.Kind))
	switch {
	case m.Kind == call.Report:
		w.say("%s gets a report: %s, in answer to the Bundle %q", to.name, m.Status, send.Content.Bundle.RespondsTo())
	case r == nil:
		w.say("%s gets %s", to.name, kind)
	default:
		w.say("%s gets %s at %s%s: %q", to.name, kind, cmp.Or(r.Priority.Code, "no priority"), when(r.Flags.SceneSafe == hl7v3.No, ", scene unsafe"), r.Complaint())
		for _, note := range r.Notes {
			if note.Kind == hl7v3.NoteComplaint || strings.HasPrefix(note.Text, "For the record") {
				continue
			}
			for line := range strings.SplitSeq(note.Text, "\n") {
				if !saidOfEveryCall.MatchString(line) {
					w.say("    with the note %q", line)
				}
			}
		}
	}
}

// saidOfEveryCall keeps a story to the notes that tell of its history.
var saidOfEveryCall = regexp.MustCompile(`^(Clock start|No call-back number|The complaint was)`)
