package notify

import (
	"testing"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/mappings"
)

func TestOnlyAPlainCodeNamesACall(t *testing.T) {
	site := &call.Site{Service: fhirmap.Service{ODS: "RX9"}, Mapping: fhirmap.Options{Tables: mappings.Default()}}
	for reference, want := range map[string]string{
		"CAD-0042": "Call CAD-0042", "L2612240042": "Call L2612240042", "24/1042": "Call 24/1042",
		"": "Case id", "9990000018": "Case id", "999-000-0018": "Case id", "07700900123": "Case id",
		"Thorne": "Case id", "Edwin Thorne 1": "Case id", "<!channel>1": "Case id", "[1](http://x.example)": "Case id",
	} {
		k := &call.Case{ID: "id", Direction: call.ToBaRS, Peer: "A sender's text", Priority: "More of it", SenderReference: reference}
		if got := Name(site, k); got != want {
			t.Errorf("%q: got %q, want %q", reference, got, want)
		}
	}
}

func TestNumberInsideAReferenceIsNotPosted(t *testing.T) {
	for reference, hidden := range map[string]bool{
		"NHS9990000018": true, "9990000018-1": true, "07700-900123": true, "447700900123": true, "FERRIBY-19540702": true,
		"L2603140017": false, "CAD-0042": false, "INC-20260314": false,
	} {
		if patientNumber.MatchString(reference) != hidden {
			t.Errorf("%s: want hidden %v", reference, hidden)
		}
	}
}
