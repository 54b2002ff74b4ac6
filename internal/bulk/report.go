package bulk

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/mappings"
)

//go:embed report.html
var reportTemplate string

const (
	mostBars    = 20
	mostColumns = 130
)

// meanings explain the kinds of warning and refusal.
var meanings = map[string]string{
	finding.Malformed: "not well-formed XML or JSON", finding.Limit: "too large or too deep",
	finding.Ambiguous: "has two readings, or reuses an id", finding.Invalid: "breaks a rule of the standard",
	finding.Missing: "something required is absent", finding.Encoding: "characters were guessed or replaced",
	finding.Unsupported: "not a message that can be translated", finding.Unexpected: "content outside the standard",
	finding.UnknownCode: "a code that is in no table", finding.Priority: "the priority was not taken as sent",
	finding.Time: "an impossible or unclear time", finding.Location: "coordinates doubted or repaired",
	finding.NHSNumber: "a number that fails its check", finding.Contact: "no clear number to call",
	finding.Endpoint: "a service with no configured id", finding.History: "an update whose original was not found",
	unreadable: "a damaged or unreadable file",
}

type chart struct {
	Title, Help, Empty string
	Wide               bool
	Bars               []bar
	Hidden             int // labels beyond the bars
}

type bar struct {
	Label, Meaning, Share string
	Count                 int64
	Size                  float64 // percent of the largest
	Level                 int     // of a priority; zero for none
}

func newChart(title, help, empty string, counts Counts, total int64) chart {
	labels := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) })
	c := chart{Title: title, Help: help, Empty: empty, Hidden: max(len(labels)-mostBars, 0)}
	for _, label := range labels[:len(labels)-c.Hidden] {
		n := counts[label]
		c.Bars = append(c.Bars, bar{Label: label, Count: n, Share: share(n, total), Size: percent(n, counts[labels[0]])})
	}
	return c
}

func percent(n, total int64) float64 { return float64(n*1000/max(total, 1)) / 10 }

func share(n, total int64) string {
	if p := percent(n, total); p > 0 || n == 0 {
		return fmt.Sprintf("%.1f%%", p)
	}
	return "<0.1%"
}

func (c chart) explained() chart {
	for i := range c.Bars {
		c.Bars[i].Meaning = meanings[c.Bars[i].Label]
	}
	return c
}

// byUrgency sorts and colours by the last code of each label, and puts unknown codes last.
func (c chart) byUrgency(tables *mappings.Tables) chart {
	for i, b := range c.Bars {
		codes := strings.Split(b.Label, arrow)
		_, category := tables.Priority(codes[len(codes)-1])
		c.Bars[i].Level = category.Level()
	}
	slices.SortStableFunc(c.Bars, func(a, b bar) int { return cmp.Compare(cmp.Or(a.Level, 9), cmp.Or(b.Level, 9)) })
	return c
}

type timeline struct {
	Unit, First, Last     string
	Peak, Undated, Strays int64
	Columns               []bar
}

// newTimeline has a column for each day, or else month or year, with the empty ones.
func newTimeline(days Counts) timeline {
	t := timeline{Undated: days[noneLabel]}
	dates := slices.DeleteFunc(slices.Sorted(maps.Keys(days)), func(day string) bool { return day == noneLabel })
	if len(dates) == 0 {
		return t
	}
	dates, t.Strays = withoutStrays(dates, days)
	for _, unit := range []struct {
		name, layout, display string
		years, months, days   int
	}{{"day", time.DateOnly, "2 Jan 2006", 0, 0, 1}, {"month", "2006-01", "Jan 2006", 0, 1, 0}, {"year", "2006", "2006", 1, 0, 0}} {
		counts := Counts{}
		for _, day := range dates {
			counts[day[:len(unit.layout)]] += days[day]
		}
		t.Unit, t.Columns, t.Peak = unit.name, nil, slices.Max(slices.Collect(maps.Values(counts)))
		at, _ := time.Parse(unit.layout, dates[0][:len(unit.layout)])
		for ; at.Format(unit.layout) <= dates[len(dates)-1] && len(t.Columns) <= mostColumns; at = at.AddDate(unit.years, unit.months, unit.days) {
			n := counts[at.Format(unit.layout)]
			t.Columns = append(t.Columns, bar{Label: at.Format(unit.display), Count: n, Size: percent(n, t.Peak)})
		}
		if len(t.Columns) <= mostColumns {
			break
		}
	}
	t.First, t.Last = t.Columns[0].Label, t.Columns[len(t.Columns)-1].Label
	return t
}

// withoutStrays drops up to 1% of the messages at either end, if a gap of months
// parts them from the rest. A few wrong dates would otherwise flatten the chart.
func withoutStrays(dates []string, days Counts) (kept []string, strays int64) {
	before := make([]int64, len(dates)+1)
	for i, day := range dates {
		before[i+1] = before[i] + days[day]
	}
	total, from, to := before[len(dates)], 0, len(dates)
	for i := 1; i < to; i++ {
		if instant(dates[i]).Sub(instant(dates[i-1])) < 90*24*time.Hour {
			continue
		} else if before[i] <= total/100 {
			from = i
		} else if total-before[i] <= total/100 {
			to = i
		}
	}
	return dates[from:to], total - before[to] + before[from]
}

func (s *Summary) report(tables *mappings.Tables) ([]byte, error) {
	const nothing = "Nothing was converted."
	carried := newChart("Fields most often carried as text", "These have no field on the other side, so they reach the dispatcher in a note.",
		"Every value had a field of its own.", s.CarriedAsText, s.Converted)
	carried.Wide = true
	page := struct {
		*Summary
		Priorities, Findings []chart
		Timeline             timeline
	}{s, []chart{
		newChart("Priority before", "As the sender stated it.", nothing, s.PrioritiesBefore, s.Converted).byUrgency(tables),
		newChart("Priority after", "As it was written.", nothing, s.PrioritiesAfter, s.Converted).byUrgency(tables),
		newChart("What each became", "Check these against your clinical policy.", nothing, s.PriorityChanges, s.Converted).byUrgency(tables),
	}, []chart{
		newChart("Warnings by kind", "Messages that were converted with a warning.", "There were no warnings.", s.Warnings, s.Converted).explained(),
		newChart("Refusals by kind", "Each is listed with its reason in rejects.csv.", "Nothing was refused.", s.Refusals, s.Read).explained(),
		newChart("Unknown codes", "Add these to your mappings before going live.", "Every code was in the tables.", s.UnknownCodes, s.Converted),
		newChart("Formats", "What was read, and what was written.", nothing, s.Formats, s.Converted),
		carried,
	}, newTimeline(s.Days)}

	t, err := template.New("report").Funcs(template.FuncMap{"comma": humanize.Comma, "share": share}).Parse(reportTemplate)
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = t.Execute(&html, page)
	return html.Bytes(), err
}
