package itk

import (
	"cmp"
	"time"

	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/soap"
)

// An Answerer writes the answers to one request, in that request's version of WS-Addressing.
type Answerer struct {
	Request *soap.Envelope // nil if it could not be read
	// Time, if set, dates the answer to a request that had a Security header. Some clients require that.
	Time time.Time
}

// Acknowledge returns the SOAP answer to a request, to be sent with HTTP
// status 200. The text is usually the bare case reference. The request may be nil.
func Acknowledge(request *soap.Envelope, text string) []byte {
	return Answerer{Request: request}.Acknowledge(text)
}

// Acknowledge is as the function of that name.
func (a Answerer) Acknowledge(text string) []byte {
	header := a.header("acknowledgement", text)
	header.Action = Service + "Response"
	if a.Request != nil {
		header.Action = cmp.Or(a.Request.Action, Service) + "Response"
	}
	body := xmltree.New("itk:SimpleMessageResponse").Declare("itk", Namespace)
	body.Text = text
	return soap.Write(header, body.Fragment())
}

// header derives the answer's id from the request's and from what the answer says.
func (a Answerer) header(content ...string) soap.Header {
	request := cmp.Or(a.Request, &soap.Envelope{})
	header := request.Header.Reply()
	header.MessageID = deriveID(append(content, header.RelatesTo)...)
	if request.Secured && !a.Time.IsZero() {
		header.Security = timestamp(deriveID("timestamp", header.MessageID), a.Time)
	}
	return header
}
