package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
)

const (
	locationExtension = "LocationExtension"
	noLocation        = "there is no incident location: no address, gazetteer id, coordinates or place name"
)

var locationTypes = map[string]string{
	"ILOC": "Incident Location", "CLOC": "Caller location", "RLOC": "Rendezvous point", "OLOC": "Other location",
	"HLOCFR": "Helimed from", "HLOCTO": "Helimed to",
}

// locates reports whether there is anything by which a dispatcher could find the place.
func locates(l *hl7v3.Location) bool {
	return l.Name != "" ||
		slices.ContainsFunc(l.IDs, func(id *hl7v3.ID) bool { return id.Extension != "" }) ||
		slices.ContainsFunc(l.Address.Parts, func(p *hl7v3.Part) bool {
			return p.Value != "" && p.Kind != "country" && (p.Kind != "additionalLocator" || !isOrigin(p.Value))
		})
}

// hasUnreadPlace finds text in the location under names that the standard lacks, which a dispatcher can still read.
func (c *toBaRS) hasUnreadPlace() bool {
	return slices.ContainsFunc(c.values, func(v hl7v3.Value) bool {
		return v.Class == hl7v3.Unexpected && strings.Contains(v.Path(), "/location") && !strings.Contains(v.Path(), "/@")
	})
}

// locator adds a value to the location extension, or returns nil if it has one of that name.
func (c *toBaRS) locator(name, text string) *fhir.Element {
	outer := c.incident.Child("extension")
	if text == "" || fhirx.ExtensionValue(outer, name) != nil {
		return nil
	}
	if outer == nil {
		outer = fhirx.AddExtension(c.incident, nhsProfile+locationExtension)
	}
	return fhirx.AddExtension(outer, name).AddValue("valueString", text)
}

func (c *toBaRS) location() {
	l, e := &c.r.Location, c.incident
	for _, id := range l.IDs {
		if id.Root != hl7v3.OIDUPRN || c.mapTo("gazetteer", c.locator("UPRN", id.Extension), &id.Root, &id.Extension) == nil {
			c.putID("gazetteer", e, id)
		}
	}
	placed := false
	var description strings.Builder
	for _, part := range l.Address.Parts {
		switch part.Kind {
		case "addressKey":
			if c.mapTo("gazetteer", c.locator("PAF", part.Value), &part.Value) != nil && len(part.Value) > 8 {
				c.warn(finding.Location, c.pathOf(&part.Value), "the address key goes as a PAF key, but is too long for one and may be a UPRN")
			}
		case "additionalLocator":
			placed = placed || c.putCoordinates(&part.Value)
		case "desc":
			c.mapTo("place", e.Set("description", extend(&description, "\n", part.Value)), &part.Value)
		}
	}

	if c.putAddress("incident-address", e, &l.Address); l.Address.Use == "PHYS" && e.Child("address") == nil {
		c.link("incident-address", narrate.Ignored, nil, &l.Address.Use)
	}
	c.put("place", e, "name", &l.Name)
	c.putConcept("place", e, "physicalType", &l.Type)
	if !saysWhere(e) {
		c.book.Supply("place", narrate.Defaulted, e.AddValue("description", "The location could not be read. See the notes."))
	}
	fhirx.AddConcept(e, "type", nhsCodes+"location-types-bars", "ILOC", locationTypes["ILOC"])
	where := c.encounter.Add("location")
	fhirx.Refer(where, "location", e)
	// Active means confirmed. While triage goes on, only a gazetteer shows that.
	if !c.r.Interim() || slices.ContainsFunc([]string{"UPRN", "PAF"}, func(name string) bool { return locatorValue(e, name) != nil }) || e.Child("identifier") != nil {
		where.AddValue("status", "active")
	}
}

