package bars

import (
	"errors"
	"strings"
	"testing"
)

func TestCheckRefuses(t *testing.T) {
	replace := func(old, new string) *Message { return referral(t, old, new) }
	edit := func(m *Message, change func(*Message)) *Message {
		change(m)
		return wire(m.Bundle)
	}
	without := func(resourceType string) *Message {
		return edit(referral(t), func(m *Message) { dropAll(m, resourceType) })
	}
	response := func() *Message {
		return wire(must(accepted(referral(t)).Respond(StatusChange{Status: "arrived", Now: minute(2)})))
	}
	for name, c := range map[string]struct {
		m    *Message
		want Problem
		path string
	}{
		"no versionId":     {replace(`"versionId": "1.0.0-beta", `, ""), BrokenRule, "meta.versionId"},
		"version 3":        {replace("1.0.0-beta", "3.0.0"), Unprocessable, "meta.versionId"},
		"a collection":     {replace(`"message"`, `"collection"`), BrokenRule, "Bundle.type"},
		"no Bundle.id":     {edit(referral(t), func(m *Message) { remove(m.Bundle, "id") }), BrokenRule, "Bundle.id"},
		"repeated fullUrl": {replace(entryURL+"11", entryURL+"05"), BrokenRule, "fullUrl"},
		"bad reason":       {replace(`"new"`, `"renew"`), BrokenRule, "reason"},
		"bad category":     {replace(`"referral"`, `"booking"`), BrokenRule, "category"},
		"unknown use case": {replace("a6t3", "a9t9"), BrokenRule, "category"},
		"other category":   {replace("a6t3", "a4t1"), BrokenRule, "category"},
		"no use case": {edit(referral(t), func(m *Message) {
			m.ServiceRequest.Child("category").Remove(m.ServiceRequest.All("category.coding")[1])
		}), BrokenRule, "category"},
		"new but revoked":   {edit(referral(t), func(m *Message) { m.ServiceRequest.Set("status", "revoked") }), BrokenRule, "reason"},
		"delete but active": {replace(`"new"`, `"delete"`), BrokenRule, "status"},
		"draft":             {edit(referral(t), func(m *Message) { m.ServiceRequest.Set("status", "draft") }), BrokenRule, "status"},
		"planned Encounter": {replace("triaged", "planned"), BrokenRule, "entry[2].resource.status"},
		"validation closed": {edit(validation(t), func(m *Message) { m.SenderEncounter().Set("status", "finished") }), BrokenRule, "status"},
		"no rank 1":         {replace(`"valuePositiveInt": 1`, `"valuePositiveInt": 2`), BrokenRule, "contact"},
		"two of rank 1":     {edit(referral(t), func(m *Message) { m.Patient().Append(m.Patient().Child("contact")) }), BrokenRule, "contact"},
		"other consent":     {replace("DRC", "RES"), BrokenRule, "category"},
		"no Consent":        {without("Consent"), BrokenRule, "entry"},
		"no Location":       {without("Location"), BrokenRule, "entry"},
		"no Encounter":      {without("Encounter"), BrokenRule, "entry"},
		"no CarePlan":       {without("CarePlan"), BrokenRule, "entry"},
		"no Patient":        {without("Patient"), BrokenRule, "entry"},
		"empty Location":    {edit(referral(t), func(m *Message) { remove(m.first("Location"), "address") }), BrokenRule, "entry"},
		"answers nothing":   {edit(response(), func(m *Message) { remove(m.Header, "response") }), BrokenRule, "response"},
		"odd status":        {edit(response(), func(m *Message) { m.ReceiverEncounter().Set("status", "onleave") }), BrokenRule, "status"},
	} {
		e, ok := errors.AsType[*Error](c.m.Check())
		if !ok || e.Problem != c.want || !strings.HasSuffix(e.Path, c.path) {
			t.Errorf("%s: got %v, want %v at %s", name, e, c.want, c.path)
		}
	}
}

func TestCheckAccepts(t *testing.T) {
	locatedBy := func(path, value string) func(*Message) {
		return func(m *Message) {
			remove(m.first("Location"), "address")
			m.first("Location").Set(path, value)
		}
	}
	for name, change := range map[string]func(*Message){
		"no NHS number":      func(m *Message) { remove(m.Patient(), "identifier", "name") },
		"no outcome yet":     func(m *Message) { remove(m.CarePlan(), "activity") },
		"call still live":    func(m *Message) { m.SenderEncounter().Set("status", "in-progress") },
		"complete":           func(m *Message) { m.SenderEncounter().Set("status", "complete") },
		"completed CarePlan": func(m *Message) { m.CarePlan().Set("status", "completed") },
		"version 2":          func(m *Message) { m.Bundle.Set("meta.versionId", "2.0.0") },
		"extension alone":    locatedBy("extension.extension.valueString", "100000000001"),
		"position alone":     locatedBy("position.latitude", "53.8"),
	} {
		m := referral(t)
		change(m)
		if err := wire(m.Bundle).Check(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestCheckStamps(t *testing.T) {
	previous := accepted(referral(t))
	for stamp, stale := range map[string]bool{
		"2026-03-02T08:59:59.9999999Z": true,
		"2026-03-02T09:30:00+01:00":    true,
		"2026-03-02T10:00:00+01:00":    false,
		"2026-03-02T09:00:01Z":         false,
		"soon":                         false,
	} {
		m := referral(t)
		m.CarePlan().Set("meta.lastUpdated", stamp)
		equal(t, stamp, errors.Is(m.CheckStamps(previous), Conflict), stale)
	}
	m := wire(previous.Bundle)
	m.ReceiverEncounter().Set("meta.lastUpdated", createdStamp)
	equal(t, "an old copy of the receiver's Encounter", m.CheckStamps(previous), nil)
}
