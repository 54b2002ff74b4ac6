package fhirmap

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

const (
	secondDigits  = 14
	defaultBreach = 20 * time.Minute
)

func (c *conversion) now() hl7v3.Time {
	if c.Now.IsZero() {
		return exactly(time.Unix(0, 0))
	}
	return exactly(c.Now)
}

func exactly(t time.Time) hl7v3.Time {
	return hl7v3.Time{Instant: t.UTC().Truncate(time.Second), Digits: secondDigits}
}

// dateTime keeps the precision of a date. FHIR has no hours or minutes without seconds.
func dateTime(t hl7v3.Time) string {
	if t.Digits <= narrate.DayDigits {
		return t.Instant.Format(time.DateOnly[:t.Digits*3/2-2])
	}
	return instant(t)
}

func instant(t hl7v3.Time) string {
	return words.Join(".", t.Instant.Format("2006-01-02T15:04:05"), t.Fraction) + t.Instant.Format("-07:00")
}

// time takes the later reading of a time of sending, if the request was made when that hour came round again.
func (c *toBaRS) time(field *string) (hl7v3.Time, bool) {
	ofSending := field == &c.r.Time || field == &c.r.Case.End || slices.ContainsFunc(c.r.Authors, func(r *hl7v3.Role) bool { return field == &r.Time })
	if later, ok := c.secondReading(*field); c.late && ofSending && ok {
		return later, true
	}
	return c.clock.Parse(*field, c.pathOf(field))
}

// secondReading is false unless the clocks going back repeat a local time.
func (c *toBaRS) secondReading(text string) (hl7v3.Time, bool) {
	if c.History == nil {
		return hl7v3.Time{}, false
	}
	t, err := hl7v3.ParseTime(text, c.Zone)
	first := t.Instant.In(c.Zone)
	t.Instant = first.Add(time.Hour)
	return t, err == nil && t.Unclear && t.Instant.Hour() == first.Hour()
}

func (c *toBaRS) putTime(rule string, parent *fhir.Element, path string, field *string) bool {
	t, ok := c.time(field)
	if ok {
		c.mapTo(rule, parent.Set(path, dateTime(t)), field)
	}
	return ok
}

// putPeriod leaves an end that comes before its start to go as text, since FHIR forbids it.
func (c *toBaRS) putPeriod(rule string, parent *fhir.Element, name string, start, end *string, otherwise string) {
	until, ok := c.time(end)
	if !c.putTime(rule, parent, name+".start", start) {
		if t, err := hl7v3.ParseTime(otherwise, c.Zone); err == nil && ok && until.Instant.Before(t.Instant) {
			otherwise = dateTime(until)
		}
		c.book.Supply(rule, narrate.Defaulted, parent.Set(name+".start", otherwise))
	}
	if !ok {
		return
	}
	from, err := hl7v3.ParseTime(parent.Get(name+".start"), c.Zone)
	// A date and a time on that date cannot be put in order.
	alike := from.Digits == until.Digits || min(from.Digits, until.Digits) > narrate.DayDigits
	if err == nil && (until.Instant.Before(from.Instant) || !alike && until.Instant.Sub(from.Instant) < 48*time.Hour) {
		c.warn(finding.Time, c.pathOf(end), "the end is not clearly after the start; it travels as text")
		return
	}
	c.putTime(rule, parent, name+".end", end)
}

func (c *toBaRS) requestTime() hl7v3.Time {
	if later, ok := c.secondReading(c.r.Time); ok {
		first, _ := hl7v3.ParseTime(c.History.ClockStart, c.Zone)
		c.late = later.Instant.Add(-time.Hour).Before(cmp.Or(c.History.Sent, first.Instant))
	}
	const rule = "request-time"
	if t, ok := c.time(&c.r.Time); ok {
		c.mapTo(rule, c.bundle.AddValue("timestamp", instant(t)), &c.r.Time)
		return t
	}
	t, fate := c.now(), narrate.Defaulted
	for _, field := range []*string{&c.r.Case.Start, &c.r.Case.End} {
		if other, ok := c.time(field); ok {
			t, fate = other, narrate.Derived
		}
	}
	c.book.Supply(rule, fate, c.bundle.AddValue("timestamp", instant(t)))
	c.warn(finding.Time, at(v3Root+"/effectiveTime"), "the request has no usable time; that of the case, or else of its receipt, was taken")
	c.remark(rule, "The request had no usable time, so its clock start is an estimate.")
	return t
}

