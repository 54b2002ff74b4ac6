package config

import (
	"fmt"
	"net"
	"regexp"
	"slices"
	"strings"
)

var namePattern = regexp.MustCompile(`^(\*\.)?[^*]+$`)

// IsLoopback reports whether a host can be reached from this machine alone.
func IsLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

func (l *Listener) mutual() bool { return l.TLS != nil && l.TLS.ClientCA != "" }

// checkAccess checks who gets in, and whom we trust. A slip here must never open a door.
func (d *document) checkAccess(c *Config) {
	for _, l := range c.Listen.All() {
		d.checkListenerTLS(c, l)
	}
	if l := c.Listen.ITK; l != nil {
		d.checkSenders("listen.itk.senders", l.Senders)
		d.checkNotEmpty("listen.itk.ws_security.usernames", l.WSSecurity.Usernames)
	}
	if l := c.Listen.BaRS; l != nil {
		d.checkSenders("listen.bars.senders", l.Senders)
	}
	if l := c.Listen.Admin; l != nil {
		d.checkSignIn(l.SignIn)
		d.checkVariable("listen.admin.token_env", l.TokenEnv)
		if given(l.TokenFile, l.TokenEnv) > 1 {
			d.fail("listen.admin.token_env", "cannot be used together with token_file")
		}
	}
	for _, far := range c.FarSides() {
		d.checkClientTLS(far)
	}
	mutual := c.Listen.ITK != nil && c.Listen.ITK.mutual() || c.Listen.BaRS != nil && c.Listen.BaRS.mutual()
	for i, peer := range c.Peers {
		key := fmt.Sprintf("peers[%d]", i)
		d.checkNames(key+".client_names", peer.ClientNames, mutual, "a listener with client_ca")
		if peer.BaRS != nil && peer.BaRS.URL == "" && peer.BaRS.TLS != nil {
			d.fail(key+".bars.tls", "needs url; calls through the proxy use proxy.tls")
		}
	}
}

func (d *document) checkListenerTLS(c *Config, l NamedListener) {
	key := "listen." + l.Name
	authenticates, needs := l.mutual(), "tls with client_ca"
	if admin := c.Listen.Admin; l.Name == "admin" {
		authenticates = authenticates || l.TLS != nil && given(admin.TokenFile, admin.TokenEnv) > 0
		needs = "tls with client_ca or a token"
	}
	if host, _, err := net.SplitHostPort(l.Address); err == nil && !IsLoopback(host) && !authenticates && !l.BehindTLSProxy {
		d.fail(key+".address", "is not on loopback, so it needs %s; if a TLS proxy authenticates callers, set behind_tls_proxy: true", needs)
	}
	if l.TLS == nil {
		return
	}
	if !isPaired(l.TLS.Cert, l.TLS.Key) {
		d.fail(key+".tls", "needs both cert and key, or a cert that is a .pfx or .p12 file")
	}
	d.checkPassword(key+".tls", l.TLS.Password)
	if d.lines[key+".tls.client_ca"] != 0 && !l.mutual() {
		d.fail(key+".tls.client_ca", "is empty")
	}
	d.checkNames(key+".tls.client_names", l.TLS.ClientNames, l.mutual(), "client_ca")
	if d.checkNotEmpty(key+".tls.crls", l.TLS.CRLs) && !l.mutual() {
		d.fail(key+".tls.crls", "needs client_ca")
	}
}

func (d *document) checkClientTLS(far FarSide) {
	t, key := far.TLS, far.Section+".tls"
	if t == nil {
		return
	}
	if !strings.HasPrefix(strings.ToLower(far.URL), "https:") {
		d.fail(key, "needs an https URL")
	}
	if given(t.Cert, t.Key) > 0 && !isPaired(t.Cert, t.Key) {
		d.fail(key, "needs both cert and key, or neither, or a cert that is a .pfx or .p12 file")
	}
	d.checkPassword(key, t.Password)
	d.checkNames(key+".server_names", t.ServerNames, t.CA != "", "ca")
	if d.checkNotEmpty(key+".crls", t.CRLs) && t.CA == "" {
		d.fail(key+".crls", "needs ca")
	}
}

// checkNotEmpty reports whether a list is given. An empty one could be meant as "all" or as "none".
func (d *document) checkNotEmpty(key string, list []string) bool {
	if (list != nil || d.lines[key] != 0) && (len(list) == 0 || slices.Contains(list, "")) {
		d.fail(key, "is empty, or has an empty item; leave the key out to go without this check")
	}
	return len(list) > 0
}

func (d *document) checkNames(key string, patterns []string, usable bool, needs string) {
	if d.checkNotEmpty(key, patterns) && !usable {
		d.fail(key, "needs %s", needs)
	}
	for i, pattern := range patterns {
		if !namePattern.MatchString(pattern) {
			d.fail(fmt.Sprintf("%s[%d]", key, i), "must be a name, or *. and a domain")
		}
	}
}

func (d *document) checkSenders(key string, codes []string) {
	d.checkNotEmpty(key, codes)
	for i, code := range codes {
		if !odsPattern.MatchString(strings.ToUpper(code)) {
			d.fail(fmt.Sprintf("%s[%d]", key, i), "must be an ODS code of letters and digits, such as RX9")
		}
	}
}
