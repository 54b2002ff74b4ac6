package gateway

import (
	"context"
	"errors"
	"fmt"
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
	// sweepInterval is how soon a call is marked unknown if its replica has died, or could not record it.
	sweepInterval = 2 * time.Second
	purgeInterval = time.Hour
)

// scheduler turns what is due in the store into events. It holds nothing that a restart would miss.
type scheduler struct {
	loop  *loop
	stop  chan struct{}
	calls *limit.Slots // by recipient
}

// run starts what is due, at once and then until the gateway closes.
func (s *scheduler) run() {
	s.loop.work.Go(func() { s.repeat("recovery", sweepInterval, s.recoverJournal) })
	s.loop.work.Go(func() { s.repeat("journal", sweepInterval, func(context.Context) error { return s.loop.catchUp() }) })
	if s.loop.config.Retention() > 0 {
		s.loop.work.Go(func() { s.repeat("retention", purgeInterval, s.purgeOldCases) })
	}
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-s.stop:
			return
		default:
		}
		s.startTimers()
		s.startOutbox()
		select {
		case <-s.stop:
		case <-ticker.C:
		case <-s.loop.wake:
		}
	}
}

// repeat runs a task that may be cut short at any point, now and then at intervals.
func (s *scheduler) repeat(what string, interval time.Duration, task func(context.Context) error) {
	ctx, cancel := context.WithCancel(s.loop.life)
	go func() {
		<-s.stop
		cancel()
	}()
	for ctx.Err() == nil {
		s.guard(what, func() error {
			if err := task(ctx); ctx.Err() == nil {
				return err
			}
			return nil
		})
		select {
		case <-time.After(interval):
		case <-ctx.Done():
		}
	}
}

// unlessLocked drops the error that says that someone else is doing the work.
func unlessLocked(err error) error {
	if errors.Is(err, store.ErrLocked) {
		return nil
	}
	return err
}

func itemLock(key string) string { return "message " + key }

func (s *scheduler) startTimers() {
	cases, err := s.loop.journal.DueTimers(s.loop.life, s.loop.now())
	s.logTrouble("timers", err)
	for _, k := range cases {
		s.start("timer", "timer "+k.ID, call.TimerDue{Subject: call.Subject{CaseID: k.ID}}, func() {})
	}
}

func (s *scheduler) startOutbox() {
	items, err := s.loop.journal.DueItems(s.loop.life, s.loop.now())
	s.logTrouble("outbox", err)
	for _, item := range items {
		if s.calls.Take(item.Recipient) {
			due := call.ItemDue{Subject: call.Subject{CaseID: item.CaseID, Key: item.Key}}
			s.start("outbox", itemLock(item.Key), due, func() { s.calls.Free(item.Recipient) })
		}
	}
}

// start runs an event in the background, unless someone else has its lock. Either way it calls done.
func (s *scheduler) start(what, lock string, event call.Event, done func()) {
	l := s.loop
	unlock, err := l.journal.TryLock(l.life, lock)
	if err != nil {
		done()
		s.logTrouble(what, unlessLocked(err))
		return
	}
	l.work.Go(func() {
		s.guard(what, func() error {
			ctx, cancel := context.WithTimeout(l.life, l.config.Timeouts.Late)
			defer cancel()
			return l.run(ctx, &job{}, event)
		})
		unlock()
		done()
		l.nudge() // the next in line may go
	})
}

// guard pauses after a task that could not be recorded, which would otherwise be due again at once.
func (s *scheduler) guard(what string, task func() error) {
	pause := func(d time.Duration) {
		select {
		case <-time.After(d):
		case <-s.stop:
		}
	}
	defer s.loop.telemetry.SurvivePanic(func() { pause(pauseAfterTrouble) })
	if err := task(); errors.Is(err, errArriving) {
		pause(tick / 10)
	} else if err != nil {
		s.logTrouble(what, err)
		pause(pauseAfterTrouble)
	}
}

func (s *scheduler) logTrouble(what string, err error) {
	if err != nil && s.loop.life.Err() == nil {
		s.loop.telemetry.Log.Error("background work failed", "work", what, "error", err.Error())
	}
}

// recoverJournal finds the messages that a crash caught on their way. If anyone has a case's turn,
// its message is alive, perhaps on another replica.
func (s *scheduler) recoverJournal(ctx context.Context) error {
	messages, err := s.loop.journal.InFlight(ctx)
	for _, m := range messages {
		turn, lockErr := s.loop.journal.TryLock(ctx, turnLock(m.CaseID))
		if lockErr != nil {
			err = errors.Join(err, unlessLocked(lockErr))
			continue
		}
		err = errors.Join(err, s.loop.run(ctx, &job{turn: turn}, call.Interrupted{Subject: call.Subject{CaseID: m.CaseID, Key: m.Key}}))
	}
	if err != nil {
		return fmt.Errorf("recover the journal: %w", err)
	}
	return nil
}

// purgeOldCases runs on whichever replica gets there first.
func (s *scheduler) purgeOldCases(ctx context.Context) error {
	l := s.loop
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
