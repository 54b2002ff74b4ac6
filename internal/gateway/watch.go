package gateway

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/notify"
)

// This file tells someone when the fail-safe cannot work. Each task has its own goroutine, as any
// that asks the store may hang.

const (
	watchInterval = 500 * time.Millisecond
	// timerGrace is how long a timer may be overdue before it is announced.
	timerGrace = 3 * time.Second
	// probesToFail make a store count as down.
	probesToFail = 2
)

// timers is this gateway's copy of the open validations. It may be stale, so it is only ever used
// to name them, never to build a notice.
type timers struct {
	mu   sync.Mutex
	open map[string]*timer // by case id
}

type timer struct {
	k         *call.Case
	noted     time.Time // when it was last read or committed
	overdue   time.Time // when it was first seen to be
	announced bool
}

// note takes in cases as they have just been read or committed.
func (t *timers) note(cases []*call.Case) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, k := range cases {
		switch known := t.open[k.ID]; {
		case k.Timer.IsZero():
			delete(t.open, k.ID)
		case known != nil:
			known.k, known.noted = k, time.Now()
		case t.open == nil:
			t.open = map[string]*timer{k.ID: {k: k, noted: time.Now()}}
		default:
			t.open[k.ID] = &timer{k: k, noted: time.Now()}
		}
	}
}

// forget drops those that have not been noted since some time.
func (t *timers) forget(since time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	maps.DeleteFunc(t.open, func(_ string, known *timer) bool { return known.noted.Before(since) })
}

// missed returns each case once, when its timer has been overdue for the grace.
func (t *timers) missed(now time.Time) (cases []*call.Case) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, known := range t.open {
		switch {
		case known.announced || now.Before(known.k.Timer):
		case known.overdue.IsZero():
			known.overdue = time.Now()
		case time.Since(known.overdue) >= timerGrace:
			known.announced, cases = true, append(cases, known.k)
		}
	}
	slices.SortFunc(cases, func(a, b *call.Case) int { return a.Timer.Compare(b.Timer) })
	return cases
}

func (g *Gateway) startWatching() {
	withWebhook := func(task func(context.Context, *notify.Webhook) error) func(context.Context) error {
		return func(ctx context.Context) error {
			if w := g.loop().webhook; w != nil {
				return task(ctx, w)
			}
			return nil
		}
	}
	g.scheduler.every("open timers", sweepInterval, g.readTimers)
	g.scheduler.every("missed timers", watchInterval, g.announceMissed)
	g.scheduler.every("store watch", sweepInterval, withWebhook(g.storeWatch()))
	g.scheduler.every("notify", watchInterval, withWebhook(g.notifier.Tell))
	g.scheduler.every("announcements", watchInterval, withWebhook(func(ctx context.Context, w *notify.Webhook) error {
		g.notifier.Flush(ctx, w)
		return nil
	}))
}

// readTimers learns of other replicas' validations, and finds a damaged one before it falls due.
func (g *Gateway) readTimers(ctx context.Context) error {
	start := time.Now()
	cases, err := g.journal.DueTimers(ctx, time.Time{})
	if err != nil {
		return err
	}
	g.timers.note(cases)
	g.timers.forget(start)
	g.flagDamaged(ctx, cases)
	return nil
}

// flagDamaged reports whether it gave any case attention.
func (s *shared) flagDamaged(ctx context.Context, cases []*call.Case) (flagged bool) {
	for _, k := range cases {
		if k.Damaged && !k.Attention.Has(call.Damaged) && s.journal.FlagCase(ctx, k.ID) {
			s.telemetry.Log.Error("a case is damaged", "case", k.ID)
			flagged = true
		}
	}
	return flagged
}

func (g *Gateway) announceMissed(context.Context) error {
	l := g.loop()
	for _, k := range g.timers.missed(g.now()) {
		name := notify.Name(l.site, k)
		g.telemetry.Log.Error("a validation is overdue, and the CAD has not been told", "case", k.ID, "call", name, "due", k.Timer)
		if l.webhook != nil {
			g.notifier.Announce(name + ": its validation ran out of time at " + k.Timer.In(narrate.London()).Format("15:04") +
				", and the gateway CANNOT TELL THE CAD. Find the call there, and dispatch it unless it has been dealt with.")
		}
	}
	return nil
}

// storeWatch returns a task that announces a store that is down, again at intervals, and its return.
func (g *Gateway) storeWatch() func(context.Context, *notify.Webhook) error {
	var failures int
	var announced time.Time
	return func(ctx context.Context, w *notify.Webhook) error {
		waiting, cancel := context.WithTimeout(ctx, probeTime)
		defer cancel()
		if g.journal.Ready(waiting) == nil {
			if !announced.IsZero() {
				g.notifier.Announce("the store works again, and requests are being taken. Look at the cases that need attention.")
			}
			failures, announced = 0, time.Time{}
			return nil
		}
		failures++
		if failures >= probesToFail && g.now().Sub(announced) >= w.Repeat && ctx.Err() == nil {
			g.notifier.Announce("THE STORE IS DOWN. Every request is refused, and no breach notice can be sent. Have calls passed by phone.")
			announced = g.now()
		}
		return nil
	}
}

// NotifyFailure returns why the webhook is not being told, or nil.
func (g *Gateway) NotifyFailure() error { return g.notifier.Failure() }

// TestWebhook posts a message that says that it is a test. It needs neither the store nor Start.
func (g *Gateway) TestWebhook(ctx context.Context) error {
	return g.loop().webhook.Post(ctx, "this is a test from itkbars check. Nothing needs attention.")
}
