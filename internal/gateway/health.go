package gateway

import (
	"context"
	"io"
	"net/http"
	"time"
)

// Health answers /healthz: the process is alive.
func (g *Gateway) Health(w http.ResponseWriter, _ *http.Request) {
	io.WriteString(w, "ok\n")
}

// Drain makes /readyz fail, so that a load balancer looks elsewhere. Messages are still taken.
func (g *Gateway) Drain() { g.stopping.Store(true) }

// Ready answers /readyz: a message could be journalled now.
func (g *Gateway) Ready(w http.ResponseWriter, r *http.Request) {
	if g.stopping.Load() {
		http.Error(w, "stopping", http.StatusServiceUnavailable)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
	defer cancel()
	if err := g.journal.Ready(ctx); err != nil {
		g.telemetry.Log.Error("the store is not ready", "error", err.Error())
		http.Error(w, "the store cannot be written", http.StatusServiceUnavailable)
		return
	}
	io.WriteString(w, "ok\n")
}
