package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

func envelopeOf(t *testing.T, body []byte) *itk.Envelope {
	t.Helper()
	message, _, err := soap.Parse(body)
	if err != nil {
		t.Fatal(err)
	}
	envelope, _, err := itk.Parse(message.BodyXML())
	if err != nil {
		t.Fatal(err)
	}
	return envelope
}

func payloadOf(t *testing.T, body []byte) string {
	t.Helper()
	return envelopeOf(t, body).PayloadText
}

func TestForwardingKeepsThePayloadAndCatchesALoop(t *testing.T) {
	t.Parallel()
	s, r := newSite(t), newRequest()
	from111 := wrap(t, r.XML(), "Y99001", "RX9")
	s.postITK("/", from111).wantReference("CAD-0001")
	s.postITK("/", wrap(t, r.XML(), "RX9", "RYD")).wantReference("SOUTH-0001") // our CAD passes it on

	for sender, got := range map[string]simulate.Received{"Y99001": s.cad.Accepted()[0], "RX9": s.south.Accepted()[0]} {
		equal(t, "payload", payloadOf(t, got.Body), payloadOf(t, from111))
		equal(t, "sender", envelopeOf(t, got.Body).SenderODS(), sender)
		equal(t, "same tracking id", envelopeOf(t, got.Body).TrackingID == envelopeOf(t, from111).TrackingID, false)
	}
	s.postITK("/", wrap(t, r.XML(), "RYD", "RX9")).wantFault(itk.PermanentFailure, "loop")
	s.postITK("/", s.south.Accepted()[0].Body).wantFault(itk.PermanentFailure, "loop")
	s.postITK("/", from111).wantReference("CAD-0001")
	equal(t, "messages", len(s.cad.Received())+len(s.south.Received()), 2)
}

func TestForwardingKeepsInheritedNamespaces(t *testing.T) {
	t.Parallel()
	const declaration = ` xmlns:npfitlc="NPFIT:HL7:Localisation"`
	s := newClockedSite(t)
	body := strings.Replace(string(wrap(t, newRequest().XML(), "RX9", "RYD")), declaration, "", 1)
	body = strings.Replace(body, "<itk:DistributionEnvelope", "<itk:DistributionEnvelope"+declaration, 1)
	equal(t, "declared in the payload", strings.Contains(payloadOf(t, []byte(body)), declaration), false)
	s.postITK("/", []byte(body)).wantReference("SOUTH-0001") // so the far CAD could read it
	equal(t, "payload", payloadOf(t, s.south.Accepted()[0].Body), payloadOf(t, []byte(body)))
}

func TestWSDL(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	const wsdl, binding = "http://schemas.xmlsoap.org/wsdl/", "http://schemas.xmlsoap.org/wsdl/soap/"
	root, _, err := xmltree.Parse(call(t, http.MethodGet, s.urls.ITK+"/a&b?WSDL", nil).body, xmltree.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "address", root.Child(wsdl, "service").Child(wsdl, "port").Child(binding, "address").Attr("location"), s.urls.ITK+"/a&b")
	equal(t, "action", root.Child(wsdl, "binding").Child(wsdl, "operation").Child(binding, "operation").Attr("soapAction"),
		"urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0")
}
