package call

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
)

// A notice tells our CAD what HL7 v3 has no message for. It is a replacement of the request whose
// complaint begins with the news, since that is the field that a CAD is sure to show. It is always
// built on the call's latest version, and built again if that changes while it waits.

func noticeID(seed string) string { return strings.ToUpper(deriveID("notice", seed)) }

// noticeKeyOf returns the key of the notice that a response gives rise to, or with nil, a breach.
func noticeKeyOf(caseID string, response *Message) string {
	if response == nil {
		return "notice/" + deriveID("notice", "breach "+caseID)
	}
	return "notice/" + deriveID("notice", response.Key)
}

func isQueuedNotice(m *Message) bool { return m.Kind == Notice && m.queued() }

func isInterim(response *Message) bool { return response != nil && response.Status == statusStarted }

func v3Time(t time.Time) string { return hl7v3.Time{Instant: t.UTC(), Digits: 14}.String() }

func (d *draft) queueNotice(k *Case, response *Message) {
	m := &Message{Key: noticeKeyOf(k.ID, response), Kind: Notice}
	m.RequestID = strings.ToUpper(strings.TrimPrefix(m.Key, "notice/"))
	d.renewNotices()
	for _, ahead := range d.Call.Messages.where(isQueuedNotice) {
		ahead.Due = d.now // news must not sit out the pause of what is ahead of it
	}
	d.buildNotice(k, d.enqueue(k, m), response)
}

// causeOf returns the response that a notice tells of, or nil for a breach.
func (d *draft) causeOf(k *Case, notice *Message) *Message {
	return d.journalOf(k).Last(func(m *Message) bool { return m.Kind == Response && noticeKeyOf(k.ID, m) == notice.Key })
}

// renewNotices builds again each queued notice that the call has moved on from. It takes a new id,
// as the CAD may have had the old one, and would pass over a second copy.
func (d *draft) renewNotices() {
	latest := d.latestVersion()
	for _, m := range d.Call.Messages.where(isQueuedNotice) {
		if latest != nil && strings.EqualFold(latest.Replaces, m.RequestID) && d.heldByCAD(latest) && !d.site.inbound(d.caseOf(latest)) {
			d.noteAttempt(d.caseOf(m), m, Receipt{}) // the CAD has replaced it, so the CAD has it
			continue
		}
		k := d.caseOf(m)
		cause := d.causeOf(k, m)
		isOutcome := cause != nil && cause.Status == statusFinished
		if placed := d.sentElsewhere(k); k.timed() && !isOutcome && placed != nil && placed.delivered() {
			d.drop(k, m, "not sent: the dispatch system has placed the call elsewhere since")
			continue
		}
		if !d.revised && strings.EqualFold(m.Replaces, d.lastKnownToCAD(m)) {
			continue
		}
		m.RequestID = noticeID(m.RequestID)
		d.buildNotice(k, m, cause)
	}
	d.revised = false
}

// sentElsewhere returns the last request by which our CAD may have given another service the call,
// since the case last had one.
func (d *draft) sentElsewhere(k *Case) *Message {
	return d.Call.Messages.after(cmp.Or(d.journalOf(k).Last((*Message).Live), d.journalOf(k)[0])).Last(func(m *Message) bool {
		theirs := d.caseOf(m)
		return theirs != k && !d.site.inbound(theirs) && !theirs.State.Closed() && m.Weight != Doubted && m.Live()
	})
}

// heldByCAD is true of a version that our CAD sent, or may have been sent.
func (d *draft) heldByCAD(m *Message) bool {
	if !d.isVersion(m) {
		return false
	}
	if d.site.inbound(d.caseOf(m)) {
		return m.delivered() || m.Outcome == Unknown
	}
	return m.Weight == Full
}

// lastKnownToCAD returns the id of the request that a notice must replace: the CAD's latest
// version, or the last of the notices that have followed on from that.
func (d *draft) lastKnownToCAD(notice *Message) (id string) {
	if held := d.Call.Messages.Last(d.heldByCAD); held != nil {
		id = held.RequestID
	}
	for _, m := range d.Call.Messages {
		if m == notice {
			break
		}
		if m.Kind == Notice && m.Outcome != Dropped && strings.EqualFold(m.Replaces, id) {
			id = m.RequestID
		}
	}
	return id
}

// buildNotice words the news of a response, or with nil, of a breach.
func (d *draft) buildNotice(k *Case, m, response *Message) {
	// A notice that is built again must still tell of its upgrade, so it starts from the call without that.
	standing := d.standing
	d.standing.Claims = slices.DeleteFunc(slices.Clone(standing.Claims), func(c Claim) bool { return c.From == m.Key && !c.isDanger() })
	d.standing = d.site.with(d.standing)
	v, history := d.current()
	d.standing = standing
	var received Content
	if response != nil {
		received, _ = d.read(response, Received)
	}
	if d.wanted != nil {
		return
	}
	var r *hl7v3.Request
	if response != nil && response.Status == statusFinished {
		r = d.applyOutcome(k, v, history, response, received.Bundle)
	} else {
		history.Notices = slices.Concat([]fhirmap.Notice{d.news(k, response, received.Bundle)}, d.checks(k, m), history.Notices)
		r = rewrite(v, d.site.options(d.now, history))
	}
	r.ID, r.Replaces, r.Time = m.RequestID, d.lastKnownToCAD(m), v3Time(d.now)
	m.Replaces, m.Priority, k.Priority = r.Replaces, r.Priority.Code, r.Priority.Code
	d.addKey(k, ByRequestID, r.ID)
	d.keep(m, Sent, Content{Request: r})
}

// news words an interim response, or what hands a call back to the CAD: a rejection, or with nil, a breach.
func (d *draft) news(k *Case, response *Message, received *bars.Message) fhirmap.Notice {
	switch {
	case isInterim(response): // it may be read late, so it tells nobody to wait
		return fhirmap.Notice{Text: "VALIDATION STARTED by " + d.site.nameOf(k) + ". This is not the outcome.", Short: "VALIDATION STARTED"}
	case received != nil:
		report, wording := received.Report(), policyFor(k.UseCase).rejection
		why := words.Join("; ", cmp.Or(bars.RejectionDisplay(report.Reason), report.Reason), words.OneLine(report.Text))
		return fhirmap.Notice{
			Text:  fmt.Sprintf(wording.Text, d.site.nameOf(k), words.Sentence(cmp.Or(why, "No reason given"))),
			Short: strings.Replace(wording.Short, "%s", k.Peer, 1),
		}
	}
	breach := fhirmap.Notice{Text: notCompleted + ": no outcome from " + d.site.nameOf(k) + " in time. Dispatch at this priority.", Short: dispatchNow}
	if k.Status == statusStarted {
		breach.Text += " A clinician there has started, and an outcome may follow."
	}
	return breach
}

// checks warn of what has become of the call that a notice's news does not allow for.
func (d *draft) checks(k *Case, notice *Message) []fhirmap.Notice {
	switch latest, placed := d.latestVersion(), d.sentElsewhere(k); {
	case latest == nil:
	case !d.heldByCAD(latest):
		return []fhirmap.Notice{{Text: "CHECK: this takes in an update that you may not have had.", Short: "CHECK: it has been updated"}}
	case placed != nil:
		theirs := d.caseOf(placed)
		return []fhirmap.Notice{{Text: "CHECK: you have also sent this call to " + d.site.nameOf(theirs), Short: "CHECK: also sent to " + theirs.Peer}}
	case d.Call.Messages.after(notice).has(d.isVersion):
		return []fhirmap.Notice{{Text: "CHECK: the call has been updated since."}}
	}
	return nil
}
