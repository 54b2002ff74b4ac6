package fhirmap

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// The kinds of coding in a triage outcome, as the ends of the systems that we write.
const (
	dxOutcome    = "pathways-dx-codes"
	sgOutcome    = "pathways-sg-codes"
	sdOutcome    = "pathways-sd-codes"
	ampdsOutcome = "ampds-dispatch-codes"
)

var ampdsShape = regexp.MustCompile(`^\d{1,2}-?[A-EO]-?\d{1,2}-?[A-Za-z]?$`)

// outcomeKind accepts each system that the guide, its tables and its examples use.
func outcomeKind(e *fhir.Element) string {
	switch strings.TrimSuffix(strings.TrimPrefix(fhirx.LastSegment(e.Get("system")), "pathways-"), "s") {
	case "dx-code":
		return dxOutcome
	case "sg-code":
		return sgOutcome
	case "sd-code":
		return sdOutcome
	case "ampds-code", "ampds-dispatch-code":
		return ampdsOutcome
	}
	return ""
}

// prefixed returns a Pathways code in its usual spelling, or "" if it is not
// the prefix and digits. Where the system is known, digits alone will do.
func prefixed(prefix, code string, systemKnown bool) string {
	number, found := strings.CutPrefix(strings.ToUpper(strings.TrimSpace(code)), strings.ToUpper(prefix))
	if !ids.IsDigits(number) || !found && !systemKnown {
		return ""
	}
	return prefix + number
}

func dxCode(code string, systemKnown bool) string { return prefixed("Dx", code, systemKnown) }

// outcome adds a concept to the plan. BaRS wants one for each code.
func (c *toBaRS) outcome() *fhir.Element {
	return c.plan.Child("activity").Add("outcomeCodeableConcept")
}

func (c *toBaRS) triage() {
	c.plan.Add("activity")
	c.discriminators()
	c.disposition()
	c.priority()
	if c.r.Case.Summary != "" {
		c.put("summary", c.outcome(), "text", &c.r.Case.Summary)
	}
}

func (c *toBaRS) disposition() {
	const rule = "disposition"
	d := &c.r.Disposition
	kind, code := dxOutcome, dxCode(d.Code, false)
	if code == "" && ampdsShape.MatchString(d.Code) {
		kind, code = ampdsOutcome, d.Code
	}
	switch {
	case code != "":
		outcome := c.outcome()
		e := outcome.Add("coding")
		c.mapTo(rule, fhirx.Coding(e, nhsCodes+kind, code, ""), &d.Code)
		if d.System == hl7v3.OIDDisposition || d.System == hl7v3.OIDPathways {
			c.mapTo(rule, e.Child("system"), &d.System)
		}
		c.putDisplay(rule, e, &d.Display)
		c.put(rule, outcome, "text", &d.Text)
	case d.Code != "" && isOID(d.System) && d.System != hl7v3.OIDPriority && d.System != oidOtherPriority:
		c.putConcept(rule, c.plan.Child("activity"), "outcomeCodeableConcept", d)
	}
}

// discriminators splits a Pathways symptom group from its discriminator. Any other goes as text.
func (c *toBaRS) discriminators() {
	const rule = "discriminator"
	for _, d := range c.r.Discriminators {
		group, discriminator, _ := strings.Cut(d.Code, "|")
		group, discriminator = prefixed("SG", group, true), prefixed("SD", discriminator, true)
		if d.System != hl7v3.OIDPathways || group == "" || discriminator == "" {
			continue
		}
		sg, sd := c.outcome().Add("coding"), c.outcome().Add("coding")
		c.mapTo(rule, fhirx.Coding(sg, nhsCodes+sgOutcome, group, ""), &d.Code, &d.System)
		c.mapTo(rule, fhirx.Coding(sd, nhsCodes+sdOutcome, discriminator, ""), &d.Code)
		first, second, _ := strings.Cut(d.Display, "|")
		if first, second = strings.TrimSpace(first), strings.TrimSpace(second); first != "" && second != "" {
			c.mapTo(rule, sg.AddValue("display", first), &d.Display)
			c.mapTo(rule, sd.AddValue("display", second), &d.Display)
		} else {
			c.putDisplay(rule, sg, new(string))
			c.putDisplay(rule, sd, &d.Display)
		}
	}
}

