package config

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/itkbars/itkbars/internal/certs"
)

// TLS secures a listener. With a ClientCA, every caller must show a certificate from it.
type TLS struct {
	Cert        string   `yaml:"cert"`
	Key         string   `yaml:"key"`
	ClientCA    string   `yaml:"client_ca"`
	ClientNames []string `yaml:"client_names"`
	CRLs        []string `yaml:"crls"`

	LegacyCiphers bool `yaml:"legacy_ciphers"`
	Password           // of a PKCS#12 file
}

// ClientTLS secures the calls to a far side.
type ClientTLS struct {
	Cert        string   `yaml:"cert"`
	Key         string   `yaml:"key"`
	CA          string   `yaml:"ca"`           // "" is the system's
	ServerNames []string `yaml:"server_names"` // in place of the URL's host
	CRLs        []string `yaml:"crls"`

	LegacyCiphers bool `yaml:"legacy_ciphers"`
	Password           // of a PKCS#12 file
}

// FarSide is something that the gateway calls.
type FarSide struct {
	Section string // such as peers[0].bars
	ODS     string // our own for the CAD, and "" for the proxy
	URL     string
	TLS     *ClientTLS

	ForwardProxy *ForwardProxy
	ITKDialect
}

// FarSides returns the CAD, the proxy, and each peer that has its own URL.
func (c *Config) FarSides() []FarSide {
	var all []FarSide
	if c.CAD.URL != "" {
		all = append(all, FarSide{"cad", c.Service.ODS, c.CAD.URL, c.CAD.TLS, c.CAD.ForwardProxy, c.CAD.ITKDialect})
	}
	if c.Proxy != nil {
		all = append(all, FarSide{"proxy", "", c.Proxy.URL, c.Proxy.TLS, c.Proxy.ForwardProxy, ITKDialect{}})
	}
	for i, p := range c.Peers {
		if p.ITK != nil {
			all = append(all, FarSide{fmt.Sprintf("peers[%d].itk", i), p.ODS, p.ITK.URL, p.ITK.TLS, p.ITK.ForwardProxy, p.ITK.ITKDialect})
		} else if p.BaRS != nil && p.BaRS.URL != "" {
			all = append(all, FarSide{fmt.Sprintf("peers[%d].bars", i), p.ODS, p.BaRS.URL, p.BaRS.TLS, p.BaRS.ForwardProxy, ITKDialect{}})
		}
	}
	return all
}

// Files returns what the section of that name is read from.
func (t TLS) Files(section string) certs.Files {
	files := certs.Files{Section: section, Cert: t.Cert, Key: t.Key, CA: t.ClientCA, CRLs: t.CRLs, Names: t.ClientNames, LegacyCiphers: t.LegacyCiphers}
	if t.Password != (Password{}) {
		files.PasswordFile, files.Password = t.PasswordFile, func() (string, error) { return t.Read(section) }
	}
	return files
}

// isPaired is true of a certificate with its key, which a PKCS#12 file has inside it.
func isPaired(cert, key string) bool {
	extension := strings.ToLower(filepath.Ext(cert))
	return cert != "" && (key != "" || extension == ".pfx" || extension == ".p12")
}

// Certificates returns the files of every tls section.
func (c *Config) Certificates() []certs.Files {
	var all []certs.Files
	for _, l := range c.Listen.All() {
		if t := l.TLS; t != nil {
			all = append(all, t.Files("listen."+l.Name+".tls"))
		}
	}
	for _, far := range c.FarSides() {
		if t := far.TLS; t != nil {
			same := TLS{t.Cert, t.Key, t.CA, t.ServerNames, t.CRLs, t.LegacyCiphers, t.Password}
			all = append(all, same.Files(far.Section+".tls"))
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
			add(t.CRLs, &t.Cert, &t.Key, &t.ClientCA, &t.PasswordFile)
		}
	}
	for _, far := range c.FarSides() {
		if t := far.TLS; t != nil {
			add(t.CRLs, &t.Cert, &t.Key, &t.CA, &t.PasswordFile)
		}
	}
	return paths
}
