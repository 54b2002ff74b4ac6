package fhirmap_test

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/sample"
)

// By PROJ, 368598 409257 on the National Grid is 53.57896 north and 2.47574 west.
const latitude, longitude = 53.57896, -2.47574

func located(locator string) *hl7v3.Request {
	r := sample.Request()
	r.Location = hl7v3.Location{Address: hl7v3.Address{Parts: []*hl7v3.Part{{Kind: "additionalLocator", Value: locator}}}}
	return r
}

func TestEveryCoordinateSpelling(t *testing.T) {
	for _, locator := range []string{
		"X368598Y409257", "X368598,Y409257", "368598,409257", "368598, 409257", "x368598 y409257", "X0368598Y0409257", "X368598.0Y409257.0",
		"+53.57896-2.47574", "+53.578960-002.475740/", "53.57896,-2.47574", "53.57896 -2.47574", "-2.47574+53.57896",
	} {
		bundle, ledger := toBaRS(t, located(locator), configured)
		position := resource(bundle, "Location").Child("position")
		north, _ := strconv.ParseFloat(position.Get("latitude"), 64)
		east, _ := strconv.ParseFloat(position.Get("longitude"), 64)
		if math.Abs(north-latitude) > 2e-5 || math.Abs(east-longitude) > 2e-5 || warned(ledger, finding.Location) != (locator[0] == '-') {
			t.Errorf("%s gave %v, %v; warnings %v", locator, north, east, ledger.Warnings)
		}
	}
}

func TestDoubtfulCoordinatesGoAsText(t *testing.T) {
	for _, locator := range []string{"X368Y409", "+38.265789-85.623415", "SD 68598 09257"} {
		bundle, ledger := toBaRS(t, located(locator), configured)
		if e := resource(bundle, "Location"); e.Child("position") != nil || e.Child("extension") != nil || !warned(ledger, finding.Location) {
			t.Errorf("%s was taken as a place", locator)
		}
		wantText(t, string(bundle.JSON()), "coordinates: "+locator)
	}
}

func TestOnlyARequestWithNoLocationIsRefused(t *testing.T) {
	for _, locator := range []string{"", "X0Y0"} {
		_, _, err := fhirmap.ToBaRS(located(locator), configured)
		if f, _ := errors.AsType[fhirmap.Finding](err); f.Kind != finding.Missing || !strings.HasSuffix(f.Path, "/location") {
			t.Errorf("%q: %v", locator, err)
		}
	}
	bundle := referral(t)
	bundle.Remove(resource(bundle, "Location").Parent())
	if _, _, err := fhirmap.ToV3(bundle, configured); err == nil || !strings.Contains(err.Error(), "no incident location") {
		t.Errorf("got %v", err)
	}
}

func locators(pairs ...string) string {
	var inner []string
	for i := 0; i < len(pairs); i += 2 {
		inner = append(inner, fmt.Sprintf(`{"url":%q,"valueString":%q}`, pairs[i], pairs[i+1]))
	}
	return `"extension":[{"url":"https://fhir.nhs.uk/StructureDefinition/LocationExtension","extension":[` + strings.Join(inner, ",") + `]}]`
}

func TestLocationToV3(t *testing.T) {
	const here, swapped = `"position":{"latitude":53.578960,"longitude":-2.4757443}`, `"position":{"longitude":53.578960,"latitude":-2.4757443}`
	grid := locators("Eastings", "368598", "Northings", "409257")
	for name, c := range map[string]struct {
		members, want, note string
		warning             bool
	}{
		"grid":             {members: grid, want: "X368598Y409257"},
		"position":         {members: here, want: "X368598Y409257"},
		"both":             {members: grid + "," + here, want: "X368598Y409257"},
		"swapped":          {members: swapped, want: "X368598Y409257", warning: true},
		"implausible grid": {members: locators("eastings", "0.368598", "northings", "0.409257") + "," + here, want: "X368598Y409257", warning: true},
		"two places":       {members: locators("eastings", "430280", "northings", "433795") + "," + here, want: "X430280Y433795", note: "also given as X368598Y409257", warning: true},
		"abroad":           {members: `"position":{"latitude":38.2657,"longitude":-85.6234}`, note: "latitude 38.2657; longitude -85.6234", warning: true},
		"Fermanagh":        {members: `"position":{"latitude":54.4,"longitude":-8.16}`, want: "+54.400000-8.160000"},
		"what3words":       {members: locators("what3words", "made.up.words"), note: "LAI Incident location: what3words made.up.words"},
	} {
		t.Run(name, func(t *testing.T) {
			bundle := referral(t)
			e := resource(bundle, "Location")
			for _, name := range []string{"extension", "address", "position"} {
				e.Remove(e.Child(name))
			}
			patch(t, e, c.members)
			r, ledger := toV3(t, bundle, fhirmap.Options{})
			if got := r.Location.Address.String(); got != c.want || warned(ledger, finding.Location) != c.warning {
				t.Errorf("got %q, want %q; warnings %v", got, c.want, ledger.Warnings)
			}
			wantText(t, notes(r), c.note)
		})
	}
}

func TestTheCallersLocationIsNotTakenForTheIncident(t *testing.T) {
	bundle := referral(t, `{"resourceType":"Location","id":"caller","type":[{"coding":[{"code":"CLOC"}]}],"name":"Phone box"}`)
	patch(t, resource(bundle, "ServiceRequest"), `"locationReference":[{"reference":"Location/caller"}]`)
	r, _ := toV3(t, bundle, fhirmap.Options{})
	if wantText(t, notes(r), "LAI Caller location: Phone box"); r.Postcode() != "LS99 1ZZ" || r.Location.Name != "" {
		t.Errorf("the incident is at %+v", r.Location)
	}

	bundle.Remove(resource(bundle, "Location").Parent())
	r, _ = toV3(t, bundle, fhirmap.Options{})
	if wantText(t, notes(r), "CHECK THE LOCATION: no incident location was given"); r.Location.Name != "Phone box" {
		t.Errorf("the incident is at %+v", r.Location)
	}
}
