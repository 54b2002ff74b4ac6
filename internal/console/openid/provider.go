package openid

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/itkbars/itkbars/internal/certs"
	"github.com/itkbars/itkbars/internal/config"
)

const (
	// longestCall also ends the library's fetch of the keys, which outlives its context.
	longestCall    = 10 * time.Second
	maxAnswerBytes = 1 << 20
)

// provider is the provider as it described itself just now.
type provider struct {
	*oidc.Provider
	settings *config.OIDC
	client   *http.Client
	oauth    oauth2.Config
}

func discover(ctx context.Context, settings *config.OIDC) (*provider, error) {
	secret, err := settings.ClientSecret()
	if err != nil {
		return nil, err
	}
	p := &provider{settings: settings}
	if p.client, err = newClient(settings.CA); err != nil {
		return nil, err
	}
	var offers struct {
		Challenges []string `json:"code_challenge_methods_supported"`
		Logins     []string `json:"token_endpoint_auth_methods_supported"`
	}
	if p.Provider, err = oidc.NewProvider(oidc.ClientContext(ctx, p.client), settings.Issuer); err == nil {
		err = p.Claims(&offers)
	}
	if err != nil {
		return nil, brief("discovery", err)
	}
	endpoint := p.Endpoint()
	if !config.IsProtected(endpoint.AuthURL) || !config.IsProtected(endpoint.TokenURL) {
		return nil, errors.New("discovery: the authorization and token endpoints must be https URLs")
	}
	// Some providers have PKCE, and do not say so.
	if offers.Challenges != nil && !slices.Contains(offers.Challenges, "S256") {
		return nil, errors.New("discovery: the provider does not offer PKCE with S256")
	}
	// Left to guess, the library would send a refused code again, and report only the second refusal.
	endpoint.AuthStyle = oauth2.AuthStyleInHeader
	if secret == "" || offers.Logins != nil && !slices.Contains(offers.Logins, "client_secret_basic") {
		endpoint.AuthStyle = oauth2.AuthStyleInParams
	}
	scopes := slices.Clone(settings.Scopes)
	if !slices.Contains(scopes, oidc.ScopeOpenID) {
		scopes = slices.Insert(scopes, 0, oidc.ScopeOpenID)
	}
	p.oauth = oauth2.Config{ClientID: settings.ClientID, ClientSecret: secret, RedirectURL: settings.RedirectURL, Endpoint: endpoint, Scopes: scopes}
	return p, nil
}

// newClient obeys HTTPS_PROXY, unlike the calls to far sides: no patient data goes this way.
func newClient(ca string) (*http.Client, error) {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, MaxResponseHeaderBytes: config.MaxHeaderBytes}
	if ca != "" {
		set, err := certs.Open(certs.Files{Section: "listen.admin.oidc", CA: ca})
		if err != nil {
			return nil, err
		}
		transport.TLSClientConfig = set.Client()
	}
	return &http.Client{
		Transport: guarded{transport}, Timeout: longestCall,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}, nil
}

// guarded sends nothing over the network in clear, and reads no answer without end.
type guarded struct{ http.RoundTripper }

func (g guarded) RoundTrip(r *http.Request) (*http.Response, error) {
	if !config.IsProtected(r.URL.String()) {
		return nil, fmt.Errorf("%s is not reached by https", r.URL.Host)
	}
	response, err := g.RoundTripper.RoundTrip(r)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxAnswerBytes)
	}
	return response, err
}
