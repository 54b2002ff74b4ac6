package narrate

import (
	"slices"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
)

// DayDigits is the precision of a date with no time of day.
const DayDigits = 8

// London is the zone of a time that has no offset, unless a site says otherwise.
var London = sync.OnceValue(func() *time.Location {
	zone, err := time.LoadLocation("Europe/London")
	if err != nil {
		panic(err)
	}
	return zone
})

// A Clock reads the times in a message.
type Clock struct {
	Zone     *time.Location
	Warnings *finding.List
}

// Parse reads a time in either standard's spelling, and warns of one that is impossible or unclear.
func (c Clock) Parse(text string, path func() string) (hl7v3.Time, bool) {
	if text == "" {
		return hl7v3.Time{}, false
	}
	t, err := hl7v3.ParseTime(text, c.Zone)
	if err != nil {
		c.Warnings.Add(finding.Time, path, "not a possible date or time; it travels as text")
	} else if t.Unclear {
		c.Warnings.Add(finding.Time, path, "a change of the clocks repeats or skips this local time; the earlier instant was taken")
	}
	return t, err == nil
}

// SayTime takes a time, and writes it as a dispatcher would: in local time, with the date only if
// it is not that of the request.
func (n *Narrator[T]) SayTime(e *fhir.Element) string {
	text := n.Quote(e)
	t, ok := n.Clock.Parse(text, e.Path)
	switch {
	case !ok || t.Digits < DayDigits:
		return text
	case t.Digits == DayDigits:
		return t.Instant.Format("2 Jan 2006")
	}
	return n.Clock.Say(t.Instant, n.Sent)
}

// Say writes an instant for someone who reads it on the day of another.
func (c Clock) Say(instant, today time.Time) string {
	local := instant.In(c.Zone)
	clock := strings.TrimSuffix(local.Format(time.TimeOnly), ":00")
	if today = today.In(c.Zone); local.YearDay() != today.YearDay() || local.Year() != today.Year() {
		return clock + " on " + local.Format("2 Jan 2006")
	}
	return clock
}

var recordingTimes = strings.Fields("start sent authored authoredOn effectiveDateTime issued recordedDate dateAsserted dateTime created")

// IsRecordingTime is true of one that says when something was noted. That is no news if it is the time of the request.
func IsRecordingTime(e *fhir.Element) bool { return slices.Contains(recordingTimes, e.Name) }

// isRequestTime reports whether a time is, to the second, that of the request.
func (s *Source) isRequestTime(e *fhir.Element) bool {
	t, err := hl7v3.ParseTime(fhirx.Value(e), s.Clock.Zone)
	return err == nil && t.Digits > DayDigits && t.Instant.Unix() == s.Sent.Unix()
}
