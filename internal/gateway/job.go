package gateway

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/caller"
	"github.com/itkbars/itkbars/internal/listener"
	"github.com/itkbars/itkbars/internal/store"
)

// storeGrace is how long past its deadline a sender waits for the outcome to be recorded.
const storeGrace = 300 * time.Millisecond

var (
	errTooLate    = call.Fail(call.Unreachable, "not delivered: time ran out before it could be sent")
	errUnrecorded = call.Fail(call.InDoubt, "the gateway could not record the outcome; the receiving system may have the request")
)

// A job is one event and all that follows from it. It belongs to one goroutine.
// One that nobody is waiting for is the zero value.
type job struct {
	listener.Incoming
	// tell hands a reply to whoever is waiting, and reports whether they were still there.
	tell func(listener.Reply) (heard bool)

	// life ends its call to a far side; nil is the life of the gateway.
	life context.Context

	arrival *arrival // until its message is in the journal
	bodies  map[call.Body]call.Content
	cases   []*call.Case   // as it last committed them
	reply   listener.Reply // to the latest answer
	turn    func()         // gives up the turn that it has; nil if it has none
	leave   func()         // gives up its place at its destination
	sent    bool           // a far side has been called
	cause   error          // of that call's failure; safe to log
	pause   time.Duration  // before it last looked for its notice
}

// endTurn comes before the answer. A sender that has its answer may retry at once, and must not
// find the first copy in flight.
func (j *job) endTurn() {
	if j.turn != nil {
		j.turn()
		j.turn = nil
	}
}

// takeCases saves a search for the call to lock, which is then read afresh. If a case has moved
// since, the step finds that out, and its next try asks the store.
func (j *job) takeCases() map[call.Key]call.Found {
	found := map[call.Key]call.Found{}
	for _, k := range j.cases {
		found[call.Key{Kind: call.ByID, Value: k.ID}] = call.Found{Cases: []*call.Case{k}}
	}
	j.cases = nil
	return found
}

// Carry takes a message whose sender waits until ctx's deadline. The work goes on after that if need be.
func (l *loop) Carry(ctx context.Context, m listener.Incoming) listener.Reply {
	replies, gone := make(chan listener.Reply), make(chan struct{})
	defer close(gone)
	j := &job{Incoming: m, leave: func() {}, tell: func(reply listener.Reply) bool {
		select {
		case replies <- reply:
			return true
		case <-gone:
			return false
		}
	}}
	refusal := func(f *call.Failure) listener.Reply { return m.Word(call.Answer{Failure: f}) }

	// The place is kept for as long as the call lasts, which may be longer than its sender waits.
	switch {
	case m.Destination == "":
	case l.destinations.Take(m.Destination):
		j.leave = sync.OnceFunc(func() { l.destinations.Free(m.Destination) })
	default:
		j.Event = call.Refuse(m.Event, call.Fail(call.Overloaded, "not taken: too many requests are waiting for %s", m.Destination))
	}
	j.arrival = l.unjournalled.add(j.Event, m.Trace)
	l.work.Go(func() {
		defer j.leave()
		defer l.telemetry.SurvivePanic(func() {
			l.unjournalled.remove(j.arrival)
			j.tell(refusal(errUnrecorded))
		})
		err := l.run(ctx, j, j.Event)
		if err == nil {
			return
		}
		j.leave()
		if lost := l.unjournalled.keep(j.arrival); lost {
			l.telemetry.Log.Error("too many messages are waiting for the store, so one has been forgotten")
		}
		l.telemetry.Refusal(j.Trace, nil, err)
		if j.sent {
			err = errUnrecorded
		}
		j.tell(refusal(call.AsFailure(err)))
	})

	deadline, _ := ctx.Deadline()
	select {
	case reply := <-replies:
		return reply
	case <-time.After(time.Until(deadline) + storeGrace):
		return refusal(call.ErrSilent)
	}
}

// perform carries out an effect that has been committed, and returns what came of it, or nil.
func (l *loop) perform(ctx context.Context, j *job, effect call.Effect) (call.Event, error) {
	switch effect := effect.(type) {
	case call.TakeTurn:
		return l.awaitTurn(ctx, j, effect)
	case call.LookUp:
		return l.callers.LookUp(ctx, effect)
	case call.Send:
		return l.send(ctx, j, effect), nil
	case call.AwaitNotice:
		// The store is asked, since the outbox of any replica may be the one to deliver it.
		j.pause = min(max(2*j.pause, 2*time.Millisecond), 50*time.Millisecond)
		time.Sleep(j.pause)
		return call.Waited{AwaitNotice: effect, TimeUp: ctx.Err() != nil}, nil
	case call.Answer:
		if j.tell == nil {
			return nil, nil
		}
		j.endTurn()
		j.leave()
		if heard := j.tell(j.reply); !heard && j.sent && effect.Failure == nil {
			return call.Unheard{Subject: effect.Subject}, nil
		}
	}
	return nil, nil
}

func turnLock(caseID string) string { return "case " + caseID }

func (l *loop) takeTurn(ctx context.Context, j *job, t call.TakeTurn, lock func(context.Context, string) (func(), error)) (err error) {
	if j.turn == nil {
		j.turn, err = lock(ctx, turnLock(t.Turn))
	}
	return err
}

func (l *loop) awaitTurn(ctx context.Context, j *job, t call.TakeTurn) (call.Event, error) {
	lock := l.journal.Lock
	if t.NoWait {
		lock = l.journal.TryLock
	}
	switch err := l.takeTurn(ctx, j, t, lock); {
	case err == nil:
		return call.TurnCame{TakeTurn: t}, nil
	case errors.Is(err, store.ErrLocked), ctx.Err() != nil:
		return call.TurnMissed{TakeTurn: t}, nil
	default:
		return nil, err
	}
}

// send calls the far side. The call outlives its sender, so that a late answer is heard.
func (l *loop) send(sender context.Context, j *job, s call.Send) call.Answered {
	if sender.Err() != nil {
		return call.Answered{Send: s, Receipt: call.Receipt{Failure: errTooLate}}
	}
	j.sent = true
	answered, done := call.Answered{Send: s, Receipt: call.Receipt{Failure: errUnrecorded}}, make(chan struct{})
	var cause error
	go func() {
		defer close(done)
		defer l.telemetry.SurvivePanic(func() {})
		ctx, cancel := context.WithTimeout(caller.OnBehalfOf(cmp.Or(j.life, l.life), sender), l.config.Timeouts.Late)
		defer cancel()
		answered.Receipt, cause = l.callers.Send(ctx, s)
	}()
	late := false
	if j.tell != nil {
		select {
		case <-done:
		case <-sender.Done():
			late = true
			l.step(j, call.Overdue{Send: s}) // recorded or not, the answer is the same
			j.tell(j.Word(call.Answer{Failure: call.ErrSilent}))
		}
	}
	<-done
	answered.Late, j.cause = late, cause
	return answered
}
