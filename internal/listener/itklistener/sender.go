package itklistener

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/listener"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/itk"
	"github.com/itkbars/itkbars/soap"
)

// sender is whoever made one request, and is answered in SOAP.
type sender struct {
	envelope  *soap.Envelope // nil if the request had none
	faultCode soap.FaultCode // if SOAP itself prescribes one
	advice    string         // ends a fault's text
	now       func() time.Time
}

func (s *sender) unwrap(v *listener.Visit, data []byte) (*convert.Message, error) {
	in, err := v.Unwrap(data)
	if _, limited := errors.AsType[*call.Failure](err); limited {
		return nil, err
	}
	if err != nil {
		s.envelope, _, _ = soap.Parse(data) // so that the fault can say what it relates to
		if errors.Is(err, soap.ErrVersionMismatch) {
			s.faultCode = soap.VersionMismatch
		}
		return nil, call.Fail(call.Invalid, "%v", err)
	}
	s.envelope = in.SOAP
	if in.SOAP != nil && len(in.SOAP.NotUnderstood) > 0 {
		s.faultCode = soap.MustUnderstand
		return nil, call.Fail(call.Invalid, "a SOAP header that is marked mustUnderstand is not known here")
	}
	if in.Request == nil {
		return nil, call.Fail(call.Invalid, "the message is not an HL7 v3 Ambulance Request")
	}
	return in, nil
}

var faultCodes = map[call.Problem]itk.Code{
	call.Invalid: itk.InvalidMessage, call.TooLarge: itk.InvalidMessage, call.Denied: itk.AccessDenied,
	call.Declined: itk.PermanentFailure, call.Gone: itk.PermanentFailure, call.Conflict: itk.PermanentFailure,
}

// word gives a repeat the first answer's text, in a wrapper that relates to this transmission.
func (s *sender) word(a call.Answer) listener.Reply {
	f, answerer := a.Failure, itk.Answerer{Request: s.envelope, Time: s.now()}
	if f == nil {
		return listener.Reply{Status: http.StatusOK, Body: answerer.Acknowledge(cmp.Or(a.Reference, "OK"))}
	}
	fault := itk.Fault{
		Code: cmp.Or(faultCodes[f.Problem], itk.RetryableFailure), SOAPCode: s.faultCode,
		Text: words.Sentence(f.Reason) + " " + cmp.Or(f.Advice, s.advice),
	}
	if f.Problem == call.InDoubt || f.Problem == call.InFlight {
		fault.Diagnostic = itk.OutcomeUnknown
	}
	return listener.Reply{Status: http.StatusInternalServerError, Body: answerer.Fault(&fault), Failure: f}
}
