package gateway

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/itkbars/itkbars/internal/config"
)

// viaProxy stands where an ODS code would, for whatever is reached through the national proxy.
const viaProxy = "proxy"

// farSide has its own connections, so it can hold up no other.
type farSide struct {
	config.FarSide
	http *http.Client
}

type transport interface {
	http.RoundTripper
	CloseIdleConnections()
}

// addFarSides ignores the environment's proxy: where patient data goes is in the config alone.
func (g *Gateway) addFarSides() {
	g.farSides = map[string]*farSide{}
	for _, far := range g.config.FarSides() {
		plain := &http.Transport{
			DialContext:            (&net.Dialer{Timeout: 2 * time.Second}).DialContext,
			TLSHandshakeTimeout:    5 * time.Second,
			MaxIdleConnsPerHost:    64,
			MaxResponseHeaderBytes: config.MaxHeaderBytes,
			WriteBufferSize:        32 << 10, // so that a usual message goes in one write
			// A request that meets the far side's closing of an idle connection has an unknown
			// outcome, so we close first. Few servers wait less than 5 s.
			IdleConnTimeout: 4 * time.Second,
		}
		var t transport = plain
		if set := g.certificates[far.Section+".tls"]; set != nil {
			t = set.Transport(plain)
		}
		name := cmp.Or(far.ODS, viaProxy)
		g.farSides[name] = &farSide{far, &http.Client{
			Transport:     whileCallerWaits{t, g.metrics.calls.WithLabelValues(name)},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		}}
	}
}

type callerKey struct{}

// onBehalfOf returns a context in which no HTTP request begins once caller has ended.
func onBehalfOf(ctx, caller context.Context) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// whileCallerWaits stops a client's retries when the sender has been told to phone, without
// cutting short the attempt that is under way.
type whileCallerWaits struct {
	transport
	duration prometheus.Observer
}

func (t whileCallerWaits) RoundTrip(r *http.Request) (*http.Response, error) {
	if caller, ok := r.Context().Value(callerKey{}).(context.Context); ok && caller.Err() != nil {
		if r.Body != nil {
			r.Body.Close()
		}
		return nil, errors.New("the sender is no longer waiting")
	}
	defer prometheus.NewTimer(t.duration).ObserveDuration()
	return t.transport.RoundTrip(r)
}
