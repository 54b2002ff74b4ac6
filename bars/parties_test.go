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
