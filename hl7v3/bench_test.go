package hl7v3

import "testing"

func BenchmarkParse(b *testing.B) {
	data := []byte(fixtureFile)
	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := Parse(data); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkXML(b *testing.B) {
	r := fixtureRequest()
	b.SetBytes(int64(len(r.XML())))
	b.ReportAllocs()
	for b.Loop() {
		r.XML()
	}
}
