// Package config reads the gateway's YAML configuration file.
package config

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Config is a checked configuration, with its defaults filled in and its paths resolved.
type Config struct {
	Service  Service   `yaml:"service"`
	Listen   Listeners `yaml:"listen"`
	Store    string    `yaml:"store"`
	CAD      CAD       `yaml:"cad"`
	Peers    []Peer    `yaml:"peers"`
	Proxy    *Proxy    `yaml:"proxy"`
	Mappings string    `yaml:"mappings"`
	Notify   *Notify   `yaml:"notify"`
	Timeouts Timeouts  `yaml:"timeouts"`
	Limits   Limits    `yaml:"limits"`
	LogLevel string    `yaml:"log_level"`

	StoreSettings

	file  string         // that it was loaded from
	lines map[string]int // of its keys there
}

// Service is the organisation that runs the gateway.
type Service struct {
	ODS       string `yaml:"ods"`
	Name      string `yaml:"name"`
	ServiceID string `yaml:"service_id"`
	Phone     string `yaml:"phone"`
	// AlsoKnownAs are other ODS codes that mean us, such as those of our sites.
	AlsoKnownAs []string `yaml:"also_known_as"`
	// OtherIDs are our ids in other directories than the Directory of Services, as system|value.
	OtherIDs []string `yaml:"other_ids"`
}

// Listeners are the gateway's ports. One that is nil is not opened.
type Listeners struct {
	ITK   *ITKListener   `yaml:"itk"`
	BaRS  *BaRSListener  `yaml:"bars"`
	Admin *AdminListener `yaml:"admin"`
}

// Listener is one port.
type Listener struct {
	Address string `yaml:"address"`
	TLS     *TLS   `yaml:"tls"`
	// BehindTLSProxy is the site's word that something else encrypts and authenticates.
	BehindTLSProxy bool `yaml:"behind_tls_proxy"`
}

// ITKListener is the port for Ambulance Requests.
type ITKListener struct {
	Listener
	Senders    []string   `yaml:"senders"` // ODS codes; nil admits any
	WSSecurity WSSecurity `yaml:"ws_security"`
	PublicURL  string     `yaml:"public_url"` // as callers know the listener, for the WSDL
}

// WSSecurity says what is required of a request's Security header.
type WSSecurity struct {
	Timestamp bool          `yaml:"timestamp"`
	ClockSkew time.Duration `yaml:"clock_skew"`
	Usernames []string      `yaml:"usernames"` // nil requires none
}

// BaRSListener is the port for BaRS messages.
type BaRSListener struct {
	Listener
	Senders []string `yaml:"senders"` // ODS codes; nil admits any
}

// AdminListener is the port for health checks and operators.
type AdminListener struct {
	Listener
	TokenFile string `yaml:"token_file"`
	TokenEnv  string `yaml:"token_env"`
	fileToken string // as the running gateway read it

	OperatorsFile string `yaml:"operators_file"`
	SignIn
}

// CAD is our own dispatch system.
type CAD struct {
	URL          string       `yaml:"url"`
	Cancel       string       `yaml:"cancel"`
	Interim      string       `yaml:"interim"`
	UseCases     []string     `yaml:"use_cases"`
	TriageSystem TriageSystem `yaml:"triage_system"`
	Notes        Notes        `yaml:"notes"`
	TLS          *ClientTLS   `yaml:"tls"`

	ForwardProxy *ForwardProxy `yaml:"forward_proxy"`
	ITKDialect
}

// Notes are the limits of a CAD's screen. Zero is no limit.
type Notes struct {
	MaxCount  int `yaml:"max_count"`
	MaxLength int `yaml:"max_length"`
}

// What to do with a cancellation, for which HL7 v3 has no message.
const (
	CancelByNote = "note"
	CancelRefuse = "refuse"
)

// Peer is another service. Exactly one of BaRS and ITK is set.
type Peer struct {
	ODS       string    `yaml:"ods"`
	Name      string    `yaml:"name"`
	ServiceID string    `yaml:"service_id"`
	Phone     string    `yaml:"phone"`
	BaRS      *BaRSPeer `yaml:"bars"`
	ITK       *ITKPeer  `yaml:"itk"`
	// ClientNames are the certificates that may call in this peer's name; nil is any.
	ClientNames []string `yaml:"client_names"`
}

// BaRSPeer says how to reach a service that speaks BaRS.
type BaRSPeer struct {
	URL     string        `yaml:"url"` // "" goes through the proxy
	UseCase string        `yaml:"use_case"`
	Format  string        `yaml:"format"`
	Breach  time.Duration `yaml:"breach"`
	TLS     *ClientTLS    `yaml:"tls"`
	Dialect

	BreachByPriority BreachTimes `yaml:"breach_by_priority"`
	Priorities       []string    `yaml:"priorities"` // the ARP categories that may go for validation

	ForwardProxy *ForwardProxy `yaml:"forward_proxy"`
}

// BreachTimes override a peer's breach time for one ARP category.
type BreachTimes struct {
	C2 time.Duration `yaml:"C2"`
	C3 time.Duration `yaml:"C3"`
	C4 time.Duration `yaml:"C4"`
}

// BreachFor returns the time that a validation may take, or 0 if the category may not be validated.
func (p *BaRSPeer) BreachFor(category string) time.Duration {
	if !slices.Contains(p.Priorities, category) {
		return 0
	}
	own := p.BreachByPriority
	return cmp.Or(map[string]time.Duration{"C2": own.C2, "C3": own.C3, "C4": own.C4}[category], p.Breach)
}

