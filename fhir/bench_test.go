package fhir

import "testing"

// buildBundle adds 16 elements for each entry, some of them out of order.
func buildBundle(entries int) *Element {
	bundle := New("Bundle")
	bundle.Set("type", "collection")
	for range entries {
		entry := bundle.Add("entry")
		entry.AddValue("fullUrl", "urn:uuid:c757873d-ec9a-4326-a141-556f43239520")
		observation := entry.AddResource("resource", "Observation")
		observation.Set("meta.profile", "https://fhir.hl7.org.uk/StructureDefinition/UKCore-Observation")
		observation.AddValue("status", "final")
		observation.Set("subject.reference", "urn:uuid:0c3151bd-1cbf-4d64-b04d-cd9187a4c6e0")
		coding := observation.Add("code").Add("coding")
		coding.AddValue("system", "http://snomed.info/sct")
		coding.AddValue("code", "248536006")
		coding.AddValue("display", "Finding of functional performance and activity")
		observation.AddValue("effectiveDateTime", "2024-02-29T10:15:30.1200000+01:00")
		observation.Set("valueQuantity.value", "37.50")
	}
	return bundle
}

func benchmarkParse(b *testing.B, doc []byte) {
	b.SetBytes(int64(len(doc)))
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := Parse(doc); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkParse25KBOfJSON(b *testing.B) { benchmarkParse(b, buildBundle(50).AppendJSON(nil)) }

func BenchmarkParse500ElementsOfXML(b *testing.B) { benchmarkParse(b, buildBundle(32).XML()) }

func BenchmarkBuildAndWrite500Elements(b *testing.B) {
	b.ReportAllocs()
	var out []byte
	for b.Loop() {
		out = buildBundle(32).AppendJSON(out[:0])
	}
}

func BenchmarkWrite500ElementsAsXML(b *testing.B) {
	bundle := buildBundle(32)
	b.ReportAllocs()
	for b.Loop() {
		bundle.XML()
	}
}

func BenchmarkValidate500Elements(b *testing.B) {
	bundle := buildBundle(32)
	b.ReportAllocs()
	for b.Loop() {
		Validate(bundle)
	}
}
