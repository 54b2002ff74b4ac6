package hl7v3

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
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
	if !isOID(digits) || offset != "" && (len(digits) <= 8 || !isDigits(offset[1:])) {
		digits, offset = splitOffset(compactTime(s))
	}
	digits, fraction, hasFraction := strings.Cut(digits, ".")
	if !isDigits(digits) || len(digits) < 4 || len(digits) > 14 || len(digits)%2 == 1 ||
		hasFraction && (len(digits) < 14 || !isDigits(fraction)) {
		return Time{}, errTime
	}
	wall, err := time.Parse("20060102150405"[:len(digits)], digits)
	if err != nil || wall.Year() == 0 {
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

func splitOffset(s string) (digits, offset string) {
	if i := strings.IndexAny(s, "+-"); i >= 0 {
		return s[:i], s[i:]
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
	// FHIR's usual form is worth taking without the pattern.
	if n := len(s); n >= len("2006-01-02T15:04:05+07:00") && s[4] == '-' && s[7] == '-' && s[10] == 'T' && s[13] == ':' && s[16] == ':' && s[n-3] == ':' {
		clock, fraction, hours := s[:4]+s[5:7]+s[8:10]+s[11:13]+s[14:16]+s[17:19], s[19:n-6], s[n-5:n-3]+s[n-2:]
		if isDigits(clock) && isDigits(hours) && (s[n-6] == '+' || s[n-6] == '-') && (fraction == "" || fraction[0] == '.' && isDigits(fraction[1:])) {
			return clock + fraction + s[n-6:n-5] + hours
		}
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
