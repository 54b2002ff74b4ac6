package gateway

import (
	"context"

	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/itk"
)

// forward passes an ITK request to our CAD or to an ITK peer. As the Ambulance Request guidance
// says, the wrapping is new and names us, and the payload is untouched.
type forward struct {
	itkRequest
	url string
}

var errLoop = fail(conflict, "not delivered: this request has been forwarded this way before, so it is going round in a loop")

// cameBack tells a forwarded request that has returned from a repeat by its first sender.
// To acknowledge it would tell the last service in the ring that someone else has the call.
func (g *Gateway) cameBack(x *exchange, first *store.Message) bool {
	f, forwarded := x.flow.(*forward)
	switch {
	case !forwarded || f.in.ITK == nil || !mayHaveArrived(first):
		return false
	case f.in.ITK.TrackingID == first.SentID:
		return true
	}
	return x.sender != first.Sender && (first.Outcome == store.Sending || g.config.Peer(x.sender) != nil)
}

func (f *forward) build(_ context.Context, x *exchange) error {
	f.describe(x)
	if f.in.Request.Replaces != "" {
		x.message.Kind = store.Update
	}
	request := itk.Request{Payload: x.received}
	if f.in.ITK != nil {
		request = f.in.ITK.Forward()
	} else if f.in.SOAP != nil {
		request = itk.Request{Payload: []byte(f.in.SOAP.Body.Raw()), Namespaces: f.in.SOAP.Body.Inherited()}
	}
	return f.g.wrapITK(x, request, f.destination, f.url)
}

func (f *forward) send(ctx context.Context, x *exchange) receipt {
	return f.g.sendITK(ctx, x.sent, f.destination)
}

func (f *forward) accept(*exchange, receipt) {}
