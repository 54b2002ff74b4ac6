package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/limit"
	"github.com/itkbars/itkbars/internal/store"
)

const (
	// tick is how often the store is asked what is due, whichever replica put it there.
	tick = 200 * time.Millisecond
	// callsPerRecipient bounds the outbox's calls to one far side, so a dead one costs the others nothing.
	callsPerRecipient = 8
	pauseAfterTrouble = time.Second
	pauseAfterDamage  = 10 * time.Second
	// outboxGrace is how long a stop waits for the outbox's calls, which go again at the next start.
	outboxGrace = time.Second
	// sweepInterval is how soon a call is marked unknown if its replica has died, or could not record it.
	sweepInterval = 2 * time.Second
	purgeInterval = time.Hour

	upkeepInterval = time.Second
)

// scheduler turns what is due in the store into events. It holds nothing that a restart would miss.
type scheduler struct {
	loop  func() *loop
	calls *limit.Slots // by recipient

	running   context.Context // until the gateway begins to close
	stop      context.CancelFunc
	sending   context.Context           // of the outbox's calls; it ends a little after running
	timerPass atomic.Pointer[time.Time] // when the timers were last looked at
}

func newScheduler(current func() *loop) *scheduler {
	s := &scheduler{loop: current, calls: limit.NewSlots(callsPerRecipient)}
	s.running, s.stop = context.WithCancel(context.Background())
	s.timerPass.Store(new(time.Now()))
	return s
}

// start sets going whatever is due, at once and then until the gateway closes.
func (s *scheduler) start() {
	l := s.loop()
	var cutShort context.CancelFunc
	s.sending, cutShort = context.WithCancel(l.life)
	context.AfterFunc(s.running, func() { time.AfterFunc(outboxGrace, cutShort) })
	s.timerPass.Store(new(time.Now()))

	s.every("timers", tick, s.startTimers)
	s.repeat("outbox", tick, l.wake, s.startOutbox)
	s.every("recovery", sweepInterval, s.recoverJournal)
	s.every("journal", sweepInterval, func(context.Context) error { return s.loop().catchUp() })
	s.every("upkeep", upkeepInterval, l.journal.Upkeep)
	if l.config.Retention() > 0 {
		s.every("retention", purgeInterval, s.purgeOldCases)
	}
}

// idle returns how long it is since the timers were last looked at.
func (s *scheduler) idle() time.Duration { return time.Since(*s.timerPass.Load()) }

// every runs a task that may be cut short at any point, now and then at intervals, on a goroutine of its own.
func (s *scheduler) every(what string, interval time.Duration, task func(context.Context) error) {
	s.repeat(what, interval, nil, task)
}

func (s *scheduler) repeat(what string, interval time.Duration, wake <-chan struct{}, task func(context.Context) error) {
	s.loop().work.Go(func() {
		for s.running.Err() == nil {
			s.pause(s.attempt(what, func() error { return task(s.running) }))
			select {
			case <-time.After(interval):
			case <-wake:
			case <-s.running.Done():
			}
		}
	})
}

// unlessLocked drops the error that says that someone else is doing the work.
func unlessLocked(err error) error {
	if errors.Is(err, store.ErrLocked) {
		return nil
	}
	return err
}

func itemLock(key string) string { return "message " + key }

func (s *scheduler) startTimers(ctx context.Context) error {
	l := s.loop()
	cases, err := l.journal.DueTimers(ctx, l.now())
	for _, k := range cases {
		err = cmp.Or(err, s.launch("timer", "timer "+k.ID, call.TimerDue{Subject: call.Subject{CaseID: k.ID}}, func() {}))
	}
	if err == nil {
		s.timerPass.Store(new(time.Now()))
	}
	return err
}

func (s *scheduler) startOutbox(ctx context.Context) error {
	l := s.loop()
	items, err := l.journal.DueItems(ctx, l.now())
	for _, item := range items {
		if s.calls.Take(item.Recipient) {
			due := call.ItemDue{Subject: call.Subject{CaseID: item.CaseID, Key: item.Key}}
			err = cmp.Or(err, s.launch("outbox", itemLock(item.Key), due, func() { s.calls.Free(item.Recipient) }))
		}
	}
	return err
}

// launch runs an event in the background, unless someone else has its lock. Either way it calls done.
func (s *scheduler) launch(what, lock string, event call.Event, done func()) error {
	l := s.loop()
	unlock, err := l.journal.TryLock(l.life, lock)
	if err != nil {
		done()
		return unlessLocked(err)
	}
	l.work.Go(func() {
		pause := s.attempt(what, func() error {
			ctx, cancel := context.WithTimeout(s.sending, l.config.Timeouts.Late)
			defer cancel()
			return l.run(ctx, &job{life: s.sending}, event)
		})
		done() // before the pause, so that a case in trouble keeps no other waiting
		s.pause(pause)
		unlock()
		l.nudge() // the next in line may go
	})
	return nil
}

// attempt returns how long to pause after a task. One that could not be recorded would otherwise be due again at once.
func (s *scheduler) attempt(what string, task func() error) (pause time.Duration) {
	telemetry := s.loop().telemetry
	defer telemetry.SurvivePanic(func() { pause = pauseAfterTrouble })
	err := task()
	switch {
	case err == nil, s.running.Err() != nil:
		return 0
	case errors.Is(err, errArriving):
		return tick / 10
	}
	telemetry.Log.Error("background work failed", "work", what, "error", err.Error())
	if errors.Is(err, store.ErrDamaged) {
		return pauseAfterDamage
	}
	return pauseAfterTrouble
}

func (s *scheduler) pause(d time.Duration) {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-s.running.Done():
		}
	}
}

// recoverJournal finds the messages that a crash caught on their way. If anyone has a case's turn,
// its message is alive, perhaps on another replica.
func (s *scheduler) recoverJournal(ctx context.Context) error {
	messages, err := s.loop().journal.InFlight(ctx)
	for _, m := range messages {
		turn, lockErr := s.loop().journal.TryLock(ctx, turnLock(m.CaseID))
		if lockErr != nil {
			err = errors.Join(err, unlessLocked(lockErr))
			continue
		}
		failed := s.loop().run(ctx, &job{turn: turn}, call.Interrupted{Subject: call.Subject{CaseID: m.CaseID, Key: m.Key}})
		if !errors.Is(failed, store.ErrDamaged) { // that case has attention, and must not stop a start
			err = errors.Join(err, failed)
		}
	}
	if err != nil {
		return fmt.Errorf("recover the journal: %w", err)
	}
	return nil
}

// purgeOldCases runs on whichever replica gets there first.
func (s *scheduler) purgeOldCases(ctx context.Context) error {
	l := s.loop()
	unlock, err := l.journal.TryLock(ctx, "retention")
	if err != nil {
		return unlessLocked(err)
	}
	defer unlock()
	now := l.now()
	purged, err := l.journal.Purge(ctx, now.Add(-l.config.Retention()), now)
	if purged > 0 {
		l.telemetry.Log.Info("purged", "cases", purged)
	}
	return err
}
