package gateway

import (
	"context"
	"errors"
	"net"
	"net/http"
	"time"
)

// newHTTPClient ignores the environment's proxy: where patient data goes is in the config alone.
func newHTTPClient() *http.Client {
	return &http.Client{Transport: whileCallerWaits{&http.Transport{
		DialContext:         (&net.Dialer{Timeout: 2 * time.Second}).DialContext,
		TLSHandshakeTimeout: 5 * time.Second,
		MaxIdleConnsPerHost: 64,
		// A request that meets the far side's closing of an idle connection has an unknown
		// outcome, so we close first. Few servers wait less than 5 s.
		IdleConnTimeout: 4 * time.Second,
	}}}
}

type callerKey struct{}

// onBehalfOf returns a context in which no HTTP request begins once caller has ended.
func onBehalfOf(ctx, caller context.Context) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// whileCallerWaits stops a client's retries when the sender has been told to phone, without
// cutting short the attempt that is under way.
type whileCallerWaits struct{ *http.Transport }

func (t whileCallerWaits) RoundTrip(r *http.Request) (*http.Response, error) {
	if caller, ok := r.Context().Value(callerKey{}).(context.Context); ok && caller.Err() != nil {
		if r.Body != nil {
			r.Body.Close()
		}
		return nil, errors.New("the sender is no longer waiting")
	}
	return t.Transport.RoundTrip(r)
}
