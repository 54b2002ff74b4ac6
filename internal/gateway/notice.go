package gateway

import (
	"cmp"
	"context"
	"strings"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/words"
)

// A notice tells a CAD what HL7 v3 has no message for. It is a replacement of the request whose
// complaint begins with the news, since that is the field that a CAD is sure to show.

// noticeID is the request id of the notice that one cause gives rise to.
func noticeID(cause string) string { return strings.ToUpper(deriveID("notice", cause)) }

func noticeKey(requestID string) string { return "notice/" + strings.ToLower(requestID) }

func (g *Gateway) makeReplacement(r *hl7v3.Request, cause string, replaced *store.Message) {
	r.ID, r.Replaces = noticeID(cause), replaced.RequestID
	r.Time = hl7v3.Time{Instant: g.now().UTC(), Digits: 14}.String()
}

// heldByCAD returns the request as our CAD last had it, and the message that a notice replaces.
// That is the CAD's own latest version, even one that the peer never got, so that no notice can
// undo an upgrade.
func (g *Gateway) heldByCAD(ctx context.Context, x *exchange) (*hl7v3.Request, *store.Message, error) {
	own := x.latestFromCAD()
	r, err := g.storedRequest(ctx, own, store.Received)
	if err != nil {
		return nil, nil, err
	}
	notice := latest(x.side, func(m *store.Message) bool { return m.Kind == store.Notice && m.Outcome != store.Dropped })
	if notice == nil || notice.Sequence < own.Sequence {
		return r, own, nil
	}
	noticed, err := g.storedRequest(ctx, notice, store.Sent)
	if err != nil {
		return nil, nil, err
	}
	r.Priority, r.ExtraPriorities = noticed.Priority, noticed.ExtraPriorities
	return r, notice, nil
}

func (x *exchange) latestFromCAD() *store.Message {
	return latest(x.others, func(m *store.Message) bool { return m.Kind != store.Cancellation })
}

// queueNotice queues a notice that changes nothing else in the request.
func (g *Gateway) queueNotice(ctx context.Context, x *exchange, cause, notice string) error {
	r, replaced, err := g.heldByCAD(ctx, x)
	if err != nil {
		return err
	}
	r.LeadWith(notice)
	g.queueReplacement(x, cause, r, replaced)
	return nil
}

func (g *Gateway) queueReplacement(x *exchange, cause string, r *hl7v3.Request, replaced *store.Message) {
	g.makeReplacement(r, cause, replaced)
	x.kase.Priority = r.Priority.Code
	x.addKey(store.ByRequestID, r.ID)
	g.enqueue(x, &store.Message{Key: noticeKey(r.ID), Kind: store.Notice, RequestID: r.ID, Priority: r.Priority.Code}, r.XML())
}

// noticeBody returns a queued notice. If the CAD has changed the call while it waited, it is
// remade on the CAD's version, whose priority and warnings it must not undo.
func (g *Gateway) noticeBody(ctx context.Context, x *exchange) ([]byte, error) {
	own := x.latestFromCAD()
	if own.Sequence < x.message.Sequence {
		return g.store.Body(ctx, x.key, store.Sent)
	}
	notice, err := g.storedRequest(ctx, x.message, store.Sent)
	if err != nil {
		return nil, err
	}
	r, err := g.storedRequest(ctx, own, store.Received)
	if err != nil {
		return nil, err
	}
	if notice.Replaces == r.ID || strings.EqualFold(r.Replaces, notice.ID) { // remade already, or the CAD has it
		return g.store.Body(ctx, x.key, store.Sent)
	}
	r.ID, r.Replaces, r.Time = notice.ID, r.ID, notice.Time
	if g.level(notice) < g.level(r) {
		r.Priority, r.ExtraPriorities = notice.Priority, notice.ExtraPriorities
	}
	if notice.Case.Summary != r.Case.Summary {
		r.Case.Summary = words.Join("\n\nBefore your update: ", r.Case.Summary, notice.Case.Summary)
	}
	r.LeadWith(words.Sentence(notice.Complaint()) + " CHECK: you have updated the call since, to:")
	body := r.XML()
	return body, g.amend(ctx, x.kase.ID, x.key, func(x *exchange) error {
		x.message.Priority = r.Priority.Code
		x.keep(store.Sent, body)
		return nil
	})
}

// peerName is how a dispatcher knows the destination of a case.
func (g *Gateway) peerName(kase *store.Case) string {
	if peer := g.config.Peer(kase.Peer); peer != nil {
		return cmp.Or(peer.Name, peer.ODS)
	}
	return kase.Peer
}
