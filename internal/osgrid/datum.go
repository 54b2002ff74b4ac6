package osgrid

import "math"

// An ellipsoid is given by its semi-major and semi-minor axes, in metres.
type ellipsoid struct{ a, b float64 }

var (
	airy  = ellipsoid{6377563.396, 6356256.909}
	wgs84 = ellipsoid{6378137, 6356752.314245}
)

// A point is in metres from the centre of an ellipsoid.
type point struct{ x, y, z float64 }

func (e ellipsoid) eccentricitySquared() float64 {
	return 1 - e.b*e.b/(e.a*e.a)
}

// primeRadius is the radius of curvature at right angles to the meridian.
func (e ellipsoid) primeRadius(lat float64) float64 {
	sin := math.Sin(lat)
	return e.a / math.Sqrt(1-e.eccentricitySquared()*sin*sin)
}

// cartesian takes radians, and a height of zero.
func (e ellipsoid) cartesian(lat, lon float64) point {
	nu := e.primeRadius(lat)
	return point{
		x: nu * math.Cos(lat) * math.Cos(lon),
		y: nu * math.Cos(lat) * math.Sin(lon),
		z: nu * (1 - e.eccentricitySquared()) * math.Sin(lat),
	}
}

// geodetic returns radians.
func (e ellipsoid) geodetic(p point) (lat, lon float64) {
	e2 := e.eccentricitySquared()
	fromAxis := math.Hypot(p.x, p.y)
	lat = math.Atan2(p.z, fromAxis*(1-e2))
	for range 3 { // each round gains over two digits on a guess that is within a metre
		lat = math.Atan2(p.z+e2*e.primeRadius(lat)*math.Sin(lat), fromAxis)
	}
	return lat, math.Atan2(p.y, p.x)
}

// The reverse transformation is the forward one with every sign changed.
const (
	toWGS84  = 1
	toOSGB36 = -1
)

func helmert(p point, direction float64) point {
	const arcSecond = degree / 3600
	tx, ty, tz := direction*446.448, direction*-125.157, direction*542.060
	rx, ry, rz := direction*0.1502*arcSecond, direction*0.2470*arcSecond, direction*0.8421*arcSecond
	scale := 1 + direction*-20.4894e-6
	return point{
		x: tx + scale*p.x - rz*p.y + ry*p.z,
		y: ty + rz*p.x + scale*p.y - rx*p.z,
		z: tz - ry*p.x + rx*p.y + scale*p.z,
	}
}
