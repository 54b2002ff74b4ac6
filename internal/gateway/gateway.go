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
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/internal/caller"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/journal"
	"github.com/itkbars/itkbars/internal/limit"
	"github.com/itkbars/itkbars/internal/listener"
	"github.com/itkbars/itkbars/internal/listener/barslistener"
	"github.com/itkbars/itkbars/internal/listener/itklistener"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/telemetry"
)

// Options are what a Gateway is made from. Config and Store are required.
type Options struct {
	Config  *config.Config
	Store   *store.Store
	Log     *slog.Logger     // nil logs nothing
	Now     func() time.Time // nil is the system clock
	Version string           // of this program, as told to BaRS peers
}

// Gateway is safe for concurrent use.
type Gateway struct {
	*loop
	itk, bars    http.Handler
	certificates map[string]*certs.Set // by section of the configuration
	scheduler    *scheduler
	endCalls     context.CancelFunc
	stopping     atomic.Bool
}

// New returns a gateway. Call Start before it serves, and Close after.
func New(o Options) (*Gateway, error) {
	site, err := o.Config.Site()
	if err != nil {
		return nil, err
	}
	if o.Now == nil {
		o.Now = time.Now
	}
	l := &loop{
		config: o.Config, site: site, journal: journal.Journal{Store: o.Store}, now: o.Now,
		destinations: limit.NewSlots(o.Config.Limits.InFlightPerDestination), wake: make(chan struct{}, 1),
	}
	g := &Gateway{loop: l, scheduler: &scheduler{loop: l, stop: make(chan struct{}), calls: limit.NewSlots(callsPerRecipient)}}
	if err := g.openCertificates(); err != nil {
		return nil, err
	}
	var listeners []string
	for _, named := range o.Config.Listen.All() {
		listeners = append(listeners, named.Name)
	}
	l.telemetry = telemetry.New(cmp.Or(o.Log, slog.New(slog.DiscardHandler)), o.Version, listeners,
		telemetry.State{Store: o.Store, Certificates: g.certificates, Now: o.Now, Unjournalled: l.unjournalled.count})

	software := bars.Software{Name: "itkbars", Version: o.Version}
	l.life, g.endCalls = context.WithCancel(context.Background())
	l.callers, err = caller.New(caller.Options{
		Config: o.Config, Mapping: site.Mapping, Software: software, Certificates: g.certificates,
		Journal: l.journal, Telemetry: l.telemetry, Now: o.Now, Life: l.life,
	})
	if err != nil {
		g.endCalls()
		return nil, err
	}
	ports := listener.Options{Config: o.Config, Site: site, Gateway: g, Certificates: g.certificates, Telemetry: l.telemetry, Now: o.Now}
	g.itk, g.bars = itklistener.New(ports), barslistener.New(ports, software)
	return g, nil
}

// Start settles what a crash left open, and sets the outbox and the timers going.
func (g *Gateway) Start(ctx context.Context) error {
	if err := g.journal.Claim(ctx); err != nil {
		return err
	}
	if err := g.scheduler.recoverJournal(ctx); err != nil {
		return err
	}
	g.work.Go(g.scheduler.run)
	g.work.Go(g.watchCertificates)
	return nil
}

// Close waits for the far sides' outstanding answers until ctx ends, and records the rest as
// unknown. The listeners must have stopped first. What is in the outbox waits for the next start.
func (g *Gateway) Close(ctx context.Context) {
	close(g.scheduler.stop)
	stop := context.AfterFunc(ctx, g.endCalls)
	defer stop()
	g.work.Wait()
	if err := g.catchUp(); err != nil {
		g.telemetry.Log.Error("stopping with messages that were never journalled", "messages", g.unjournalled.count(), "error", err.Error())
	}
	g.endCalls()
	g.callers.Close()
}

// ITK returns the handler that takes Ambulance Requests.
func (g *Gateway) ITK() http.Handler { return g.itk }

// BaRS returns the handler of a BaRS receiver.
func (g *Gateway) BaRS() http.Handler { return g.bars }

// Metrics returns the handler of /metrics.
func (g *Gateway) Metrics() http.Handler { return g.telemetry.Metrics() }

// NoteFailedHandshake records a caller that never got as far as a request.
func (g *Gateway) NoteFailedHandshake(listener, detail string) {
	g.telemetry.FailedHandshake(listener, detail)
}

// Probe is [caller.Callers.Probe]. It needs neither the store nor Start.
func (g *Gateway) Probe(ctx context.Context, ods string) (doubt string, err error) {
	return g.callers.Probe(ctx, ods)
}
