package console

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/store"
)

var noon = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)

func TestGuardLimitsFailuresButLocksNobodyOutFromElsewhere(t *testing.T) {
	g := newGuard()
	tried := func(at time.Time, address, name string) bool {
		_, tried := g.try(t.Context(), at, address, name, func() bool { return false })
		return tried
	}
	for i := range 6 {
		if got := tried(noon, "desk 1", "asha"); got != (i < 5) {
			t.Errorf("attempt %d at one name: tried is %v", i+1, got)
		}
	}
	if !tried(noon, "desk 2", "asha") || !tried(noon.Add(time.Minute), "desk 1", "asha") {
		t.Error("the limit must hold for one address and one minute")
	}
	for i := range 31 {
		if got := tried(noon, "desk 3", strings.Repeat("a", i)); got != (i < 30) {
			t.Errorf("attempt %d from one address: tried is %v", i+1, got)
		}
	}
	if tried(noon.Add(time.Hour), "desk 1", "asha"); len(g.failures) != 2 {
		t.Errorf("%d limits are kept, want only the last attempt's two", len(g.failures))
	}
}

func TestADateIsADayInTheUK(t *testing.T) {
	// The clocks go back on this day, so it has 25 hours.
	q, err := readQuery(url.Values{"from": {"2026-10-25"}, "to": {"2026-10-25"}})
	if from, until := q.From.UTC().Format(time.DateTime), q.Until.UTC().Format(time.DateTime); err != nil || from != "2026-10-24 23:00:00" || until != "2026-10-26 00:00:00" {
		t.Errorf("got %s to %s, %v", from, until, err)
	}
	for _, bad := range []url.Values{{"from": {"25/10/2026"}}, {"from": {"2026-10-26"}, "to": {"2026-10-25"}}} {
		if _, err := readQuery(bad); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

func TestOneFailureShowsInABusyChart(t *testing.T) {
	c := newChart(noon, []store.Bucket{{Start: noon}, {Start: noon.Add(chartStep), Delivered: 9000, Failed: 1}})
	if b := c.Bars[0]; len(c.Bars) != 1 || b.X != barPitch || b.FailedHeight < 4 || b.FailedY < 0 {
		t.Errorf("got %+v", c.Bars)
	}
}

func TestCallIsNeverSaferThanStated(t *testing.T) {
	for flag, want := range map[hl7v3.Flag]string{hl7v3.Yes: "Scene safe", hl7v3.No: "Scene NOT safe", hl7v3.Unknown: "Scene safety unknown", "maybe": "Scene safety unknown"} {
		if got := newDetails(&hl7v3.Request{Flags: hl7v3.Flags{SceneSafe: flag}}).Scene.Text; got != want {
			t.Errorf("%q is shown as %q", flag, got)
		}
	}
}

func TestCallGivesTheEmergencyNumberAndSomePlace(t *testing.T) {
	r := sample.Request()
	r.Informant.Telecoms[0].Use, r.Patient.Telecoms[0].Use = "MC", "H EC"
	r.Location.Address = hl7v3.Address{}
	if c := newDetails(r); c.Phone != "01134 960123" || c.Place != "UPRN 009990001234" {
		t.Errorf("got %q at %q", c.Phone, c.Place)
	}
}

func TestAFieldOutsideTheStandardIsAmongTheNotes(t *testing.T) {
	for extra, want := range map[string]bool{"": false, "<hazard>Knife at scene</hazard>": true} {
		m, err := convert.Read([]byte(strings.Replace(string(sample.Request().XML()), "</AmbulanceRequest>", extra+"</AmbulanceRequest>", 1)), convert.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		if notes := fmt.Sprint(newDetails(m.Request).Notes); strings.Contains(notes, "Knife at scene") != want || strings.Contains(notes, "Also received") != want {
			t.Errorf("with %q, got %s", extra, notes)
		}
	}
}

func TestAPlaceWithNoAddressShowsAllThatLocatesIt(t *testing.T) {
	key, grid := &hl7v3.Part{Kind: "addressKey", Value: "00999078"}, &hl7v3.Part{Kind: "additionalLocator", Value: "X429157Y433804"}
	uprn := []*hl7v3.ID{{Root: hl7v3.OIDUPRN, Extension: "009990001234"}}
	for want, l := range map[string]hl7v3.Location{
		"PAF key 00999078, UPRN 009990001234":         {Address: hl7v3.Address{Parts: []*hl7v3.Part{key}}, IDs: uprn},
		"Behind the shed, Coordinates X429157Y433804": {Address: hl7v3.Address{Parts: []*hl7v3.Part{grid}}, Name: "Behind the shed"},
	} {
		if got := newDetails(&hl7v3.Request{Location: l}).Place; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