func saysWhere(location *fhir.Element) bool {
	for _, path := range []string{
		"name", "alias", "description", "identifier.value", "address.text", "address.line", "address.city", "address.district",
		"address.postalCode", "extension.valueString", "extension.extension.valueString", "position.latitude",
	} {
		for _, e := range location.All(path) {
			if !isOrigin(e.Value) && !strings.EqualFold(e.Parent().Get("url"), "accuracy") {
				return true
			}
		}
	}
	return slices.ContainsFunc(locatorNames, func(name string) bool { return !isOrigin(fhirx.Value(locatorValue(location, name))) })
}

var locatorNames = []string{"what3words", "UPRN", "PAF", "eastings", "northings"}

func locatorValue(location *fhir.Element, name string) *fhir.Element {
	for _, outer := range fhirx.Extensions(location, locationExtension) {
		if e := fhirx.ExtensionValue(outer, name); fhirx.Value(e) != "" {
			return e
		}
	}
	return fhirx.ExtensionValue(location, name)
}

func locationType(location *fhir.Element) (string, *fhir.Element) {
	for _, e := range location.All("type.coding") {
		if code := strings.ToUpper(fhirx.Value(e.Child("code"))); locationTypes[code] != "" {
			return code, e
		}
	}
	return "", nil
}

// findIncident goes by type, then by what the request points at. It returns nil if no Location says where it is.
func (c *toV3) findIncident() *fhir.Element {
	named := map[*fhir.Element]int{}
	for _, where := range c.encounter.All("location") {
		location := c.m.Resolve(where.Child("location"))
		if named[location] = max(named[location], 1); fhirx.Token(where, "status") == "active" {
			named[location] = 2
		}
	}
	for _, reference := range c.m.ServiceRequest.All("locationReference") {
		named[c.m.Resolve(reference)] = 3
	}
	const untyped, ofIncident, inForce = 4, 8, 16
	claim := func(location *fhir.Element) int {
		claim := named[location]
		if code, _ := locationType(location); code == "ILOC" || code == "" && claim > 0 {
			claim += ofIncident
		} else if code == "" {
			claim += untyped
		}
		if c.Standing(location) != narrate.Withdrawn && (named[location] > 1 || !c.wasLeft(location)) {
			claim += inForce
		}
		return claim
	}
	locations := slices.DeleteFunc(c.All("Location"), func(e *fhir.Element) bool { return !saysWhere(e) })
	slices.SortFunc(locations, func(a, b *fhir.Element) int {
		if order := claim(b) - claim(a); order != 0 {
			return order
		}
		if left := c.wasLeft(a); left != c.wasLeft(b) {
			return map[bool]int{true: 1, false: -1}[left]
		}
		return cmp.Compare(a.Parent().Get("fullUrl"), b.Parent().Get("fullUrl"))
	})
	if len(locations) == 0 {
		return nil
	}
	code, _ := locationType(locations[0])
	switch {
	case code != "" && code != "ILOC":
		c.doubtLocation(locations[0], "no incident location was given, so this is another: "+strings.ToLower(locationTypes[code]))
	case len(locations) > 1 && claim(locations[1]) >= min(claim(locations[0]), inForce+ofIncident):
		c.doubtLocation(locations[0], "more than one incident location was given; the others are in the access note")
	case code == "" && named[locations[0]] == 0:
		c.doubtLocation(locations[0], "nothing says that this place is that of the incident")
	}
	return locations[0]
}

// wasLeft is true of a place where the patient was, while the Encounter has another in force.
func (c *toV3) wasLeft(location *fhir.Element) bool {
	left, other := false, false
	for _, where := range c.encounter.All("location") {
		here, ended := c.m.Resolve(where.Child("location")) == location, fhirx.Token(where, "status") == "completed"
		left, other = left || here && ended, other || !here && !ended
	}
	return left && other
}

func (c *toV3) doubtLocation(location *fhir.Element, why string) {
	c.warn(finding.Location, location.Path, why)
	c.Note("other-location", narrate.Caution, "CHECK THE LOCATION: "+why+".")
}
