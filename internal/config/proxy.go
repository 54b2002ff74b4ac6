package config

import (
	"crypto/rsa"
	"fmt"
	"net/url"

	"github.com/golang-jwt/jwt/v5"
)

// Proxy is the national BaRS proxy, which reaches any service by its id.
type Proxy struct {
	URL      string `yaml:"url"`
	TokenURL string `yaml:"token_url"`
	APIKey   string `yaml:"api_key"`
	KeyID    string `yaml:"key_id"`
	KeyFile  string `yaml:"key_file"`

	APIKeyFile string     `yaml:"api_key_file"`
	APIKeyEnv  string     `yaml:"api_key_env"`
	KeyEnv     string     `yaml:"key_env"`
	TLS        *ClientTLS `yaml:"tls"`

	ForwardProxy *ForwardProxy `yaml:"forward_proxy"`
}

func (p *Proxy) setDefaults() {
	if u, err := url.Parse(p.URL); err == nil && p.TokenURL == "" {
		p.TokenURL = u.Scheme + "://" + u.Host + "/oauth2/token"
	}
}

func (d *document) checkProxy(p *Proxy) {
	d.checkURL("proxy.url", p.URL)
	if d.lines["proxy.token_url"] != 0 {
		d.checkURL("proxy.token_url", p.TokenURL)
	}
	if given(p.APIKey, p.APIKeyFile, p.APIKeyEnv) != 1 || p.KeyID == "" || given(p.KeyFile, p.KeyEnv) != 1 {
		d.fail("proxy", "needs api_key_file or api_key_env, key_id, and key_file or key_env")
	}
	d.checkVariable("proxy.api_key_env", p.APIKeyEnv)
	d.checkVariable("proxy.key_env", p.KeyEnv)
}

// Credentials reads the API key, and the private key that signs requests for an access token.
func (p *Proxy) Credentials() (apiKey string, key *rsa.PrivateKey, err error) {
	if apiKey = p.APIKey; apiKey == "" {
		if apiKey, err = readSecret("proxy.api_key", p.APIKeyFile, p.APIKeyEnv); err != nil {
			return "", nil, err
		}
	}
	text, err := readSecret("proxy.key", p.KeyFile, p.KeyEnv)
	if err != nil {
		return "", nil, err
	}
	if key, err = jwt.ParseRSAPrivateKeyFromPEM([]byte(text)); err != nil {
		return "", nil, fmt.Errorf("proxy: %s must hold an RSA private key in PEM, with no passphrase", p.KeyFile+p.KeyEnv)
	}
	return apiKey, key, nil
}
