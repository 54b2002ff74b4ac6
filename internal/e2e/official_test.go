package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/testkit"
	"github.com/itkbars/itkbars/internal/xmltree"
)

// The examples share a request id, so each goes to a store of its own.
func TestOfficialRequestsReachTheBaRSPeer(t *testing.T) {
	t.Parallel()
	files := testkit.Examples(t, "*/examples/REPC_EX200001GB02_*.xml")
	equal(t, "examples", len(files), 5)
	arrived := map[string][]byte{}
	for i, file := range files {
		s, data := newSite(t), testkit.Read(t, file)
		s.postITK("/itk/AMB123", data).wantReference("BARS-0001")
		arrived[fmt.Sprintf("%d.json", i)] = s.peer.Accepted()[0].Body
		if strings.HasSuffix(file, "_03.xml") {
			equal(t, "priority", arpCode(s.peer.Accepted()[0].Message), "C1")
		}
		if !strings.HasSuffix(file, "_ITK.xml") {
			s = newSite(t)
			s.postITK("/", wrap(t, data, "Y99001", "AMB123")).wantReference("BARS-0001")
			s.postITK("/itk/AMB123", data).wantReference("BARS-0001") // a repeat, whatever its wrapping
			equal(t, "referrals", len(s.peer.Received()), 1)
		}
	}
	testkit.CheckFHIR(t, arrived)
}

func officialBundle(t *testing.T, name string) []byte {
	return testkit.Read(t, testkit.Reference(t, "bars", "examples", name+".xml"))
}

func checkPayload(t *testing.T, soap []byte) {
	t.Helper()
	t.Run("schema", func(t *testing.T) { testkit.CheckV3(t, []byte(payloadOf(t, soap))) })
}

func TestOfficialReferralsReachTheCAD(t *testing.T) {
	t.Parallel()
	var sites []*site
	for _, name := range []string{"REFREQ04", "REFREQ05"} {
		s := newSite(t)
		sites = append(sites, s)
		s.postBaRS(uuid.NewString(), officialBundle(t, name)).wantAccepted("CAD-0001")
		got := s.cad.Accepted()[0]
		checkPayload(t, got.Body)
		if name == "REFREQ04" {
			equal(t, "priority", got.Request.Priority.Code, "G2")
			equal(t, "scene safe", got.Request.Flags.SceneSafe, hl7v3.No)
			contains(t, string(got.Body), "X368598Y409257", "Intoxicated patient", "knife")
		}
	}

	// The updates have another receiver's id for the ServiceRequest, so they need the case's correlation id.
	s, correlation := newSite(t), uuid.NewString()
	post := func(name string) answer {
		return s.callBaRS(http.MethodPost, "/$process-message", officialBundle(t, name), "X-Correlation-Id", correlation)
	}
	post("REFREQ8B").wantOutcome(404, "not-found", "")
	id := post("REFREQ8A").wantAccepted("CAD-0001").ServiceRequestID()
	s.postBaRS(uuid.NewString(), officialBundle(t, "REFREQ8B")).wantOutcome(404, "not-found", "")
	for _, name := range []string{"REFREQ8B", "REFREQ8C", "REFREQ8D"} {
		equal(t, "ServiceRequest.id", post(name).wantAccepted("CAD-0001").ServiceRequestID(), id)
	}
	cancellation := readMessage(t, officialBundle(t, "SERVREQ01"))
	cancellation.ServiceRequest.Set("id", id)
	s.postBaRS(uuid.NewString(), cancellation.Bundle.XML()).resource()

	got := s.cad.Accepted()
	equal(t, "messages", len(got), 5)
	for i, message := range got {
		checkPayload(t, message.Body)
		equal(t, "priority", message.Request.Priority.Code, "R1")
		if i > 0 {
			equal(t, "replaces", message.Request.Replaces, got[i-1].Request.ID)
		}
	}
	begins(t, got[4].Request.Complaint(), "CANCELLED BY SENDER")
	equal(t, "place", got[4].Request.Location.Address.String(), got[3].Request.Location.Address.String())
	equal(t, "status", s.get("/ServiceRequest/"+id).resource().Get("status"), "revoked")
	checkFHIR(t, append(sites, s)...)
}

func TestEveryVendorsWrapper(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob(root + "/itk/testdata/vendors/*.xml")
	if len(files) == 0 {
		t.Fatal("no vendor wrappers")
	}
	s := newSite(t)
	for i, file := range files {
		payload, _, err := xmltree.Parse(newRequest().XML(), xmltree.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		body := bytes.Replace(testkit.Read(t, file), []byte("{{payload}}"), []byte(payload.Raw()), 1)
		s.postITK("/vendor/path", body).wantReference(fmt.Sprintf("BARS-%04d", i+1))
		equal(t, file, arpCode(s.peer.Accepted()[i].Message), "C2")
	}
}
