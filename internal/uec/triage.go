package uec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/mappings"
)

const (
	arp = "arp"

	planCategory        = "UEC Encounter Outcome"
	planOutcome         = "Ambulance disposition for validation"
	nextActivity        = "Ambulance Dispatch"
	dispatchDue         = narrate.OtherHeading + ": Ambulance dispatch is due by "
	dueLayout           = "15:04:05 MST on 2 Jan 2006" // it is read back, so it leaves nothing out
	presentingComplaint = "33962009"
)

var outcomeSystems = map[string]pair{
	"sg":    {nhs + "Id/pathways-sg-code", nhsCodes + "pathways-sg-codes"},
	"sd":    {nhs + "Id/pathways-sd-code", nhsCodes + "pathways-sd-codes"},
	"dx":    {nhs + "Id/pathways-dx-code", nhsCodes + "pathways-dx-codes"},
	arp:     {nhs + "Id/pathways-arp-code", nhsCodes + "arp-priority-codes"},
	"ampds": {nhs + "Id/ampds-code", nhsCodes + "ampds-dispatch-codes"},
}

// outcomeKind returns the key in outcomeSystems for any spelling of a system, or "".
func outcomeKind(system string) string {
	kind, rest, _ := strings.Cut(strings.TrimPrefix(fhirx.LastSegment(system), "pathways-"), "-")
	if _, ok := outcomeSystems[kind]; !ok || !oneOf(strings.TrimSuffix(rest, "s"), "code priority-code dispatch-code") {
		return ""
	}
	return kind
}

func (t *translation) outcome() *fhir.Element {
	return part(t.out.plan, "activity").Add("outcomeCodeableConcept")
}

func (t *translation) outcomeCodings() []*fhir.Element {
	return t.out.plan.All("activity.outcomeCodeableConcept.coding")
}

// copyPlan puts every outcome in one activity, which is where receivers look.
func (t *translation) copyPlan() {
	const rule = "uec-triage"
	from, to := t.in.plan, t.out.plan
	for _, activity := range from.All("activity") {
		if activity.Child("modifierExtension") == nil {
			t.copyNamed(rule, part(to, "activity"), activity, "outcomeCodeableConcept")
		}
	}
	t.copyChildren(rule, to, from)
	if status := fhirx.Token(from, "status"); status == "" {
		t.ensure(rule, to, "status", "active")
	}
	t.ensure(rule, to, "status", "unknown")
	t.ensure(rule, to, "intent", "plan")
	ensureReference(to, "subject", t.out.patient)
	_, encounter := t.sides(pair{"context", "encounter"})
	ensureReference(to, encounter, t.out.encounter)
}

// ignoreWording passes over the guide's fixed words, which say only what kind of message this is.
func (t *translation) ignoreWording(wording string, elements ...*fhir.Element) {
	for _, e := range elements {
		if strings.EqualFold(fhirx.Value(e), wording) {
			t.Ignore("uec-wording", e)
		}
	}
}

func (t *translation) triageToBaRS() {
	const rule = "uec-triage"
	from, referral := t.in.plan, t.in.referral
	t.ignoreWording(planCategory, from.All("category.text")...)
	t.ignoreWording(planOutcome, from.All("activity.outcomeCodeableConcept.text")...)
	for _, activity := range t.All("ProcedureRequest") {
		if fhirx.Token(activity, "status") == "active" && activity.Child("doNotPerform") == nil {
			t.ignoreWording(nextActivity, activity.Find("code.text"))
		}
	}
	for _, reference := range from.All("activity.reference") {
		if referral != nil && t.Resolve(reference) == referral {
			t.Ignore(structure, reference.Child("reference"))
		}
	}
	t.copyPlan()

	for _, coding := range referral.All("reasonCode.coding") {
		if kind, code := outcomeKind(coding.Get("system")), coding.Child("code"); kind != "" {
			to := t.addOutcome(kind, fhirx.Value(code), code)
			t.mapTo(rule, to.Child("system"), coding.Child("system"))
			if display := coding.Child("display"); to.Get("display") == "" || to.Get("display") == fhirx.Value(display) {
				t.mapTo(rule, to.Set("display", fhirx.Value(display)), display)
			}
		}
	}
	t.parameters()
	if description := referral.Child("description"); fhirx.Value(description) != "" {
		t.mapTo(rule, t.outcome().AddValue("text", description.Value), description)
	}

	t.putTime("uec-times", part(t.out.plan, "period"), "start", referral.Child("authoredOn"))
	if referral.Get("authoredOn") == t.out.plan.Get("period.start") {
		t.Ignore("uec-times", referral.Child("authoredOn"))
	}
	if end := cmp.Or(referral.Find("occurrencePeriod.end"), referral.Child("occurrenceDateTime")); fhirx.Value(end) != "" {
		t.Ignore("uec-times", referral.Find("occurrencePeriod.start"))
		due := fhirx.Value(end)
		if when, ok := t.time(end); ok {
			due = when.In(t.Zone).Format(dueLayout)
		}
		t.Link("uec-times", narrate.Narrative, t.outcome().AddValue("text", dispatchDue+due), end)
	}
}

