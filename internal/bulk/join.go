package bulk

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/ids"
)

// facts are what a fully read message says of its case. Ids are folded to lower case.
type facts struct {
	kind   bars.Kind // NewRequest or Update for v3; zero if the message cannot be part of a case
	isBaRS bool
	time   time.Time

	id, replaces string // of v3 requests, which a bundle may carry too
	// Of a bundle: its own id, the one that it responds to, and its ServiceRequest's fullUrl and id.
	bundle, answers, requestURL, requestID string

	sender, reference, nhsNumber string
}

// london is for putting times in order. Package fhirmap brings the zone's rules with it.
var london, _ = time.LoadLocation("Europe/London")

func instant(texts ...string) time.Time {
	for _, text := range texts {
		if t, err := hl7v3.ParseTime(text, cmp.Or(london, time.UTC)); err == nil {
			return t.Instant
		}
	}
	return time.Time{}
}

func bundleTime(bundle *fhir.Element) time.Time {
	return instant(bundle.Get("meta.lastUpdated"), bundle.Get("timestamp"))
}

// keep copies an id, so that it does not hold the whole message in memory.
func keep(id string) string { return strings.Clone(foldID(id)) }

func factsOf(m *convert.Message) facts {
	if r := m.Request; r != nil {
		f := facts{kind: bars.NewRequest, time: instant(r.Time, r.Case.End, r.Case.Start), id: keep(r.ID), replaces: keep(r.Replaces),
			sender: keep(r.AuthorODS()), reference: keep(r.CaseReference()), nhsNumber: keep(strings.ReplaceAll(r.NHSNumber(), " ", ""))}
		if f.replaces != "" {
			f.kind = bars.Update
		}
		return f
	}
	bundle := m.Bundle
	if bundle == nil {
		// Any other format is joined by what it would be in BaRS.
		if result, err := guarded(func() (*convert.Result, error) { return m.Convert(convert.Options{To: convert.BaRS, OneLine: true}) }); err == nil {
			bundle = result.Bundle
		}
	}
	sent := bundleTime(bundle)
	b, err := bars.ReadMessage(bundle)
	if err != nil {
		return facts{time: sent}
	}
	request := b.ServiceRequest
	return facts{kind: b.Kind, isBaRS: true, time: sent,
		id: keep(request.Get("identifier.value")), replaces: keep(request.Get("replaces.identifier.value")),
		bundle: keep(b.ID()), answers: keep(b.RespondsTo()), requestURL: keep(request.Parent().Get("fullUrl")), requestID: keep(b.ServiceRequestID()),
		sender: keep(b.SourceID()), reference: keep(b.SenderReference()), nhsNumber: keep(strings.ReplaceAll(b.NHSNumber(), " ", ""))}
}

func (f facts) hints() hints {
	if f.isBaRS {
		return hints{hashKey(f.bundle), hashKey(f.answers), [2]uint64{hashKey(f.requestURL), hashKey(f.requestID)}}
	}
	return hints{own: hashKey(f.id), named: hashKey(f.replaces)}
}

// A key is an id of one kind, by which a later message can find a case.
type key struct {
	kind keyKind
	id   string
}

type keyKind int

const (
	byRequest keyKind = iota
	byCarriedRequest
	byBundle
	byServiceRequestID
	byServiceRequestURL
)

func present(keys ...key) []key {
	return slices.DeleteFunc(keys, func(k key) bool { return k.id == "" })
}

func (f facts) offers() []key {
	if !f.isBaRS {
		return present(key{byRequest, f.id})
	}
	return present(key{byBundle, f.bundle}, key{byServiceRequestID, f.requestID}, key{byServiceRequestURL, f.requestURL})
}

// seeks returns the keys to try, surest first.
func (f facts) seeks() []key {
	switch {
	case !f.isBaRS:
		return present(key{byRequest, f.replaces})
	case f.kind == bars.NewRequest:
		return nil
	case f.kind == bars.Response:
		return present(key{byBundle, f.answers}, key{byServiceRequestID, f.requestID})
	}
	return f.offers()
}

// mayFollow guards against ids that senders reuse, and those that a template leaves the same in every message.
func (f facts) mayFollow(earlier facts, by key) bool {
	differ := func(a, b string) bool { return a != "" && b != "" && a != b }
	sameCase := f.reference != "" && f.reference == earlier.reference
	otherCase, otherPatient := differ(f.reference, earlier.reference), differ(f.nhsNumber, earlier.nhsNumber)
	otherSender := f.kind != bars.Response && differ(f.sender, earlier.sender)
	switch {
	case by.kind == byRequest && ids.IsUUID(by.id):
		// An update may correct the NHS number, or come from the service that took over the call.
		return sameCase || !otherPatient
	case by.kind == byRequest:
		return sameCase && !otherSender
	case by.kind == byBundle:
		return !otherSender && !otherPatient && !otherCase
	}
	return sameCase && !otherSender && !otherPatient
}

