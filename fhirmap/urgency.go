package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// This file settles the priority of a BaRS message, towards v3.

// urgency is what a bundle says about its priority.
type urgency struct {
	stated       mappings.Category
	statedBy     []*fhir.Element
	unknown      []*fhir.Element // ARP codings that are in no table
	plans        []*fhir.Element
	unclear      bool // a code is unknown, or its plan is in doubt
	carried      *fhir.Element
	disposition  mappings.Category
	dx           string // the code that gives it
	planIsUsable bool
	against      string // what in an outcome of C5 says otherwise
}

func isARP(e *fhir.Element) bool {
	switch fhirx.LastSegment(e.Get("system")) {
	case "arp-priority-codes", "arp-priority-code", "pathways-arp-code", "pathways-arp-codes":
		return true
	}
	return e.Get("system") == "" && mappings.Category(strings.ToUpper(fhirx.Value(e.Child("code")))).Level() > 0
}

func (c *toV3) readUrgency() urgency {
	u := urgency{planIsUsable: c.Standing(c.plan) == narrate.Plain}
	u.unclear = !u.planIsUsable
	for _, plan := range c.All("CarePlan") {
		// A response may hold the plan that it overrules.
		if plan != c.plan && (c.m.Kind == bars.Response || c.Standing(plan) == narrate.Withdrawn) {
			continue
		}
		u.plans = append(u.plans, plan)
		for _, e := range plan.All("activity.outcomeCodeableConcept.coding") {
			code, root := fhirx.Value(e.Child("code")), rootOf(e.Get("system"))
			_, category := c.Tables.Priority(code)
			switch {
			case isARP(e) && category == "":
				u.unclear, u.unknown = true, append(u.unknown, e)
				c.unknownCode("priority", code, e.Path, "the priority is in no table; it travels as text")
			case isARP(e):
				u.stated, u.statedBy = mostUrgent(u.stated, category), append(u.statedBy, e)
			case (root == hl7v3.OIDPriority || root == oidOtherPriority) && category != "":
				if _, before := c.Tables.Priority(u.carried.Get("code")); mostUrgent(before, category) != before {
					u.carried = e
				}
			case outcomeKind(e) == dxOutcome:
				if most := mostUrgent(u.disposition, c.Tables.Disposition(dxCode(code, true))); most != u.disposition {
					u.disposition, u.dx = most, dxCode(code, true)
				}
			}
		}
	}
	return u
}

func (c *toV3) priority(u urgency) {
	const rule = "priority"
	for _, e := range u.unknown {
		c.Ignore("code-wording", e.Child("system"))
		c.Note(rule, narrate.Caution, words.Labelled("Priority that is not understood", words.Distinct(", ", c.Quote(e.Child("code")), c.Quote(e.Child("display")))))
	}

	if c.original != nil {
		c.outcomePriority(u)
	} else if code := c.fallback(u); code == "" {
		c.setPriority(u)
	} else {
		c.supply(rule, narrate.Defaulted, &c.r.Priority.Code, code)
	}
	_, own := c.Tables.Priority(c.r.Priority.Code)
	lowersNothing := c.history().Unseen || c.m.Kind == bars.Cancellation
	if code, earlier := c.Tables.Priority(c.history().Priority); lowersNothing && c.original == nil && outranks(earlier, own) {
		p := &c.r.Priority
		for _, field := range []*string{&p.Code, &p.System, &p.Display, &p.Text} {
			c.quoteInstead(field)
		}
		c.Note(rule, narrate.Record, "Priority as sent: "+words.Distinct(" ", p.Code, p.Display, p.Text))
		*p = hl7v3.Code{}
		c.supply("earlier-version", narrate.Derived, &p.Code, code)
	}
	c.r.Priority.System = cmp.Or(c.r.Priority.System, priorityOID(c.r.Priority.Code))
	c.tellCategory(u)
	if u.carried != nil && !c.Taken(u.carried.Child("code")) {
		c.Ignore("code-wording", u.carried.Child("system"))
		c.Note(rule, narrate.Clinical, "Earlier priority: "+words.Distinct(" ", c.Quote(u.carried.Child("code")), c.Quote(u.carried.Child("display"))))
	}
}

// tellCategory names the ARP category. It is only for the record if the v3 priority says the same.
func (c *toV3) tellCategory(u urgency) {
	var all []string
	for _, e := range u.statedBy {
		_, category := c.Tables.Priority(e.Get("code"))
		all = append(all, string(category)+" ("+category.Display()+")")
		c.Ignore("code-wording", e.Child("system"), e.Child("display"))
	}
	slices.Sort(all)
	if all = slices.Compact(all); len(all) > 1 {
		c.warn(finding.Priority, c.planPath, "there is more than one priority; the most urgent was taken")
	}
	_, written := c.Tables.Priority(c.r.Priority.Code)
	for _, e := range u.statedBy {
		c.Requote(e.Child("code"))
	}
	if text := words.Labelled("ARP category", strings.Join(all, ", ")); len(all) > 1 || written != u.stated {
		c.Note("priority", narrate.Caution, text).About = "category"
	} else {
		c.Note("priority", narrate.Record, text)
	}
}

