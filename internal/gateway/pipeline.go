package gateway

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/itkbars/itkbars/internal/store"
)

// storeGrace is how long past its deadline a sender waits for the outcome to be recorded.
const storeGrace = 300 * time.Millisecond

// carry takes a message through the pipeline: de-duplicate, lock the case, journal, send, record,
// answer. It returns by ctx's deadline, give or take storeGrace, even if the work goes on.
func (g *Gateway) carry(ctx context.Context, x *exchange) reply {
	if x.destination != "" && !g.destinations.Take(x.destination) {
		err := fail(overloaded, "not taken: too many requests are waiting for %s", x.destination)
		g.logRefusal(x, err)
		return x.answerer.refuse(err)
	}
	// The place is kept for as long as the call lasts, which may be longer than its sender waits.
	leave := sync.OnceFunc(func() { g.destinations.Free(x.destination) })
	replies, gone := make(chan reply), make(chan struct{})
	defer close(gone)
	tell := func(r reply) (heard bool) {
		select {
		case replies <- r:
			return true
		case <-gone:
			return false
		}
	}
	g.work.Go(func() {
		defer leave()
		defer g.survivePanic(func() { tell(x.answerer.refuse(errUnrecorded)) })
		if err := g.run(ctx, x, tell, leave); err != nil {
			leave()
			g.logRefusal(x, err)
			tell(x.answerer.refuse(err))
		}
	})

	deadline, _ := ctx.Deadline()
	select {
	case r := <-replies:
		return r
	case <-time.After(time.Until(deadline) + storeGrace):
		return x.answerer.refuse(errSilent)
	}
}

// run either tells the sender the outcome or returns an error for it.
func (g *Gateway) run(ctx context.Context, x *exchange, tell func(reply) bool, leave func()) error {
	// The message is locked first, then for a moment the one that it replaces, and the case last.
	unlock, err := g.lockMessage(ctx, x)
	if err != nil {
		return err
	}
	// A sender that has its answer may retry at once, and must not find the first copy in flight.
	unlockMessage := sync.OnceFunc(func() {
		unlock()
		leave()
	})
	defer unlockMessage()

	first, err := g.firstCopy(ctx, x)
	switch {
	case err != nil:
		return err
	case first != nil && first.Outcome == store.Delivered:
		unlockMessage()
		g.logRepeat(x, first)
		tell(x.answerer.repeat(first))
		return nil
	case first != nil && first.Outcome == store.Refused:
		return &failure{problem(first.Problem), first.Reason}
	}

	var caseID string
	if first != nil {
		caseID = first.CaseID
	} else if caseID, err = x.flow.findCase(ctx); err != nil {
		return err
	}
	unlockCase, err := g.store.Lock(ctx, caseLock(caseID))
	if _, notices := x.flow.(*toBaRS); notices && first == nil && errors.Is(err, store.ErrLocked) {
		tell(x.answerer.refuse(errBusy))
		return g.journalUnsent(x, caseID)
	}
	if err != nil {
		return ifLocked(err, errBusy)
	}
	defer unlockCase()

	if err := g.prepare(ctx, x, caseID); err != nil {
		return err
	}
	return g.deliver(ctx, x, tell, unlockMessage)
}

// journalUnsent records a version that never got its turn, once the case is free. The CAD holds
// that version, so a notice must be built on it, and the next replacement will name it.
func (g *Gateway) journalUnsent(x *exchange, caseID string) error {
	ctx, cancel := context.WithTimeout(g.calls, 2*g.config.Timeouts.Late)
	defer cancel()
	unlock, err := g.store.Lock(ctx, caseLock(caseID))
	if err != nil {
		return ifLocked(err, errBusy)
	}
	defer unlock()
	x.unsent = true
	return g.prepare(ctx, x, caseID)
}

func (g *Gateway) lockMessage(ctx context.Context, x *exchange) (unlock func(), err error) {
	key := messageLock(x.key)
	if unlock, err = g.store.TryLock(ctx, key); !errors.Is(err, store.ErrLocked) {
		return unlock, err
	}
	first, err := g.firstCopy(ctx, x)
	if err != nil {
		return nil, err
	}
	// If the first copy is settled, the lock's holder is only another repeat, and will be quick.
	settled := first != nil && (first.Outcome == store.Delivered || first.Outcome == store.Refused)
	if !x.waitForTwin && !settled {
		return nil, errInFlight
	}
	if unlock, err = g.store.Lock(ctx, key); err != nil {
		return nil, errInFlight
	}
	return unlock, nil
}

// firstCopy returns the journal's entry for a message that x repeats, or nil if x is new.
func (g *Gateway) firstCopy(ctx context.Context, x *exchange) (*store.Message, error) {
	first, err := g.store.Message(ctx, x.key)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, nil
	case err != nil:
		return nil, err
	case first.ContentHash != x.hash:
		return nil, fail(conflict, "not delivered: a request with other content has used this id").withReference(first.Reference)
	case g.cameBack(x, first):
		return nil, errLoop.withReference(first.Reference)
	}
	return first, nil
}

// prepare loads the case, builds what is to be sent and journals it.
func (g *Gateway) prepare(ctx context.Context, x *exchange, caseID string) error {
	if err := g.load(ctx, x, caseID); err != nil {
		return err
	}
	last := latest(x.others, mayHaveArrived)
	if last != nil && last.Sequence > x.message.Sequence && x.message.Kind.IsRequest() {
		return errSuperseded.withReference(x.kase.ReceiverReference)
	}
	if err := x.flow.admit(ctx, x); err != nil {
		return err
	}

	if x.message.Attempts++; x.message.Attempts == 1 {
		x.keep(store.Received, x.received)
	}
	if x.message.SentID != "" {
		var err error
		if x.sent, err = g.store.Body(ctx, x.key, store.Sent); err != nil {
			return err
		}
	} else if err := x.flow.build(ctx, x); err != nil {
		if f, ok := errors.AsType[*failure](err); ok {
			x.message.SentID = ""
			x.noteFailure(f)
			x.keep(store.OurAnswer, x.answerer.refuse(f).body)
			if err := g.save(ctx, x); err != nil {
				return err
			}
			g.metrics.countOutcome(x, false)
		}
		return err
	} else {
		x.keep(store.Sent, x.sent)
	}
	x.inDoubt = x.message.Outcome == store.Sending || x.message.Outcome == store.Unknown
	x.message.Outcome = store.Sending
	return g.save(ctx, x)
}
