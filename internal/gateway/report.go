package gateway

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/store"
)

// Status is what our CAD or an operator has to tell the sender of a BaRS request.
type Status struct {
	// Status is planned, in-progress, arrived or finished, or cancelled for a rejection.
	Status string `json:"status"`
	Reason string `json:"reason,omitempty"` // of a rejection: RRNA, FC or OTH
	Text   string `json:"text,omitempty"`   // of a rejection

	// These are the outcome of a validation that is finished.
	Priority     string `json:"priority,omitempty"`
	Disposition  string `json:"disposition,omitempty"`
	Summary      string `json:"summary,omitempty"`
	ITKRequestID string `json:"itk_request_id,omitempty"`
}

// Report queues a response to the sender of a case. It returns once that is on disk.
func (g *Gateway) Report(ctx context.Context, ref string, s Status) (*Case, error) {
	c, err := g.resolve(ctx, ref, store.FromBaRS)
	if err != nil {
		return nil, err
	}
	if c.Direction != store.FromBaRS {
		return nil, fail(conflict, "a status can be sent only for a request that came in by BaRS")
	}
	s.Status = strings.ToLower(strings.TrimSpace(s.Status))
	return g.operate(ctx, c.ID, "", func(x *exchange) error { return g.queueReport(ctx, x, s) })
}

func (g *Gateway) queueReport(ctx context.Context, x *exchange, s Status) error {
	kase, last := x.kase, latest(x.others, delivered)
	if kase.State != store.Active || last == nil {
		return fail(conflict, "no status can be sent: the case is %s", kase.State)
	}
	answer, err := g.storedMessage(ctx, last, store.OurAnswer)
	if err != nil {
		return err
	}
	key := "report/" + uuid.NewString()
	change := bars.StatusChange{Status: s.Status, Reason: s.Reason, Text: s.Text, Seed: key, Now: g.now()}
	if change.Now.Before(kase.StatusAt) {
		change.Now = kase.StatusAt // a clock that went back must not make it look stale
	}
	if s.Status != "cancelled" && s.Reason+s.Text != "" {
		return fail(invalid, "reason and text are only for a rejection, whose status is cancelled")
	}
	if s.Priority+s.Disposition+s.Summary+s.ITKRequestID != "" {
		change.Outcome = g.outcome(kase, s)
	}
	bundle, err := answer.Respond(change)
	if err != nil {
		return fail(invalid, "%v", err)
	}
	peer, unknown := g.peerByServiceID(kase.PeerServiceID)
	if unknown != nil {
		return unknown
	}
	previous := latest(x.side, func(m *store.Message) bool { return m.Kind == store.Report })
	if previous != nil && previous.Status == s.Status && (delivered(previous) || previous.Outcome == store.Queued) {
		return nil // a repeat: the standard reports changes
	}

	kase.Status, kase.StatusAt = s.Status, change.Now
	if s.Status == "cancelled" {
		kase.State = store.Rejected
	} else if change.Outcome != nil {
		kase.State = store.Completed
	}
	x.addKey(store.ByBundleID, bundle.Get("id"))
	item := &store.Message{Key: key, Kind: store.Report, Recipient: kase.PeerServiceID, Status: s.Status}
	g.enqueue(x, item, peer.client.Format.Encode(bundle))
	return nil
}

func (g *Gateway) outcome(kase *store.Case, s Status) *bars.Outcome {
	_, category := g.mapping.Tables.Priority(s.Priority)
	_, asked := g.mapping.Tables.Priority(kase.Priority)
	return &bars.Outcome{
		Priority: string(category), Upgraded: category.Level() < asked.Level(),
		Disposition: strings.TrimSpace(s.Disposition), Summary: s.Summary, AmbulanceRequestID: s.ITKRequestID,
		AfterInterim: kase.Status == "in-progress",
	}
}
