package gateway

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/store"
)

// send posts a journalled message to the peer. bundle is what body was written from, or nil.
func (p *barsPeer) send(ctx context.Context, m *store.Message, body []byte, bundle *fhir.Element) receipt {
	result, err := p.client.Send(ctx, bars.Request{RequestID: m.SentID, CorrelationID: m.SentCorrelationID, Body: body, Bundle: bundle})
	r := receipt{answer: result.Body, cause: err}
	switch result.Delivery {
	case bars.Accepted:
		r.reference, r.serviceRequestID = result.Answer.CaseReference(), result.Answer.ServiceRequestID()
		// The standard has a rejection come later, but one that comes at once is no acknowledgement.
		asking := m.Kind == store.NewRequest || m.Kind == store.Update
		if asking && strings.EqualFold(result.Answer.ReceiverEncounter().Get("status"), "cancelled") {
			r.failure = fail(refused, "not delivered: %s rejected it in its answer", p.ODS)
		}
	case bars.Duplicate: // it has the message, and has given no ids
	case bars.NotDelivered:
		r.failure = fail(unreachable, "not delivered: %s cannot be reached", p.ODS)
	case bars.Refused:
		r.failure = p.refusal(result.Status, err)
	default:
		r.failure = fail(unconfirmed, "%s gave no clear answer, and may or may not have the request", p.ODS)
	}
	return r
}

// refusal is final only if it is about the message, not about the peer or the way to it.
func (p *barsPeer) refusal(status int, err error) *failure {
	code := bars.Problem{Status: status}
	if e, ok := errors.AsType[*bars.Error](err); ok {
		code = e.Problem
	}
	if code.Code == bars.NotFound.Code ||
		slices.Contains([]int{http.StatusBadRequest, http.StatusConflict, http.StatusUnprocessableEntity}, status) {
		return fail(refused, "not delivered: %s refused it (%v)", p.ODS, code)
	}
	return fail(unreachable, "not delivered: %s could not take it (%v)", p.ODS, code)
}

// followOn returns what an update or a cancellation must follow on from, once the peer has said
// that the request is still active. It returns nil if the peer is not known to have the request.
func (g *Gateway) followOn(ctx context.Context, x *exchange, peer *barsPeer) (*bars.Exchange, error) {
	last := latest(x.others, standing)
	if last == nil {
		return nil, nil
	}
	sent, err := g.storedMessage(ctx, last, store.Sent)
	if err != nil {
		return nil, err
	}
	asking, release := g.untilTimer(ctx, x.kase)
	defer release()
	if x.kase.ServiceRequestID == "" {
		found, err := peer.client.Recover(asking, sent)
		switch {
		case err == nil:
			x.learnServiceRequestID(found.Get("id"))
		case latest(x.others, delivered) == nil:
			return nil, nil
		default:
			return nil, fail(unreachable, "not delivered: %s has the original request, but has not given the id "+
				"that a change needs", peer.ODS).withReference(x.kase.ReceiverReference)
		}
	}
	if err := peer.checkActive(asking, x.kase); err != nil {
		return nil, err
	}
	earlier := &bars.Exchange{Sent: sent, ServiceRequestID: x.kase.ServiceRequestID}
	if last := latest(x.side, func(m *store.Message) bool { return m.Kind == store.Response && delivered(m) }); last != nil {
		if earlier.Response, err = g.storedMessage(ctx, last, store.Received); err != nil {
			return nil, err
		}
	}
	earlier.Answer, err = g.latestAnswer(ctx, x)
	return earlier, err
}

func (x *exchange) learnServiceRequestID(id string) {
	x.kase.ServiceRequestID = cmp.Or(id, x.kase.ServiceRequestID)
	x.addKey(store.ByServiceRequestID, id)
}

// checkActive is the GET that the standard puts before an update or a cancellation.
func (p *barsPeer) checkActive(ctx context.Context, kase *store.Case) error {
	current, err := p.client.ServiceRequest(ctx, kase.ServiceRequestID)
	var problem *failure
	switch {
	case errors.Is(err, bars.NotFound):
		problem = fail(refused, "not delivered: %s no longer knows the earlier request", p.ODS)
	case err != nil:
		problem = fail(unreachable, "not delivered: %s did not say whether the request is still active", p.ODS)
	case !strings.EqualFold(current.Get("status"), "active"):
		problem = fail(refused, "not delivered: the earlier request is no longer active at %s", p.ODS)
	default:
		return nil
	}
	return problem.withReference(kase.ReceiverReference)
}

// latestAnswer returns the peer's last echoed bundle, or nil if 409s confirmed every delivery.
func (g *Gateway) latestAnswer(ctx context.Context, x *exchange) (*bars.Message, error) {
	for _, m := range slices.Backward(x.others) {
		if !delivered(m) {
			continue
		}
		body, err := g.store.Body(ctx, m.Key, store.FarAnswer)
		if err != nil {
			return nil, err
		}
		if answer, err := parseBaRS(body); err == nil {
			return answer, nil
		}
	}
	return nil, nil
}

// buildCancellation returns the body that withdraws a case's request from the peer.
func (g *Gateway) buildCancellation(ctx context.Context, x *exchange, peer *barsPeer, reason string) ([]byte, error) {
	earlier, err := g.followOn(ctx, x, peer)
	if err != nil {
		return nil, err
	}
	if earlier == nil {
		return nil, fail(refused, "not cancelled: it is not known that %s has the request", peer.ODS)
	}
	bundle, err := earlier.Cancel(reason, g.now())
	if err != nil {
		return nil, err
	}
	return peer.client.Format.Encode(bundle), nil
}
