package caller

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
)

// viaProxy stands where an ODS code would, for whatever is reached through the national proxy.
const viaProxy = "proxy"

// farSide has its own connections, so it can hold up no other.
type farSide struct {
	config.FarSide
	http        *http.Client
	credentials config.Credentials
	reference   *regexp.Regexp // nil without a reference_pattern
}

type transport interface {
	http.RoundTripper
	CloseIdleConnections()
}

// addFarSides ignores the environment's proxy: where patient data goes is in the config alone.
func (c *Callers) addFarSides() (err error) {
	c.farSides = map[string]*farSide{}
	for _, settings := range c.Config.FarSides() {
		far, name := &farSide{FarSide: settings}, cmp.Or(settings.ODS, viaProxy)
		if far.credentials, err = settings.Credentials(); err != nil {
			return err
		}
		if far.ReferencePattern != "" {
			if far.reference, err = regexp.Compile(far.ReferencePattern); err != nil {
				return err
			}
		}
		plain := far.newTransport()
		var t transport = plain
		if set := c.Certificates[far.Section+".tls"]; set != nil {
			t = set.Transport(plain)
		}
		if login := far.credentials.BasicAuth; login != nil {
			t = withLogin{t, login}
		}
		far.http = &http.Client{
			Transport:     whileSenderWaits{t, c.Telemetry.FarSide(name)},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		}
		c.farSides[name] = far
	}
	return nil
}

func (f *farSide) newTransport() *http.Transport {
	return &http.Transport{
		Proxy:                  http.ProxyURL(f.credentials.ForwardProxy),
		DialContext:            (&net.Dialer{Timeout: 2 * time.Second}).DialContext,
		TLSClientConfig:        certs.DefaultClient(),
		TLSHandshakeTimeout:    5 * time.Second,
		MaxIdleConnsPerHost:    64,
		MaxResponseHeaderBytes: config.MaxHeaderBytes,
		WriteBufferSize:        32 << 10, // so that a usual message goes in one write
		// A request that meets the far side's closing of an idle connection has an unknown
		// outcome, so we close first. Few servers wait less than 5 s.
		IdleConnTimeout: 4 * time.Second,
	}
}

// withLogin gives Basic authentication unasked, since to wait for a challenge would send a request twice.
type withLogin struct {
	transport
	login *url.Userinfo
}

func (t withLogin) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	password, _ := t.login.Password()
	r.SetBasicAuth(t.login.Username(), password)
	return t.transport.RoundTrip(r)
}

type senderKey struct{}

// OnBehalfOf returns a context in which no HTTP request begins once sender has ended.
func OnBehalfOf(ctx, sender context.Context) context.Context {
	return context.WithValue(ctx, senderKey{}, sender)
}

// whileSenderWaits stops a client's retries when the sender has been told to phone, without
// cutting short the attempt that is under way.
type whileSenderWaits struct {
	transport
	duration prometheus.Observer
}

func (t whileSenderWaits) RoundTrip(r *http.Request) (*http.Response, error) {
	if sender, ok := r.Context().Value(senderKey{}).(context.Context); ok && sender.Err() != nil {
		if r.Body != nil {
			r.Body.Close()
		}
		return nil, errors.New("the sender is no longer waiting")
	}
	defer prometheus.NewTimer(t.duration).ObserveDuration()
	return t.transport.RoundTrip(r)
}
