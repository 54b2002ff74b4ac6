package config

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// ITKDialect is how one dispatch system differs from the next: our CAD, or an ITK peer's.
type ITKDialect struct {
	// ReferencePattern is the whole of an acknowledgement; "" takes any text of a known form.
	ReferencePattern string `yaml:"reference_pattern"`
	// MarkRepeats is for a system that makes a second incident of a second copy.
	MarkRepeats   bool   `yaml:"mark_repeats"`
	BasicAuth     *Login `yaml:"basic_auth"`
	UsernameToken *Login `yaml:"username_token"`
}

// Login is a user name, and where its password is.
type Login struct {
	Username string `yaml:"username"`
	Password
}

// Password says where a password is, if there is one.
type Password struct {
	PasswordFile string `yaml:"password_file"`
	PasswordEnv  string `yaml:"password_env"`
}

// ForwardProxy is an HTTP proxy on the way to a far side.
type ForwardProxy struct {
	URL string `yaml:"url"`
	Login
}

// Read returns the password of a section, or "" if it has none.
func (p Password) Read(section string) (string, error) {
	if p == (Password{}) {
		return "", nil
	}
	return readSecret(section+".password", p.PasswordFile, p.PasswordEnv)
}

// Credentials are a far side's logins, with their passwords. Each is nil unless it is configured.
type Credentials struct {
	BasicAuth, UsernameToken *url.Userinfo
	ForwardProxy             *url.URL
}

// Credentials reads the far side's passwords.
func (f FarSide) Credentials() (c Credentials, err error) {
	read := func(key string, l *Login) *url.Userinfo {
		if l == nil || l.Username == "" || err != nil {
			return nil
		}
		var password string
		password, err = l.Read(f.Section + key)
		return url.UserPassword(l.Username, password)
	}
	c.BasicAuth, c.UsernameToken = read(".basic_auth", f.BasicAuth), read(".username_token", f.UsernameToken)
	if p := f.ForwardProxy; p != nil && err == nil {
		if c.ForwardProxy, err = url.Parse(p.URL); err == nil {
			c.ForwardProxy.User = read(".forward_proxy", &p.Login)
		}
	}
	return c, err
}

func (c *Config) passwordPaths() (paths []*string) {
	for _, far := range c.FarSides() {
		logins := []*Login{far.BasicAuth, far.UsernameToken}
		if far.ForwardProxy != nil {
			logins = append(logins, &far.ForwardProxy.Login)
		}
		for _, l := range logins {
			if l != nil {
				paths = append(paths, &l.PasswordFile)
			}
		}
	}
	return paths
}

func (d *document) checkFarSides(c *Config) {
	for _, far := range c.FarSides() {
		if _, err := regexp.Compile(far.ReferencePattern); err != nil {
			d.fail(far.Section+".reference_pattern", "%s", strings.TrimPrefix(err.Error(), "error parsing "))
		}
		if l := far.BasicAuth; l != nil {
			d.checkLogin(far.Section+".basic_auth", *l, true)
		}
		if l := far.UsernameToken; l != nil {
			d.checkLogin(far.Section+".username_token", *l, false)
		}
		if p := far.ForwardProxy; p != nil {
			d.checkURL(far.Section+".forward_proxy.url", p.URL)
			if p.Login != (Login{}) {
				d.checkLogin(far.Section+".forward_proxy", p.Login, true)
			}
		}
	}
	for i, peer := range c.Peers {
		if peer.BaRS != nil && peer.BaRS.URL == "" && peer.BaRS.ForwardProxy != nil {
			d.fail(fmt.Sprintf("peers[%d].bars.forward_proxy", i), "needs url; calls through the national proxy use proxy.forward_proxy")
		}
	}
	if l := c.Listen.ITK; l != nil && l.PublicURL != "" {
		d.checkURL("listen.itk.public_url", l.PublicURL)
	}
}

func (d *document) checkLogin(key string, l Login, basic bool) {
	switch {
	case l.Username == "":
		d.fail(key+".username", "is required")
	case basic && strings.Contains(l.Username, ":"):
		d.fail(key+".username", "cannot have a colon in Basic authentication")
	case basic && l.Password == Password{}:
		d.fail(key, "needs password_file or password_env")
	}
	d.checkPassword(key, l.Password)
}

func (d *document) checkPassword(key string, p Password) {
	if given(p.PasswordFile, p.PasswordEnv) > 1 {
		d.fail(key+".password_env", "cannot be used together with password_file")
	}
	d.checkVariable(key+".password_env", p.PasswordEnv)
}
