package gateway

import (
	"context"
	"errors"
	"sync"
	"time"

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
)

// scheduler holds nothing that a restart would miss.
type scheduler struct {
	wake, stop chan struct{}

	mu    sync.Mutex
	calls map[string]int // under way, by recipient
}

// nudge saves the wait for the next tick.
func (s *scheduler) nudge() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *scheduler) beginCall(recipient string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.calls[recipient] >= callsPerRecipient {
		return false
	}
	if s.calls == nil {
		s.calls = map[string]int{}
	}
	s.calls[recipient]++
	return true
}

func (s *scheduler) endCall(recipient string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.calls[recipient]--; s.calls[recipient] == 0 {
		delete(s.calls, recipient)
	}
}

// schedule starts what is due, at once and then until the gateway closes.
func (g *Gateway) schedule() {
	g.work.Go(func() { g.repeat("recovery", sweepInterval, g.recoverJournal) })
	if g.config.Retention() > 0 {
		g.work.Go(func() { g.repeat("retention", purgeInterval, g.purgeOldCases) })
	}
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-g.scheduler.stop:
			return
		default:
		}
		g.startTimers()
		g.startOutbox()
		select {
		case <-g.scheduler.stop:
		case <-ticker.C:
		case <-g.scheduler.wake:
		}
	}
}

// repeat runs a job that may be cut short at any point, now and then at intervals.
func (g *Gateway) repeat(what string, interval time.Duration, job func(context.Context) error) {
	ctx, cancel := context.WithCancel(g.calls)
	go func() {
		<-g.scheduler.stop
		cancel()
	}()
	for ctx.Err() == nil {
		g.runJob(what, func(context.Context) error {
			if err := job(ctx); ctx.Err() == nil {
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

func (g *Gateway) startTimers() {
	cases, err := g.store.DueTimers(g.calls, g.now())
	g.logTrouble("timers", err)
	for _, kase := range cases {
		unlock, err := g.store.TryLock(g.calls, "timer "+kase.ID)
		if err != nil {
			g.logTrouble("timers", unlessLocked(err))
			continue
		}
		g.work.Go(func() {
			defer unlock()
			g.runJob("timer", func(ctx context.Context) error { return g.fireTimer(ctx, kase.ID) })
		})
	}
}

func (g *Gateway) startOutbox() {
	items, err := g.store.DueItems(g.calls, g.now())
	g.logTrouble("outbox", err)
	for _, item := range items {
		if !g.scheduler.beginCall(item.Recipient) {
			continue
		}
		unlock, err := g.store.TryLock(g.calls, messageLock(item.Key))
		if err != nil {
			g.scheduler.endCall(item.Recipient)
			g.logTrouble("outbox", unlessLocked(err))
			continue
		}
		g.work.Go(func() {
			g.runJob("outbox", func(ctx context.Context) error { return g.sendItem(ctx, item) })
			unlock()
			g.scheduler.endCall(item.Recipient)
			g.scheduler.nudge() // the next in line may go
		})
	}
}

// runJob pauses after a job that could not be recorded, which would otherwise be due again at once.
func (g *Gateway) runJob(what string, job func(context.Context) error) {
	pause := func() {
		select {
		case <-time.After(pauseAfterTrouble):
		case <-g.scheduler.stop:
		}
	}
	defer g.survivePanic(pause)
	if err := job(g.calls); err != nil {
		g.logTrouble(what, err)
		pause()
	}
}

func (g *Gateway) logTrouble(what string, err error) {
	if err != nil && g.calls.Err() == nil {
		g.log.Error("background work failed", "work", what, "error", err.Error())
	}
}
