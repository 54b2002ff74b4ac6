package e2e

import (
	"testing"

	"github.com/itkbars/itkbars/hl7v3"
)

func TestTwoPatientsUnderOneCaseIDAreTwoCalls(t *testing.T) {
	t.Parallel()
	s, first := newClockedSite(t), separateCall("G2")
	first.Patient.IDs = []*hl7v3.ID{{Root: hl7v3.OIDLocalPerson, Extension: "A", Authority: "Y99001"}}
	s.send(first, "CAS01").wantReference("CAS-0001")
	second := nextVersion(first, "R2")
	second.Replaces, second.Patient.IDs, second.Patient.BirthTime = "", first.Patient.IDs, "20010101"
	equal(t, "answer", s.send(second, "RYD").status, 200)
	s.passBreach("CAS-0001")
	begins(t, s.lastTold(first.CaseReference()).Complaint(), "VALIDATION NOT COMPLETED")
	equal(t, "born", s.lastTold(first.CaseReference()).Patient.BirthTime, first.Patient.BirthTime)
}

func TestRefusedVersionAtTheSamePriorityStopsAStandDown(t *testing.T) {
	t.Parallel()
	for name, edit := range map[string]func(first, r *hl7v3.Request){
		"under the same id":                   func(first, r *hl7v3.Request) { r.ID, r.Replaces = first.ID, "" },
		"with a lost link and an older clock": func(_, r *hl7v3.Request) { r.Replaces, r.Time = newRequest().ID, "20200101000000+0000" },
	} {
		inParallel(t, name, func(t *testing.T) {
			s := newClockedSite(t)
			first, held := s.startValidation("G2")
			r := nextVersion(first, "G2")
			r.Notes = []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: "Now much worse"}}
			edit(first, r)
			equal(t, "answer", s.send(r, "CAS01").status, 500)
			s.refer(outcomeFrom(t, held, "C5").Bundle).resource()
			s.wantDoubted(first.CaseReference(), "G2")
		})
	}
}

func TestSceneFlagSetAgainKeepsItsReason(t *testing.T) {
	t.Parallel()
	s, first := newClockedSite(t), separateCall("R2")
	first.Flags.SceneSafe = hl7v3.No
	first.Notes = append(first.Notes, &hl7v3.Note{Kind: hl7v3.NoteOther, Text: "Man with a knife"})
	s.send(first, "RX9").wantReference("CAD-0001")
	r := nextVersion(first, "R2")
	r.Flags.SceneSafe, r.Notes = hl7v3.No, first.Notes[:1]
	equal(t, "answer", s.send(r, "RX9").status, 200)
	contains(t, notesOf(s.lastTold(first.CaseReference())), "reported earlier", "man with a knife")
}