func (c *toBaRS) times() {
	c.clockStart = c.sent
	if c.History != nil {
		if first, err := hl7v3.ParseTime(c.History.ClockStart, c.Zone); err == nil {
			c.clockStart = instant(first)
		}
	}
	c.book.Supply("clock-start", narrate.Derived, c.plan.Set("period.start", c.clockStart))

	c.putPeriod("case-time", c.encounter, "period", &c.r.Case.Start, &c.r.Case.End, c.clockStart)
	c.tellCaseStart()

	if c.validation {
		start, end := c.now(), exactly(c.Breach)
		if c.Breach.IsZero() || c.Now.IsZero() {
			start, _ = hl7v3.ParseTime(c.sent, c.Zone)
		}
		if c.Breach.IsZero() {
			end = exactly(start.Instant.Add(defaultBreach))
			c.warn(finding.Missing, at("ServiceRequest.occurrencePeriod"), "no breach time is configured; 20 minutes was taken")
			c.remark("breach-time", narrate.OwnBreachTime)
		} else if end.Instant.Before(start.Instant) {
			start = end
		}
		c.book.Supply("breach-time", narrate.Derived, c.request.Set("occurrencePeriod.start", instant(start)))
		c.book.Supply("breach-time", narrate.Defaulted, c.request.Set("occurrencePeriod.end", instant(end)))
	}
}

// tellCaseStart keeps a long wait before the request from passing unseen. v3 has no clock start of its own.
func (c *toBaRS) tellCaseStart() {
	const usual = 10 * time.Minute
	opened, err := hl7v3.ParseTime(c.r.Case.Start, c.Zone)
	clock, _ := hl7v3.ParseTime(c.clockStart, c.Zone)
	if err == nil && opened.Digits > narrate.DayDigits && clock.Instant.Sub(opened.Instant) > usual {
		c.remark("clock-start", "The case was opened at "+c.clock.Say(opened.Instant, clock.Instant)+". The clock start, "+
			c.clock.Say(clock.Instant, clock.Instant)+", is only the time of the first request.")
	}
}

func (c *toV3) time(e *fhir.Element) (hl7v3.Time, bool) { return c.clock.Parse(fhirx.Value(e), e.Path) }

func (c *toV3) takeTime(rule string, field *string, e *fhir.Element) bool {
	t, ok := c.time(e)
	return ok && c.takeAs(rule, field, t.String(), e)
}

func (c *toV3) requestTime() {
	bundle := c.m.Bundle
	for _, e := range []*fhir.Element{bundle.Child("timestamp"), bundle.Find("meta.lastUpdated"), c.m.ServiceRequest.Child("authoredOn")} {
		if c.takeTime("request-time", &c.r.Time, e) {
			sent, _ := c.time(e)
			c.Sent = sent.Instant
			return
		}
	}
	c.Sent = c.now().Instant
	c.supply("request-time", narrate.Defaulted, &c.r.Time, c.now().String())
	c.warn(finding.Time, at("Bundle.timestamp"), "the message has no usable time; that of its receipt was taken")
}

// callTimes names the national time points, by the Encounter status that starts at each.
var callTimes = map[string]string{"planned": "BT answered", "arrived": "call connected (T0)", "in-progress": "call answered (T1)"}

// earliestTime is the first moment at which the case is known to have been open.
func (c *toV3) earliestTime() string {
	earliest, at := c.r.Time, c.Sent
	known := append(c.encounter.All("statusHistory.period.start"), c.plan.Find("period.start"), c.encounter.Find("period.end"))
	for _, e := range known {
		if t, err := hl7v3.ParseTime(fhirx.Value(e), c.Zone); err == nil && t.Digits > narrate.DayDigits && t.Instant.Before(at) {
			earliest, at = t.String(), t.Instant
		}
	}
	return earliest
}

func (c *toV3) times() {
	if !c.takeTime("case-time", &c.r.Case.Start, c.encounter.Find("period.start")) { // the template allows no null
		c.supply("case-time", narrate.Derived, &c.r.Case.Start, c.earliestTime())
	}
	c.takeTime("case-time", &c.r.Case.End, c.encounter.Find("period.end"))

	c.Note("clock-start", narrate.Start, words.After("Clock start (T5)", c.SayTime(c.plan.Find("period.start"))))
	var times []string
	add := func(label string, e *fhir.Element) { times = append(times, words.After(label, c.SayTime(e))) }
	for _, stage := range c.encounter.All("statusHistory") {
		if start := stage.Find("period.start"); fhirx.Value(start) != "" {
			status := c.Quote(stage.Child("status"))
			add(cmp.Or(callTimes[strings.ToLower(status)], status), start)
		}
	}
	for _, where := range c.encounter.All("location") {
		if c.m.Resolve(where.Child("location")) == c.incident && fhirx.Token(where, "status") == "active" {
			add("location confirmed (T2)", where.Find("period.start"))
		}
	}
	c.Note("clock-start", narrate.Record, words.Labelled("Times", words.Join("; ", times...)))
}
