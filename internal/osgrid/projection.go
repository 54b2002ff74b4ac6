package osgrid

import "math"

// The National Grid's true origin, and its scale on the central meridian.
const (
	originLat      = 49 * degree
	originLon      = -2 * degree
	originEasting  = 400_000
	originNorthing = -100_000
	centralScale   = 0.9996012717
)

// meridianArc is the grid distance from the true origin north to a latitude.
func meridianArc(lat float64) float64 {
	n := (airy.a - airy.b) / (airy.a + airy.b)
	n2, n3 := n*n, n*n*n
	diff, sum := lat-originLat, lat+originLat
	return airy.b * centralScale * ((1+n+1.25*n2+1.25*n3)*diff -
		(3*n+3*n2+21.0/8*n3)*math.Sin(diff)*math.Cos(sum) +
		15.0/8*(n2+n3)*math.Sin(2*diff)*math.Cos(2*sum) -
		35.0/24*n3*math.Sin(3*diff)*math.Cos(3*sum))
}

// curvature returns the terms that Ordnance Survey calls ν, ρ and η².
func curvature(lat float64) (nu, rho, eta2 float64) {
	e2, sin := airy.eccentricitySquared(), math.Sin(lat)
	nu = centralScale * airy.primeRadius(lat)
	rho = nu * (1 - e2) / (1 - e2*sin*sin)
	return nu, rho, nu/rho - 1
}

// project takes OSGB36 radians.
func project(lat, lon float64) (easting, northing float64) {
	nu, rho, eta2 := curvature(lat)
	tan := math.Tan(lat)
	t2, t4 := tan*tan, tan*tan*tan*tan
	x := (lon - originLon) * math.Cos(lat)
	x2, x4 := x*x, x*x*x*x

	easting = originEasting + nu*x*(1+x2/6*(nu/rho-t2)+x4/120*(5-18*t2+t4+14*eta2-58*t2*eta2))
	northing = originNorthing + meridianArc(lat) + nu*tan*x2*(0.5+x2/24*(5-t2+9*eta2)+x4/720*(61-58*t2+t4))
	return easting, northing
}

// unproject returns OSGB36 radians.
func unproject(easting, northing float64) (lat, lon float64) {
	foot := originLat // the latitude on the central meridian with this northing
	for range 6 {     // enough for a hundredth of a millimetre anywhere on the grid
		foot += (northing - originNorthing - meridianArc(foot)) / (airy.a * centralScale)
	}
	nu, rho, eta2 := curvature(foot)
	tan := math.Tan(foot)
	t2, t4 := tan*tan, tan*tan*tan*tan
	x := (easting - originEasting) / nu
	x2, x4 := x*x, x*x*x*x

	lat = foot - tan*nu/rho*x2*(0.5-x2/24*(5+3*t2+eta2-9*t2*eta2)+x4/720*(61+90*t2+45*t4))
	series := 1 - x2/6*(nu/rho+2*t2) + x4/120*(5+28*t2+24*t4) - x4*x2/5040*(61+662*t2+1320*t4+720*t4*t2)
	return lat, originLon + x/math.Cos(foot)*series
}
