package gateway

import (
	"context"
	"sync"
	"time"
)

const (
	// tick is how often the store is asked what is due, whichever replica put it there.
	tick = 200 * time.Millisecond
	// callsPerRecipient bounds the outbox's calls to one far side, so a dead one costs the others nothing.
	callsPerRecipient = 8
	pauseAfterTrouble = time.Second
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

func (g *Gateway) startTimers() {
	cases, err := g.store.DueTimers(g.calls, g.now())
	g.logTrouble("timers", err)
	for _, kase := range cases {
		unlock, err := g.store.TryLock(g.calls, "timer "+kase.ID)
		if err != nil {
			continue // it is firing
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
		unlock, err := g.store.TryLock(g.calls, messageLock(item.Key))
		if err != nil {
			continue // it is being sent
		}
		if !g.scheduler.beginCall(item.Recipient) {
			unlock()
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
