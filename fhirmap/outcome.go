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
)

// ApplyOutcome returns the original request as a final validation response
// leaves it: with the new priority and disposition, the validator's summary and
// notes, and a notice at the head of the complaint. With no usable priority the
// original stands. The response cannot move the incident or lift a warning:
// where it differs, a note says so. The caller sets ID, Replaces and Time.
func ApplyOutcome(original *hl7v3.Request, response *fhir.Element, o Options) (*hl7v3.Request, *Ledger, error) {
	c, err := newToV3(response, o)
	if err != nil {
		return nil, nil, err
	}
	if c.m.Report().Stage != bars.Final {
		return nil, nil, finding.New(finding.Unsupported, c.m.Header.Path(), "not a final validation response")
	}
	c.original = original
	c.translate()
	c.noteDifferences()

	read, r := *c.r, c.r
	*r = *original
	r.Stage = hl7v3.Code{Code: hl7v3.StageFinal, System: hl7v3.OIDSNOMED}
	r.Priority, r.ExtraPriorities = read.Priority, nil
	kept := []*string{&r.Priority.Code, &r.Priority.System, &r.Priority.Display, &r.Priority.Text, &r.Case.Summary}
	c.rule = "outcome"
	if d, old := &r.Disposition, original.Disposition; read.Disposition.Code != "" {
		*d, kept = read.Disposition, append(kept, &d.Code, &d.System, &d.Display, &d.Text)
		if old.Code != d.Code {
			c.note(rankTriage, labelled("Disposition before validation", words.Join(" ", old.Code, old.Display)))
		}
	}
	if !strings.Contains(original.Case.Summary, read.Case.Summary) {
		r.Case.Summary = words.Join("\n\n", read.Case.Summary, labelled("Before validation", original.Case.Summary))
	}
	kept = append(kept, addWarnings(&r.Flags, &read.Flags)...)
	for i, l := range c.links {
		if l.field != nil && !slices.Contains(kept, l.field) {
			c.links[i] = link{nil, l.element, Ignored, "outcome-echo"}
		}
	}

	for i, n := range original.Notes {
		if l := c.note(rankOf(n.Kind), n.Text); l != nil {
			l.kind, l.alone, l.order = n.Kind, n.Kind != hl7v3.NoteComplaint, i-len(original.Notes)-1_000_000
		}
	}
	c.writeNotes()
	return r, c.ledger, nil
}

// addWarnings takes over each flag that warns, and returns the fields that it set.
func addWarnings(flags, from *hl7v3.Flags) (set []*string) {
	if from.SceneSafe == hl7v3.No {
		flags.SceneSafe, set = hl7v3.No, append(set, (*string)(&flags.SceneSafe))
	}
	for i, h := range hazards(flags) {
		if *hazards(from)[i].field == hl7v3.Yes {
			*h.field, set = hl7v3.Yes, append(set, (*string)(h.field))
		}
	}
	return set
}

// noteDifferences tells of any detail of the place, the patient or the caller that the original lacks.
func (c *toV3) noteDifferences() {
	key := func(text string) string { return strings.ToLower(strings.ReplaceAll(text, " ", "")) }
	known, sources := map[string]bool{}, map[*string][]int{}
	for _, v := range c.original.Written() {
		known[key(v.Text)] = true
	}
	for i, l := range c.links {
		if l.fate == Mapped {
			sources[l.field] = append(sources[l.field], i)
		}
	}
	var different []hl7v3.Value
	for _, v := range c.r.Written() {
		if v.Field == nil || known[key(v.Text)] || sources[v.Field] == nil {
			continue
		}
		path := v.Path()
		if !strings.HasSuffix(path, "/@use") && slices.ContainsFunc([]string{"/location/", "/recordTarget/", "/informant/"},
			func(part string) bool { return strings.Contains(path, part) }) {
			different = append(different, v)
			for _, i := range sources[v.Field] {
				c.quoted, c.links[i].element = append(c.quoted, c.links[i].element), nil
			}
		}
	}
	if c.rule = "outcome"; len(different) > 0 {
		c.note(rankHandling, "CHECK, the validating service has other details:\n"+hl7v3.Describe(different))
	}
}

// outcomePriority lowers a priority only on a clear ARP code. Short of that, it can only rise.
func (c *toV3) outcomePriority(u urgency) {
	_, before := c.Tables.Priority(c.original.Priority.Code)
	category := u.stated
	if category == "" || u.unclear {
		c.warn(finding.Priority, c.planPath, "the response has no usable priority, so it cannot lower the original")
		category = mostUrgent(u.stated, u.disposition, c.worded(u))
		if len(u.lifeThreats) > 0 {
			category = mostUrgent(category, c.Tables.LifeThreatCategory())
		}
		if category == "" || category.Level() >= cmp.Or(before, c.Tables.DefaultCategory()).Level() {
			category = before
		}
	}
	switch {
	case category == before:
		c.r.Priority = c.original.Priority
	case category == u.stated:
		c.setPriority(u)
	default:
		c.supply(Derived, &c.r.Priority.Code, c.Tables.V3Priority(category))
	}
}

func (c *toV3) outcomeNotice(u urgency) {
	c.rule = "outcome"
	cited := c.m.Report().AmbulanceRequestID
	for _, encounter := range c.all("Encounter") {
		c.known(c.rule, fhirx.FindCoding(encounter, "reasonCode.coding", "validation-triage-outcome"))
		if id := encounter.Find("identifier.value"); cited != "" && fhirx.Value(id) == cited {
			c.quote(id)
			c.ignoreRecord(encounter)
		}
	}
	// Only C5, or a completed plan, says outright that no ambulance is needed, and only if nothing says otherwise.
	done := strings.HasPrefix(fhirx.Token(c.plan, "status"), "complete") && u.stated == ""
	notNeeded := (u.stated == "C5" || done) && !u.unclear && cited == "" && len(u.lifeThreats) == 0 &&
		u.disposition == "" && !outranks(c.worded(u), "C5") && !c.callsForAmbulance()

	now, change := c.r.Priority.Code, "PRIORITY "+c.r.Priority.Code
	if c.original != nil {
		was := c.original.Priority.Code
		_, before := c.Tables.Priority(was)
		_, after := c.Tables.Priority(now)
		switch {
		case now == was && (u.stated == "" || u.unclear):
			change = "NO NEW PRIORITY, " + was + " stands"
		case now == was:
			change = "PRIORITY UNCHANGED at " + now
		case after.Level() < before.Level():
			change = "UPGRADED from " + was + " to " + now
		case after.Level() > before.Level() && before != "":
			change = "DOWNGRADED from " + was + " to " + now
		}
	}
	if notNeeded {
		change = "NO AMBULANCE NEEDED"
	}
	if cited != "" {
		change += ". ALREADY SENT AS AMBULANCE REQUEST " + cited + ": do not dispatch twice"
	}
	c.notice("VALIDATED: " + change)
}
