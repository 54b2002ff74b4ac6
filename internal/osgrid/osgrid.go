// Package osgrid converts between the British National Grid (OSGB36) and
// WGS84 latitude and longitude, by Ordnance Survey's Transverse Mercator
// formulae and its seven-parameter Helmert transformation. That transformation
// is good to a few metres on the ground. The Irish Grid is not covered.
//
// Eastings and northings are in metres, latitudes and longitudes in degrees.
package osgrid

import "math"

const degree = math.Pi / 180

// ToWGS84 returns the position of a grid reference.
func ToWGS84(easting, northing float64) (lat, lon float64) {
	lat, lon = unproject(easting, northing)
	lat, lon = wgs84.geodetic(helmert(airy.cartesian(lat, lon), toWGS84))
	return lat / degree, lon / degree
}

// FromWGS84 returns the grid reference of a position. The result means
// something only near Great Britain: check the position with InUK first.
func FromWGS84(lat, lon float64) (easting, northing float64) {
	return project(airy.geodetic(helmert(wgs84.cartesian(lat*degree, lon*degree), toOSGB36)))
}

// Plausible reports whether a grid reference could be a real one. It must lie
// on the grid and outside the two kinds of place where mistakes land: the first
// kilometre along either axis (a zero, a fraction, or kilometres for metres)
// and the open sea south-west of Scilly (a reference that lost its digits).
func Plausible(easting, northing float64) bool {
	onGrid := easting >= 1_000 && easting <= 700_000 && northing >= 1_000 && northing <= 1_300_000
	westOfScilly := easting < 75_000 && northing < 100_000
	return onGrid && !westOfScilly
}

// InUK reports whether a position is in the box around the United Kingdom,
// from Scilly to Shetland and from St Kilda to Lowestoft. The box takes in
// some sea and part of Ireland: it catches mistakes and draws no border.
func InUK(lat, lon float64) bool {
	return lat >= 49.8 && lat <= 60.9 && lon >= -8.7 && lon <= 1.8
}
