package bars

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/testkit"
)

func TestOfficialExamples(t *testing.T) {
	type reading struct {
		kind               Kind
		useCase, reference string
		report             Report
	}
	final := Report{Stage: Final, Status: "finished"}
	want := map[string]reading{
		"REFREQ04":   {NewRequest, "a6t1", "", Report{}},
		"REFREQ05":   {NewRequest, "a6t3", "", Report{}},
		"REFREQ8A":   {NewRequest, "a6t1", "", Report{}},
		"REFREQ8B":   {Update, "a6t1", "receiver1234", Report{}},
		"REFREQ8C":   {Update, "a6t1", "receiver1234", Report{}},
		"REFREQ8D":   {Update, "a6t1", "receiver1234", Report{}},
		"REFRESP02":  {Response, "a6t3", "reciever1234", Report{Rejection, "cancelled", "RRNA", "We have a paramedic but not available for 30 mins", ""}},
		"REFRESP03":  {Response, "a6t1", "reciever1234", Report{Stage: StatusUpdate, Status: "planned"}},
		"SERVREQ01":  {Cancellation, "a4t1", "", Report{}},
		"SERVREQ02":  {Cancellation, "a4t1", "", Report{}},
		"VALREQ01":   {NewRequest, "a4t1", "", Report{}},
		"VALREQ02":   {Update, "a4t1", "", Report{}},
		"VALRESP01":  {NewRequest, "a4t1", "receiver1234", Report{}}, // a synchronous answer
		"VALRESP01A": {Response, "a4t1", "receiver1234", Report{Stage: Interim, Status: "in-progress"}},
		"VALRESP01B": {Response, "a4t1", "receiver1234", final},
		"VALRESP02":  {Response, "a4t1", "receiver1234", final},
		"VALRESP03":  {Response, "a4t1", "receiver1234", Report{Stage: Final, Status: "finished", AmbulanceRequestID: "S2201240528"}},
		"VALRESP04":  {Response, "a4t1", "receiver1234", Report{Rejection, "cancelled", "FC", "We were unable to contact the patient", ""}},
		"VALRESP05":  {Response, "a4t2", "receiver1234", final},
	}
	for _, file := range testkit.Examples(t, "bars/examples/*.xml") {
		name := strings.TrimSuffix(filepath.Base(file), ".xml")
		m := official(t, name)
		for _, order := range []string{" as published", " reversed"} {
			equal(t, name+order, reading{m.Kind, m.UseCase, m.CaseReference(), m.Report()}, want[name])
			equal(t, name+order+": Check", m.Check(), nil)
			if m.Kind != Cancellation {
				equal(t, name+order+": sender's reference", m.SenderReference(), "sender1234")
			}
			slices.Reverse(m.Bundle.Children)
			m = wire(m.Bundle)
		}
	}
}

func TestOfficialChain(t *testing.T) {
	first := accepted(official(t, "REFREQ8A"))
	previous := first
	for _, name := range []string{"REFREQ8B", "REFREQ8C", "REFREQ8D"} {
		m := official(t, name)
		equal(t, name+" stamps", m.CheckStamps(previous), nil)
		previous = wire(m.Answer(Acceptance{Seed: name, Now: minute(2), Previous: previous}))
		sound(t, previous)
		equal(t, name+" id", previous.ServiceRequestID(), first.ServiceRequestID())
		equal(t, name+" reference", previous.CaseReference(), "EAST-7")
		equal(t, name+" Encounter", previous.ReceiverEncounter().Get("id"), first.ReceiverEncounter().Get("id"))
		equal(t, name+" Encounters", len(previous.Resources("Encounter")), 2)
	}
	equal(t, "the cancellation, with its older stamps", official(t, "SERVREQ01").CheckStamps(previous), nil)
	equal(t, "8B after 8D is stale", errors.Is(official(t, "REFREQ8B").CheckStamps(previous), Conflict), true)
}

func TestEverythingBuiltPassesTheIndependentChecker(t *testing.T) {
	built := map[string]*fhir.Element{
		"metadata":    capabilities.Statement(),
		"definitions": must(capabilities.Definitions(Context{ServiceID: capabilities.ServiceID})),
		"nothing":     Searchset(nil, minute(0)),
		"outcome":     Conflict.At("Bundle.meta", "is stale").Outcome(requestID),
	}
	for name, m := range map[string]*Message{"referral": referral(t), "validation": validation(t), "official": official(t, "REFREQ05")} {
		x := Exchange{Sent: m, Answer: accepted(m)}
		built[name+"-answer"] = x.Answer.Bundle
		built[name+"-update"] = must(x.Update(m.Bundle, minute(2)))
		built[name+"-cancel"] = must(x.Cancel("Not needed", minute(2)))
		built[name+"-status"] = must(x.Answer.Respond(StatusChange{Status: "in-progress", Now: minute(2)}))
		built[name+"-rejection"] = must(x.Answer.Respond(StatusChange{Status: "cancelled", Reason: "OTH", Text: "Flooded", Now: minute(2)}))
		built[name+"-search"] = Searchset([]*fhir.Element{x.Answer.ServiceRequest}, minute(2))
	}
	docs := map[string][]byte{}
	for name, resource := range built {
		docs[name+".json"] = resource.JSON()
		if !strings.Contains(name, "-") || strings.HasPrefix(name, "referral") {
			docs[name+".xml"] = resource.XML()
		}
	}
	testkit.CheckFHIR(t, docs)
}
