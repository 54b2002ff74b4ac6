// Package gateway runs the life of a call against the store and the far sides.
//
// Live messages, the outbox, timers and operators' actions all take one loop (loop.go): lock, load,
// decide, commit, run the effect. Package call makes every decision. All that matters is in the
// store, so a Gateway may be replaced at any moment.
package gateway

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/journal"
	"github.com/itkbars/itkbars/internal/limit"
	"github.com/itkbars/itkbars/internal/notify"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/telemetry"
)

// Options are what a Gateway is made from. Config and Store are required.
type Options struct {
	Config  *config.Config
	Store   *store.Store
	Log     *slog.Logger     // nil logs nothing
	Sink    *telemetry.Sink  // that the log writes to, if any
	Now     func() time.Time // nil is the store's clock
	Version string           // of this program, as told to BaRS peers
	Console string           // the admin listener's URL, for links; "" if there is none
}

// Gateway is safe for concurrent use.
type Gateway struct {
	*shared
	options   Options
	current   atomic.Pointer[loop]
	clock     *clock
	scheduler *scheduler
	notifier  *notify.Notifier
	endCalls  context.CancelFunc
	stopping  atomic.Bool

	reloading    sync.Mutex
	reloadFailed atomic.Bool
}

// New returns a gateway. Call Start before it serves, and Close after.
func New(o Options) (*Gateway, error) {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	g := &Gateway{options: o, clock: &clock{store: o.Store, own: time.Now}}
	g.shared = &shared{
		journal: journal.Journal{Store: o.Store}, now: o.Now, version: o.Version,
		destinations: limit.NewSlots(o.Config.Limits.InFlightPerDestination), wake: make(chan struct{}, 1),
	}
	if o.Now == nil {
		g.now = g.clock.now
	}
	g.scheduler = newScheduler(g.loop)
	g.notifier = &notify.Notifier{Store: o.Store, Log: o.Log, Now: g.now}
	var listeners []string
	for _, named := range o.Config.Listen.All() {
		listeners = append(listeners, named.Name)
	}
	g.telemetry = telemetry.New(o.Log, o.Version, listeners, telemetry.State{Store: o.Store, Now: g.now, Process: g.process})
	g.life, g.endCalls = context.WithCancel(context.Background())
	l, err := g.newLoop(o.Config, nil)
	if err != nil {
		g.endCalls()
		return nil, err
	}
	g.current.Store(l)
	return g, nil
}

// loop returns that of the present configuration.
func (g *Gateway) loop() *loop { return g.current.Load() }

// Start settles what a crash left open, and sets the outbox and the timers going.
func (g *Gateway) Start(ctx context.Context) error {
	if err := g.journal.Claim(ctx); err != nil {
		return err
	}
	if err := g.clock.set(ctx); err != nil {
		return err
	}
	if err := g.scheduler.recoverJournal(ctx); err != nil {
		return err
	}
	g.scheduler.start()
	g.scheduler.every("clock", sweepInterval, g.clock.set)
	g.scheduler.every("certificates", reloadEvery, g.reloadCertificates)
	g.startWatching()
	return nil
}

// Close waits for the far sides' outstanding answers until ctx ends, and records the rest as
// unknown. The listeners must have stopped first. What is in the outbox waits for the next start.
func (g *Gateway) Close(ctx context.Context) {
	g.scheduler.stop()
	stop := context.AfterFunc(ctx, g.endCalls)
	defer stop()
	g.work.Wait()
	if err := g.loop().catchUp(); err != nil {
		g.telemetry.Log.Error("stopping with messages that were never journalled", "messages", g.unjournalled.count(), "error", err.Error())
	}
	if g.journal.Store != nil {
		g.lastUpkeep()
	}
	g.endCalls()
	g.loop().callers.Close()
}

// lastUpkeep leaves nothing unsaved, unless the store is away. A failure must not hold up the stop.
func (g *Gateway) lastUpkeep() {
	ctx, cancel := context.WithTimeout(g.life, outboxGrace)
	defer cancel()
	if err := g.journal.Upkeep(ctx); err != nil {
		g.telemetry.Log.Error("background work failed", "work", "upkeep", "error", err.Error())
	}
}

// ITK returns the handler that takes Ambulance Requests.
func (g *Gateway) ITK() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { g.loop().itk.ServeHTTP(w, r) })
}

// BaRS returns the handler of a BaRS receiver.
func (g *Gateway) BaRS() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { g.loop().bars.ServeHTTP(w, r) })
}

// Metrics returns the handler of /metrics.
func (g *Gateway) Metrics() http.Handler { return g.telemetry.Metrics() }

// NoteFailedHandshake records a caller that never got as far as a request.
func (g *Gateway) NoteFailedHandshake(listener, detail string) {
	g.telemetry.FailedHandshake(listener, detail)
}

// Probe is [caller.Callers.Probe]. It needs neither the store nor Start.
func (g *Gateway) Probe(ctx context.Context, ods string) (doubt string, err error) {
	return g.loop().callers.Probe(ctx, ods)
}
