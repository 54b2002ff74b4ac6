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

// ApplyOutcome returns the original request as a final validation response
// leaves it: with the new priority and disposition, the validator's summary and
// notes, and a notice at the head of the complaint. With no usable priority the
// original stands. The response cannot move the incident or lift a warning:
// where it differs, a note says so. See also [History.Unseen]. The caller sets ID, Replaces and Time.
func ApplyOutcome(original *hl7v3.Request, response *fhir.Element, o Options) (*hl7v3.Request, *Ledger, error) {
	c, err := newToV3(response, o)
	if err != nil {
		return nil, nil, err
	}
	if c.m.Report().Stage != bars.Final {
		return nil, nil, finding.New(finding.Unsupported, c.m.Header.Path(), "not a final validation response")
	}
	original = c.asWritten(original)
	c.original = original
	c.translate()
	c.noteDifferences()

	read, r := *c.r, c.r
	*r = *original
	r.Stage = hl7v3.Code{Code: hl7v3.StageFinal, System: hl7v3.OIDSNOMED}
	r.Priority, r.ExtraPriorities = read.Priority, nil
	kept := []*string{&r.Priority.Code, &r.Priority.System, &r.Priority.Display, &r.Priority.Text, &r.Case.Summary}
	if d, old := &r.Disposition, original.Disposition; read.Disposition.Code != "" {
		*d, kept = read.Disposition, append(kept, &d.Code, &d.System, &d.Display, &d.Text)
		if old.Code != d.Code {
			c.Note("outcome", narrate.Clinical, words.Labelled("Disposition before validation", words.Join(" ", old.Code, old.Display)))
		}
	}
	if !strings.Contains(original.Case.Summary, read.Case.Summary) {
		r.Case.Summary = words.Join("\n\n", read.Case.Summary, words.Labelled("Before validation", original.Case.Summary))
	}
	kept = append(kept, addWarnings(&r.Flags, &read.Flags)...)
	for i, l := range c.Links {
		if l.Target != nil && !slices.Contains(kept, l.Target) {
			c.Links[i].Target, c.Links[i].Fate, c.Links[i].Rule = nil, narrate.Ignored, "outcome-echo"
		}
	}
	c.doubtDenials(&r.Flags, read.Case.Summary)
	c.Notes = append(c.Notes, notesOf(original, "outcome")...)
	c.writeNotes()
	return r, c.ledger, nil
}

// addWarnings takes over each flag that warns, and returns the fields that it set.
func addWarnings(flags, from *hl7v3.Flags) (set []*string) {
	for _, flag := range narrate.Flags {
		if field := flag.In(flags); *flag.In(from) == flag.Warns {
			*field, set = flag.Warns, append(set, (*string)(field))
		}
	}
	return set
}

// doubtDenials stops the original from denying a hazard that the clinician's own words tell of.
func (c *toV3) doubtDenials(flags *hl7v3.Flags, summary string) {
	said := append(c.warningWords(), summary)
	for _, note := range c.Notes {
		said = append(said, note.Text)
	}
	said = slices.DeleteFunc(said, c.isEcho)
	if flags.SceneSafe == hl7v3.Yes && slices.ContainsFunc(said, narrate.DoubtsScene) {
		flags.SceneSafe = hl7v3.Unknown
		c.Note("outcome", narrate.Hazard, sceneInDoubt+": the request said safe, but the outcome suggests a danger. Read the triage report.")
	}
	for _, h := range hazards {
		if field := h.In(flags); *field == hl7v3.No && h.isToldOf(said) {
			*field = hl7v3.Unknown
			c.Note("outcome", narrate.Hazard, h.Warning+": the request said no, but the outcome suggests it")
		}
	}
}

// isEcho is true of a text that the original request had.
func (c *toV3) isEcho(text string) bool {
	return c.original != nil && (strings.Contains(c.original.Case.Summary, text) ||
		slices.ContainsFunc(c.original.Notes, func(n *hl7v3.Note) bool { return strings.Contains(n.Text, text) }))
}

// noteDifferences tells of any detail of the place, the patient or the caller that the original lacks.
func (c *toV3) noteDifferences() {
	key := func(text string) string { return strings.ToLower(strings.ReplaceAll(text, " ", "")) }
	known, mapped := map[string]bool{}, map[*string]bool{}
	for _, v := range c.original.Written() {
		known[key(v.Text)] = true
	}
	for _, l := range c.Links {
		mapped[l.Target] = mapped[l.Target] || l.Fate == narrate.Mapped
	}
	var different []hl7v3.Value
	for _, v := range c.r.Written() {
		if v.Field == nil || known[key(v.Text)] || !mapped[v.Field] {
			continue
		}
		path := v.Path()
		if !strings.HasSuffix(path, "/@use") && !strings.HasSuffix(path, "/@root") && slices.ContainsFunc([]string{"/location/", "/recordTarget/", "/informant/"},
			func(part string) bool { return strings.Contains(path, part) }) {
			different = append(different, v)
			c.quoteInstead(v.Field)
		}
	}
	if len(different) > 0 {
		c.Note("outcome", narrate.Caution, "CHECK, the validating service has other details:\n"+hl7v3.Describe(different))
	}
}

