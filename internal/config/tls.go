package config

import (
	"fmt"

	"github.com/itkbars/itkbars/internal/certs"
)

// TLS secures a listener. With a ClientCA, every caller must show a certificate from it.
type TLS struct {
	Cert        string   `yaml:"cert"`
	Key         string   `yaml:"key"`
	ClientCA    string   `yaml:"client_ca"`
	ClientNames []string `yaml:"client_names"`
	CRLs        []string `yaml:"crls"`
}

// ClientTLS secures the calls to a far side.
type ClientTLS struct {
	Cert        string   `yaml:"cert"`
	Key         string   `yaml:"key"`
	CA          string   `yaml:"ca"`           // "" is the system's
	ServerNames []string `yaml:"server_names"` // in place of the URL's host
	CRLs        []string `yaml:"crls"`
}

// FarSide is something that the gateway calls.
type FarSide struct {
	Section string // such as peers[0].bars
	ODS     string // our own for the CAD, and "" for the proxy
	URL     string
	TLS     *ClientTLS
}

// FarSides returns the CAD, the proxy, and each peer that has its own URL.
func (c *Config) FarSides() []FarSide {
	var all []FarSide
	if c.CAD.URL != "" {
		all = append(all, FarSide{"cad", c.Service.ODS, c.CAD.URL, c.CAD.TLS})
	}
	if c.Proxy != nil {
		all = append(all, FarSide{"proxy", "", c.Proxy.URL, c.Proxy.TLS})
	}
	for i, p := range c.Peers {
		if p.ITK != nil {
			all = append(all, FarSide{fmt.Sprintf("peers[%d].itk", i), p.ODS, p.ITK.URL, p.ITK.TLS})
		} else if p.BaRS != nil && p.BaRS.URL != "" {
			all = append(all, FarSide{fmt.Sprintf("peers[%d].bars", i), p.ODS, p.BaRS.URL, p.BaRS.TLS})
		}
	}
	return all
}

// Certificates returns the files of every tls section.
func (c *Config) Certificates() []certs.Files {
	var all []certs.Files
	for _, l := range c.Listen.All() {
		if t := l.TLS; t != nil {
			all = append(all, certs.Files{
				Section: "listen." + l.Name + ".tls", Cert: t.Cert, Key: t.Key, CA: t.ClientCA, CRLs: t.CRLs, Names: t.ClientNames,
			})
		}
	}
	for _, far := range c.FarSides() {
		if t := far.TLS; t != nil {
			all = append(all, certs.Files{Section: far.Section + ".tls", Cert: t.Cert, Key: t.Key, CA: t.CA, CRLs: t.CRLs, Names: t.ServerNames})
		}
	}
	return all
}

func (c *Config) tlsPaths() (paths []*string) {
	add := func(crls []string, others ...*string) {
		paths = append(paths, others...)
		for i := range crls {
			paths = append(paths, &crls[i])
		}
	}
	for _, l := range c.Listen.All() {
		if t := l.TLS; t != nil {
			add(t.CRLs, &t.Cert, &t.Key, &t.ClientCA)
		}
	}
	for _, far := range c.FarSides() {
		if t := far.TLS; t != nil {
			add(t.CRLs, &t.Cert, &t.Key, &t.CA)
		}
	}
	return paths
}
