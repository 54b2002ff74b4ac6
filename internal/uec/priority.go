package uec

import (
	"cmp"
	"slices"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/mappings"
)

// category spells a priority as an ARP code, if it is in the table.
func (t *translation) category(code string) string {
	_, category := t.Tables.Priority(code)
	return cmp.Or(string(category), code)
}

// urgency leaves the judgement of a BaRS bundle to fhirmap, which rounds up and
// weighs signs of a threat to life. With an error it returns the default category.
func (t *translation) urgency(bundle *fhir.Element) (mappings.Category, error) {
	request, _, err := fhirmap.ToV3(bundle, t.Options)
	if err != nil {
		return t.Tables.DefaultCategory(), err
	}
	_, category := t.Tables.Priority(request.Priority.Code)
	// HL7 v3 has no code of its own for C5, so that comes back as another category.
	codes := slices.DeleteFunc(t.in.plan.All("activity.outcomeCodeableConcept.coding"), func(e *fhir.Element) bool { return outcomeKind(e.Get("system")) != arp })
	if len(codes) == 1 && codes[0].Get("code") == "C5" && request.Priority.Code == t.Tables.V3Priority("C5") {
		category = "C5"
	}
	return cmp.Or(category, t.Tables.DefaultCategory()), nil
}

// settlePriority sees that the plan has an ARP category, and that a receiver
// who reads only the first one reads the most urgent.
func (t *translation) settlePriority(judge func() mappings.Category) {
	where := cmp.Or(t.in.plan, t.in.referral, t.in.request)
	stated := slices.DeleteFunc(t.outcomeCodings(), func(e *fhir.Element) bool { return outcomeKind(e.Get("system")) != arp })
	known := slices.DeleteFunc(slices.Clone(stated), func(e *fhir.Element) bool { return level(e) == 0 })
	slices.SortStableFunc(known, func(a, b *fhir.Element) int { return level(a) - level(b) })
	first := cmp.Or(known...)
	if first == nil || len(known) < len(stated) || len(t.All("CarePlan")) > 1 || fhirx.Token(t.out.plan, "status") != "active" {
		if category := judge(); first == nil || category.Level() < level(first) {
			_, system := t.sides(outcomeSystems[arp])
			first = t.outcome().Add("coding")
			t.Supply("priority-default", narrate.Defaulted, fhirx.Coding(first, system, string(category), category.Display()))
			t.Warn(finding.Priority, where, "there is no usable priority; "+string(category)+" was set")
			t.Note("priority-default", narrate.Caution, "NO USABLE PRIORITY WAS SENT. "+string(category)+" was set.")
		}
	}
	if slices.ContainsFunc(stated, func(e *fhir.Element) bool { return level(e) != level(first) }) {
		t.Warn(finding.Priority, where, "there is more than one priority; the most urgent comes first")
		moveToFront(first)
		moveToFront(first.Parent())
	}
}

func level(coding *fhir.Element) int { return mappings.Category(coding.Get("code")).Level() }

func moveToFront(e *fhir.Element) {
	siblings := e.Parent().Children
	copy(siblings[1:], siblings[:slices.Index(siblings, e)])
	siblings[0] = e
}

// cautionUrgency keeps a request for an ambulance from passing quietly as a routine Task.
func (t *translation) cautionUrgency(m *bars.Message, category mappings.Category) {
	if category.Level() <= 2 {
		t.Warn(finding.Priority, cmp.Or(t.in.plan, t.in.request), "the request counts as "+string(category)+", but validation is meant for low-acuity calls")
		t.Note("uec-urgency", narrate.Caution, "THIS CALL COUNTS AS "+string(category)+" ("+category.Display()+"). Do not let validation delay an ambulance.")
	}
	if !m.Validation {
		t.Warn(finding.Priority, t.in.request, "this asks for an ambulance, but is written as a request for validation")
		t.Note("uec-urgency", narrate.Caution, "THIS WAS SENT AS A REQUEST FOR AN AMBULANCE, not for validation.")
	}
}
