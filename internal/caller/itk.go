package caller

import (
	"bytes"
	"context"
	"errors"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/xmltree"
	"github.com/itkbars/itkbars/itk"
)

// sendITK posts a request in SOAP to the CAD of a service, which may be our own.
func (c *Callers) sendITK(ctx context.Context, body []byte, ods string) (call.Receipt, error) {
	far, limits := c.farSides[ods], c.Config.Limits
	ack, err := itk.Client{
		URL: far.URL, HTTP: far.http, MaxAnswerBytes: int(limits.MessageSize), MaxDepth: limits.Depth, MaxElements: limits.Elements,
		ReferencePattern: far.reference,
	}.Send(ctx, body)
	if err == nil {
		return call.Receipt{Body: []byte(ack.Text), Reference: ack.Reference}, nil
	}
	var r call.Receipt
	if e, ok := errors.AsType[*itk.SendError](err); ok {
		r.Body = far.withoutPassword(e.Body)
	}
	fault, isFault := errors.AsType[*itk.Fault](err)
	switch outcome := itk.OutcomeOf(err); {
	case outcome == itk.Unknown:
		r.Failure = call.Fail(call.InDoubt, "the dispatch system gave no clear answer, and may or may not have the request")
	case outcome == itk.NotDelivered:
		r.Failure = call.Fail(call.Unreachable, "not delivered: the dispatch system cannot be reached")
	case !isFault:
		r.Failure = call.Fail(call.Unreachable, "not delivered: the dispatch system turned the call away")
	case fault.Code == itk.InvalidMessage || fault.Code == itk.PermanentFailure:
		r.Failure = call.Fail(call.Declined, "not delivered: the dispatch system refused it (%v)", fault)
	default:
		r.Failure = call.Fail(call.Unreachable, "not delivered: the dispatch system could not take it (%v)", fault)
	}
	return r, err
}

// withoutPassword is for a fault that quotes our request, since its text goes into the journal.
func (f *farSide) withoutPassword(body []byte) []byte {
	password, _ := f.credentials.UsernameToken.Password()
	if password == "" {
		return body
	}
	sent := xmltree.AppendText(nil, password)
	for _, spelling := range [][]byte{xmltree.AppendText(nil, string(sent)), sent, []byte(password)} {
		body = bytes.ReplaceAll(body, spelling, []byte("[withheld]"))
	}
	return body
}
