package gateway

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/internal/store"
)

// clock keeps the database server's time, so that a replica whose own is wrong breaches nothing.
// Between readings it counts on the monotonic clock, which no change of this machine's time moves.
type clock struct {
	store *store.Store
	own   func() time.Time
	last  atomic.Pointer[reading] // nil if the store is a local file
}

type reading struct{ theirs, taken time.Time }

func (c *clock) now() time.Time {
	if r := c.last.Load(); r != nil {
		return r.theirs.Add(time.Since(r.taken))
	}
	return c.own()
}

func (c *clock) skew() time.Duration { return c.own().Sub(c.now()).Round(time.Millisecond) }

// set moves the clock only if it is surely wrong, so that it does not jitter.
func (c *clock) set(ctx context.Context) error {
	before, asked := c.now(), time.Now()
	theirs, err := c.store.Clock(ctx)
	if err != nil || theirs.IsZero() {
		return err
	}
	if c.last.Load() == nil || theirs.Before(before) || theirs.After(c.now()) {
		c.last.Store(&reading{theirs, asked.Add(time.Since(asked) / 2)})
	}
	return nil
}
