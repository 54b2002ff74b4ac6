package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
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
	if text == "" || extensionValue(outer, name) != nil {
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
		c.link("incident-address", Ignored, nil, &l.Address.Use)
	}
	c.put("place", e, "name", &l.Name)
	c.putConcept("place", e, "physicalType", &l.Type)
	if !saysWhere(e) {
		c.supply("place", Defaulted, e.AddValue("description", "The location could not be read. See the notes."))
	}
	fhirx.AddConcept(e, "type", nhsCodes+"location-types-bars", "ILOC", locationTypes["ILOC"])
	where := c.encounter.Add("location")
	refer(where, "location", e)
	where.AddValue("status", "active")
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
	for _, outer := range extensions(location, locationExtension) {
		if e := extensionValue(outer, name); fhirx.Value(e) != "" {
			return e
		}
	}
	return extensionValue(location, name)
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
	for _, reference := range c.encounter.All("location.location") {
		named[c.m.Resolve(reference)] = 1
	}
	for _, reference := range c.m.ServiceRequest.All("locationReference") {
		named[c.m.Resolve(reference)] = 2
	}
	const untyped, ofIncident, inForce = 4, 8, 16
	claim := func(location *fhir.Element) int {
		claim := named[location]
		if code, _ := locationType(location); code == "ILOC" || code == "" && claim > 0 {
			claim += ofIncident
		} else if code == "" {
			claim += untyped
		}
		if c.standing(location) != withdrawn {
			claim += inForce
		}
		return claim
	}
	locations := slices.DeleteFunc(c.all("Location"), func(e *fhir.Element) bool { return !saysWhere(e) })
	slices.SortFunc(locations, func(a, b *fhir.Element) int {
		if order := claim(b) - claim(a); order != 0 {
			return order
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

func (c *toV3) doubtLocation(location *fhir.Element, why string) {
	c.warn(finding.Location, location.Path, why)
	c.note("other-location", rankHandling, "CHECK THE LOCATION: "+why+".")
}

func (c *toV3) location() {
	if c.incident != nil {
		c.incidentLocation()
	}
	for _, location := range c.all("Location") {
		if location != c.incident {
			c.otherLocation(location)
		}
	}
	for _, where := range c.encounter.All("location") {
		if c.m.Resolve(where.Child("location")) != c.incident {
			continue
		}
		if status := where.Child("status"); fhirx.Token(where, "status") == "active" {
			c.ignore("status", status)
		} else if c.quote(status) != "" {
			c.note("place", rankHandling, "THE INCIDENT LOCATION IS NOT CONFIRMED: its status is "+fhirx.Value(status)+".")
		} else if !c.m.Validation { // Application 6 marks a provisional location by leaving the status out
			c.note("place", rankHandling, "The sender has not confirmed the incident location.")
		}
	}
}

func (c *toV3) incidentLocation() {
	l, e := &c.r.Location, c.incident
	if id := (&hl7v3.ID{Root: hl7v3.OIDUPRN}); c.take("gazetteer", &id.Extension, locatorValue(e, "UPRN")) {
		l.IDs = append(l.IDs, id)
	}
	for _, identifier := range e.All("identifier") {
		if isOID(rootOf(identifier.Get("system"))) {
			if id := c.takeID("gazetteer", identifier, ""); id != nil {
				l.IDs = append(l.IDs, id)
			}
		}
	}

	c.ignore("use", e.Find("address.type"))
	c.takeAddress("incident-address", &l.Address, e.Child("address"))
	c.takePart("place", &l.Address.Parts, "desc", e.Child("description"))
	c.take("place", &l.Name, e.Child("name"))
	c.takeConcept("place", &l.Type, e.Child("physicalType"))
	_, kind := locationType(e)
	c.known("place", kind)
	c.takePart("gazetteer", &l.Address.Parts, "addressKey", locatorValue(e, "PAF"))

	part := &hl7v3.Part{Kind: "additionalLocator"}
	if locator, sources := c.coordinates("coordinates", e); c.takeAs("coordinates", &part.Value, locator, sources...) {
		l.Address.Parts = append(l.Address.Parts, part)
	}
	if len(l.Address.Parts) > 0 && l.Address.Use == "" {
		c.supply("incident-address", Defaulted, &l.Address.Use, "PHYS")
	}

	rest := c.statementOf(e, "", c.sayLocators(e))
	c.note("other-location", rankAccess, labelled("Incident location", rest))
	if !locates(l) { // what3words, or coordinates in doubt, must not leave the location blank
		c.supply("other-location", Derived, &l.Name, words.OneLine(rest))
	}
}

func (c *toV3) sayLocators(location *fhir.Element) string {
	var found []string
	for _, name := range locatorNames {
		found = append(found, after(name, c.quote(locatorValue(location, name))))
	}
	return words.Join("; ", append(found, after("accuracy of coordinates", c.quote(locatorValue(location, "accuracy"))))...)
}

func (c *toV3) otherLocation(location *fhir.Element) {
	locator, sources := c.coordinates("other-location", location)
	for _, e := range sources {
		c.quote(e)
	}
	code, kind := locationType(location)
	c.quote(kind.Child("code"))
	c.ignore("code-wording", kind.Child("display"))
	heading := cmp.Or(locationTypes[code], locationTypes["OLOC"])
	if code == "ILOC" {
		heading = "Also given as the incident location"
	}
	place := words.Join("; ", c.sayAll(location, "name", "address"), locator, c.sayLocators(location))
	if l := c.note("other-location", rankAccess, c.statementOf(location, heading, place)); l != nil && code == "RLOC" {
		l.order = -1 // where the crew should go comes first
	}
}
