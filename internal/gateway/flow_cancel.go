package gateway

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/internal/store"
)

// Cancel withdraws a request that we sent to a BaRS peer. It returns nil only once the peer has
// the cancellation.
func (g *Gateway) Cancel(ctx context.Context, ref, reason string) (*Case, error) {
	if strings.TrimSpace(reason) == "" {
		return nil, fail(invalid, "a cancellation needs a reason")
	}
	c, err := g.resolve(ctx, ref, store.ToBaRS)
	if err != nil {
		return nil, err
	}
	if c.Direction != store.ToBaRS {
		return nil, fail(conflict, "only a request that was sent to a BaRS peer can be cancelled here")
	}
	peer, unknown := g.peerByServiceID(c.PeerServiceID)
	if unknown != nil {
		return nil, unknown
	}
	f := &cancel{g: g, peer: peer, caseID: c.ID, reason: reason}
	x := &exchange{flow: f, answerer: f, key: "cancel/" + uuid.NewString(), sender: g.config.Service.ODS, waitForTwin: true}
	// One that may have arrived is sent again as it was, so that the peer can confirm it.
	if last := latest(c.Messages, func(m *store.Message) bool { return m.Kind.IsRequest() && mayHaveArrived(m) }); last != nil && last.Kind == store.Cancellation {
		x.key = last.Key
	}
	waiting, stop := context.WithTimeout(ctx, g.config.Timeouts.ITK)
	defer stop()
	if err := g.carry(waiting, x).err; err != nil {
		return nil, err
	}
	return g.caseByID(ctx, c.ID)
}

// cancel is the flow of an operator's cancellation.
type cancel struct {
	g              *Gateway
	peer           *barsPeer
	caseID, reason string
}

func (f *cancel) findCase(context.Context) (string, error) { return f.caseID, nil }

func (f *cancel) admit(_ context.Context, x *exchange) error {
	if state := x.kase.State; state.Closed() || state == store.NotDelivered {
		return fail(conflict, "there is nothing to cancel: the case is %s", state)
	}
	return nil
}

func (f *cancel) build(ctx context.Context, x *exchange) (err error) {
	x.message.Kind, x.message.Priority = store.Cancellation, x.kase.Priority
	if x.sent, err = f.g.buildCancellation(ctx, x, f.peer, f.reason); err != nil {
		return err
	}
	x.message.SentID, x.message.SentCorrelationID = deriveID("request", x.key), x.kase.CorrelationID
	return nil
}

func (f *cancel) send(ctx context.Context, x *exchange) receipt {
	return f.peer.send(ctx, x.message, x.sent, nil)
}

func (f *cancel) accept(*exchange, receipt) {}

func (f *cancel) acknowledge(*exchange) reply { return reply{} }

func (f *cancel) repeat(*store.Message) reply { return reply{} }

func (f *cancel) refuse(err error) reply { return reply{err: err} }
