package gateway

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/itkbars/itkbars/internal/telemetry"
)

const (
	probeTime = 2 * time.Second
	// longestIdle is how long the timers may go unread before the gateway is not ready.
	longestIdle = 5 * time.Second
)

// Health answers /healthz: the process is alive.
func (g *Gateway) Health(w http.ResponseWriter, _ *http.Request) {
	io.WriteString(w, "ok\n")
}

// Drain makes /readyz fail, so that a load balancer looks elsewhere. Messages are still taken.
func (g *Gateway) Drain() { g.stopping.Store(true) }

// Ready answers /readyz: a message could be journalled now, and the fail-safe is running.
func (g *Gateway) Ready(w http.ResponseWriter, r *http.Request) {
	if g.stopping.Load() {
		http.Error(w, "stopping", http.StatusServiceUnavailable)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), probeTime)
	defer cancel()
	if err := g.journal.Ready(ctx); err != nil {
		g.telemetry.Log.Error("the store is not ready", "error", err.Error())
		http.Error(w, "the store cannot be written", http.StatusServiceUnavailable)
		return
	}
	if g.scheduler.idle() > longestIdle {
		http.Error(w, "the scheduler has stopped, so no fail-safe will fire", http.StatusServiceUnavailable)
		return
	}
	io.WriteString(w, "ok\n")
}

func (g *Gateway) process() telemetry.Process {
	return telemetry.Process{
		Certificates: g.loop().certificates, Unjournalled: g.unjournalled.count(), LostLines: g.options.Sink.Lost(),
		SinceTimers: g.scheduler.idle(), ClockSkew: g.clock.skew(),
		NotifyFailing: g.NotifyFailure() != nil, ReloadFailed: g.reloadFailed.Load(),
	}
}
