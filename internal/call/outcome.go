package call

import (
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
)

// lateness leads an outcome that did not find its validation open.
var lateness = map[State]string{
	Completed: "REVISED OUTCOME.",
	Cancelled: "LATE OUTCOME, after the validation was cancelled.",
	Rejected:  "LATE OUTCOME: an ambulance may be on its way already.",
	Breached:  "LATE OUTCOME: an ambulance may be on its way already.",
}

// applyOutcome passes on an outcome however late or doubtful it is, since it may be an upgrade.
// It lowers the call only with proof that the clinician had the latest version.
func (d *draft) applyOutcome(k *Case, held *hl7v3.Request, response *Message, outcome *bars.Message) *hl7v3.Request {
	doubt := ""
	switch {
	case response.Weight == Stale:
		doubt = "CHECK: this outcome is dated before the last one."
	case response.Weight != Full:
		doubt = "CHECK: this outcome may not be from " + d.site.nameOf(k) + ", or not about this call."
	case !d.clinicianHadLatest(k, outcome) || d.standing.Unseen:
		doubt = "CHECK: the clinician may not have seen your latest update."
	case d.raisedByAnother(k, response):
		doubt = "CHECK: there has been another outcome for this call."
	}
	options := d.site.Mapping
	options.Now, options.History = d.now, &fhirmap.History{Unseen: doubt != ""}
	r, ledger, err := fhirmap.ApplyOutcome(held, outcome.Bundle, options)
	if err != nil {
		r, ledger = held, &fhirmap.Ledger{}
		doubt = "CHECK: an outcome has come that cannot be read. Ring " + d.site.nameOf(k) + "."
	}
	response.Warnings = ledger.Warnings

	// An upgrade counts at once. A downgrade counts only when the CAD has it.
	upgraded := d.site.outranks(r.Priority.Code, d.standing.Priority)
	if upgraded && d.site.isEmergency(r.Priority.Code) {
		k.raise(Upgraded)
	}
	reported, _ := ledger.Dangers()
	reported = slices.DeleteFunc(reported, func(danger Danger) bool {
		// The response echoes the request, so it may only repeat a danger that has ended since.
		flag := flagOf(danger)
		return flag != nil && *flag.in(&r.Flags) != flag.warns
	})
	found := version{by: byClinician, key: noticeKeyOf(k.ID, response), priority: r.Priority.Code, dangers: reported}
	d.standing = d.site.with(d.standing, d.raising(found.claims())...)
	if stated := d.site.inPlan(outcome); stated != "" && response.Weight == Full && !d.site.outranks(stated, r.Priority.Code) {
		// Whoever has the call at this priority or above may yet take that back, but not below the clinician's.
		d.standing = d.site.with(d.standing, Claim{By: byClinician, From: found.key, Priority: stated})
	}

	if late := lateness[response.FoundState]; late != "" {
		r.LeadWith(late)
	}
	if differ(k.Patient.NHSNumber, outcome.NHSNumber()) {
		r.LeadWith("CHECK: this outcome gives another NHS number.")
	}
	if doubt != "" {
		if !upgraded {
			doubt += " Your priority is kept, whatever follows."
		}
		r.LeadWith(doubt)
		k.raise(OutcomeDoubted)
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
