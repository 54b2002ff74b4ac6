package uec

import (
	"cmp"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/mappings"
)

const defaultBreach = 20 * time.Minute

// responseTimes are the national standards for nine calls in ten, by ARP level.
var responseTimes = map[int]time.Duration{1: 15 * time.Minute, 2: 40 * time.Minute, 3: 2 * time.Hour, 4: 3 * time.Hour}

// dispatchTime is when the ambulance is due. BaRS has no field for it, so it is
// worked out from the category and the clock start, unless one no later came from STU3 as text.
func (t *translation) dispatchTime(category mappings.Category) {
	const rule = "uec-times"
	if category == "C5" {
		return // no ambulance is to be sent
	}
	period := t.out.referral.Add("occurrencePeriod")
	start, ok := t.time(t.out.referral.Child("authoredOn"))
	if !ok {
		start = t.Sent
	}
	due, stated := start.Add(responseTimes[min(category.Level(), 4)]), (*fhir.Element)(nil)
	for _, e := range t.in.plan.All("activity.outcomeCodeableConcept.text") {
		if text, ok := strings.CutPrefix(e.Value, dispatchDue); ok && stated == nil {
			if when, err := time.ParseInLocation(dueLayout, text, t.Zone); err == nil && !when.After(due) {
				due, stated = when, e
			}
		}
	}
	t.derive(rule, period.AddValue("end", instant(due)), stated)
	t.startPeriod(period)
}

// breachTime is when the validation is due.
func (t *translation) breachTime(to, from *fhir.Element) {
	const rule = "uec-times"
	if t.copyChildren(rule, to, from); to.Child("end") == nil && t.Breach.IsZero() {
		t.Warn(finding.Missing, t.in.request, "there is no usable breach time for the validation")
		if t.pivot {
			return // the next format needs none
		}
		t.Note(rule, narrate.Caution, narrate.OwnBreachTime)
	}
	t.ensure(rule, to, "end", instant(cmp.Or(t.Breach, t.Sent.Add(defaultBreach))))
	t.startPeriod(to)
}

// startPeriod starts a period when the message was sent, or at its end if that is earlier.
func (t *translation) startPeriod(period *fhir.Element) {
	const rule = "uec-times"
	if period.Child("start") != nil {
		return
	}
	start := instant(t.Sent)
	if end, ok := t.time(period.Child("end")); !ok || end.Before(t.Sent) {
		start = period.Get("end")
	}
	t.Supply(rule, narrate.Derived, period.AddValue("start", start))
}
