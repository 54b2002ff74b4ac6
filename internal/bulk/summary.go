package bulk

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/mappings"
)

// A Summary is summary.json. Read is always Converted + Duplicate + Refused.
// Refusals counts refused messages, and the other Counts converted ones.
type Summary struct {
	Format    int   `json:"format"`
	Read      int64 `json:"read"`
	Converted int64 `json:"converted"`
	Duplicate int64 `json:"duplicate"`
	Refused   int64 `json:"refused"`
	Cases     int64 `json:"cases"`
	Joined    int64 `json:"joined"` // messages that continue a case
	Warned    int64 `json:"with_warnings"`

	TextLines int64 `json:"text_lines"` // lines of the sources that hold anything besides messages

	Shard          string `json:"shard,omitempty"`
	InputDigest    string `json:"input_digest"` // the same for every shard
	MappingsDigest string `json:"mappings_digest"`

	Formats          Counts `json:"formats"`
	PrioritiesBefore Counts `json:"priorities_before"`
	PrioritiesAfter  Counts `json:"priorities_after"`
	PriorityChanges  Counts `json:"priority_changes"`
	Days             Counts `json:"days"`
	Warnings         Counts `json:"warnings"`
	UnknownCodes     Counts `json:"unknown_codes"`
	CarriedAsText    Counts `json:"carried_as_text"`
	Refusals         Counts `json:"refusals"`
}

// Counts are numbers of messages, by label.
type Counts map[string]int64

const (
	summaryFormat = 1
	mostLabels    = 1000 // in Counts whose labels come from messages
	otherLabel    = "(other)"
	noneLabel     = "(none)"
	arrow         = " → "
)

func newSummary(o Options) Summary {
	s := Summary{Format: summaryFormat, Shard: o.Shard.String(), MappingsDigest: o.Convert.Mapping.Tables.Digest()}
	for _, c := range []*Counts{&s.Formats, &s.PrioritiesBefore, &s.PrioritiesAfter, &s.PriorityChanges, &s.Days,
		&s.Warnings, &s.UnknownCodes, &s.CarriedAsText, &s.Refusals} {
		*c = Counts{}
	}
	return s
}

// JSON returns the summary as an indented document.
func (s *Summary) JSON() []byte {
	data, _ := json.MarshalIndent(s, "", "  ") // numbers and strings cannot fail
	return append(data, '\n')
}

func (c Counts) add(labels ...string) {
	for _, label := range labels {
		if len(c) >= mostLabels && c[label] == 0 {
			label = otherLabel
		}
		c[label]++
	}
}

func (s *Summary) count(o outcome) {
	switch s.Read++; {
	case o.refusal.Kind != "":
		s.Refused++
		s.Refusals.add(o.refusal.Kind)
		return
	case o.duplicateOf != "":
		s.Duplicate++
		return
	}
	if s.Converted++; o.joined {
		s.Joined++
	} else {
		s.Cases++
	}
	if len(o.warnings) > 0 {
		s.Warned++
	}
	s.Formats.add(o.formats)
	s.PrioritiesBefore.add(o.before)
	s.PrioritiesAfter.add(o.after)
	s.PriorityChanges.add(o.before + arrow + o.after)
	s.Days[o.day]++
	s.Warnings.add(o.warnings...)
	s.UnknownCodes.add(o.unknownCodes...)
	s.CarriedAsText.add(o.carried...)
}

// observations are what the summary counts of a converted message. No list has repeats.
type observations struct {
	formats, before, after, day     string
	joined                          bool
	warnings, unknownCodes, carried []string
}

func observe(m *convert.Message, result *convert.Result, tables *mappings.Tables, sent time.Time, joined bool) observations {
	bundle := cmp.Or(m.Bundle, m.STU3)
	o := observations{
		formats: string(m.Format) + arrow + string(result.Format), day: noneLabel, joined: joined,
		before: priority(m.Request, bundle, tables), after: priority(result.Request, result.Bundle, tables),
	}
	if sent.Year() >= 2000 && sent.Year() < 2100 {
		o.day = sent.In(cmp.Or(london, time.UTC)).Format(time.DateOnly)
	}
	for _, w := range result.Ledger.Warnings {
		o.warnings = append(o.warnings, w.Kind)
	}
	for _, u := range result.Ledger.UnknownCodes {
		o.unknownCodes = append(o.unknownCodes, u.Table+": "+shorten(cmp.Or(u.Code, noneLabel), 40))
	}
	resources := bundle.All("entry")
	for _, path := range result.Ledger.Carried() {
		o.carried = append(o.carried, shorten(fieldOf(path, resources), 300))
	}
	for _, list := range []*[]string{&o.warnings, &o.unknownCodes, &o.carried} {
		slices.Sort(*list)
		*list = slices.Compact(*list)
	}
	return o
}

// shorten returns valid UTF-8, which a checkpoint can hold exactly, in memory of its own.
func shorten(text string, limit int) string {
	if len(text) > limit {
		text = text[:limit] + "…"
	}
	return strings.Clone(strings.ToValidUTF8(text, "\uFFFD"))
}

// priority returns a request's code, or the most urgent category that a bundle states.
func priority(r *hl7v3.Request, bundle *fhir.Element, tables *mappings.Tables) string {
	if r != nil {
		spelling, _ := tables.Priority(r.Priority.Code)
		return shorten(cmp.Or(spelling, r.Priority.Code, noneLabel), 40)
	}
	label, level := noneLabel, 0
	for _, coding := range bundle.All("entry.resource.activity.outcomeCodeableConcept.coding") {
		if !strings.Contains(strings.ToLower(coding.Get("system")), "arp-") {
			continue
		}
		code := coding.Get("code")
		if _, category := tables.Priority(code); category == "" && level == 0 {
			label = cmp.Or(code, label)
		} else if category != "" && (level == 0 || category.Level() < level) {
			label, level = string(category), category.Level()
		}
	}
	return shorten(label, 40)
}

// fieldOf makes a path the same in every message: it has no positions, and names a resource by its type.
func fieldOf(path string, entries []*fhir.Element) string {
	var field strings.Builder
	if rest, ok := strings.CutPrefix(path, "Bundle.entry["); ok {
		index, rest, _ := strings.Cut(rest, "].resource")
		if i, err := strconv.Atoi(index); err == nil && i < len(entries) && entries[i].Child("resource") != nil {
			field.WriteString(entries[i].Child("resource").ResourceType)
			path = rest
		}
	} else if _, rest, ok := strings.Cut(path, "/AmbulanceRequest/"); ok {
		path = rest
	}
	for path != "" {
		before, rest, _ := strings.Cut(path, "[")
		field.WriteString(before)
		_, path, _ = strings.Cut(rest, "]")
	}
	return field.String()
}
