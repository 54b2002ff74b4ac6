package bars

import (
	"slices"
	"testing"

	"github.com/itkbars/itkbars/internal/ids"
)

func TestAnswerToNewRequest(t *testing.T) {
	m := referral(t)
	before := string(m.Bundle.JSON())
	answer := accepted(m)
	sound(t, answer)
	equal(t, "input", string(m.Bundle.JSON()), before)
	equal(t, "second answer", string(accepted(m).Bundle.JSON()), string(answer.Bundle.JSON()))
	equal(t, "Bundle.id", answer.ID(), m.ID())
	equal(t, "header", string(answer.Header.JSON()), string(m.Header.JSON()))
	equal(t, "sender's Encounter", answer.SenderEncounter().Get("id"), "5e0d0000-0000-4000-8000-000000000003")
	equal(t, "reference", answer.CaseReference(), "EAST-7")
	for path, want := range map[string]string{
		"status": "planned", "class.code": "EMER", "subject.reference": entryURL + "05",
		"period.start":            "2026-03-02T09:01:00+00:00",
		"episodeOfCare.reference": "EpisodeOfCare/70000000-0000-4000-8000-000000000007",
	} {
		equal(t, path, answer.ReceiverEncounter().Get(path), want)
	}
	seen := map[string]bool{}
	for _, e := range answer.entries[1:] {
		seen[e.resource.Get("id")] = true
		equal(t, e.resource.ResourceType+" has a UUID", ids.IsUUID(e.resource.Get("id")), true)
	}
	equal(t, "distinct ids", len(seen), len(answer.entries)-1)
	if other := wire(m.Answer(Acceptance{Seed: "another case"})); other.ServiceRequestID() == answer.ServiceRequestID() {
		t.Error("two cases share a ServiceRequest id")
	}
}

func TestAnswerReplacesPlaceholders(t *testing.T) {
	m := referral(t, `"reference": "`+entryURL+`05"`, `"reference": "Patient/1"`,
		entryURL+"06", "https://west.example/Location/1")
	for _, e := range m.entries[1:] {
		e.resource.Set("id", "1")
	}
	slices.Reverse(m.Bundle.Children)
	answer := accepted(wire(m.Bundle))
	sound(t, answer)
	equal(t, "ServiceRequest id replaced", ids.IsUUID(answer.ServiceRequestID()), true)
	equal(t, "Patient id replaced", ids.IsUUID(answer.Patient().Get("id")), true)
	equal(t, "subject", answer.Resolve(answer.ServiceRequest.Child("subject")), answer.Patient())
}

func TestAnswerToUpdateKeepsIDs(t *testing.T) {
	first := accepted(referral(t))
	whole := wire(must(Exchange{Sent: referral(t), Answer: first}.Update(referral(t).Bundle, minute(2))))
	for name, update := range map[string]*Message{"with ids": whole, "without": referral(t, `"new"`, `"update"`)} {
		answer := wire(update.Answer(Acceptance{Seed: "later", Now: minute(3), Previous: first}))
		sound(t, answer)
		equal(t, name+": reference", answer.CaseReference(), "EAST-7")
		equal(t, name+": entries", len(answer.entries), len(first.entries))
		for i, e := range first.entries {
			equal(t, name+": "+e.resource.ResourceType, answer.entries[i].resource.Get("id"), e.resource.Get("id"))
		}
	}
}

func TestAnswerToUpdateUnderNewURLs(t *testing.T) {
	first := accepted(referral(t))
	update := referral(t, `"new"`, `"update"`, "urn:uuid:0000", "urn:uuid:ffff")
	answer := wire(update.Answer(Acceptance{Seed: "later", Previous: first}))
	sound(t, answer)
	equal(t, "ServiceRequest", answer.ServiceRequestID(), first.ServiceRequestID())
	equal(t, "Patient", answer.Patient().Get("id"), first.Patient().Get("id"))
}
