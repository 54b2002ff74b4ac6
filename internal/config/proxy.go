package config

import (
	"crypto/rsa"
	"fmt"
	"net/url"
	"os"

	"github.com/golang-jwt/jwt/v5"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// Proxy is the national BaRS proxy, which reaches any service by its id.
type Proxy struct {
	URL      string `yaml:"url"`
	TokenURL string `yaml:"token_url"`
	APIKey   string `yaml:"api_key"`
	KeyID    string `yaml:"key_id"`
	KeyFile  string `yaml:"key_file"`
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
	if p.APIKey == "" || p.KeyID == "" || p.KeyFile == "" {
		d.fail("proxy", "needs api_key, key_id and key_file")
	}
}

// Key reads the private key that signs requests for an access token.
func (p *Proxy) Key() (*rsa.PrivateKey, error) {
	data, err := os.ReadFile(p.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("proxy.key_file: %w", err)
	}
	text, _ := xmltree.Decode(data)
	key, err := jwt.ParseRSAPrivateKeyFromPEM([]byte(text))
	if err != nil {
		return nil, fmt.Errorf("proxy.key_file: %s must hold an RSA private key in PEM, with no passphrase", p.KeyFile)
	}
	return key, nil
}
