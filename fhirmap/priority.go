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
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

const (
	arpCodes = nhsCodes + "arp-priority-codes"
	// oidOtherPriority is for any vocabulary but Red and Green.
	oidOtherPriority = nationalOID + "17.539"
)

var redAndGreen = []string{"R1", "R2", "G2", "G3", "G4"}

// mostUrgent passes over empty categories. A tie goes by code, so order never matters.
func mostUrgent(categories ...mappings.Category) (most mappings.Category) {
	for _, c := range categories {
		if c != "" && (most == "" || cmp.Or(c.Level()-most.Level(), cmp.Compare(c, most)) < 0) {
			most = c
		}
	}
	return most
}

// PriorityCode returns an HL7 v3 priority with the code system that it belongs to.
func PriorityCode(code string) hl7v3.Code { return hl7v3.Code{Code: code, System: priorityOID(code)} }

func priorityOID(code string) string {
	if slices.Contains(redAndGreen, code) {
		return hl7v3.OIDPriority
	}
	return oidOtherPriority
}

func priorities(r *hl7v3.Request) []*hl7v3.Code {
	return append([]*hl7v3.Code{&r.Priority}, r.ExtraPriorities...)
}

// statedPriority returns a request's most urgent known priority, or else its first with no category.
func (c *conversion) statedPriority(r *hl7v3.Request) (chosen *hl7v3.Code, stated mappings.Category) {
	chosen = &r.Priority
	for _, code := range priorities(r) {
		if _, category := c.Tables.Priority(code.Code); mostUrgent(stated, category) != stated {
			chosen, stated = code, category
		}
	}
	return chosen, stated
}

func (c *conversion) requestDisposition(r *hl7v3.Request) mappings.Category {
	return c.Tables.Disposition(dxCode(r.Disposition.Code, false))
}

// Implied returns the most urgent category that a request's priority,
// disposition or wording suggests, or "". The default plays no part.
func Implied(r *hl7v3.Request, o Options) mappings.Category {
	c := newConversion(o)
	_, stated := c.statedPriority(r)
	return mostUrgent(stated, c.requestDisposition(r), c.requestWording(r, r.Values()))
}

func (c *toBaRS) priority() {
	chosen, stated := c.statedPriority(c.r)
	unclear := false
	for _, code := range priorities(c.r) {
		if _, category := c.Tables.Priority(code.Code); category == "" && code.Code != "" {
			unclear = true
			c.unknownCode("priority", code.Code, c.pathOf(&code.Code), "the priority is in no table; it travels as text")
		}
	}
	if len(c.r.ExtraPriorities) > 0 {
		c.warn(finding.Priority, at(v3Root+"/reason"), "there is more than one priority; the most urgent was taken")
	}

	category := stated
	if stated == "" || unclear {
		fallback, because := c.requestDisposition(c.r), "from the disposition"
		if fallback == "" {
			fallback, because = c.Tables.DefaultCategory(), "by default"
		}
		if worded := c.requestWording(c.r, c.values); outranks(worded, fallback) {
			fallback, because = worded, fromWording
		}
		if category = mostUrgent(stated, fallback); category != stated {
			c.warn(finding.Priority, at(v3Root+"/reason"), "there is no usable priority; "+string(category)+" was set "+because)
			c.remark("priority-default", "NO USABLE PRIORITY WAS SENT. "+string(category)+" was set "+because+".")
			c.supply("priority-default", Defaulted, fhirx.Coding(c.outcome().Add("coding"), arpCodes, string(category), category.Display()))
			return
		}
	}
	arp := fhirx.Coding(c.outcome().Add("coding"), arpCodes, string(category), category.Display())
	c.mapTo("priority", arp, &chosen.Code, &chosen.System)
	if spelling, _ := c.Tables.Priority(chosen.Code); spelling != string(category) {
		outcome := c.outcome()
		e := outcome.Add("coding")
		c.mapTo("priority", fhirx.Coding(e, systemOf(priorityOID(spelling)), spelling, ""), &chosen.Code)
		c.putDisplay("priority", e, &chosen.Display)
		c.put("priority", outcome, "text", &chosen.Text)
	}
}

