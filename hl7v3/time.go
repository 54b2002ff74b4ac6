package hl7v3

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/ids"
)

// A Time is a point in time, with the precision and offset that it was written in.
type Time struct {
	// Instant is in the written offset, or else in the zone given to ParseTime.
	Instant time.Time
	// Digits counts those before any fraction: 4 for a year, 8 for a day, 14 for a second.
	Digits int
	// Fraction is the digits after the decimal point, as written.
	Fraction string
	// Unclear is set for a local time that a change of the clocks repeats or
	// skips. Instant is then the earlier of the two readings.
	Unclear bool
}

var errTime = errors.New("not a possible date or time")

// ParseTime reads an HL7 timestamp. It also takes ISO 8601, a Z for UTC, and
// Java's default format, all of which senders use. A time with no offset is in zone.
func ParseTime(s string, zone *time.Location) (Time, error) {
	s = strings.TrimSpace(s)
	digits, offset := splitOffset(s)
	if !isOID(digits) || offset != "" && (len(digits) <= 8 || !ids.IsDigits(offset[1:])) {
		digits, offset = splitOffset(compactTime(s))
	}
	digits, fraction, hasFraction := strings.Cut(digits, ".")
	if !ids.IsDigits(digits) || len(digits) < 4 || len(digits) > 14 || len(digits)%2 == 1 ||
		hasFraction && (len(digits) < 14 || !ids.IsDigits(fraction)) {
		return Time{}, errTime
	}
	wall, possible := wallClock(digits)
	if !possible {
		return Time{}, errTime
	}
	if hasFraction {
		nanoseconds, _ := strconv.Atoi((fraction + "00000000")[:9])
		wall = wall.Add(time.Duration(nanoseconds))
	}
	t := Time{Digits: len(digits), Fraction: fraction}
	if offset == "" {
		t.Instant, t.Unclear = inZone(wall, zone)
		return t, nil
	}
	seconds, ok := offsetSeconds(offset)
	if !ok {
		return Time{}, errTime
	}
	t.Instant = atOffset(wall, seconds)
	return t, nil
}

// wallClock reads from 4 to 14 digits as if they were in UTC.
func wallClock(digits string) (_ time.Time, possible bool) {
	part := [7]int{2: 1, 3: 1} // the century, year, month, day, hour, minute and second
	for i := range len(digits) / 2 {
		part[i] = int(digits[2*i]-'0')*10 + int(digits[2*i+1]-'0')
	}
	year, month := 100*part[0]+part[1], time.Month(part[2])
	wall := time.Date(year, month, part[3], part[4], part[5], part[6], 0, time.UTC)
	// Date carries what is too large into the next field.
	_, keptMonth, keptDay := wall.Date()
	return wall, year > 0 && keptMonth == month && keptDay == part[3] && part[4] < 24 && part[5] < 60 && part[6] < 60
}

func splitOffset(s string) (digits, offset string) {
	for i := range len(s) {
		if s[i] == '+' || s[i] == '-' {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// offsetSeconds reads +h, +hh, +hmm and +hhmm.
func offsetSeconds(offset string) (seconds int, ok bool) {
	number, err := strconv.Atoi(offset)
	if len(offset) <= 3 {
		number *= 100
	}
	hours, minutes := number/100, number%100
	seconds = hours*3600 + minutes*60
	return seconds, err == nil && len(offset) <= 5 && max(minutes, -minutes) < 60 && max(seconds, -seconds) <= 14*3600
}

func atOffset(wall time.Time, seconds int) time.Time {
	return wall.Add(-time.Duration(seconds) * time.Second).In(time.FixedZone("", seconds))
}

// inZone tries the offsets in force a day before and a day after. Near a change
// of the clocks they differ, and both fit or neither does.
func inZone(wall time.Time, zone *time.Location) (instant time.Time, unclear bool) {
	offsetAt := func(t time.Time) int {
		_, seconds := t.In(zone).Zone()
		return seconds / 60 * 60 // local mean time, before 1848, has seconds
	}
	before, after := offsetAt(wall.Add(-24*time.Hour)), offsetAt(wall.Add(24*time.Hour))
	earlier, later := max(before, after), min(before, after)
	earlierFits, laterFits := offsetAt(atOffset(wall, earlier)) == earlier, offsetAt(atOffset(wall, later)) == later
	if laterFits && !earlierFits {
		return atOffset(wall, later), false
	}
	return atOffset(wall, earlier), before != after && earlierFits == laterFits
}

var (
	looseTime = regexp.MustCompile(`^(\d{4})-?(\d\d)(?:-?(\d\d)(?:[T ]?(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$`)
	javaZones = strings.NewReplacer(" GMT ", " +0000 ", " UTC ", " +0000 ", " BST ", " +0100 ")
)

// compactTime respells another form of time as HL7's, or returns "".
func compactTime(s string) string {
	if usual := compactUsualTime(s); usual != "" {
		return usual
	}
	part := looseTime.FindStringSubmatch(s)
	if part == nil {
		if t, err := time.Parse(time.RubyDate, javaZones.Replace(s)); err == nil {
			return t.Format("20060102150405-0700")
		}
		return ""
	}
	compact := strings.Join(part[1:7], "")
	if part[7] != "" {
		compact += "." + part[7]
	}
	if part[4] == "" {
		return compact // an offset means nothing on a date
	}
	return compact + strings.NewReplacer("Z", "+0000", ":", "").Replace(part[8])
}

// compactUsualTime takes FHIR's usual form without the pattern, or returns "".
func compactUsualTime(s string) string {
	const clockLength, offsetLength = len("2006-01-02T15:04:05"), len("+07:00")
	offset := "+00:00"
	s, isUTC := strings.CutSuffix(s, "Z")
	if !isUTC && len(s) > offsetLength {
		s, offset = s[:len(s)-offsetLength], s[len(s)-offsetLength:]
	}
	if len(s) < clockLength || s[4] != '-' || s[7] != '-' || s[10] != 'T' || s[13] != ':' || s[16] != ':' ||
		offset[0] != '+' && offset[0] != '-' || offset[3] != ':' {
		return ""
	}
	fraction := s[clockLength:]
	compact := s[:4] + s[5:7] + s[8:10] + s[11:13] + s[14:16] + s[17:] + offset[:3] + offset[4:]
	if ids.IsDigits(compact[:14]) && ids.IsDigits(compact[len(compact)-4:]) && (fraction == "" || fraction[0] == '.' && ids.IsDigits(fraction[1:])) {
		return compact
	}
	return ""
}

// String returns the time as HL7 writes it, with an offset once there are hours.
func (t Time) String() string {
	s := t.Instant.Format("20060102150405"[:t.Digits])
	if t.Fraction != "" {
		s += "." + t.Fraction
	}
	if t.Digits > 8 {
		s += t.Instant.Format("-0700")
	}
	return s
}
