package call

import (
	"cmp"
	"slices"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// category returns the ARP category of an HL7 v3 priority, or "" if it is in no table.
func (s *Site) category(priority string) mappings.Category {
	_, category := s.Mapping.Tables.Priority(priority)
	return category
}

// level is 1 for the most urgent priority. An unclear one has the default's level.
func (s *Site) level(priority string) int {
	return cmp.Or(s.category(priority), s.Mapping.Tables.DefaultCategory()).Level()
}

// outranks reports whether one priority is more urgent than another.
func (s *Site) outranks(a, b string) bool { return s.level(a) < s.level(b) }

// isEmergency is true of a priority that is plainly category 1 or 2.
func (s *Site) isEmergency(priority string) bool {
	level := s.category(priority).Level()
	return level == 1 || level == 2
}

// mostUrgent passes over "". Of equals it returns the first.
func (s *Site) mostUrgent(priorities ...string) (most string) {
	for _, p := range priorities {
		if p != "" && (most == "" || s.outranks(p, most)) {
			most = p
		}
	}
	return most
}

func (s *Site) defaultPriority() string {
	return s.Mapping.Tables.V3Priority(s.Mapping.Tables.DefaultCategory())
}

// MostUrgentFirst returns a copy of a request, with the priority that counts in the first place.
// Only that one is written as a priority.
func (s *Site) MostUrgentFirst(original *hl7v3.Request) *hl7v3.Request {
	r := new(*original)
	r.ExtraPriorities = slices.Clone(r.ExtraPriorities)
	for i, extra := range r.ExtraPriorities {
		if s.outranks(extra.Code, r.Priority.Code) {
			r.Priority, r.ExtraPriorities[i] = *extra, new(r.Priority)
		}
	}
	return r
}

// statesPriority is true if a request has a priority, and every one that it has is in the table.
func (s *Site) statesPriority(r *hl7v3.Request) bool {
	return s.category(r.Priority.Code) != "" &&
		!slices.ContainsFunc(r.ExtraPriorities, func(extra *hl7v3.Code) bool { return s.category(extra.Code) == "" })
}

// urgency returns the priority at which a request must be taken. earlier stands in for a priority
// that is left out, and may be "". One that is unclear rounds up.
func (s *Site) urgency(r *hl7v3.Request, earlier string) string {
	if s.statesPriority(r) {
		return r.Priority.Code
	}
	implied := s.Mapping.Tables.V3Priority(fhirmap.Implied(r, s.Mapping))
	if r.Priority.Code == "" && r.ExtraPriorities == nil && earlier != "" {
		return s.mostUrgent(earlier, implied)
	}
	return s.mostUrgent(earlier, implied, s.defaultPriority())
}

// inPlan returns the most urgent priority that a BaRS message's plan has a code for, or "".
func (s *Site) inPlan(m *bars.Message) (most string) {
	for _, code := range m.CarePlan().All("activity.outcomeCodeableConcept.coding.code") {
		most = s.mostUrgent(most, s.Mapping.Tables.V3Priority(s.category(code.Value)))
	}
	return most
}

// setPriority gives a request one priority. It returns a remark for each code of its own that nobody understood.
func (s *Site) setPriority(r *hl7v3.Request, priority string) (remarks []string) {
	for _, own := range append(r.ExtraPriorities, new(r.Priority)) {
		if *own != (hl7v3.Code{}) && s.category(own.Code) == "" {
			remarks = append(remarks, words.Labelled("Priority that is not understood", cmp.Or(own.Code, own.Display, own.Text)))
		}
	}
	r.Priority, r.ExtraPriorities = fhirmap.PriorityCode(priority), nil
	return remarks
}
