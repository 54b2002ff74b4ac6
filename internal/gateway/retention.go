package gateway

import (
	"context"
	"time"
)

const purgeInterval = time.Hour

// purgeOldCases runs at the start and then hourly, on whichever replica gets there first.
func (g *Gateway) purgeOldCases(ctx context.Context) error {
	unlock, err := g.store.TryLock(ctx, "retention")
	if err != nil {
		return unlessLocked(err)
	}
	defer unlock()
	now := g.now()
	purged, err := g.store.Purge(ctx, now.Add(-g.config.Retention()), now)
	if purged > 0 {
		g.log.Info("purged", "cases", purged)
	}
	return err
}
