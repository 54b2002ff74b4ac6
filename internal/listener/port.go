package listener

import (
	"context"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/limit"
	"github.com/itkbars/itkbars/internal/telemetry"
)

var (
	errFull      = call.Fail(call.Overloaded, "not taken: the gateway has too many requests in flight")
	errFullLarge = call.Fail(call.Overloaded, "not taken: the gateway has too many large messages in flight")
	errTooFast   = call.Fail(call.TooFast, "not taken: the sender is over its rate of requests")
	errPanicked  = call.Fail(call.InDoubt, "the gateway failed while it was working on the request")
)

// Port applies a listener's limits. Each has its own, so that a flood at one leaves the other open.
type Port struct {
	Options
	name         string
	certificates *certs.Set // nil without TLS
	senders      []string   // nil admits any
	all, large   *limit.Slots
	rates        *limit.Rates
	inFlight     prometheus.Gauge
	duration     prometheus.Observer
}

// NewPort returns the port of the listener itk or bars, which some senders may call.
func NewPort(o Options, name string, senders []string) *Port {
	limits := o.Config.Limits
	p := &Port{
		Options: o, name: name, certificates: o.Certificates["listen."+name+".tls"], senders: senders,
		all: limit.NewSlots(limits.InFlight), large: limit.NewSlots(limits.LargeInFlight), rates: limit.NewRates(limits.Rate, limits.Burst),
	}
	p.inFlight, p.duration = o.Telemetry.Listener(name)
	return p
}

// Protocol is a listener's own part in one request.
type Protocol struct {
	Key, ID string // for the log, if the headers give them
	Handle  func(*Visit) (Reply, error)
	Word    func(call.Answer) Reply
	Write   func(Reply)
}

// Visit is a request that has been let in.
type Visit struct {
	Caller Caller
	Trace  telemetry.Trace

	port            *Port
	waiting         context.Context
	arrived         atomic.Pointer[time.Time] // when the last of the request did
	large, bodyRead bool
	destination     string // whose place a large message has; "" is one of the listener's own
}

// Serve answers a request, which has until ctx's deadline, in its own protocol whatever happens.
func (p *Port) Serve(ctx context.Context, w http.ResponseWriter, r *http.Request, protocol Protocol) {
	start, control, who := time.Now(), http.NewResponseController(w), callerOf(r)
	hasBody := r.ContentLength != 0
	if hasBody {
		deadline, _ := ctx.Deadline()
		control.SetReadDeadline(start.Add(min(p.Config.Limits.ReadTime, deadline.Sub(start))))
	}
	v := &Visit{port: p, Caller: who, Trace: telemetry.Trace{Listener: p.name, Caller: who.name, ID: protocol.ID, Key: protocol.Key}}
	stopWatching := v.watch(ctx)
	defer stopWatching()
	answer, err := v.enter(r, protocol.Handle)
	if err != nil {
		p.Telemetry.Refusal(v.Trace, nil, err)
		answer = protocol.Word(call.Answer{Failure: call.AsFailure(err)})
	}
	if answer.Failure != nil && answer.Failure.Problem == call.TooFast {
		w.Header().Set("Retry-After", "1")
	}
	unread := hasBody && !v.bodyRead
	if unread {
		w.Header().Set("Connection", "close")
	}
	p.duration.Observe(time.Since(start).Seconds())
	protocol.Write(answer)
	if unread {
		// Many clients read nothing until they have sent everything, and would see only a reset.
		control.Flush()
		io.CopyN(io.Discard, r.Body, 16*int64(p.Config.Limits.MessageSize))
	}
}

func (v *Visit) enter(r *http.Request, handle func(*Visit) (Reply, error)) (answer Reply, err error) {
	p := v.port
	defer p.Telemetry.SurvivePanic(func() { err = errPanicked })
	if p.certificates != nil {
		// A connection can outlive its certificate's revocation.
		if err := p.certificates.Admit(r.TLS); err != nil {
			return Reply{}, call.Fail(call.Denied, "not taken: %v", err)
		}
	}
	if !p.all.Take("") {
		return Reply{}, errFull
	}
	p.inFlight.Inc()
	defer func() {
		p.inFlight.Dec()
		p.all.Free("")
		if v.large {
			p.large.Free(v.destination)
		}
	}()
	return handle(v)
}

// Pace counts the request against its sender's rate. The ODS code tells apart the senders behind one proxy.
func (v *Visit) Pace() error {
	ods := v.Caller.ODS[:min(len(v.Caller.ODS), 12)]
	if !v.port.rates.Allow(v.Caller.name+" "+ods, time.Now()) {
		return errTooFast
	}
	return nil
}