// outcomePriority lowers a priority only on a clear ARP code. Short of that, it can only rise.
func (c *toV3) outcomePriority(u urgency) {
	const rule = "priority"
	was, before := c.statedPriority(c.original)
	category := u.stated
	if category == "" || u.unclear {
		c.warn(finding.Priority, c.planPath, "the response has no usable priority, so it cannot lower the original")
		category = mostUrgent(u.stated, u.disposition, c.worded(u))
		if c.allSigns() != nil {
			category = mostUrgent(category, c.Tables.LifeThreatCategory())
		}
	}
	if (u.stated == "" || u.unclear || u.against != "" || c.history().Unseen) && !outranks(category, c.originalCategory()) {
		category = before
	}
	switch {
	case category == before:
		c.r.Priority = *was
	case category == u.stated:
		c.setPriority(u)
	default:
		c.supply(rule, narrate.Derived, &c.r.Priority.Code, c.Tables.V3Priority(category))
	}
}

// originalCategory is the one at which the original went for validation.
func (c *toV3) originalCategory() mappings.Category {
	_, stated := c.statedPriority(c.original)
	return cmp.Or(stated, c.Tables.DefaultCategory())
}

// mayNotReplace keeps the original's disposition from that of a clinician who
// had an older version. One in no table is as urgent as the outcome, if that is a rise.
func (c *toV3) mayNotReplace(disposition mappings.Category) bool {
	if c.original == nil || !c.history().Unseen {
		return false
	}
	before := c.originalCategory()
	if _, after := c.Tables.Priority(c.r.Priority.Code); outranks(after, before) {
		disposition = cmp.Or(disposition, after)
	}
	return disposition == "" || outranks(mostUrgent(before, c.requestDisposition(c.original)), disposition)
}

// standsDown needs C5, as the category or the disposition's, and nothing that says otherwise.
func (c *toV3) standsDown(u urgency) bool {
	return mostUrgent(u.stated, u.disposition) == "C5" && !u.unclear && u.against == "" && !c.m.CitesAmbulanceRequest()
}

func (c *toV3) outcomeNotice(u urgency) {
	const rule = "outcome"
	standsDown := c.standsDown(u)
	if strings.HasPrefix(fhirx.Token(c.plan, "status"), "complete") && !standsDown {
		c.completedPlan(u.stated)
	}
	if u.against != "" {
		c.ledger.Contradicted = true
		c.warn(finding.Priority, c.planPath, "the outcome is C5, but something else in it calls for an ambulance, so it stands nothing down")
		c.lead(rule, checkOrder, "CHECK: the outcome is C5, but it also says "+u.against, "CHECK: the outcome contradicts itself")
	}
	change, short := c.priorityChange(u)
	if standsDown && !c.history().Unseen {
		change, short = "NO AMBULANCE NEEDED", ""
	}
	c.lead(rule, outcomeOrder, "VALIDATED: "+change, words.After("VALIDATED:", short))

	cited := c.m.Report().AmbulanceRequestID
	for _, encounter := range c.All("Encounter") {
		c.Known(rule, fhirx.FindCoding(encounter, "reasonCode.coding", "validation-triage-outcome"))
		id := encounter.Find("identifier.value")
		if encounter != c.encounter && encounter != c.m.ReceiverEncounter() && fhirx.Value(id) == cited {
			c.Quote(id)
			c.ignoreRecord(encounter)
		}
	}
	if c.m.CitesAmbulanceRequest() {
		const once, longestID = ": do not dispatch twice", 12
		short = "ALREADY SENT"
		if len(cited) <= longestID {
			short = words.Join(" AS ", short, cited)
		}
		c.lead(rule, alreadySentOrder, "ALREADY SENT AS "+cmp.Or(words.After("AMBULANCE REQUEST", cited), "A SEPARATE AMBULANCE REQUEST")+once, short+once)
	}
}

func (c *toV3) priorityChange(u urgency) (text, short string) {
	now := c.r.Priority.Code
	if c.original == nil {
		return "PRIORITY " + now, ""
	}
	was, before := c.statedPriority(c.original)
	_, after := c.Tables.Priority(now)
	given, stands := cmp.Or(u.stated, u.disposition), cmp.Or(now, "the original")+" stands"
	switch same := now == was.Code; {
	case same && (c.history().Unseen || u.against != "") && !u.unclear && given != "" && given.Level() != before.Level():
		return "the outcome was " + string(given) + ", but " + stands, stands
	case same && (u.stated == "" || u.unclear):
		return "NO NEW PRIORITY, " + stands, stands
	case same:
		return "PRIORITY UNCHANGED at " + now, stands
	case outranks(after, before):
		return "UPGRADED from " + was.Code + " to " + now, ""
	case outranks(before, after):
		return "DOWNGRADED from " + was.Code + " to " + now, ""
	}
	return "PRIORITY " + now, ""
}

// completedPlan tells of a plan whose status says that nothing more is needed, where its outcome does not.
func (c *toV3) completedPlan(stated mappings.Category) {
	const rule = "outcome"
	if outranks(stated, "C5") {
		c.Note(rule, narrate.Caution, "The plan is marked completed, which means no further action, but its category is "+string(stated)+".")
	}
	if stated != "" {
		return
	}
	const completed, shortQuote, longQuote = "CHECK: the plan is marked completed, but no category was given", 36, 400
	text, short, d := completed, "CHECK: no category was given", c.r.Disposition
	// Words about an older version could read as a stand-down of this one.
	if said := words.OneLine(cmp.Or(d.Display, d.Text, c.r.Case.Summary, d.Code)); said != "" && !c.history().Unseen {
		// They go whole or not at all, since a beginning can say the opposite of its end.
		if text += `: "` + said + `"`; len(said) <= shortQuote {
			short += `: "` + said + `"`
		} else if len(said) > longQuote {
			text = words.Join(" It says ", completed+". Read the triage report.", quoted(callsForAmbulance(said)))
		}
	}
	c.lead(rule, checkOrder, strings.TrimSuffix(text, ".")+".", short+".")
}
