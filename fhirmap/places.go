package fhirmap

import (
	"cmp"
	"math"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// This file takes the incident location, and any other place, towards v3.

func (c *toV3) location() {
	if c.incident != nil {
		c.incidentLocation()
	}
	for _, location := range c.All("Location") {
		if location != c.incident {
			c.otherLocation(location)
		}
	}
	for _, where := range c.encounter.All("location") {
		status, token := where.Child("status"), fhirx.Token(where, "status")
		if c.m.Resolve(where.Child("location")) != c.incident {
			continue
		}
		// Only Application 6 confirms a location by its status. Elsewhere, completed means that the call has ended.
		if token == "active" || token == "completed" && c.m.Validation {
			c.Ignore("status", status)
		} else if c.Quote(status) != "" {
			c.Note("place", narrate.Caution, "THE INCIDENT LOCATION IS NOT CONFIRMED: its status is "+fhirx.Value(status)+".")
		} else if !c.m.Validation { // Application 6 marks a provisional location by leaving the status out
			c.Note("place", narrate.Caution, "The sender has not confirmed the incident location.")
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

	c.Ignore("use", e.Find("address.type"))
	c.takeAddress("incident-address", &l.Address, e.Child("address"))
	c.takePart("place", &l.Address.Parts, "desc", e.Child("description"))
	c.take("place", &l.Name, e.Child("name"))
	c.takeConcept("place", &l.Type, e.Child("physicalType"))
	_, kind := locationType(e)
	c.Known("place", kind)
	c.takePart("gazetteer", &l.Address.Parts, "addressKey", locatorValue(e, "PAF"))

	part := &hl7v3.Part{Kind: "additionalLocator"}
	if locator, sources := c.coordinates("coordinates", e); c.takeAs("coordinates", &part.Value, locator, sources...) {
		l.Address.Parts = append(l.Address.Parts, part)
	}
	if len(l.Address.Parts) > 0 && l.Address.Use == "" {
		c.supply("incident-address", narrate.Defaulted, &l.Address.Use, "PHYS")
	}

	c.Aside("other-location", "Incident location", func() string { return c.sayAccuracy(e) })
	rest := c.StatementOf(e, "", c.sayLocators(e))
	c.Note("other-location", narrate.Place, words.Labelled("Incident location", rest))
	if !locates(l) { // what3words, or coordinates in doubt, must not leave the location blank
		c.supply("other-location", narrate.Derived, &l.Name, words.OneLine(rest))
	}
}

func (c *toV3) sayLocators(location *fhir.Element) string {
	var found []string
	for _, name := range locatorNames {
		found = append(found, words.After(name, c.Quote(locatorValue(location, name))))
	}
	return words.Join("; ", found...)
}

func (c *toV3) sayAccuracy(location *fhir.Element) string {
	return words.After("stated accuracy", c.Quote(locatorValue(location, "accuracy")))
}

func (c *toV3) otherLocation(location *fhir.Element) {
	const rule = "other-location"
	code, kind := locationType(location)
	heading := cmp.Or(locationTypes[code], locationTypes["OLOC"])
	if c.wasLeft(location) && (code == "ILOC" || code == "") {
		heading = "Earlier location"
	} else if code == "ILOC" {
		heading = "Also given as the incident location"
	}
	c.Known(rule, kind)
	c.ignoreIncidentAddress(location.Child("address"))
	if name := location.Child("name"); fhirx.Value(name) == c.r.Location.Name {
		c.Ignore("repeat", name)
	}
	locate := func() string {
		locator, sources := c.coordinates(rule, location)
		for _, e := range sources {
			c.Quote(e)
		}
		return words.Join("; ", locator, c.sayLocators(location))
	}
	// No crew is sent to the caller, so an address will do.
	if code == "CLOC" && (location.Child("address") != nil || location.Child("name") != nil) {
		c.Aside(rule, heading, locate)
		locate = func() string { return "" }
	}
	c.Aside(rule, heading, func() string { return c.sayAccuracy(location) })
	position := locate()
	note := c.Note(rule, narrate.Place, c.StatementOf(location, heading, words.Join("; ", c.SayAll(location, "name address"), position)))
	if code == "RLOC" {
		note.Order, note.About = math.MinInt32, "rendezvous" // where the crew should go comes first
	}
}

// ignoreIncidentAddress passes over an address that only repeats the incident's.
func (c *toV3) ignoreIncidentAddress(address *fhir.Element) {
	own, other := c.Scratch().Say(address), c.Scratch().Say(c.incident.Child("address"))
	if own != "" && words.Repeats(own, other) && words.Repeats(other, own) {
		c.IgnoreWhole("repeat", address)
	}
}
