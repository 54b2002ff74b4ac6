package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

const (
	arpCodes = nhsCodes + "arp-priority-codes"
	// oidOtherPriority is for any vocabulary but Red and Green.
	oidOtherPriority = nationalOID + "17.539"
)

const (
	forThreat   = "for a threat to life"
	lowerStands = "a finding or the disposition suggests more urgency, but the sender's lower priority stands"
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

// Implied returns the most urgent category that a request's priority, disposition,
// wording or signs of a threat to life suggest, or "". The default plays no part.
func Implied(r *hl7v3.Request, o Options) mappings.Category {
	c := newConversion(o)
	_, stated := c.statedPriority(r)
	var threat mappings.Category
	if c.requestSigns(r, true) != nil {
		threat = c.Tables.LifeThreatCategory()
	}
	return mostUrgent(stated, c.requestDisposition(r), c.requestWording(r, r.Values()), threat)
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
		signs, detail := c.requestSigns(c.r, true), ""
		if threat := c.Tables.LifeThreatCategory(); signs != nil && threat.Level() <= fallback.Level() {
			fallback, because, detail = threat, forThreat, quoted(signs)
		}
		if category = mostUrgent(stated, fallback); category != stated {
			c.warn(finding.Priority, at(v3Root+"/reason"), "there is no usable priority; "+string(category)+" was set "+because)
			c.remark("priority-default", "NO USABLE PRIORITY WAS SENT. "+words.Join(": ", string(category)+" was set "+because, detail)+".")
			c.book.Supply("priority-default", narrate.Defaulted, fhirx.Coding(c.outcome().Add("coding"), arpCodes, string(category), category.Display()))
			return
		}
	}
	doubt := c.doubtAbout(string(category), c.requestSigns(c.r, false), dxCode(c.r.Disposition.Code, false), c.r.Disposition.Display)
	if c.doubtsPriority = doubt != "" && !strings.Contains(c.r.Complaint(), checkPriority); c.doubtsPriority {
		c.warn(finding.Priority, at(v3Root+"/reason"), lowerStands)
		c.remark("check-priority", doubt+".")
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