// Validation reports whether the peer is asked to check a triage (Application 4), not to dispatch.
func (p *BaRSPeer) Validation() bool { return strings.HasPrefix(p.UseCase, "a4") }

// ITKPeer says how to reach a service that speaks ITK.
type ITKPeer struct {
	URL string     `yaml:"url"`
	TLS *ClientTLS `yaml:"tls"`

	ForwardProxy *ForwardProxy `yaml:"forward_proxy"`
	ITKDialect
}

// Timeouts bound the wait for a far side.
type Timeouts struct {
	ITK   time.Duration `yaml:"itk"`   // until an ITK caller is told that the outcome is unknown
	BaRS  time.Duration `yaml:"bars"`  // the same for a BaRS caller
	Late  time.Duration `yaml:"late"`  // until the call to the far side is given up
	Check time.Duration `yaml:"check"` // until a request goes without the check of its peer's metadata
	Drain time.Duration `yaml:"drain"` // from a signal to stop until the listeners close
}

// Load reads and checks a configuration file. Its errors name the file and the line.
// It opens none of the files that the configuration names.
func Load(path string) (*Config, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("read the configuration: %w", err)
	}
	c := &Config{file: path, lines: map[string]int{}}
	doc := &document{file: path, lines: c.lines}
	if doc.decode(data, c); doc.err() != nil {
		return nil, doc.err()
	}
	c.setDefaults()
	if doc.check(c); doc.err() != nil {
		return nil, doc.err()
	}
	c.resolvePaths(filepath.Dir(path))
	return c, nil
}

// Peer returns the peer with an ODS code, or nil.
func (c *Config) Peer(ods string) *Peer {
	for i := range c.Peers {
		if strings.EqualFold(c.Peers[i].ODS, ods) {
			return &c.Peers[i]
		}
	}
	return nil
}

func (c *Config) setDefaults() {
	c.Service.ODS = strings.ToUpper(c.Service.ODS)
	for i, code := range c.Service.AlsoKnownAs {
		c.Service.AlsoKnownAs[i] = strings.ToUpper(code)
	}
	c.Store = cmp.Or(c.Store, "itkbars.db")
	c.CAD.Cancel = cmp.Or(c.CAD.Cancel, CancelByNote)
	if c.CAD.UseCases == nil {
		c.CAD.UseCases = append(c.CAD.UseCases, referralUseCases...)
	}
	for i, code := range c.CAD.UseCases {
		c.CAD.UseCases[i] = strings.ToLower(code)
	}
	for i := range c.Peers {
		peer := &c.Peers[i]
		peer.ODS = strings.ToUpper(peer.ODS)
		if peer.BaRS != nil {
			peer.BaRS.UseCase = cmp.Or(strings.ToLower(peer.BaRS.UseCase), "a6t1")
			peer.BaRS.Format = cmp.Or(peer.BaRS.Format, "json")
			if peer.BaRS.Priorities == nil && peer.BaRS.Validation() {
				peer.BaRS.Priorities = []string{"C3", "C4"}
			}
			for i, code := range peer.BaRS.Priorities {
				peer.BaRS.Priorities[i] = strings.ToUpper(code)
			}
		}
	}
	if c.Proxy != nil {
		c.Proxy.setDefaults()
	}
	if l := c.Listen.ITK; l != nil {
		l.WSSecurity.ClockSkew = cmp.Or(l.WSSecurity.ClockSkew, 5*time.Minute)
	}
	if l := c.Listen.Admin; l != nil {
		l.SignIn.setDefaults()
	}
	c.Limits.setDefaults()
	c.LogLevel = cmp.Or(c.LogLevel, "info")
	c.Timeouts.Check = cmp.Or(c.Timeouts.Check, 500*time.Millisecond)
	c.Timeouts.ITK = cmp.Or(c.Timeouts.ITK, 20*time.Second)
	c.Timeouts.BaRS = cmp.Or(c.Timeouts.BaRS, 4500*time.Millisecond)
	c.Timeouts.Late = cmp.Or(c.Timeouts.Late, max(time.Minute, c.Timeouts.ITK))
}

func (c *Config) resolvePaths(dir string) {
	paths := append(c.storePaths(), &c.Mappings)
	if c.Proxy != nil {
		paths = append(paths, &c.Proxy.KeyFile, &c.Proxy.APIKeyFile)
	}
	if c.Listen.Admin != nil {
		c.Listen.Admin.setOperatorsFile()
		paths = append(paths, &c.Listen.Admin.TokenFile, &c.Listen.Admin.OperatorsFile)
		paths = append(paths, c.Listen.Admin.SignIn.paths()...)
	}
	if c.Notify != nil {
		paths = append(paths, &c.Notify.URLFile)
	}
	paths = slices.Concat(paths, c.tlsPaths(), c.passwordPaths())
	for _, path := range paths {
		if *path != "" && !filepath.IsAbs(*path) {
			*path = filepath.Join(dir, *path)
		}
	}
}

// NamedListener is a listener with its key in the file: itk, bars or admin.
type NamedListener struct {
	Name string
	*Listener
}

// All returns the listeners that are configured.
func (l Listeners) All() []NamedListener {
	var all []NamedListener
	if l.ITK != nil {
		all = append(all, NamedListener{"itk", &l.ITK.Listener})
	}
	if l.BaRS != nil {
		all = append(all, NamedListener{"bars", &l.BaRS.Listener})
	}
	if l.Admin != nil {
		all = append(all, NamedListener{"admin", &l.Admin.Listener})
	}
	return all
}
