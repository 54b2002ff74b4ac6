package hl7v3

import (
	"slices"
	"time"

	"github.com/itkbars/itkbars/internal/finding"
)

// Validate reports what the standard requires and the request lacks, and times
// that cannot be. It is no schema check: it accepts any order and stale names.
func Validate(r *Request) []Finding {
	var faults []Finding
	need := func(present bool, path, message string) {
		if !present {
			faults = append(faults, finding.New(finding.Missing, "/AmbulanceRequest/"+path, message))
		}
	}
	const encounter = "pertinentInformation5/pertinentEncounterEvent/"
	need(r.Stage.Code == StageInterim || r.Stage.Code == StageFinal, "code", "the request is neither interim nor final")
	need(schemaTime(r.Time) != "", "effectiveTime", "the request has no time that can be read")
	need(isUUID(r.ID), "id", "the request id is not a UUID")
	need(r.Replaces == "" || isUUID(r.Replaces), "replacementOf", "the replaced request's id is not a UUID")
	need(r.AuthorODS() != "", "author", "no author has an ODS code")
	need(r.RecipientODS() != "", "informationRecipient", "no recipient has an ODS code")
	need(r.CaseID() != "", encounter+"id", "the case has no id")
	need(len(r.Location.IDs)+len(r.Location.Address.Parts) > 0 || r.Location.Name != "", encounter+"location", "there is no incident location")
	need(r.Patient.Identified(), encounter+"recordTarget", "the patient has no id; an unknown patient needs a local one")
	need(r.Priority.Code != "", "reason", "there is no priority")
	need(r.Priority.Code == "" || r.Priority.fits(), "reason", "the priority is not one word in a system that an OID names")

	times := []*string{&r.Time, &r.Case.Start, &r.Case.End, &r.Patient.BirthTime, &r.Permission.Start, &r.Permission.End}
	for _, author := range r.Authors {
		times = append(times, &author.Time)
	}
	for _, v := range r.Values() {
		if v.Field != nil && slices.Contains(times, v.Field) {
			if _, err := ParseTime(v.Text, time.UTC); err != nil {
				faults = append(faults, finding.New(finding.Time, v.Path(), err.Error()))
			}
		}
	}
	return faults
}
