package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/itkbars/itkbars/internal/store"
)

// Why a case needs an operator's attention.
const (
	attentionFailed  = "A message was not delivered, and its sender was told so."
	attentionUnknown = "It is not known whether a message arrived. Ring the receiving service."
	attentionLate    = "A message arrived after its sender had been told to phone. Check for a duplicate incident."
	attentionRefused = "A peer refused a message from the outbox. Pass it by phone."
	attentionPatient = "A message gave another NHS number than the case had. Check that it is the same patient."
	attentionSender  = "A change came from another organisation than made the request. Check that it was theirs to make."
	attentionClosed  = "The receiver reported on this case after it had closed. Ring it to agree who is responding."
)

// deliver sends a journalled message, records what came of it and tells its sender.
// It calls settled once the last outcome is in the store.
func (g *Gateway) deliver(caller context.Context, x *exchange, tell func(reply) bool, settled func()) error {
	receipts := g.startSending(caller, x)
	select {
	case r := <-receipts:
		answer, err := g.record(caller, x, r, false)
		if err != nil {
			return err
		}
		settled()
		if tell(answer) || r.failure != nil {
			return nil
		}
		x.kase.Attention = attentionLate // the store was so slow that the sender had gone
		return g.save(caller, x)
	case <-caller.Done():
	}

	// The flow is still reading x, so the silence is recorded on a copy.
	silent, kase, message := *x, *x.kase, *x.message
	silent.kase, silent.message = &kase, &message
	g.record(caller, &silent, receipt{failure: errSilent}, false) // recorded or not, the answer is the same
	tell(x.answerer.refuse(errSilent))
	r := <-receipts
	x.kase.Revision = kase.Revision
	_, err := g.record(caller, x, r, true)
	return err
}

// startSending calls the far side. The call outlives its caller, so that a late answer is heard.
func (g *Gateway) startSending(caller context.Context, x *exchange) <-chan receipt {
	receipts := make(chan receipt, 1)
	if caller.Err() != nil {
		receipts <- receipt{failure: errTooLate}
		return receipts
	}
	go func() {
		defer g.survivePanic(func() { receipts <- receipt{failure: errUnrecorded} })
		ctx, cancel := context.WithTimeout(onBehalfOf(g.calls, caller), g.config.Timeouts.Late)
		defer cancel()
		ctx, release := g.untilTimer(ctx, x.kase)
		defer release()
		receipts <- x.flow.send(ctx, x)
	}()
	return receipts
}

// record commits an outcome, and returns the answer that goes with it.
func (g *Gateway) record(ctx context.Context, x *exchange, r receipt, late bool) (reply, error) {
	var answer reply
	if f := r.failure; f != nil {
		if x.inDoubt && f.problem != unconfirmed {
			f = fail(unconfirmed, "an earlier attempt may have arrived, but this one was %s", f.reason)
		}
		x.noteFailure(f)
		answer = x.answerer.refuse(f)
	} else {
		x.noteDelivery(r, late)
		x.flow.accept(x, r)
		answer = x.answerer.acknowledge(x)
	}
	x.keep(store.FarAnswer, r.answer)
	x.keep(store.OurAnswer, answer.body)
	err := g.save(ctx, x)
	g.logOutcome(x, late, errors.Join(r.cause, err))
	if err != nil {
		return reply{}, errUnrecorded
	}
	return answer, nil
}

func (x *exchange) noteFailure(f *failure) {
	x.message.Outcome, x.message.Problem, x.message.Reason = f.outcome(), string(f.problem), f.reason
	if f.problem != unconfirmed {
		x.kase.Attention = cmp.Or(x.kase.Attention, attentionFailed)
		return
	}
	x.kase.Attention = attentionUnknown
	if x.kase.State == store.NotDelivered {
		x.kase.State = store.Unconfirmed
	}
}

func (x *exchange) noteDelivery(r receipt, late bool) {
	kase, message := x.kase, x.message
	message.Outcome, message.Problem, message.Reason = store.Delivered, "", ""
	if !message.Kind.IsRequest() {
		return
	}
	kase.State, kase.Priority = store.Active, message.Priority
	if message.Kind == store.Cancellation {
		kase.State, kase.Timer = store.Cancelled, time.Time{}
	}
	kase.ReceiverReference = cmp.Or(r.reference, kase.ReceiverReference)
	x.addKey(store.ByReference, r.reference)
	message.Reference = kase.ReceiverReference

	inDoubt := func(m *store.Message) bool { return mayHaveArrived(m) && !delivered(m) }
	switch {
	case late:
		kase.Attention = attentionLate
	case (kase.Attention == attentionFailed || kase.Attention == attentionUnknown) && latest(x.others, inDoubt) == nil:
		kase.Attention = "" // its sender has made the earlier failure good
	}
}

// recoverJournal marks as unknown each message that a crash caught in mid-call. None is sent again:
// its sender had no answer, and will have retried or phoned.
func (g *Gateway) recoverJournal(ctx context.Context) error {
	messages, err := g.store.InFlight(ctx)
	for _, m := range messages {
		err = errors.Join(err, g.recoverMessage(ctx, m))
	}
	if err != nil {
		return fmt.Errorf("recover the journal: %w", err)
	}
	return nil
}

func (g *Gateway) recoverMessage(ctx context.Context, m *store.Message) error {
	unlock, err := g.store.TryLock(ctx, caseLock(m.CaseID))
	if errors.Is(err, store.ErrLocked) {
		return nil // the call is alive, on another replica
	}
	if err != nil {
		return err
	}
	defer unlock()
	x := &exchange{key: m.Key}
	if err := g.load(ctx, x, m.CaseID); err != nil || x.message.Outcome != store.Sending {
		return err
	}
	x.noteFailure(fail(unconfirmed, "the gateway stopped while it was waiting for the receiving system"))
	err = g.save(ctx, x)
	g.logOutcome(x, false, err)
	return err
}
