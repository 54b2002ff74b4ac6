package barslistener

import (
	"net/http"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/listener"
)

// sender is whoever made one request, and is answered with a bundle or an OperationOutcome.
type sender struct {
	requestID string
	ringUs    string
	message   *bars.Message // nil until it has been read
}

var declined = bars.Problem{Status: http.StatusUnprocessableEntity, Code: bars.Unprocessable.Code, Issue: "processing"}

var problems = map[call.Problem]bars.Problem{
	call.Invalid:     bars.BrokenRule,
	call.Declined:    declined,
	call.Gone:        declined,
	call.Unreachable: bars.Unavailable,
	call.InDoubt:     bars.Timeout,
	call.InFlight:    bars.TooEarly,
	call.Conflict:    bars.Conflict, // never "duplicate", which would confirm delivery
	call.Broken:      bars.NoStore,
	call.Missing:     bars.NotFound,
	call.Denied:      bars.Forbidden,
	call.TooLarge:    {Status: http.StatusBadRequest, Code: bars.Malformed.Code, Issue: "too-long"},
	call.TooFast:     bars.TooManyRequests,
	call.Overloaded:  bars.Unavailable,
}

func (s sender) word(a call.Answer) listener.Reply {
	var e *bars.Error
	switch f := a.Failure; {
	case f != nil && f.Rule != nil:
		e = f.Rule
	case f != nil:
		e = problems[f.Problem].New(f.Reason + s.ringUs)
	case a.Repeat: // the 409 by which the standard confirms an earlier delivery
		e = bars.AlreadyProcessed.New(call.Fail(call.Conflict, "this message has been delivered already").WithReference(a.Reference).Reason)
	case a.Echo != nil:
		return reply(http.StatusOK, a.Echo.Bundle, nil)
	default:
		return reply(http.StatusOK, s.message.Bundle, nil) // a response is echoed as it came
	}
	return reply(e.Status, e.Outcome(s.requestID), a.Failure)
}

func reply(status int, resource *fhir.Element, f *call.Failure) listener.Reply {
	return listener.Reply{Status: status, Body: resource.AppendJSON(nil), Resource: resource, Failure: f}
}