// urgency is what a bundle says about its priority.
type urgency struct {
	stated       mappings.Category
	statedBy     []*fhir.Element
	unknown      []*fhir.Element // ARP codings that are in no table
	plans        []*fhir.Element
	unclear      bool // a code is unknown, or its plan is in doubt
	carried      *fhir.Element
	disposition  mappings.Category
	lifeThreats  []string
	planIsUsable bool
}

func isARP(e *fhir.Element) bool {
	switch lastSegment(e.Get("system")) {
	case "arp-priority-codes", "arp-priority-code", "pathways-arp-code", "pathways-arp-codes":
		return true
	}
	return e.Get("system") == "" && mappings.Category(strings.ToUpper(fhirx.Value(e.Child("code")))).Level() > 0
}

func (c *toV3) readUrgency() urgency {
	u := urgency{lifeThreats: c.lifeThreats(), planIsUsable: c.standing(c.plan) == plain}
	u.unclear = !u.planIsUsable
	for _, plan := range c.all("CarePlan") {
		// A response may hold the plan that it overrules.
		if plan != c.plan && (c.m.Kind == bars.Response || c.standing(plan) == withdrawn) {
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
				u.disposition = mostUrgent(u.disposition, c.Tables.Disposition(dxCode(code, true)))
			}
		}
	}
	return u
}

func (c *toV3) priority(u urgency) {
	const rule = "priority"
	var all []string
	for _, e := range u.statedBy {
		_, category := c.Tables.Priority(c.quote(e.Child("code")))
		all = append(all, string(category)+" ("+category.Display()+")")
		c.ignore("code-wording", e.Child("system"), e.Child("display"))
	}
	slices.Sort(all)
	if all = slices.Compact(all); len(all) > 1 {
		c.warn(finding.Priority, c.planPath, "there is more than one priority; the most urgent was taken")
	}
	c.note(rule, rankHandling, labelled("ARP category", strings.Join(all, ", ")))
	for _, e := range u.unknown {
		c.ignore("code-wording", e.Child("system"))
		c.note(rule, rankHandling, labelled("Priority that is not understood", distinct(", ", c.quote(e.Child("code")), c.quote(e.Child("display")))))
	}

	if c.original != nil {
		c.outcomePriority(u)
	} else if code := c.fallback(u); code == "" {
		c.setPriority(u)
	} else {
		c.supply(rule, Defaulted, &c.r.Priority.Code, code)
	}
	c.r.Priority.System = cmp.Or(c.r.Priority.System, priorityOID(c.r.Priority.Code))
	if u.carried != nil && c.taken[u.carried.Child("code")] == 0 {
		c.ignore("code-wording", u.carried.Child("system"))
		c.note(rule, rankTriage, "Earlier priority: "+distinct(" ", c.quote(u.carried.Child("code")), c.quote(u.carried.Child("display"))))
	}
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
		c.take(rule, &p.Display, c.display(u.carried))
		c.take(rule, &p.Text, u.carried.Parent().Child("text"))
	}
	if len(u.lifeThreats) > 0 && u.stated.Level() > c.Tables.LifeThreatCategory().Level() {
		c.warn(finding.Priority, c.planPath, "a finding suggests a threat to life, but the sender's lower priority stands")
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
	if threat := c.Tables.LifeThreatCategory(); len(u.lifeThreats) > 0 && threat.Level() <= category.Level() {
		category, because, detail = threat, "for a threat to life", strings.Join(u.lifeThreats, "; ")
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
	c.note("priority-default", rankHandling, "NO USABLE PRIORITY WAS SENT. "+words.Join(": ", set, detail)+".")
	return code
}

func (c *toV3) planPath() string { return cmp.Or(c.plan.Path(), "Bundle.entry") }
