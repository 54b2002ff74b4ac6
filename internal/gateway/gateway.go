// Package gateway carries live messages between ITK and BaRS.
//
// Every message takes the same steps (pipeline.go): de-duplicate, lock its case, journal, send,
// record, answer. What differs by direction is a flow, one to a file. An acknowledgement always
// means that the far side has the message and that the store says so. What no sender is
// waiting for goes through the outbox (outbox.go). All that matters is in the
// store, so a Gateway may be replaced at any moment. Logs hold ids and codes, never patient data.
package gateway

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/limit"
	"github.com/itkbars/itkbars/internal/store"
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
	config  *config.Config
	store   *store.Store
	log     *slog.Logger
	now     func() time.Time
	mapping fhirmap.Options

	certificates      map[string]*certs.Set // by section of the configuration
	itkDoor, barsDoor *door
	destinations      *limit.Slots // by ODS code
	metrics           *metrics
	stopping          atomic.Bool

	farSides     map[string]*farSide  // by ODS code, or viaProxy
	barsPeers    map[string]*barsPeer // by ODS code
	tokens       *bars.Tokens         // nil without a proxy
	capabilities bars.Capabilities

	work      sync.WaitGroup  // messages in the pipeline, some of whose senders have gone
	calls     context.Context // of every call to a far side
	endCalls  context.CancelFunc
	scheduler scheduler
}

// New returns a gateway. Call Start before it serves, and Close after.
func New(o Options) (*Gateway, error) {
	mapping, err := o.Config.Mapping()
	if err != nil {
		return nil, err
	}
	g := &Gateway{
		config:       o.Config,
		store:        o.Store,
		log:          cmp.Or(o.Log, slog.New(slog.DiscardHandler)),
		now:          o.Now,
		mapping:      mapping,
		destinations: limit.NewSlots(o.Config.Limits.InFlightPerDestination),
		barsPeers:    map[string]*barsPeer{},
		scheduler:    scheduler{wake: make(chan struct{}, 1), stop: make(chan struct{})},
	}
	if g.now == nil {
		g.now = time.Now
	}
	g.calls, g.endCalls = context.WithCancel(context.Background())

	own := o.Config.Service
	g.capabilities = bars.Capabilities{
		ServiceID: own.ServiceID, Name: own.Name, Software: bars.Software{Name: "itkbars", Version: o.Version},
		Date: g.now(), UseCases: o.Config.CAD.UseCases,
	}
	if err := g.openCertificates(); err != nil {
		return nil, err
	}
	g.metrics = newMetrics(g, o.Version)
	g.addDoors()
	g.addFarSides()
	if err := g.addPeers(); err != nil {
		return nil, err
	}
	return g, nil
}

// Start settles what a crash left open, and sets the outbox and the timers going.
func (g *Gateway) Start(ctx context.Context) error {
	if err := g.store.Claim(ctx); err != nil {
		return err
	}
	if err := g.recoverJournal(ctx); err != nil {
		return err
	}
	g.work.Go(g.schedule)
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
	g.endCalls()
	for _, far := range g.farSides {
		far.http.CloseIdleConnections()
	}
}
