package gateway

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"sync"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/caller"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/journal"
	"github.com/itkbars/itkbars/internal/limit"
	"github.com/itkbars/itkbars/internal/notify"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/telemetry"
)

// lockTime is how long a step waits for a call's lock, which nobody holds for longer than a commit.
const lockTime = 15 * time.Second

// loop takes each event through the life of its call, under one configuration. A reload makes another.
type loop struct {
	*shared
	config       *config.Config
	site         *call.Site
	callers      *caller.Callers
	certificates map[string]*certs.Set // by section of the configuration
	webhook      *notify.Webhook       // nil if there is none
	itk, bars    http.Handler
}

// shared is what outlasts a reload.
type shared struct {
	journal   journal.Journal
	telemetry *telemetry.Telemetry
	now       func() time.Time
	version   string

	destinations *limit.Slots // by ODS code
	unjournalled unjournalled
	timers       timers
	work         sync.WaitGroup  // jobs under way, some of whose senders have gone
	life         context.Context // of every call to a far side
	wake         chan struct{}   // saves the outbox the wait for its next tick
}

// run takes an event, and then each that follows from it, until there is nothing more to do.
// The ctx ends when nobody is waiting any longer.
func (l *loop) run(ctx context.Context, j *job, event call.Event) error {
	defer j.endTurn()
	for event != nil {
		effect, err := l.step(j, event)
		if err != nil {
			return err
		}
		if event, err = l.perform(ctx, j, effect); err != nil {
			return err
		}
	}
	return nil
}

// step locks, loads, decides and commits. It goes on when its sender has gone, since whatever has
// reached us must be recorded.
func (l *loop) step(j *job, event call.Event) (call.Effect, error) {
	for stale := 0; ; {
		effect, err := l.tryStep(j, event)
		earlier, mustWait := errors.AsType[*arrival](err)
		switch {
		case mustWait:
			if err := l.journalNow(earlier); err != nil {
				return nil, err
			}
		case errors.Is(err, store.ErrStale) && stale < 3:
			stale++ // someone else got there first, so the call is read again
		default:
			return effect, err
		}
	}
}

func (l *loop) tryStep(j *job, event call.Event) (_ call.Effect, err error) {
	ctx := context.Background()
	known := call.Known{Bodies: maps.Clone(j.bodies), Found: j.takeCases()}
	if known.Bodies == nil {
		known.Bodies = map[call.Body]call.Content{}
	}
	placing, err := l.match(ctx, &known, event)
	if err != nil {
		return nil, err
	}
	unlock, err := l.lock(placing.Calls)
	if err != nil {
		return nil, err
	}
	defer unlock()
	deciding := false // it stays true through a panic, which would come again for the same call
	defer func() {
		if deciding || errors.Is(err, store.ErrDamaged) {
			l.giveUpOn(j, placing.Calls)
		}
	}()
	before, err := l.journal.Call(ctx, placing.Calls...)
	if err != nil {
		return nil, err
	}
	if !placing.Fits(before) {
		return nil, store.ErrStale
	}
	if err := l.unjournalled.holdsUp(before, j, event); err != nil {
		return nil, err
	}
	known.Found = nil // it was read before the lock
	deciding = true
	d, err := l.decide(ctx, j, &known, before, placing.Event)
	if deciding = false; err != nil {
		return nil, err
	}
	l.finishBodies(j, &d)
	if err := l.journal.Commit(ctx, l.now(), before, d); err != nil {
		return nil, err
	}
	l.committed(j, d)
	return d.Effect, nil
}

// giveUpOn puts damaged calls before an operator. Their message could never be journalled, so it is not kept.
func (l *loop) giveUpOn(j *job, calls []string) {
	l.unjournalled.remove(j.arrival)
	for _, id := range calls {
		l.journal.FlagCall(context.Background(), id) // the caller logs the damage, and the next event tries again
	}
}

