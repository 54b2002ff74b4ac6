package fhirmap

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/osgrid"
	"github.com/itkbars/itkbars/internal/words"
)

// A grid reference and a position further apart than this, in metres, are not of one place.
const sameSpot = 250

const swapped = "latitude and longitude lie in the UK only if they are swapped, so they were"

var (
	gridSpelling     = regexp.MustCompile(`^(?i)[XE]?[ :=]*(\d+(?:\.\d+)?)(?:[ ,;/]*[YN][ :=]*|[ ,;/]+)(\d+(?:\.\d+)?)$`)
	positionSpelling = regexp.MustCompile(`^([+-]?\d{1,3}\.\d+)(?:[ ,;]+|[ ,;]*([+-]))([+-]?\d{1,3}\.\d+)/?$`)
)

// A point is an easting and a northing, or a latitude and a longitude.
type point struct{ a, b float64 }

func parsePoint(a, b string) (p point, ok bool) {
	var errA, errB error
	p.a, errA = strconv.ParseFloat(a, 64)
	p.b, errB = strconv.ParseFloat(b, 64)
	return p, errA == nil && errB == nil
}

// inUK returns a position that lies in the UK, swapping its numbers if that alone puts it there.
func (p point) inUK() (position point, isSwapped, ok bool) {
	if osgrid.InUK(p.a, p.b) {
		return p, false, true
	}
	ok = osgrid.InUK(p.b, p.a)
	return point{p.b, p.a}, ok, ok
}

func decimal(f float64) string { return strconv.FormatFloat(f, 'f', -1, 64) }

// degrees keeps six places, which is a tenth of a metre.
func degrees(f float64) string { return strconv.FormatFloat(f, 'f', 6, 64) }

// isOrigin finds the zeros that some senders put where they have no coordinates.
func isOrigin(locator string) bool { return strings.Trim(locator, "XYxy0+-., ") == "" }

const otherGrid = "the postcode is of a place with a grid of its own, such as the Irish Grid; the reference travels as text"

// ownGrids are the postcode areas that have one, each with its south-west and north-east corners.
var (
	ownGrids = map[string][2]point{
		"BT": {{54, -8.2}, {55.4, -5.4}}, "IM": {{54, -4.9}, {54.5, -4.3}}, "JE": {{49.1, -2.3}, {49.3, -2}}, "GY": {{49.4, -2.7}, {49.8, -2.1}},
	}
	ownGridPostcode = words.MustCompile(`\b(BT|IM|JE|GY)\d{1,2}( ?\d[A-Z]{2})?\b`)
)

// isOtherGrid reports whether a reference, read on the British grid, lands outside the place that an address names.
func isOtherGrid(grid point, address string) bool {
	m := ownGridPostcode.FindAll(address)
	if m == nil {
		return false
	}
	box := ownGrids[strings.ToUpper(m[0][:2])]
	latitude, longitude := osgrid.ToWGS84(grid.a, grid.b)
	return latitude < box[0].a || longitude < box[0].b || latitude > box[1].a || longitude > box[1].b
}

// putCoordinates reports whether it could read the locator. One that it cannot goes as text.
func (c *toBaRS) putCoordinates(field *string) bool {
	const rule = "coordinates"
	if m := gridSpelling.FindStringSubmatch(*field); m != nil {
		if grid, ok := parsePoint(m[1], m[2]); ok && osgrid.Plausible(grid.a, grid.b) {
			if isOtherGrid(grid, c.r.Location.Address.String()) {
				c.warn(finding.Location, c.pathOf(field), otherGrid)
				return false
			}
			c.mapTo(rule, c.locator("eastings", decimal(grid.a)), field)
			c.mapTo(rule, c.locator("northings", decimal(grid.b)), field)
			latitude, longitude := osgrid.ToWGS84(grid.a, grid.b)
			c.book.Supply(rule, narrate.Derived, c.incident.Set("position.latitude", degrees(latitude)))
			c.book.Supply(rule, narrate.Derived, c.incident.Set("position.longitude", degrees(longitude)))
			return true
		}
	}
	if m := positionSpelling.FindStringSubmatch(*field); m != nil {
		given, _ := parsePoint(m[1], m[2]+m[3])
		if position, isSwapped, ok := given.inUK(); ok {
			if isSwapped {
				c.warn(finding.Location, c.pathOf(field), swapped)
			}
			c.mapTo(rule, c.incident.Set("position.latitude", decimal(position.a)), field)
			c.mapTo(rule, c.incident.Set("position.longitude", decimal(position.b)), field)
			return true
		}
	}
	c.warn(finding.Location, c.pathOf(field), "the coordinates are not those of a place in the UK; they travel as text")
	return false
}

// coordinates returns a location's place as v3 spells it, with the elements that
// it stands for. What it doubts it leaves to go as text.
func (c *toV3) coordinates(rule string, location *fhir.Element) (locator string, sources []*fhir.Element) {
	eastings, northings := locatorValue(location, "eastings"), locatorValue(location, "northings")
	latitude, longitude := location.Find("position.latitude"), location.Find("position.longitude")
	grid, hasGrid := parsePoint(fhirx.Value(eastings), fhirx.Value(northings))
	hasGrid = hasGrid && osgrid.Plausible(grid.a, grid.b)
	address := location.Child("address")
	if hasGrid && isOtherGrid(grid, words.Join(" ", address.Get("postalCode"), address.Get("text"))) {
		c.warn(finding.Location, eastings.Path, otherGrid)
		hasGrid, eastings, northings = false, nil, nil
	}
	given, hasPosition := parsePoint(fhirx.Value(latitude), fhirx.Value(longitude))
	position, isSwapped, inUK := given.inUK()
	if hasPosition = hasPosition && inUK; !hasPosition && latitude != nil {
		c.warn(finding.Location, latitude.Parent().Path, "the position is not in the UK; it travels as text")
	} else if hasPosition && isSwapped {
		c.warn(finding.Location, latitude.Parent().Path, swapped)
	}
	if !hasGrid && eastings != nil {
		c.warn(finding.Location, eastings.Path, "the grid reference is not plausible, so it was not used")
	}

	var converted point
	if hasPosition {
		converted.a, converted.b = osgrid.FromWGS84(position.a, position.b)
	}
	switch {
	case hasGrid && hasPosition && math.Hypot(grid.a-converted.a, grid.b-converted.b) > sameSpot:
		c.warn(finding.Location, latitude.Parent().Path, "the position and the grid reference disagree; the grid reference was taken")
		c.Quote(latitude)
		c.Quote(longitude)
		c.Note(rule, narrate.Caution, "CHECK THE LOCATION: "+gridLocator(grid)+" was also given as "+gridLocator(converted)+", which is another place.")
		return gridLocator(grid), []*fhir.Element{eastings, northings}
	case hasGrid:
		if hasPosition {
			c.Ignore("repeat", latitude, longitude)
		}
		return gridLocator(grid), []*fhir.Element{eastings, northings}
	case !hasPosition:
		return "", nil
	}
	c.Ignore("implausible-grid", eastings, northings)
	// The grid does not reach the west of Northern Ireland.
	if !osgrid.Plausible(converted.a, converted.b) {
		return fmt.Sprintf("%+.6f%+.6f", position.a, position.b), []*fhir.Element{latitude, longitude}
	}
	return gridLocator(converted), []*fhir.Element{latitude, longitude}
}

func gridLocator(grid point) string { return fmt.Sprintf("X%.0fY%.0f", grid.a, grid.b) }