// checkPriority tells the dispatcher of a stated priority that the rest of the message belies.
func (c *toV3) checkPriority(u urgency) {
	var disposition string
	for _, e := range c.outcomeCodings() {
		if outcomeKind(e) == dxOutcome && (disposition == "" || outranks(c.named(e.Get("display")), c.named(disposition))) {
			disposition = e.Get("display")
		}
	}
	doubt := c.doubtAbout(c.r.Priority.Code, c.signs, u.dx, disposition)
	if doubt == "" || u.against != "" || c.m.Kind == bars.Cancellation {
		return
	}
	c.warn(finding.Priority, c.planPath, lowerStands)
	saidBySender := func(text string) bool { return strings.HasPrefix(text, checkPriority) }
	if slices.ContainsFunc(c.planNotes(narrate.ComplaintHeading), saidBySender) ||
		slices.ContainsFunc(c.All("Condition"), func(e *fhir.Element) bool { return saidBySender(e.Get("code.text")) && c.isComplaint(e) }) {
		return
	}
	c.lead("check-priority", checkOrder, checkPriority, "")
	c.explainPriority("check-priority", doubt+".")
}

func (c *toV3) explainPriority(rule, text string) {
	note := c.Note(rule, narrate.Threat, text)
	note.Order, note.About = -1, ""
}

// allSigns are those that count where there is no usable priority.
func (c *toV3) allSigns() []string {
	if c.signs != nil {
		return c.signs
	}
	return c.signsInOutcomeNames()
}

// setPriority prefers the carried v3 code, which may be finer, while it still agrees with the ARP code.
func (c *toV3) setPriority(u urgency) {
	const rule = "priority"
	p := &c.r.Priority
	var codes []*fhir.Element
	for _, e := range u.statedBy {
		if _, category := c.Tables.Priority(e.Get("code")); category == u.stated {
			codes = append(codes, e.Child("code"))
		}
	}
	c.takeAs(rule, &p.Code, c.Tables.V3Priority(u.stated), codes...)
	if spelling, category := c.Tables.Priority(u.carried.Get("code")); category == u.stated {
		c.takeAs(rule, &p.Code, spelling, u.carried.Child("code"))
		c.takeAs(rule, &p.System, priorityOID(spelling), u.carried.Child("system"))
		c.take(rule, &p.Display, c.Display(u.carried))
		c.take(rule, &p.Text, u.carried.Parent().Child("text"))
	}
}

// fallback returns the v3 priority to use if the stated one is missing, or is
// unclear and something more urgent is to be had. Otherwise it returns "".
func (c *toV3) fallback(u urgency) string {
	if u.stated != "" && !u.unclear {
		return ""
	}
	earlierCode, earlier := c.Tables.Priority(c.history().Priority)
	category, because := c.Tables.DefaultCategory(), "by default"
	if earlier != "" && !u.unclear { // silence retracts nothing, and is no reason to round up
		category = earlier
	}
	if u.disposition != "" && (u.planIsUsable || mostUrgent(u.disposition, category) == u.disposition) {
		category, because = u.disposition, "from the disposition"
	}
	if _, carried := c.Tables.Priority(u.carried.Get("code")); mostUrgent(category, carried) != category {
		category, because = carried, "from the earlier priority"
	}
	if worded := c.worded(u); outranks(worded, category) {
		category, because = worded, fromWording
	}
	detail := ""
	if threat, signs := c.Tables.LifeThreatCategory(), c.allSigns(); signs != nil && threat.Level() <= category.Level() {
		category, because, detail = threat, forThreat, quoted(signs)
	}
	if u.stated != "" && u.stated.Level() <= category.Level() && !outranks(earlier, u.stated) {
		return ""
	}
	code := c.Tables.V3Priority(category)
	set := code + " was set " + because
	if earlier != "" && !outranks(category, earlier) {
		code, set, detail = earlierCode, earlierCode+" stands from an earlier version", ""
	}
	c.warn(finding.Priority, c.planPath, "there is no usable priority; "+set)
	c.explainPriority("priority-default", "NO USABLE PRIORITY WAS SENT. "+words.Join(": ", set, detail)+".")
	return code
}

func (c *toV3) planPath() string { return cmp.Or(c.plan.Path(), "Bundle.entry") }
