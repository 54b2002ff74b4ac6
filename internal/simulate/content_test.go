package simulate

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
)

func TestReadRequest(t *testing.T) {
	request := sample.Request()
	request.Replaces, request.Flags.Fire = "AAAAAAAA-0000-4000-8000-000000000001", hl7v3.Unknown
	got := must(ReadRequest(wrap(request)))
	equal(t, "notes", strings.Contains(got.Text, "Large dog") && strings.Contains(got.Text, "left arm"), true)
	equal(t, "difference", cmp.Diff(got, &Content{
		ID: request.ID, Replaces: request.Replaces, Author: "Y99001", NHSNumber: "9990000018",
		Priority: "R2", SceneSafe: "false", Complaint: "Chest pain", Text: got.Text,
	}), "")
}

func TestReadBundleInBothFormats(t *testing.T) {
	request := sample.Request()
	request.Flags.Fire = hl7v3.Yes
	bundle, _, err := fhirmap.ToBaRS(request, fhirmap.Options{
		Now: time.Now(), Sender: fhirmap.Service{ODS: "RX9", ServiceID: "111111111"}, Receiver: fhirmap.Service{ODS: "AMB123", ServiceID: "2222222222"},
	})
	equal(t, "error", err, nil)
	for _, body := range [][]byte{bundle.JSON(), bundle.XML()} {
		got := must(ReadBundle(body))
		equal(t, "complaint", strings.Contains(got.Text, "Chest pain"), true)
		equal(t, "difference", cmp.Diff(got, &Content{
			ID: request.ID, RequestIDs: []string{request.ID}, Kind: NewRequest, Source: "111111111", Destination: "2222222222",
			NHSNumber: "9990000018", Priority: "C2", SceneSafe: "false", Fire: "true", Text: got.Text,
		}), "")
	}
}

func TestParseUndoesEncodings(t *testing.T) {
	for _, name := range []string{"base64", "gzip", "utf-16", "windows-1252"} {
		root := must(Parse(testkit.Read(t, "../../fixtures/wrapped/"+name+"/input.xml")))
		if envelope := root.FindElement("//DistributionEnvelope"); envelope != nil {
			root = payload(envelope)
		}
		equal(t, name, root.Tag, "AmbulanceRequest")
	}
}

func TestCADRefusesMalformedXML(t *testing.T) {
	cad := &CAD{}
	client, body := startCAD(t, cad), wrap(sample.Request())
	for _, flaw := range []string{"Chest\x01pain", "Chest & pain", "Chest <b>pain", "Chest\xffpain"} {
		client.Send(t.Context(), bytes.Replace(body, []byte("Chest pain"), []byte(flaw), 1))
	}
	for _, got := range cad.Received() {
		equal(t, "error", got.Err, errMalformed)
	}
}