func (c *toV3) triage() {
	c.signs = c.findSigns()
	u := c.readUrgency()
	u.against = c.againstStandDown(u)
	u.unclear = u.unclear || u.against != "" && c.original == nil // there is no original that could stand
	c.priority(u)
	c.checkPriority(u)
	c.disposition()

	var found []string
	for _, kind := range [][2]string{{sgOutcome, "SG"}, {sdOutcome, "SD"}, {dxOutcome, "Dx"}, {ampdsOutcome, "AMPDS "}} {
		for _, e := range c.plan.All("activity.outcomeCodeableConcept.coding") {
			if outcomeKind(e) != kind[0] {
				continue
			}
			if code := c.Quote(e.Child("code")); code != "" {
				c.Ignore("code-wording", e.Child("system"))
				found = append(found, words.Join(" ", cmp.Or(prefixed(kind[1], code, true), code), c.Quote(c.Display(e))))
			}
		}
	}
	c.Note("discriminator", narrate.Clinical, words.Labelled("Triage", strings.Join(found, "; ")))

	for _, e := range fhirx.Extensions(c.m.Header, "CDSSExtension") {
		name, version := c.Quote(fhirx.ExtensionValue(e, "RequesterCDSSsoftware")), c.Quote(fhirx.ExtensionValue(e, "RequesterCDSSversion"))
		c.Note("triage-system", narrate.Record, words.Labelled("Triage system", words.Join(" ", name, version)))
	}
	// A plan has an author only if that is a clinician.
	if author := c.m.Resolve(c.plan.Child("author")); author != nil && c.Quote(c.plan.Find("author.reference")) != "" {
		c.Note("triage-system", narrate.Record, words.Join(": ", "Triage clinician", fhirx.NameOf(author)))
	}
	c.summary()
	if c.m.Kind == bars.Response {
		c.outcomeNotice(u)
	}
}

func (c *toV3) disposition() {
	const rule = "disposition"
	d, codings := &c.r.Disposition, c.plan.All("activity.outcomeCodeableConcept.coding")
	if c.Standing(c.plan) == narrate.Withdrawn {
		return // a field cannot be marked as withdrawn, so it goes as text
	}
	for _, kind := range []string{dxOutcome, ampdsOutcome, ""} {
		for _, e := range codings {
			code, root := fhirx.Value(e.Child("code")), rootOf(e.Get("system"))
			switch {
			case outcomeKind(e) != kind || len(strings.Fields(code)) != 1 || root == hl7v3.OIDPriority || root == oidOtherPriority:
				continue
			case c.mayNotReplace(c.Tables.Disposition(dxCode(code, kind == dxOutcome))):
				continue // it goes as text
			case kind == dxOutcome:
				code = cmp.Or(dxCode(code, true), code)
				fallthrough
			case kind == ampdsOutcome:
				c.takeAs(rule, &d.Code, code, e.Child("code"))
				c.takeAs(rule, &d.System, hl7v3.OIDDisposition, e.Child("system"))
				c.take(rule, &d.Display, c.Display(e))
			case !c.takeCoding(rule, d, e):
				continue
			}
			c.takeAs(rule, &d.Text, words.Lines(fhirx.Value(e.Parent().Child("text"))), e.Parent().Child("text"))
			return
		}
	}
}

func (c *toV3) summary() {
	texts := c.plan.All("description")
	for _, outcome := range c.plan.All("activity.outcomeCodeableConcept") {
		text := outcome.Child("text")
		if kind, heading, note := c.planNote(text); kind != "" {
			c.Quote(text)
			c.carry(kind, heading, note).Order = len(c.Notes)
		} else if outcome.Child("coding") == nil {
			texts = append(texts, text)
		}
	}
	summary := &c.r.Case.Summary
	var joined strings.Builder
	joined.WriteString(*summary)
	for _, e := range texts {
		// Pathways reports reach BaRS with this in place of a line break.
		if text := strings.ReplaceAll(words.Lines(fhirx.Value(e)), " /n ", "\n"); text != "" {
			c.takeAs("summary", summary, extend(&joined, "\n", words.Lines(text)), e)
		}
	}
	for _, outcome := range c.plan.All("activity.outcomeCodeableConcept") {
		c.Note("summary", narrate.Clinical, words.Labelled("Triage outcome", c.Say(outcome)))
	}
}