func (l *loop) match(ctx context.Context, known *call.Known, event call.Event) (call.Placing, error) {
	for {
		placing := call.Match(l.site, l.now(), *known, event)
		if placing.Query == nil {
			return placing, nil
		}
		if err := l.journal.Answer(ctx, placing.Query, known); err != nil {
			return placing, err
		}
	}
}

// lock takes calls in the order given, which is the same for everyone.
func (l *loop) lock(calls []string) (unlock func(), _ error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockTime)
	defer cancel()
	var held []func()
	unlock = func() {
		for _, release := range held {
			release()
		}
	}
	for _, id := range calls {
		release, err := l.journal.Lock(ctx, "call "+id)
		if err != nil {
			unlock()
			return nil, err
		}
		held = append(held, release)
	}
	return unlock, nil
}

// decide goes on for as long as the effects need no wait, so that they share one commit.
func (l *loop) decide(ctx context.Context, j *job, known *call.Known, before call.Call, event call.Event) (call.Decision, error) {
	all := call.Decision{Call: before}
	for event != nil {
		d := call.Decide(l.site, l.now(), *known, all.Call, event)
		if d.Query != nil {
			if err := l.journal.Answer(ctx, d.Query, known); err != nil {
				return all, err
			}
			continue
		}
		all, event = all.Then(d), nil
		maps.Copy(known.Bodies, d.Bodies)
		switch effect := d.Effect.(type) {
		case call.TakeTurn:
			if l.takeTurn(ctx, j, effect, l.journal.TryLock) == nil {
				event = call.TurnCame{TakeTurn: effect}
			}
		case call.Write:
			written, err := l.callers.Write(ctx, effect, j.Payload)
			if err != nil {
				return all, err
			}
			event = written
		}
	}
	return all, nil
}

// finishBodies adds what needs a protocol: a report in its peer's format, and the sender's answer.
// It notes what each was made with.
func (l *loop) finishBodies(j *job, d *call.Decision) {
	for body, content := range d.Bodies {
		if m := d.Call.Messages.Message(body.Key); m != nil && (body.Part == call.Sent || m.TablesDigest == "" && body.Part == call.Received) {
			m.Version, m.TablesDigest = l.version, l.site.Mapping.Tables.Digest()
		}
		if content.Bytes == nil && content.Bundle != nil {
			content.Bytes = l.callers.Encode(d.Call.Case(d.Call.Messages.Message(body.Key).CaseID), content.Bundle.Bundle)
			d.Bodies[body] = content
		}
	}
	if answer, ok := d.Effect.(call.Answer); ok && j.Word != nil {
		j.reply = j.Word(answer)
		if answer.Keep && j.reply.Body != nil {
			d.Bodies[call.Body{Key: answer.Key, Part: call.OurAnswer}] = call.Content{Bytes: j.reply.Body}
		}
	}
}

// committed tells the log, the metrics and the scheduler.
func (l *loop) committed(j *job, d call.Decision) {
	l.unjournalled.remove(j.arrival)
	l.timers.note(d.Call.Cases)
	j.cases = d.Call.Cases
	for body, content := range d.Bodies {
		if body.Part == call.Received {
			j.bodies = map[call.Body]call.Content{body: content} // it never changes, so need not be parsed again
		}
	}
	for _, move := range d.Moves {
		l.telemetry.Move(move)
	}
	for _, attempt := range d.Attempts {
		l.telemetry.Attempt(j.Trace, attempt, j.cause)
	}
	if answer, ok := d.Effect.(call.Answer); ok && j.Word != nil {
		k := d.Call.Case(answer.CaseID)
		switch {
		case answer.Failure != nil && !answer.FromFar:
			l.telemetry.Refusal(j.Trace, k, answer.Failure)
		case answer.Failure == nil && answer.Repeat:
			l.telemetry.Repeat(j.Trace, k, d.Call.Messages.Message(answer.Key))
		}
	}
	if j.Word != nil && d.Call.Messages.Last(func(m *call.Message) bool { return m.Outcome == call.Queued && m.Attempts == 0 }) != nil {
		l.nudge()
	}
}

func (s *shared) nudge() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}
