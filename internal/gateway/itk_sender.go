package gateway

import (
	"context"
	"errors"

	"github.com/itkbars/itkbars/itk"
)

// wrapITK makes x.sent from a payload, in our own name.
func (g *Gateway) wrapITK(x *exchange, request itk.Request, to, url string) (err error) {
	request.From, request.To, request.URL = g.config.Service.ODS, to, url
	request.Seed, request.Time = x.key, g.now()
	if x.sent, err = request.SOAP(); err != nil {
		return fail(invalid, "%v", err)
	}
	x.message.SentID = request.TrackingID()
	return nil
}

// sendITK posts a request in SOAP to the CAD of a service, which may be our own.
func (g *Gateway) sendITK(ctx context.Context, body []byte, ods string) receipt {
	far, limits := g.farSides[ods], g.config.Limits
	ack, err := itk.Client{
		URL: far.URL, HTTP: far.http, MaxAnswerBytes: int(limits.MessageSize), MaxDepth: limits.Depth, MaxElements: limits.Elements,
	}.Send(ctx, body)
	if err == nil {
		return receipt{answer: []byte(ack.Text), reference: ack.Reference}
	}
	r := receipt{cause: err}
	if e, ok := errors.AsType[*itk.SendError](err); ok {
		r.answer = e.Body
	}
	fault, isFault := errors.AsType[*itk.Fault](err)
	switch outcome := itk.OutcomeOf(err); {
	case outcome == itk.Unknown:
		r.failure = fail(unconfirmed, "the dispatch system gave no clear answer, and may or may not have the request")
	case outcome == itk.NotDelivered:
		r.failure = fail(unreachable, "not delivered: the dispatch system cannot be reached")
	case !isFault:
		r.failure = fail(unreachable, "not delivered: the dispatch system turned the call away")
	case fault.Code == itk.InvalidMessage || fault.Code == itk.PermanentFailure:
		r.failure = fail(refused, "not delivered: the dispatch system refused it (%v)", fault)
	default:
		r.failure = fail(unreachable, "not delivered: the dispatch system could not take it (%v)", fault)
	}
	return r
}
