package hl7v3

import (
	"fmt"
	"regexp"
	"testing"
	"time"
	_ "time/tzdata"
)

// timestampPattern is that of the schema.
var timestampPattern = regexp.MustCompile(`^(\d{1,8}|(\d{9,14}|\d{14}\.\d+)([+-]\d{1,4})?)$`)

func london(t testing.TB) *time.Location {
	zone, err := time.LoadLocation("Europe/London")
	if err != nil {
		t.Fatal(err)
	}
	return zone
}

// In 2026 the clocks go forward at 01:00 on 29 March, and back at 02:00 on 25 October.
var timeCases = []struct {
	in, out, utc string
	unclear      bool
}{
	{"2026", "2026", "2026-01-01T00:00:00Z", false},
	{"202607", "202607", "2026-06-30T23:00:00Z", false},
	{"20240229", "20240229", "2024-02-29T00:00:00Z", false},
	{"18400101", "18400101", "1840-01-01T00:01:00Z", false},
	{"2026071409", "2026071409+0100", "2026-07-14T08:00:00Z", false},
	{"202601140930", "202601140930+0000", "2026-01-14T09:30:00Z", false},
	{" 20260714093015\n", "20260714093015+0100", "2026-07-14T08:30:15Z", false},
	{"20260114093015+0100", "20260114093015+0100", "2026-01-14T08:30:15Z", false},
	{"20260114093015+01", "20260114093015+0100", "2026-01-14T08:30:15Z", false},
	{"20260114093015+1", "20260114093015+0100", "2026-01-14T08:30:15Z", false},
	{"202607140930+00", "202607140930+0000", "2026-07-14T09:30:00Z", false},
	{"20260714093015+0000", "20260714093015+0000", "2026-07-14T09:30:15Z", false},
	{"20260714093015-0330", "20260714093015-0330", "2026-07-14T13:00:15Z", false},
	{"20260714093015-0030", "20260714093015-0030", "2026-07-14T10:00:15Z", false},
	{"20260714093015.120+0100", "20260714093015.120+0100", "2026-07-14T08:30:15.12Z", false},
	{"20260114093015.1234567891", "20260114093015.1234567891+0000", "2026-01-14T09:30:15.123456789Z", false},
	{"20260714093015Z", "20260714093015+0000", "2026-07-14T09:30:15Z", false},
	{"20260714093015+01:00", "20260714093015+0100", "2026-07-14T08:30:15Z", false},
	{"19540702+0100", "19540702", "1954-07-01T23:00:00Z", false},
	{"2026-07", "202607", "2026-06-30T23:00:00Z", false},
	{"2026-01-14", "20260114", "2026-01-14T00:00:00Z", false},
	{"2026-07-14T09:30:15.5Z", "20260714093015.5+0000", "2026-07-14T09:30:15.5Z", false},
	{"2026-07-14T09:30:15-05:00", "20260714093015-0500", "2026-07-14T14:30:15Z", false},
	{"2026-07-14 09:30", "202607140930+0100", "2026-07-14T08:30:00Z", false},
	{"Tue Jul 14 09:30:15 BST 2026", "20260714093015+0100", "2026-07-14T08:30:15Z", false},
	{"Wed Jan 14 09:30:15 GMT 2026", "20260114093015+0000", "2026-01-14T09:30:15Z", false},
	{"Tue Jul 14 09:30:15 UTC 2026", "20260714093015+0000", "2026-07-14T09:30:15Z", false},

	{"20260329005959", "20260329005959+0000", "2026-03-29T00:59:59Z", false},
	{"20260329010000", "20260329010000+0100", "2026-03-29T00:00:00Z", true},
	{"20260329015959", "20260329015959+0100", "2026-03-29T00:59:59Z", true},
	{"20260329020000", "20260329020000+0100", "2026-03-29T01:00:00Z", false},
	{"20261025005959", "20261025005959+0100", "2026-10-24T23:59:59Z", false},
	{"20261025010000", "20261025010000+0100", "2026-10-25T00:00:00Z", true},
	{"20261025015959", "20261025015959+0100", "2026-10-25T00:59:59Z", true},
	{"20261025020000", "20261025020000+0000", "2026-10-25T02:00:00Z", false},
	{"20261025013000+0000", "20261025013000+0000", "2026-10-25T01:30:00Z", false},
}

func TestParseTime(t *testing.T) {
	zone := london(t)
	for _, c := range timeCases {
		got, err := ParseTime(c.in, zone)
		if utc := got.Instant.UTC().Format(time.RFC3339Nano); err != nil || got.String() != c.out || utc != c.utc || got.Unclear != c.unclear {
			t.Errorf("%q: got %v at %s, unclear %t, %v; want %+v", c.in, got, utc, got.Unclear, err, c)
		}
	}
}

func TestImpossibleTimes(t *testing.T) {
	for _, s := range []string{
		"", "noon", "26", "20261", "0000", "202621121305", "202612129305", "20260229", "20260431", "202601142400",
		"20260114093060", "202601140930.5", "20260114093015.", "2026011409301500", "20260114093015+", "20260114093015+0160",
		"20260114093015+1500", "20260114093015+00100", "14/01/2026", "Tue Jul 14 09:30:15 IST 2026",
	} {
		if got, err := ParseTime(s, time.UTC); err == nil {
			t.Errorf("%q was read as %v", s, got)
		}
	}
}

func FuzzParseTime(f *testing.F) {
	for _, c := range timeCases {
		f.Add(c.in)
	}
	zone := london(f)
	f.Fuzz(func(t *testing.T, s string) {
		if isTimestamp(s) != timestampPattern.MatchString(s) {
			t.Fatalf("isTimestamp(%q) differs from the schema", s)
		}
		if written := schemaTime(s); written != "" && !timestampPattern.MatchString(written) {
			t.Fatalf("%q is written as %q, which the schema refuses", s, written)
		}
		first, err := ParseTime(s, zone)
		if err != nil {
			return
		}
		for _, respelt := range []string{first.String(), schemaTime(s)} {
			again, err := ParseTime(respelt, zone)
			if err != nil || !timestampPattern.MatchString(respelt) || !again.Instant.Equal(first.Instant) || again.String() != first.String() {
				t.Fatalf("%q is %v, but %q is %v (%v)", s, first.Instant, respelt, again.Instant, err)
			}
		}
	})
}

func TestWallClockAgreesWithTheStandardLibrary(t *testing.T) {
	for _, whole := range []string{"20240229235959", "20230131000000", "00010101010101"} {
		for at := 0; at < len(whole); at += 2 {
			for n := range 100 {
				digits := fmt.Sprintf("%s%02d%s", whole[:at], n, whole[at+2:])
				for length := 4; length <= len(digits); length += 2 {
					want, err := time.Parse("20060102150405"[:length], digits[:length])
					if got, possible := wallClock(digits[:length]); possible != (err == nil && want.Year() > 0) || possible && !got.Equal(want) {
						t.Fatalf("%s: got %v, %v", digits[:length], got, possible)
					}
				}
			}
		}
	}
}
