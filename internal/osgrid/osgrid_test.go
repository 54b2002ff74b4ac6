package osgrid

import (
	"math"
	"testing"
)

// The grid references are from PROJ 9.1.1: cs2cs -f %.3f EPSG:4326 EPSG:27700,
// with no grid shift file installed, so that it takes the Helmert step.
var places = []struct {
	name                        string
	lat, lon, easting, northing float64
}{
	{"Bolton", 53.578960, -2.4757443, 368597.996, 409257.003},
	{"Scilly", 49.9146, -6.3153, 90324.512, 10530.885},
	{"Land's End", 50.0663, -5.7148, 134258.456, 25077.437},
	{"London", 51.5074, -0.1278, 530028.747, 180380.094},
	{"Lowestoft", 52.4812, 1.7628, 655596.559, 293688.245},
	{"St Davids", 51.8820, -5.2690, 175110.941, 225434.643},
	{"Edinburgh", 55.9533, -3.1883, 325897.218, 674001.202},
	{"St Kilda", 57.8135, -8.5685, 10183.098, 899383.983},
	{"John o' Groats", 58.6439, -3.0700, 337991.915, 973386.882},
	{"Lerwick", 60.1550, -1.1450, 447567.418, 1141475.594},
	{"Unst", 60.8200, -0.7900, 465913.760, 1215842.289},
}

func TestAgreesWithPROJ(t *testing.T) {
	const tolerance, metresPerDegree = 0.03, 111_200
	for _, p := range places {
		easting, northing := FromWGS84(p.lat, p.lon)
		if off := math.Hypot(easting-p.easting, northing-p.northing); !(off < tolerance) {
			t.Errorf("%s: FromWGS84 is %.3f m out", p.name, off)
		}
		lat, lon := ToWGS84(p.easting, p.northing)
		if off := metresPerDegree * math.Hypot(lat-p.lat, (lon-p.lon)*math.Cos(p.lat*degree)); !(off < tolerance) {
			t.Errorf("%s: ToWGS84 is %.3f m out", p.name, off)
		}
		if !Plausible(p.easting, p.northing) || !InUK(p.lat, p.lon) {
			t.Errorf("%s is refused", p.name)
		}
	}
}

func TestOfficialReferralRoundsToItsGridReference(t *testing.T) {
	easting, northing := FromWGS84(53.578960, -2.4757443)
	if math.Round(easting) != 368598 || math.Round(northing) != 409257 {
		t.Errorf("got %f, %f", easting, northing)
	}
}

func TestImplausibleGridReferences(t *testing.T) {
	for _, ref := range [][2]float64{
		{0, 0}, {0.368598, 0.409257}, {368598, 0}, {0, 409257}, {368.598, 409.257}, {3685, 4092}, {36859, 40925},
		{-368598, 409257}, {700001, 409257}, {368598, 1300001}, {math.NaN(), 409257}, {368598, math.Inf(1)},
	} {
		if Plausible(ref[0], ref[1]) {
			t.Errorf("%v is accepted", ref)
		}
	}
}

func TestPositionsOutsideTheUK(t *testing.T) {
	for _, p := range [][2]float64{{0, 0}, {-2.4757, 53.5789}, {53.5789, 2.4757}, {48.8566, 2.3522}, {math.NaN(), 0}} {
		if InUK(p[0], p[1]) {
			t.Errorf("%v is accepted", p)
		}
	}
}
