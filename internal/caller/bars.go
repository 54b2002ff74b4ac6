package caller

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/call"
)

func (c *Callers) sendBaRS(ctx context.Context, s call.Send) (call.Receipt, error) {
	peer, m := c.peerOf(s.Case), s.Message
	if m.Kind == call.NewRequest && m.Attempts == 1 {
		if failure := c.checkOffer(ctx, peer, s.Case.UseCase); failure != nil {
			return call.Receipt{Failure: failure}, failure
		}
	}
	result, err := peer.client.Send(ctx, bars.Request{
		RequestID: m.SentID, CorrelationID: m.SentCorrelationID, Body: s.Content.Bytes, Bundle: s.Content.Bundle.Bundle,
	})
	r, asking := call.Receipt{Body: result.Body}, m.Kind == call.NewRequest || m.Kind == call.Update
	switch result.Delivery {
	case bars.Accepted:
		r.Reference, r.ServiceRequestID = result.Answer.CaseReference(), result.Answer.ServiceRequestID()
		// The standard has a rejection come later, but one that comes at once is no acknowledgement.
		if asking && strings.EqualFold(result.Answer.ReceiverEncounter().Get("status"), "cancelled") {
			r.Failure = call.Fail(call.Gone, "not delivered: %s rejected it in its answer", peer.ODS)
		}
	case bars.Duplicate: // it has the message, and has given no ids
	case bars.NotDelivered:
		r.Failure = call.Fail(call.Unreachable, "not delivered: %s cannot be reached", peer.ODS)
	case bars.Refused:
		r.Failure = peer.refusal(result.Status, err)
	default:
		r.Failure = call.Fail(call.InDoubt, "%s gave no clear answer, and may or may not have the request", peer.ODS)
	}
	if asking && r.Failure == nil && r.ServiceRequestID == "" && s.Case.ServiceRequestID == "" {
		// If a quick search does not find the id, the next update tries again.
		ctx, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		if found, err := peer.client.Recover(ctx, s.Content.Bundle); err == nil {
			r.ServiceRequestID = found.Get("id")
		}
	}
	return r, err
}

// refusal is final only if it is about the message, not about the peer or the way to it.
func (p *barsPeer) refusal(status int, err error) *call.Failure {
	code := bars.Problem{Status: status}
	if e, ok := errors.AsType[*bars.Error](err); ok {
		code = e.Problem
	}
	if code.Code == bars.NotFound.Code ||
		slices.Contains([]int{http.StatusBadRequest, http.StatusConflict, http.StatusUnprocessableEntity}, status) {
		return call.Fail(call.Declined, "not delivered: %s refused it (%v)", p.ODS, code)
	}
	return call.Fail(call.Unreachable, "not delivered: %s could not take it (%v)", p.ODS, code)
}

// LookUp asks a peer whether it has a request. The error is the store's.
func (c *Callers) LookUp(ctx context.Context, l call.LookUp) (call.LookedUp, error) {
	if l.Within > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, l.Within)
		defer cancel()
	}
	client, result := c.peerOf(l.Case).client, call.LookedUp{LookUp: l, ServiceRequestID: l.Case.ServiceRequestID}
	if result.ServiceRequestID == "" {
		sent, err := c.Journal.Content(context.WithoutCancel(ctx), l.Sent.Key, call.Sent)
		if err != nil {
			return result, err
		}
		found, err := client.Recover(ctx, sent.Bundle)
		if err != nil {
			result.Holding = call.SearchFailed
			if errors.Is(err, bars.ErrNoServiceRequestID) {
				result.Holding = call.NotFound
			}
			return result, nil
		}
		result.ServiceRequestID = found.Get("id")
	}
	switch current, err := client.ServiceRequest(ctx, result.ServiceRequestID); {
	case errors.Is(err, bars.NotFound):
		result.Holding = call.Forgotten
	case err != nil:
		result.Holding = call.StatusUnread
	case !strings.EqualFold(current.Get("status"), "active"):
		result.Holding = call.HoldsClosed
	}
	return result, nil
}
