package e2e

import (
	"bytes"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/itk"
)

// payloadFor returns a new call whose own recipient is ods.
func payloadFor(ods string) []byte {
	r := separateCall("R1")
	r.Recipients[0].Organisation = sample.Organisation(ods, "An ambulance service")
	return r.XML()
}

func TestNeighboursForwardReachesOurCAD(t *testing.T) {
	t.Parallel()
	for name, neighbour := range map[string]string{"an ITK peer": "RYD", "a BaRS peer": "AMB123", "no peer": "RYE", "a peer's site": "RYD01"} {
		inParallel(t, name, func(t *testing.T) {
			s, paths := newClockedSite(t), []string{"/", "/itk", "/services/ambulance"}
			for _, path := range paths {
				equal(t, "answer at "+path, s.postITK(path, wrap(t, payloadFor(strings.TrimSuffix(neighbour, "01")), neighbour, "")).status, 200)
			}
			equal(t, "sent back", len(s.south.Received())+len(s.peer.Received()), 0)
			equal(t, "at our CAD", len(s.cad.Accepted()), len(paths))
		})
	}
}

func TestRequestNeverGoesBackToItsSender(t *testing.T) {
	t.Parallel()
	inParallel(t, "our CAD, naming no other destination", func(t *testing.T) {
		s := newClockedSite(t)
		a := s.postITK("/", wrap(t, payloadFor("RX9"), "RX9", ""))
		equal(t, "sent back", len(s.cad.Received()), 0)
		a.want(500, "/itk/{ods}")
	})
	inParallel(t, "a neighbour, naming itself in the path", func(t *testing.T) {
		s := newClockedSite(t)
		a := s.postITK("/itk/RYD", wrap(t, payloadFor("RYD"), "RYD", ""))
		equal(t, "sent back", len(s.south.Received()), 0)
		equal(t, "acknowledged", a.status == 200, len(s.cad.Accepted()) == 1)
	})
}

func TestServiceFileInThePathIsNoODSCode(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.postITK("/ITK/AmbulanceRequest.svc", wrap(t, payloadFor("RX9"), "Y99001", "")).wantReference("CAD-0001")
	s.postITK("/ITK/AmbulanceRequest.svc", wrap(t, payloadFor("AMB123"), "RX9", "")).wantReference("BARS-0001")
	s.postITK("/ITK/Ambulance", wrap(t, payloadFor("RX9"), "Y99001", "")).wantReference("CAD-0002")
}

func TestOurOtherCodesMeanUs(t *testing.T) {
	t.Parallel()
	s := newClockedSite(t)
	s.postITK("/", wrap(t, payloadFor("RX901"), "Y99001", "")).wantFault(itk.InvalidMessage, "")
	s.editConfig(`service: \{`, "service: {also_known_as: [RX901], ")
	s.restart()
	s.postITK("/", wrap(t, payloadFor("RX901"), "Y99001", "")).wantReference("CAD-0001")
	s.postITK("/", wrap(t, payloadFor("AMB123"), "Y99001", "RX901")).wantReference("CAD-0002")
	s.postITK("/itk/rx901", wrap(t, payloadFor("AMB123"), "Y99001", "")).wantReference("CAD-0003")

	s.postITK("/", wrap(t, payloadFor("RX9"), "RX901", "")).want(500, "/itk/{ods}") // it is from our own CAD
	equal(t, "messages to the CAD", len(s.cad.Received()), 3)
}

func TestDirectoryAddressIsMatchedToAServiceID(t *testing.T) {
	t.Parallel()
	for serviceID, reference := range map[string]string{"111111111": "CAD-0001", "2222222222": "BARS-0001"} {
		inParallel(t, serviceID, func(t *testing.T) {
			s := newClockedSite(t)
			body := bytes.Replace(wrap(t, payloadFor("RYD"), "Y99001", "DOS"), []byte(`uri="urn:nhs-uk:addressing:ods:DOS"`),
				[]byte(`type="2.16.840.1.113883.2.1.3.2.4.18.44" uri="`+serviceID+`"`), 1)
			a := s.postITK("/", body)
			equal(t, "sent to the payload's recipient", len(s.south.Received()), 0)
			a.wantReference(reference)
		})
	}
}