// addOutcome returns the plan's coding for a code, which the guide has senders give twice.
func (t *translation) addOutcome(kind, code string, from *fhir.Element) *fhir.Element {
	const rule = "uec-triage"
	if kind == arp {
		code = t.category(code)
	}
	if code == "" || code != strings.Join(strings.Fields(code), " ") {
		return nil
	}
	system, codings := outcomeSystems[kind].r4, t.outcomeCodings()
	if i := slices.IndexFunc(codings, func(e *fhir.Element) bool { return e.Get("system") == system && e.Get("code") == code }); i >= 0 {
		return t.mapTo(rule, codings[i].Child("code"), from).Parent()
	}
	return t.mapTo(rule, fhirx.Coding(t.outcome().Add("coding"), system, code, ""), from).Parent()
}

// parameters reads the earlier examples' form: a parameter named SG, say, whose value is "code:description".
func (t *translation) parameters() {
	const rule = "uec-triage"
	for _, resource := range t.All("Parameters") {
		for _, parameter := range resource.All("parameter") {
			kind, from := fhirx.Token(parameter, "name"), codeOf(parameter.Choice("value"))
			if _, known := outcomeSystems[kind]; !known || parameter.Child("modifierExtension") != nil {
				continue
			}
			code, display, _ := strings.Cut(fhirx.Value(from), ":")
			if to := t.addOutcome(kind, strings.TrimSpace(code), from); to != nil {
				t.mapTo(rule, to.Child("system"), parameter.Child("name"))
				if display = strings.TrimSpace(display); to.Get("display") == "" || to.Get("display") == display {
					t.mapTo(rule, to.Set("display", display), from)
				} else if display != "" {
					t.mapTo(rule, t.outcome().AddValue("text", narrate.LeftoverHeading+": "+fhirx.Value(from)), from)
				}
			}
		}
	}
}

func (t *translation) triageFromBaRS(s stage, category mappings.Category) {
	plan, referral := t.out.plan, t.out.referral
	t.putTime("uec-times", referral, "authoredOn", t.in.plan.Find("period.start"), t.in.request.Child("authoredOn"))
	t.dispatchTime(category)

	plan.Set("category.text", planCategory)
	t.outcome().AddValue("text", planOutcome)
	t.copyPlan()
	if s.live() {
		t.settlePriority(func() mappings.Category { return category })
	}
	fhirx.Refer(plan.Child("activity"), "reference", referral)
	for _, coding := range t.outcomeCodings() {
		if outcomeKind(coding.Get("system")) != "" && fhirx.Token(plan, "status") == "active" {
			t.Supply("uec-triage", narrate.Derived, fhirx.AddConcept(referral, "reasonCode", coding.Get("system"), coding.Get("code"), coding.Get("display")))
		}
	}

	activity := t.add("ProcedureRequest", nil)
	activity.AddValue("status", "active")
	activity.AddValue("intent", "plan")
	activity.Set("code.text", nextActivity)
	fhirx.Refer(activity, "subject", t.out.patient)
	fhirx.Refer(activity, "context", t.out.encounter)
	fhirx.Refer(referral, "supportingInfo", activity)
}

// The chief concern is the presenting complaint.
func (t *translation) complaintToBaRS() {
	const rule = "uec-triage"
	concern := t.follow("Condition", t.in.referral.All("reasonReference")...)
	switch copied := t.made[concern]; {
	case concern == nil || fhirx.FindCoding(copied, "category.coding", presentingComplaint) != nil:
	case copied != nil:
		t.Supply(rule, narrate.Derived, fhirx.AddConcept(copied, "category", "http://snomed.info/sct", presentingComplaint, "Presenting complaint"))
	default:
		t.Known(rule, fhirx.FindCoding(concern, "category.coding", presentingComplaint))
		t.Note("uec-triage", narrate.Complaint, t.Statement(concern, "", "code"))
	}
}

func (t *translation) complaintFromBaRS() {
	for _, condition := range t.written("Condition") {
		if fhirx.FindCoding(condition, "category.coding", presentingComplaint) != nil {
			ensureReference(t.out.referral, "reasonReference", condition)
		}
	}
}
