package bars

import (
	"slices"
	"testing"
)

func TestEntryOrderDoesNotChooseTheCarePlan(t *testing.T) {
	for name, spoil := range map[string][2]string{
		"withdrawn": {"status", "revoked"},
		"completed": {"status", "completed"},
		"older":     {"meta.lastUpdated", Stamp(minute(-5))},
		"elsewhere": {"encounter.reference", "urn:uuid:unknown"},
	} {
		m := referral(t)
		want := fullURL(m.CarePlan())
		other := m.CarePlan().Parent().Clone()
		other.Set("fullUrl", entryURL+"00")
		other.Child("resource").Set(spoil[0], spoil[1])
		m.Bundle.Append(other)
		remove(m.ServiceRequest, "basedOn")
		for range 2 {
			slices.Reverse(m.Bundle.Children)
			if got := fullURL(wire(m.Bundle).CarePlan()); got != want {
				t.Errorf("beside a plan that is %s: got %s", name, got)
			}
		}
	}
}

func TestEchoedRequestID(t *testing.T) {
	const ours, other = "CCCCCCCC-2222-4222-8222-222222222222", "urn:uuid:" + requestID
	for _, c := range []struct {
		identifiers [][2]string // use and value
		want        string
	}{
		{nil, ""},
		{[][2]string{{"", "urn:uuid:" + correlationID}}, ours},
		{[][2]string{{"old", other}, {"official", "URN:UUID:" + ours}}, ours},
		{[][2]string{{"", "urn:uuid:" + correlationID}, {"", "urn:uuid:" + ours}}, ours},
		{[][2]string{{"", "urn:uuid:" + ours}, {"", other}}, ""},
		{[][2]string{{"old", other}, {"", "urn:uuid:7"}, {"", ours}}, ""},
	} {
		m := referral(t, "REQ-1", other) // of another system
		for _, id := range c.identifiers {
			e := m.ServiceRequest.Add("identifier")
			e.AddValue("use", id[0])
			e.AddValue("system", "urn:ietf:rfc:3986")
			e.AddValue("value", id[1])
		}
		if got := m.EchoedRequestID(); got != c.want {
			t.Errorf("%v: got %q, want %q", c.identifiers, got, c.want)
		}
	}
}
