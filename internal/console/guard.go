package console

import (
	"cmp"
	"context"
	"maps"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// limits holds a limiter for each key that has lately been used.
type limits map[string]*rate.Limiter

func (l limits) forgetRested(now time.Time) {
	maps.DeleteFunc(l, func(_ string, limiter *rate.Limiter) bool { return limiter.TokensAt(now) >= float64(limiter.Burst()) })
}

func (l limits) of(key string, burst int, every time.Duration) *rate.Limiter {
	l[key] = cmp.Or(l[key], rate.NewLimiter(rate.Every(every), burst))
	return l[key]
}

// guard limits sign-ins. A name is limited only from the address that failed, so that nobody
// elsewhere can lock a dispatcher out.
type guard struct {
	turn     chan struct{} // one check at a time, so that hashing cannot starve the messages of CPU
	failures limits

	mu       sync.Mutex
	provider limits // apart from failures, so that trying a dead provider never bars a local account
}

func newGuard() *guard {
	return &guard{turn: make(chan struct{}, 1), failures: limits{}, provider: limits{}}
}

// try calls check, unless there have been too many failures.
func (g *guard) try(ctx context.Context, now time.Time, address, name string, check func() bool) (passed, tried bool) {
	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
	case <-ctx.Done():
		return false, false
	}
	g.failures.forgetRested(now)
	byAddress, byName := g.failures.of(address, 30, 10*time.Second), g.failures.of(address+" "+name, 5, time.Minute)
	if byAddress.TokensAt(now) < 1 || byName.TokensAt(now) < 1 {
		return false, false
	}
	if check() {
		delete(g.failures, address+" "+name)
		return true, true
	}
	byAddress.AllowN(now, 1)
	byName.AllowN(now, 1)
	return false, true
}

// allowProvider limits the calls that a stranger can have us make. A sign-in takes two, and a
// whole shift may come through one proxy.
func (g *guard) allowProvider(now time.Time, address string) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.provider.forgetRested(now)
	return g.provider.of(address, 200, time.Second).AllowN(now, 1)
}
