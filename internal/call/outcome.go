package call

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/narrate"
)

// lateness leads an outcome that did not find its validation open.
var lateness = map[State]fhirmap.Notice{
	Completed: {Text: "REVISED OUTCOME."},
	Cancelled: {Text: "LATE OUTCOME, after the validation was cancelled.", Short: "LATE OUTCOME"},
	Rejected:  afterHandBack,
	Breached:  afterHandBack,
}

var afterHandBack = fhirmap.Notice{Text: "LATE OUTCOME: an ambulance may be on its way already.", Short: "LATE OUTCOME"}

// doubtAbout says why an outcome may lower nothing. It is empty with proof that the clinician had the latest version.
func (d *draft) doubtAbout(k *Case, response *Message, outcome *bars.Message) (why, short string) {
	switch {
	case response.Weight == Stale:
		return "this outcome is dated before the last one.", "outcome is out of order"
	case response.Weight != Full:
		return "this outcome may not be from " + d.site.nameOf(k) + ", or not about this call.", "outcome may not be from " + k.Peer
	case !d.clinicianHadLatest(k, outcome) || d.standing.Unseen:
		return "the clinician may not have seen your latest update.", "clinician may not have your update"
	case d.raisedByAnother(k, response):
		return "there has been another outcome for this call.", "there was another outcome"
	}
	return "", ""
}

// applyOutcome passes on an outcome however late or doubtful it is, since it may be an upgrade.
func (d *draft) applyOutcome(k *Case, held version, history fhirmap.History, response *Message, outcome *bars.Message) *hl7v3.Request {
	if late, ok := lateness[response.FoundState]; ok {
		history.Notices = slices.Insert(history.Notices, 0, late)
	}
	if differ(k.Patient.NHSNumber, outcome.NHSNumber()) {
		history.Notices = slices.Insert(history.Notices, 0, fhirmap.Notice{Text: "CHECK: this outcome gives another NHS number.", Short: "CHECK: other NHS number"})
	}
	if why, short := d.doubtAbout(k, response, outcome); why != "" {
		history.Unseen = true
		history.Notices = slices.Insert(history.Notices, 0, fhirmap.Notice{Text: "CHECK: " + why + " The outcome lowers nothing.", Short: "CHECK: " + short})
		k.raise(OutcomeDoubted)
	}
	r, ledger, err := fhirmap.ApplyOutcome(held.request, outcome.Bundle, d.site.options(d.now, history))
	if err != nil {
		history.Notices = []fhirmap.Notice{{Text: "CHECK: an outcome has come that cannot be read. Ring " + d.site.nameOf(k), Short: "CHECK: unreadable outcome. Ring " + k.Peer}}
		r, ledger = rewrite(held, d.site.options(d.now, history)), &fhirmap.Ledger{}
		k.raise(OutcomeDoubted)
	}
	if ledger.Contradicted {
		k.raise(OutcomeDoubted)
	}
	response.Warnings = ledger.Warnings

	// An upgrade counts at once. A downgrade counts only when the CAD has it.
	if d.site.outranks(r.Priority.Code, d.standing.Priority) && d.site.isEmergency(r.Priority.Code) {
		k.raise(Upgraded)
	}
	reported, _ := ledger.Dangers()
	reported = slices.DeleteFunc(reported, func(danger Danger) bool {
		// The response echoes the request, so it may only repeat a danger that has ended since.
		flag := narrate.FlagOf(danger)
		return flag != nil && *flag.In(&r.Flags) != flag.Warns
	})
	found := version{by: byClinician, key: noticeKeyOf(k.ID, response), priority: r.Priority.Code, dangers: reported}
	d.standing = d.site.with(d.standing, d.raising(found.claims())...)
	if stated := d.site.inPlan(outcome); stated != "" && response.Weight == Full && !d.site.outranks(stated, r.Priority.Code) {
		// Whoever has the call at this priority or above may yet take that back, but not below the clinician's.
		d.standing = d.site.with(d.standing, Claim{By: byClinician, From: found.key, Priority: stated})
	}
	return r
}

// clinicianHadLatest goes by the request id that the outcome echoes. An acknowledgement is no proof:
// the clinician may have been working from the version before. With no id, there must have been
// only one version to work from. A version that may not be its owner's lowers nothing this way either.
func (d *draft) clinicianHadLatest(k *Case, outcome *bars.Message) bool {
	latest, id := d.latestVersion(), outcome.EchoedRequestID()
	candidates := d.journalOf(k).where(func(m *Message) bool {
		return m.asks() && m.SentID != "" && (id == "" || strings.EqualFold(m.RequestID, id))
	})
	return latest != nil && latest.Weight == Full && len(candidates) > 0 &&
		!candidates.has(func(m *Message) bool { return m.ContentHash != latest.ContentHash })
}

// raisedByAnother reports whether the call stands at a priority that another clinician gave it,
// which this one has not seen.
func (d *draft) raisedByAnother(k *Case, response *Message) bool {
	byAClinician := func(c Claim) bool { return c.By == byClinician && c.Priority == d.standing.Priority }
	return slices.ContainsFunc(d.standing.Claims, byAClinician) && d.Call.Messages.has(func(m *Message) bool {
		isOutcome := m.Kind == Response && m.Status == statusFinished && m.delivered() && d.caseOf(m).timed()
		return isOutcome && m != response && (m.CaseID != k.ID || m.Weight != Full)
	})
}
