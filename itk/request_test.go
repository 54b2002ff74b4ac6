package itk

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/internal/xsd"
)

var sentAt = time.Date(2026, 7, 1, 10, 0, 0, 0, time.FixedZone("BST", 3600))

func newRequest() Request {
	return Request{Payload: []byte(ambulance), From: "Y99001", To: "AMB123", URL: "https://cad.example/itk", Time: sentAt, Seed: "1"}
}

func build(t *testing.T, r Request) []byte {
	t.Helper()
	data, err := r.SOAP()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// expandedNames lists the namespace and name of every element and attribute.
func expandedNames(n *xmltree.Node) []string {
	names := []string{n.Space, n.Name}
	for _, a := range n.Attrs {
		names = append(names, a.Space, a.Name)
	}
	for _, child := range n.Children {
		names = append(names, expandedNames(child)...)
	}
	return names
}

// checkForwarding sends a payload through two hops.
func checkForwarding(t *testing.T, first *Envelope) {
	t.Helper()
	e := first
	for range 2 {
		r := e.Forward()
		r.From, r.Time = "RX9", sentAt
		sent := build(t, r)
		testkit.CheckWellFormed(t, sent)
		_, e = unwrap(t, sent)
		if e.PayloadText != first.PayloadText || !slices.Equal(expandedNames(e.Payload), expandedNames(first.Payload)) {
			t.Fatalf("the payload changed: %s with %v", e.PayloadText, e.PayloadNamespaces)
		}
		for _, d := range first.PayloadNamespaces {
			if d.URI != "" && !slices.Contains(e.PayloadNamespaces, d) {
				t.Errorf("%v is no longer in scope", d)
			}
		}
		if e.SenderODS() != "RX9" || e.SenderAddress != "urn:nhs-uk:addressing:ods:RX9" {
			t.Errorf("the sender is %v, %s", e.AuditIdentity, e.SenderAddress)
		}
	}
}

func TestForwardingKeepsBytesAndNamespaces(t *testing.T) {
	for declarations, payload := range map[string]string{
		``:                              "<a  b='&#65;'>\r\n<!-- c --><![CDATA[<]]></a >",
		`xmlns=""`:                      `<a/>`,
		`xmlns="urn:nhs-itk:ns:201005"`: `<v:a xmlns:v="urn:hl7-org:v3"><b/></v:a>`,
		`xmlns="urn:hl7-org:v3" xmlns:n="NPFIT:HL7:Localisation"`:                `<a><n:contentId/></a>`,
		`xmlns:itk="urn:hl7-org:v3" xmlns:itk2="urn:b" xmlns:soap="urn:c&amp;d"`: `<itk:a itk2:b="1"><soap:c/></itk:a>`,
	} {
		e, _, err := Parse([]byte(strings.Replace(wrapped("", payload), "xmlns:i=", declarations+" xmlns:i=", 1)))
		if err != nil || e.PayloadText != payload {
			t.Fatalf("got %+v, %v", e, err)
		}
		checkForwarding(t, e)
	}
}

func TestRequestMeetsTheConformanceRules(t *testing.T) {
	r := newRequest()
	r.URL = "https://user:secret@cad.example/itk"
	r.Payload = []byte("\uFEFF<?xml version=\"1.0\"?>\r\n<!-- saved -->" + ambulance + "\r\n")
	data := build(t, r)
	message, e := unwrap(t, data)

	for _, want := range []string{
		"<wsa:Action>urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0<", "<wsa:To>https://cad.example/itk<",
		"<wsu:Created>2026-07-01T09:00:00Z<", "<wsu:Expires>2026-07-01T09:15:00Z<", "<wsse:Username>Y99001<",
		`uri="urn:nhs-uk:addressing:ods:AMB123"`, `uri="urn:nhs-uk:identity:ods:Y99001"`, `mimetype="text/xml"`,
		`profileid="urn:nhs-en:profile:nhs111AmbulanceRequest-v2-1"`, `<itk:payload id="uuid_`,
		`key="urn:nhs-itk:ns:201005:interaction" value="urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"`,
	} {
		if !bytes.Contains(data, []byte(want)) {
			t.Errorf("no %s in %s", want, data)
		}
	}
	if bytes.Contains(data, []byte(`=""`)) || message.Action != e.Service || e.PayloadText != ambulance {
		t.Errorf("got %s", data)
	}
	ids := []string{message.MessageID, e.TrackingID, message.Security.TimestampID, strings.TrimPrefix(e.PayloadID, "uuid_")}
	version5 := regexp.MustCompile(`^[0-9A-F]{8}-[0-9A-F]{4}-5[0-9A-F]{3}-[89AB][0-9A-F]{3}-[0-9A-F]{12}$`)
	for i, id := range ids {
		if !version5.MatchString(id) || slices.Contains(ids[:i], id) {
			t.Errorf("ids %v", ids)
		}
	}
	if ids[0] != r.MessageID() || ids[1] != r.TrackingID() || !bytes.Equal(data, build(t, r)) {
		t.Error("equal input gave other ids or bytes")
	}
}

func TestOtherTransmissionsHaveOtherIDs(t *testing.T) {
	seen := map[string]bool{}
	for _, r := range []Request{{Seed: "1"}, {Seed: "2"}, {Seed: "1", To: "RX9"}, {Payload: []byte("<a/>")}, {Payload: []byte("<b/>")}} {
		if seen[r.TrackingID()] {
			t.Errorf("%+v repeats an id", r)
		}
		seen[r.TrackingID()] = true
	}
}

func TestBadPayloadIsNotWrapped(t *testing.T) {
	for _, payload := range []string{"", "text", "<a>", "<a/><b/>", "<a/>text", "<x:a/>", "<!DOCTYPE a><a/>", "<a/></payload><payload>"} {
		if data, err := (Request{Payload: []byte(payload)}).Envelope(); err == nil {
			t.Errorf("%q gave %s", payload, data)
		}
	}
}

func officialSchema(t *testing.T, names ...string) *xsd.Schema {
	t.Helper()
	testkit.V3Schema(t) // skips without libxml2 or the official files
	var files []string
	for _, name := range names {
		files = append(files, testkit.Reference(t, "nhs111-2.1", "Schemas", name))
	}
	schema, err := xsd.Load(files...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(schema.Close)
	return schema
}

func TestEnvelopePassesTheOfficialSchemas(t *testing.T) {
	schema := officialSchema(t, "distributionEnvelope-v2-0.xsd", "REPC_MT200001GB02.xsd")
	validate := func(r Request) []Finding {
		data, err := r.Envelope()
		if err != nil {
			t.Fatal(err)
		}
		return schema.Validate(data)
	}
	for _, file := range testkit.Examples(t, "nhs111-2.1/examples/*.xml") {
		r := newRequest()
		r.Payload = testkit.Read(t, file)
		if e, _, err := Parse(r.Payload); err == nil {
			r = e.Forward()
		}
		if findings := validate(r); len(findings) > 0 {
			t.Errorf("%s: %v", file, findings)
		}
	}
	if len(validate(newRequest())) == 0 {
		t.Error("an incomplete payload passed, so payloads are not being checked")
	}
}