// caseOrder returns the indexes of a group's messages by time, except that
// each comes after the one that it names, whatever the senders' clocks say.
func caseOrder(group []facts) []int {
	byTime := make([]int, len(group))
	for i := range byTime {
		byTime[i] = i
	}
	if len(group) == 1 {
		return byTime
	}
	rank := [...]int{bars.Update: 1, bars.Response: 2, bars.Cancellation: 3}
	slices.SortStableFunc(byTime, func(a, b int) int {
		return cmp.Or(group[a].time.Compare(group[b].time), rank[group[a].kind]-rank[group[b].kind])
	})
	holders := map[key][]int{}
	for _, i := range byTime {
		for _, k := range group[i].offers() {
			if !group[i].isBaRS || group[i].kind == bars.NewRequest && holders[k] == nil {
				holders[k] = append(holders[k], i)
			}
		}
		if k := (key{byCarriedRequest, group[i].id}); group[i].isBaRS && k.id != "" && holders[k] == nil {
			holders[k] = []int{i}
		}
	}
	order, seen := make([]int, 0, len(group)), make([]bool, len(group))
	var visit func(i int)
	visit = func(i int) {
		if seen[i] {
			return
		}
		seen[i] = true
		for _, k := range append(group[i].seeks(), key{byCarriedRequest, group[i].replaces}) {
			earlier := holders[k]
			delete(holders, k)
			for _, j := range earlier {
				visit(j)
			}
		}
		order = append(order, i)
	}
	for _, i := range byTime {
		visit(i)
	}
	return order
}

// A thread is a case so far.
type thread struct {
	latest  facts
	history fhirmap.History
}

const (
	longestHistory = 64 // ids that are kept: the first, and the latest of the rest
	mostRivals     = 16 // cases that may have one key; beyond that it finds none
)

// threads holds the cases of one group under their keys.
type threads map[key][]*thread

// find returns the case that a message continues, or nil. It never guesses between two.
func (ts threads) find(f facts) *thread {
	for _, k := range f.seeks() {
		if len(ts[k]) > mostRivals {
			continue
		}
		found := slices.DeleteFunc(slices.Clone(ts[k]), func(t *thread) bool { return !f.mayFollow(t.latest, k) })
		if len(found) > 1 {
			found = slices.DeleteFunc(found, func(t *thread) bool { return t.latest.reference != f.reference })
		}
		if len(found) == 1 {
			return found[0]
		}
	}
	return nil
}

// reuses reports whether an earlier message of the group has the id that should be this one's alone.
func (ts threads) reuses(f facts) bool {
	return ts[key{byRequest, f.id}] != nil && !f.isBaRS || f.kind == bars.NewRequest && ts[key{byBundle, f.bundle}] != nil
}

// extend adds a message to its case, which is nil if it begins one. The result
// is nil for a refused message, through which the next can still reach the case.
func (ts threads) extend(t *thread, f facts, source *convert.Message, result *convert.Result) {
	if t == nil && result == nil {
		return
	}
	if t == nil {
		t = &thread{}
	} else if !f.isBaRS {
		// Each v3 request stays a place that a later one may name.
		t = &thread{t.latest, fhirmap.History{RequestIDs: slices.Clone(t.history.RequestIDs), ClockStart: t.history.ClockStart}}
	}
	if result != nil {
		t.record(f, source, result)
	}
	for _, k := range f.offers() {
		same := func(other *thread) bool {
			o := other.latest
			return other == t || o.sender == f.sender && o.reference == f.reference && o.nhsNumber == f.nhsNumber
		}
		if len(ts[k]) <= mostRivals {
			ts[k] = append(slices.DeleteFunc(ts[k], same), t)
		}
	}
}

func (t *thread) record(f facts, source *convert.Message, result *convert.Result) {
	if f.kind != bars.Response || t.latest.kind == 0 {
		t.latest = f
	}
	h, id := &t.history, f.id
	if request := cmp.Or(source.Request, result.Request); request != nil {
		id = strings.Clone(request.ID)
		if len(h.RequestIDs) == 0 {
			// The bundle has a clock start even where the request had no usable time.
			h.ClockStart = strings.Clone(cmp.Or(clockStart(result), request.Time))
		}
	}
	if f.isBaRS && result.Request != nil && (f.kind == bars.NewRequest || f.kind == bars.Update) {
		*h = h.After(result.Request, result.Ledger)
	}
	h.Sent = sentAt(result)
	h.RequestIDs = append(h.RequestIDs, id)
	if len(h.RequestIDs) > longestHistory {
		h.RequestIDs = slices.Delete(h.RequestIDs, 1, 2)
	}
}

func clockStart(result *convert.Result) string {
	for _, resource := range result.Bundle.All("entry.resource") {
		if resource.ResourceType == "CarePlan" {
			return resource.Get("period.start")
		}
	}
	return ""
}

func sentAt(result *convert.Result) time.Time {
	sent, _ := time.Parse(time.RFC3339, result.Bundle.Get("timestamp"))
	return sent
}
