package uec

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
)

// addressKeys are named as in the guide and as in the BaRS location extension.
var addressKeys = []pair{{"UPRN", "UPRN"}, {"PAF", "PAF"}, {"Eastings", "eastings"}, {"Northings", "northings"}, {"what3words", "what3words"}}

func saysWhere(location *fhir.Element) bool {
	return slices.ContainsFunc(location.Children, func(e *fhir.Element) bool {
		return oneOf(e.Name, "extension name description identifier address position") && (e.Value != "" || len(e.Children) > 0)
	})
}

// findIncidents goes by type, then by what the message points at. Where that leaves several, it keeps them all.
func (t *translation) findIncidents(references []*fhir.Element) {
	named := map[*fhir.Element]bool{}
	for _, reference := range references {
		named[t.Resolve(reference)] = true
	}
	t.incidents = t.All("Location")
	for _, fails := range []func(*fhir.Element) bool{
		func(e *fhir.Element) bool { return fhirx.FindCoding(e, "type.coding", "ILOC") == nil },
		func(e *fhir.Element) bool { return oneOf(e.Get("type.coding.code"), otherPlaces) },
		func(e *fhir.Element) bool { return !named[e] },
	} {
		if fewer := slices.DeleteFunc(slices.Clone(t.incidents), fails); len(fewer) > 0 {
			t.incidents = fewer
		}
	}
	if len(t.incidents) > 1 {
		t.Warn(finding.Location, t.incidents[1], "more than one Location may be that of the incident")
	}
}

const otherPlaces = "CLOC RLOC OLOC HLOCFR HLOCTO"

// isOtherPlace finds a Location that must go as text, since an STU3 receiver takes any for the incident's.
func (t *translation) isOtherPlace(resource *fhir.Element) bool {
	return !t.toBaRS && resource.ResourceType == "Location" && !slices.Contains(t.incidents, resource)
}

func (t *translation) placeEncounter() {
	named := t.in.encounter.All("location.location")
	for _, location := range t.incidents {
		if t.made[location] != nil && !slices.ContainsFunc(named, func(e *fhir.Element) bool { return t.Resolve(e) == location }) {
			fhirx.Refer(t.out.encounter.Add("location"), "location", t.made[location])
		}
	}
}

func (t *translation) location(to, from *fhir.Element) {
	const rule = "uec-location"
	if t.toBaRS {
		t.keysToBaRS(to, from)
		return
	}
	t.copyNamed(rule, to, from, "address")
	for _, outer := range extensionsLike(from, "locationextension") {
		for _, e := range outer.All("extension") {
			if name, text := t.translate(addressKeys, e.Get("url")), e.Choice("value"); name != "" && fhirx.Value(text) != "" {
				key := fhirx.AddExtension(part(to, "address"), careConnectProfile+"Extension-CareConnect-AddressKey-1")
				t.mapTo(rule, fhirx.AddExtension(key, "type").Set("valueCoding.code", name), e.Child("url"))
				t.mapTo(rule, fhirx.AddExtension(key, "value").AddValue("valueString", text.Value), text)
			}
		}
	}
}

// keysToBaRS reads an address key as a type and a value, or as extensions named for their types.
func (t *translation) keysToBaRS(to, from *fhir.Element) {
	const rule = "uec-location"
	add := func(kind, text *fhir.Element) {
		if name := t.translate(addressKeys, fhirx.Value(kind)); name != "" && fhirx.Value(text) != "" {
			outer := to.Child("extension")
			if outer == nil {
				outer = fhirx.AddExtension(to, nhsProfile+"LocationExtension")
			}
			if valueOfExtensionLike(outer, strings.ToLower(name)) == nil {
				key := fhirx.AddExtension(outer, name)
				t.mapTo(rule, key.Child("url"), kind)
				t.mapTo(rule, key.AddValue("valueString", text.Value), text)
				t.Ignore(rule, kind.Parent().Child("system"), kind.Parent().Child("display"))
			}
		}
	}
	for _, key := range extensionsLike(from.Child("address"), "addresskey") {
		add(codeOf(valueOfExtensionLike(key, "type")), valueOfExtensionLike(key, "value"))
		for _, e := range key.All("extension") {
			add(e.Child("url"), e.Choice("value"))
		}
	}
}

// position puts right the examples' swap of latitude and longitude, only if that alone lands in the UK.
func (t *translation) position(to, from *fhir.Element) {
	latitude, longitude := to.Find("position.latitude"), to.Find("position.longitude")
	north, northErr := strconv.ParseFloat(fhirx.Value(longitude), 64)
	east, eastErr := strconv.ParseFloat(fhirx.Value(latitude), 64)
	if cmp.Or(northErr, eastErr) == nil && north > 49 && north < 61 && east > -9 && east < 2 {
		latitude.Name, longitude.Name = longitude.Name, latitude.Name
		t.Warn(finding.Location, from.Child("position"), "latitude and longitude were the wrong way round, and were swapped")
	}
}
