package gateway

import (
	"context"
	"slices"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/store"
)

// A flow is what is particular to one message's way through the gateway. The pipeline calls its
// methods in this order, all but findCase with the case locked.
type flow interface {
	// findCase returns the id of the message's case, which need not exist yet.
	findCase(ctx context.Context) (string, error)
	// admit applies the rules that need the case. What it turns away is not journalled.
	admit(ctx context.Context, x *exchange) error
	// build sets x.sent and describes the case and the message. A *failure is journalled.
	// It is not called for a retry of something already built.
	build(ctx context.Context, x *exchange) error
	// send calls the far side, and may wait for its answer until ctx ends. It must not change x.
	send(ctx context.Context, x *exchange) receipt
	// accept notes on the case what the far side's acknowledgement has changed.
	accept(x *exchange, r receipt)
}

// An answerer speaks the sender's protocol.
type answerer interface {
	// acknowledge answers a message that has just been delivered.
	acknowledge(x *exchange) reply
	// repeat answers a copy of a message that was delivered before.
	repeat(first *store.Message) reply
	// refuse answers with an error. It may be called while the pipeline is still at work.
	refuse(err error) reply
}

// exchange is one message on its way through the pipeline. With no message and no flow, it is
// just a case that is being read or changed.
type exchange struct {
	flow     flow
	answerer answerer

	direction store.Direction
	key       string // a message and its repeats share it
	hash      string // of the content, without its wrapping
	sender    string // ODS code
	received  []byte
	trace     trace
	// destination is the ODS code of the far side that the sender waits for, if it counts against a limit.
	destination string
	// waitForTwin makes a repeat wait for the outcome of a copy that is in flight.
	waitForTwin bool

	// The rest is set by the pipeline and the flow, and belongs to the goroutine that runs them.
	kase    *store.Case
	others  []*store.Message // the case's other versions of the request, oldest first
	side    []*store.Message // its other responses and its outbox items, oldest first
	length  int              // of the case's journal
	message *store.Message
	sent    []byte
	keys    []store.Key
	bodies  map[store.Part][]byte
	outbox  []store.Item // to be queued by the next save
	inDoubt bool         // an earlier attempt at this message may have arrived
	unsent  bool         // its sender has been told that it was not delivered, so it is only to be journalled
}

// receipt is what came of a call to the far side.
type receipt struct {
	failure          *failure // nil if it acknowledged
	cause            error    // of the failure; safe to log
	answer           []byte
	reference        string
	serviceRequestID string
}

// reply is an answer to a sender.
type reply struct {
	status   int
	body     []byte        // as it is journalled
	resource *fhir.Element // for a BaRS sender, who chooses the format
	err      error         // for an operator
}

// mayHaveArrived is true of a message that the far side has, or could have.
func mayHaveArrived(m *store.Message) bool {
	return m.Outcome != store.Failed && m.Outcome != store.Refused
}

func delivered(m *store.Message) bool { return m.Outcome == store.Delivered }

// standing is true of a request or update that the far side may be acting on.
func standing(m *store.Message) bool { return mayHaveArrived(m) && m.Kind != store.Cancellation }

// latest returns the last message that passes a test, or nil.
func latest(messages []*store.Message, test func(*store.Message) bool) *store.Message {
	for _, m := range slices.Backward(messages) {
		if test(m) {
			return m
		}
	}
	return nil
}

// requestIDs returns the HL7 v3 ids of the requests that the far side may hold for the case,
// oldest first. A case that had to start afresh counts from there.
func (x *exchange) requestIDs() []string {
	var ids []string
	for _, m := range x.others {
		if !mayHaveArrived(m) || m.RequestID == "" {
			continue
		}
		if m.Kind == store.NewRequest {
			ids = nil
		}
		ids = append(ids, m.RequestID)
	}
	return ids
}

// describe notes what an operator will know the message and its case by.
func (g *Gateway) describe(x *exchange, r *hl7v3.Request) {
	x.message.RequestID, x.message.Priority = r.ID, g.mostUrgent(r).Code
	x.kase.Patient = store.Patient{NHSNumber: r.NHSNumber(), Postcode: r.Postcode(), Complaint: r.Complaint()}
	if x.kase.State == store.NotDelivered {
		x.kase.Priority = x.message.Priority
	}
	if x.kase.SenderReference == "" {
		x.kase.SenderReference = r.CaseReference()
	}
	x.addKey(store.ByRequestID, r.ID)
	x.addKey(store.ByCaseID, r.CaseID())
	x.addKey(store.ByReference, x.kase.SenderReference)
	x.addKey(store.ByNHSNumber, r.NHSNumber())
	x.addKey(store.ByPostcode, r.Postcode())
}

// checkPatient asks for a second look, but stops nothing: the number may be a correction.
func (x *exchange) checkPatient(had, has string) {
	if had != "" && has != "" && had != has {
		x.kase.Attention = attentionPatient
	}
}

func (x *exchange) addKey(kind store.KeyKind, value string) {
	x.keys = append(x.keys, store.Key{Kind: kind, Value: value})
}

var deriveID = ids.In("gateway")
