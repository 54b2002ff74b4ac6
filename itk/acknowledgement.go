package itk

import (
	"regexp"

	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/soap"
)

// An Acknowledgement is a receiver's word that it has the request.
// Both fields are the receiver's free text.
type Acknowledgement struct {
	// Reference is the receiver's case reference. It is "" if the receiver
	// gave none, or echoed one of the request's own ids.
	Reference string
	// Text is the whole SimpleMessageResponse, as it came.
	Text string
}

// ErrUnclearAnswer is a SimpleMessageResponse whose text is neither a reference nor word of
// success, such as "FAIL" or "-1". The receiver may or may not have the request.
var ErrUnclearAnswer error = finding.New(finding.Ambiguous, "/Envelope/Body/SimpleMessageResponse", "is neither a reference nor word of success")

// ParseAnswer reads the SOAP answer to a request, whose own ids are given so
// that an echo of one is not taken for a reference. The error is a *Fault if
// the answer is one, and a Finding if it is neither fault nor acknowledgement.
func ParseAnswer(data []byte, ownIDs ...string) (Acknowledgement, error) {
	return parseAnswer(data, xmltree.Limits{}, nil, ownIDs)
}

func parseSOAP(data []byte, limits xmltree.Limits) (*soap.Envelope, error) {
	root, _, err := xmltree.Parse(data, limits)
	if err != nil {
		return nil, err
	}
	//lint:ignore SA1019 soap.Parse takes no limits.
	envelope, _, err := soap.Read(root)
	return envelope, err
}

func parseAnswer(data []byte, limits xmltree.Limits, pattern *regexp.Regexp, ownIDs []string) (Acknowledgement, error) {
	answer, err := parseSOAP(data, limits)
	if err != nil {
		return Acknowledgement{}, err
	}
	if fault := answer.Fault(); fault != nil {
		return Acknowledgement{}, readFault(fault)
	}
	body := answer.Body
	if body.Space != Namespace || body.Name != "SimpleMessageResponse" {
		return Acknowledgement{}, finding.New(finding.Invalid, "/Envelope/Body", "holds neither a SimpleMessageResponse nor a Fault")
	}
	if len(body.Children) > 0 {
		return Acknowledgement{}, finding.New(finding.Invalid, "/Envelope/Body/SimpleMessageResponse", "holds elements, and should be plain text")
	}
	reference, acknowledged := readReference(body.Text, pattern, ownIDs)
	if !acknowledged {
		return Acknowledgement{}, ErrUnclearAnswer
	}
	return Acknowledgement{Reference: reference, Text: body.Text}, nil
}
