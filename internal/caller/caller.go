// Package caller carries out the effects that need a far side: our CAD, an ITK peer or a BaRS peer.
// It turns an effect into wire messages, and their answers into an event. It decides nothing about a call.
package caller

import (
	"context"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/journal"
	"github.com/itkbars/itkbars/internal/telemetry"
	"github.com/itkbars/itkbars/itk"
)

// Options are what Callers are made from.
type Options struct {
	Config       *config.Config
	Mapping      fhirmap.Options
	Software     bars.Software
	Certificates map[string]*certs.Set // by section of the configuration
	Journal      journal.Journal
	Telemetry    *telemetry.Telemetry
	Now          func() time.Time
	Life         context.Context // ends the checks that go on in the background
}

// Callers is safe for concurrent use.
type Callers struct {
	Options
	farSides  map[string]*farSide  // by ODS code, or viaProxy
	barsPeers map[string]*barsPeer // by ODS code
	tokens    *bars.Tokens         // nil without a proxy
}

// New returns the callers of all the far sides in a configuration.
func New(o Options) (*Callers, error) {
	c := &Callers{Options: o, barsPeers: map[string]*barsPeer{}}
	if err := c.addFarSides(); err != nil {
		return nil, err
	}
	return c, c.addPeers()
}

// Close ends the idle connections.
func (c *Callers) Close() {
	for _, far := range c.farSides {
		far.http.CloseIdleConnections()
	}
}

// Write puts a message into its far side's protocol. payload is that of the ITK request as it came
// in, if there is one. The error is the store's.
func (c *Callers) Write(ctx context.Context, w call.Write, payload itk.Request) (call.Written, error) {
	if w.Case.Direction == call.ToBaRS {
		return c.writeBaRS(ctx, w)
	}
	return c.writeITK(w, payload), nil
}

// Send calls a far side, and waits for its answer until ctx ends. The error is the cause of a
// failure, and is safe to log.
func (c *Callers) Send(ctx context.Context, s call.Send) (call.Receipt, error) {
	if s.To == "" {
		return c.sendBaRS(ctx, s)
	}
	body, failure := c.wireForm(s)
	if failure != nil {
		return call.Receipt{Failure: failure}, failure
	}
	return c.sendITK(ctx, body, s.To)
}
