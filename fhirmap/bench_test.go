package fhirmap_test

import (
	"testing"

	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/testkit"
)

// benchmarkConversion measures the whole way, from bytes to bytes.
func benchmarkConversion(b *testing.B, path string) {
	data := testkit.Read(b, path)
	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() {
		m, err := convert.Read(data, convert.Limits{})
		if err == nil {
			_, err = m.Convert(convert.Options{OneLine: true})
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkToBaRS(b *testing.B) { benchmarkConversion(b, "../fixtures/to-bars/complete/input.xml") }

func BenchmarkToV3(b *testing.B) {
	benchmarkConversion(b, "../fixtures/to-bars/complete/expected.json")
}
