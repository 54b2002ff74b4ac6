package itkbars_test

import (
	"bytes"
	"errors"
	"regexp"
	"testing"
	"time"

	"github.com/itkbars/itkbars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

func mustConvert(t *testing.T, data []byte, o itkbars.Options) *itkbars.Result {
	t.Helper()
	result, err := itkbars.Convert(data, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEveryFormatIsWrittenReadAndValid(t *testing.T) {
	request := testkit.Read(t, "fixtures/to-bars/complete/input.xml")
	for _, format := range []itkbars.Format{itkbars.V3, itkbars.ITK, itkbars.SOAP, itkbars.BaRS, itkbars.UEC} {
		for _, xml := range []bool{false, true} {
			written := mustConvert(t, request, itkbars.Options{To: format, XML: xml})
			back := mustConvert(t, written.Output, itkbars.Options{To: itkbars.V3})
			if written.To != format || back.From != format || back.Request.Priority.Code != "R2" {
				t.Errorf("%s: wrote %s, and read %s with priority %s", format, written.To, back.From, back.Request.Priority.Code)
			}
			report, err := itkbars.Validate(written.Output)
			if err != nil || !report.Valid() || report.Format != format || (report.RequestXML == nil) != (written.Request == nil) {
				t.Errorf("%s: %v, %+v", format, err, report)
			}
		}
	}
}

func TestClockIsRealUnlessGiven(t *testing.T) {
	timeless := regexp.MustCompile(`<effectiveTime value="\S+"/>`).ReplaceAll(testkit.Read(t, "fixtures/to-bars/priority-r1/input.xml"), nil)
	stamp := func(now time.Time) time.Time {
		bundle := mustConvert(t, timeless, itkbars.Options{Mapping: fhirmap.Options{Now: now}}).Bundle
		at, _ := time.Parse(time.RFC3339, bundle.Child("timestamp").Value)
		return at
	}
	if given := time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC); !stamp(given).Equal(given) {
		t.Errorf("given %v, the bundle's time is %v", given, stamp(given))
	}
	if got := stamp(time.Time{}); time.Since(got).Abs() > time.Minute {
		t.Errorf("by default the bundle's time is %v", got)
	}
}

func TestRefusalIsOfItsKindAndNoOther(t *testing.T) {
	for kind, data := range map[string][]byte{
		itkbars.KindMalformed:   nil,
		itkbars.KindLimit:       bytes.Repeat([]byte(" "), 4<<20+1),
		itkbars.KindUnsupported: []byte(`{"resourceType": "Patient"}`),
	} {
		_, converting := itkbars.Convert(data, itkbars.Options{})
		_, validating := itkbars.Validate(data)
		for _, err := range []error{converting, validating} {
			if !errors.Is(err, itkbars.Finding{Kind: kind}) || errors.Is(err, itkbars.Finding{Kind: itkbars.KindTime}) || errors.Is(err, soap.ErrVersionMismatch) {
				t.Errorf("%s: got %#v", kind, err)
			}
		}
	}
}

func TestUnknownFormatIsNoRefusal(t *testing.T) {
	_, err := itkbars.Convert(testkit.Read(t, "fixtures/to-bars/complete/input.xml"), itkbars.Options{To: "hl7v2"})
	if _, refused := errors.AsType[itkbars.Finding](err); err == nil || refused {
		t.Errorf("got %#v", err)
	}
}

func TestWrappersComeOffWithNoInternalType(t *testing.T) {
	for _, name := range []string{"soap", "gzip"} {
		data := testkit.Read(t, "fixtures/wrapped/"+name+"/input.xml")
		want := mustConvert(t, data, itkbars.Options{To: itkbars.V3}).Output
		if message, _, err := soap.Parse(data); err == nil {
			data = message.BodyXML()
		}
		envelope, _, err := itk.Parse(data)
		if err != nil {
			t.Fatal(name, err)
		}
		if request, _, err := hl7v3.Parse(envelope.PayloadXML()); err != nil || !bytes.Equal(request.XML(), want) {
			t.Errorf("%s: another request came out (%v)", name, err)
		}
	}
}
