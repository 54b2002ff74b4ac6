package gateway

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/limit"
)

var (
	errFull      = fail(overloaded, "not taken: the gateway has too many requests in flight")
	errFullLarge = fail(overloaded, "not taken: the gateway has too many large messages in flight")
	errTooFast   = fail(tooFast, "not taken: the sender is over its rate of requests")
	errPanicked  = fail(unconfirmed, "the gateway failed while it was working on the request")
)

// door applies the limits that the ITK and BaRS listeners share. Each has its own, so that a flood
// at one leaves the other open.
type door struct {
	g            *Gateway
	name         string
	certificates *certs.Set // nil without TLS
	senders      []string   // nil admits any
	all, large   *limit.Slots
	rates        *limit.Rates
	inFlight     prometheus.Gauge
	duration     prometheus.Observer
}

func (g *Gateway) addDoors() {
	newDoor := func(name string) *door {
		limits := g.config.Limits
		return &door{
			g: g, name: name, certificates: g.certificates["listen."+name+".tls"],
			all: limit.NewSlots(limits.InFlight), large: limit.NewSlots(limits.LargeInFlight),
			rates:    limit.NewRates(limits.Rate, limits.Burst),
			inFlight: g.metrics.inFlight.WithLabelValues(name), duration: g.metrics.requests.WithLabelValues(name),
		}
	}
	g.itkDoor, g.barsDoor = newDoor("itk"), newDoor("bars")
	if l := g.config.Listen.ITK; l != nil {
		g.itkDoor.senders = l.Senders
	}
	if l := g.config.Listen.BaRS; l != nil {
		g.barsDoor.senders = l.Senders
	}
}

// visitor is a protocol's part in one request.
type visitor struct {
	key, id string // for the log, if the headers give them
	handle  func(*visit) (reply, error)
	refuse  func(error) reply
	write   func(reply)
}

// visit is a request that has been let in.
type visit struct {
	door            *door
	caller          caller
	trace           trace
	large, bodyRead bool
	destination     string // whose place a large message has; "" is one of the listener's own
}

// serve answers a request, which has until ctx's deadline, in its own protocol whatever happens.
func (d *door) serve(ctx context.Context, w http.ResponseWriter, r *http.Request, p visitor) {
	start, control, who := time.Now(), http.NewResponseController(w), callerOf(r)
	hasBody := r.ContentLength != 0
	if hasBody {
		deadline, _ := ctx.Deadline()
		control.SetReadDeadline(start.Add(min(d.g.config.Limits.ReadTime, deadline.Sub(start))))
	}
	v := &visit{door: d, caller: who, trace: trace{listener: d.name, caller: who.name, id: p.id}}
	answer, err := v.enter(r, p.handle)
	if err != nil {
		d.g.logRefusal(&exchange{key: p.key, trace: v.trace}, err)
		answer = p.refuse(err)
	}
	if asFailure(err).problem == tooFast {
		w.Header().Set("Retry-After", "1")
	}
	unread := hasBody && !v.bodyRead
	if unread {
		w.Header().Set("Connection", "close")
	}
	d.duration.Observe(time.Since(start).Seconds())
	p.write(answer)
	if unread {
		// Many clients read nothing until they have sent everything, and would see only a reset.
		control.Flush()
		io.CopyN(io.Discard, r.Body, 16*int64(d.g.config.Limits.MessageSize))
	}
}

func (v *visit) enter(r *http.Request, handle func(*visit) (reply, error)) (answer reply, err error) {
	d := v.door
	defer d.g.survivePanic(func() { err = errPanicked })
	if d.certificates != nil {
		// A connection can outlive its certificate's revocation.
		if err := d.certificates.Admit(r.TLS); err != nil {
			return reply{}, fail(denied, "not taken: %v", err)
		}
	}
	if !d.all.Take("") {
		return reply{}, errFull
	}
	d.inFlight.Inc()
	defer func() {
		d.inFlight.Dec()
		d.all.Free("")
		if v.large {
			d.large.Free(v.destination)
		}
	}()
	return handle(v)
}

// pace counts the request against its sender's rate. The ODS code tells apart the senders behind one proxy.
func (v *visit) pace() error {
	ods := v.caller.ods[:min(len(v.caller.ods), 12)]
	if !v.door.rates.Allow(v.caller.name+" "+ods, time.Now()) {
		return errTooFast
	}
	return nil
}
