package caller

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
)

// Probe finds out whether our CAD or a peer, named by its ODS code, can be reached. It sends
// nothing but GETs, so it can never ask for an ambulance.
// With no error, doubt says what could not be confirmed, if anything.
func (c *Callers) Probe(ctx context.Context, ods string) (doubt string, err error) {
	far := cmp.Or(c.farSides[ods], c.farSides[viaProxy])
	if peer := c.barsPeers[ods]; peer != nil {
		doubt, err = peer.probe(ctx)
	} else {
		doubt, err = far.probe(ctx)
	}
	if err != nil {
		return "", far.diagnose(ctx, err)
	}
	return doubt, nil
}

// probe takes almost any answer for a good one, since ITK defines no request that does nothing.
func (f *farSide) probe(ctx context.Context) (doubt string, err error) {
	r, err := http.NewRequestWithContext(ctx, http.MethodGet, f.URL, nil)
	if err != nil {
		return "", errors.New("the URL is not valid")
	}
	if r.URL.RawQuery == "" {
		r.URL.RawQuery = "wsdl"
	}
	response, err := f.http.Do(r)
	if e, ok := errors.AsType[*url.Error](err); ok {
		return "", e.Err // without the URL, whose query may hold a key
	}
	response.Body.Close()
	switch status := response.StatusCode; {
	case status/100 == 3:
		return "it answered a GET with a redirect, which is never followed", nil
	case status == http.StatusNotFound:
		return "it answered a GET with HTTP 404; check the URL's path", nil
	case status == http.StatusUnauthorized:
		return "", f.wantsLogin(response.Header)
	case status == http.StatusProxyAuthRequired:
		return "", f.proxyWantsLogin()
	case status == http.StatusForbidden, status >= http.StatusBadGateway:
		return "", fmt.Errorf("it answered HTTP %d", status)
	}
	return "", nil
}
