package simulate

import (
	"errors"
	"strings"

	"github.com/beevik/etree"
)

// Content is what a message says, in either protocol. It holds patient data.
type Content struct {
	ID        string // of the request or the bundle, in upper case
	NHSNumber string
	Priority  string // as written: Red or Green in HL7 v3, an ARP category in BaRS; "" if none is stated
	SceneSafe string // "true", "false", or "" if neither is stated
	Fire      string // likewise
	Text      string // all of its narrative

	// Of an Ambulance Request.
	Replaces, Author, Complaint string

	// Of a BaRS message.
	Kind                Kind
	Source, Destination string   // service ids
	ServiceRequestID    string   // the receiver's
	RequestIDs          []string // in ServiceRequest.identifier, in upper case
	Status              string   // of the Encounter that a response is about
}

// Kind is a sort of BaRS message.
type Kind string

// The kinds.
const (
	NewRequest   Kind = "request"
	Update       Kind = "update"
	Cancellation Kind = "cancellation"
	Response     Kind = "response"
)

// ReadRequest reads an Ambulance Request in a DistributionEnvelope in SOAP.
func ReadRequest(body []byte) (*Content, error) {
	root, err := Parse(body)
	if err != nil {
		return nil, err
	}
	var request *etree.Element
	if envelope := root.FindElement("/Envelope/Body/DistributionEnvelope"); envelope != nil {
		request = payload(envelope)
	}
	if request == nil || request.Tag != "AmbulanceRequest" {
		return nil, errors.New("the body must be an Ambulance Request in a DistributionEnvelope in SOAP")
	}
	c := &Content{
		ID:        strings.ToUpper(attribute(request, "id", "root")),
		Replaces:  strings.ToUpper(attribute(request, "replacementOf/priorPreviousAmbulanceRequest/id", "root")),
		Author:    attribute(request, "author/*/representedOrganization/id", "extension"),
		NHSNumber: attribute(request, "*/*/recordTarget/*/id[@root='2.16.840.1.113883.2.1.4.1']", "extension"),
		Priority:  attribute(request, "reason/justifyingTriageOutcome/value", "code"),
		SceneSafe: value(request, "*/pertinentSceneSafeFlag/value"),
		Fire:      value(request, "*/pertinentFireFlag/value"),
	}
	if complaint := request.FindElement("*/pertinentAdditionalNotes/code[@code='PRC']/../text"); complaint != nil {
		c.Complaint = complaint.Text()
	}
	for _, text := range request.FindElements("*/*/text") {
		c.Text += text.Text() + "\n"
	}
	return c, nil
}

// ReadBundle reads a BaRS message, in JSON or XML.
func ReadBundle(body []byte) (*Content, error) {
	bundle, err := Parse(body)
	if err != nil {
		return nil, err
	}
	header, request := bundle.FindElement("entry/resource/MessageHeader"), bundle.FindElement("entry/resource/ServiceRequest")
	if header == nil || request == nil {
		return nil, errors.New("the body must be a Bundle with a MessageHeader and a ServiceRequest")
	}
	c := &Content{
		ID: strings.ToUpper(value(bundle, "id")), Kind: kindOf(header, request), ServiceRequestID: value(request, "id"),
		Source: after("|", value(header, "source/endpoint")), Destination: after("|", value(header, "destination/endpoint")),
		NHSNumber: value(bundle, "entry/resource/Patient/identifier/system[@value='https://fhir.nhs.uk/Id/nhs-number']/../value"),
		Priority:  value(bundle, "entry/resource/CarePlan/activity/*/coding/system[@value='"+nhsCodes+"arp-priority-codes']/../code"),
	}
	for _, id := range request.FindElements("identifier/value") {
		c.RequestIDs = append(c.RequestIDs, strings.ToUpper(after(":", value(id, "."))))
	}
	for _, entry := range bundle.SelectElements("entry") {
		if value(entry, "fullUrl") == value(header, "focus/reference") {
			c.Status = value(entry, "resource/Encounter/status")
		}
	}
	scene := value(bundle, "entry/resource/Flag/code/coding/system[@value='"+nhsCodes+"scene-safety-codes-bars']/../code")
	c.SceneSafe = map[string]string{"S": "true", "U": "false"}[scene]
	const fire = "/code/coding/code[@value='FR']/../../.."
	c.Fire = value(bundle, "entry/resource/Observation"+fire+"/valueBoolean")
	if bundle.FindElement("entry/resource/Flag"+fire) != nil {
		c.Fire = "true"
	}
	for _, text := range append(bundle.FindElements(".//text"), bundle.FindElements(".//contentString")...) {
		c.Text += value(text, ".") + "\n"
	}
	return c, nil
}

const nhsCodes = "https://fhir.nhs.uk/CodeSystem/"

func kindOf(header, request *etree.Element) Kind {
	switch status := value(request, "status"); {
	case header.SelectElement("response") != nil:
		return Response
	case status == "revoked", status == "entered-in-error":
		return Cancellation
	case value(header, "reason/coding/code") == "new":
		return NewRequest
	}
	return Update
}

// after returns what follows the last separator, or all of the text.
func after(separator, text string) string { return text[strings.LastIndex(text, separator)+1:] }
