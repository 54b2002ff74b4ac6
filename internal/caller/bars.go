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
	request := bars.Request{RequestID: m.SentID, CorrelationID: m.SentCorrelationID, Body: s.Content.Bytes, Bundle: s.Content.Bundle.Bundle}
	if s.Content.Bundle.Kind != bars.Response { // the practitioner in a response is the other side's
		request.RoleID, request.RoleCode = s.Content.Bundle.RequesterRole()
	}
	result, err := peer.client.Send(ctx, request)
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

var finalStatuses = []int{http.StatusBadRequest, http.StatusConflict, http.StatusUnprocessableEntity}

// unknownToPeer is true only of the receiver's own word that it has no such thing. It goes by the
// code, which the guide pairs with 400 as well. Any other 404 is about the way there.
func unknownToPeer(err error) bool {
	e, ok := errors.AsType[*bars.Error](err)
	return ok && e.Code == bars.NotFound.Code
}

// refusal is final only if it is about the message, not about the peer or the way to it.
func (p *barsPeer) refusal(status int, err error) *call.Failure {
	code, aboutMessage := bars.Problem{Status: status}, slices.Contains(finalStatuses, status)
	if e, ok := errors.AsType[*bars.Error](err); ok {
		code, aboutMessage = e.Problem, aboutMessage && !e.FromProxy()
	}
	if aboutMessage || unknownToPeer(err) {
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
			} else {
				c.logLookUp(l, err)
			}
			return result, nil
		}
		result.ServiceRequestID = found.Get("id")
	}
	switch current, err := client.ServiceRequest(ctx, result.ServiceRequestID); {
	case unknownToPeer(err):
		result.Holding = call.Forgotten
	case err != nil:
		result.Holding = call.StatusUnread
		c.logLookUp(l, err)
	case !strings.EqualFold(current.Get("status"), "active"):
		result.Holding = call.HoldsClosed
	}
	return result, nil
}

func (c *Callers) logLookUp(l call.LookUp, err error) {
	c.Telemetry.Log.Warn("cannot look up a request at a peer", "case", l.Case.ID, "peer", l.Case.Peer, "error", err.Error())
}
