package config

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"
)

// CallbackPath is where the provider sends the browser back to.
const CallbackPath = "/sign-in/callback"

// shortestSession is well over the two minutes for which a page warns of the end.
const shortestSession = 5 * time.Minute

// SignIn says how people get into the console, and how long they stay.
type SignIn struct {
	IdleLimit time.Duration `yaml:"idle_limit"`
	WallLimit time.Duration `yaml:"wall_display_limit"` // the life of a session that has no idle limit
	OIDC      *OIDC         `yaml:"oidc"`
}

// OIDC is the site's OpenID Connect provider.
type OIDC struct {
	Issuer           string   `yaml:"issuer"`
	ClientID         string   `yaml:"client_id"`
	ClientSecretFile string   `yaml:"client_secret_file"`
	ClientSecretEnv  string   `yaml:"client_secret_env"`
	RedirectURL      string   `yaml:"redirect_url"`
	CA               string   `yaml:"ca"` // "" is the system's
	Scopes           []string `yaml:"scopes"`
	NameClaim        string   `yaml:"name_claim"`
	RolesClaim       string   `yaml:"roles_claim"`
	// Operators and Viewers are the values of the roles claim that give each role.
	Operators []string `yaml:"operators"`
	Viewers   []string `yaml:"viewers"`
}

// A Role is what someone may do in the console.
type Role string

const (
	RoleNone     Role = "none"
	RoleViewer   Role = "viewer"
	RoleOperator Role = "operator"
)

// ParseRole ignores letter case.
func ParseRole(text string) (Role, bool) {
	role := Role(strings.ToLower(text))
	return role, role == RoleNone || role == RoleViewer || role == RoleOperator
}

// Role returns the greatest role that the values of a roles claim give.
func (o *OIDC) Role(values []string) Role {
	anyOf := func(mapped []string) bool {
		return slices.ContainsFunc(values, func(value string) bool { return slices.Contains(mapped, value) })
	}
	switch {
	case anyOf(o.Operators):
		return RoleOperator
	case anyOf(o.Viewers):
		return RoleViewer
	}
	return RoleNone
}

// MapsRoles is false if only the operators file gives roles.
func (o *OIDC) MapsRoles() bool { return len(o.Operators)+len(o.Viewers) > 0 }

// ClientSecret reads the secret. A public client has none.
func (o *OIDC) ClientSecret() (string, error) {
	if given(o.ClientSecretFile, o.ClientSecretEnv) == 0 {
		return "", nil
	}
	return readSecret("listen.admin.oidc.client_secret", o.ClientSecretFile, o.ClientSecretEnv)
}

func (s *SignIn) setDefaults() {
	s.IdleLimit = cmp.Or(s.IdleLimit, 30*time.Minute)
	s.WallLimit = cmp.Or(s.WallLimit, 7*24*time.Hour)
	if o := s.OIDC; o != nil {
		o.NameClaim, o.RolesClaim = cmp.Or(o.NameClaim, "preferred_username"), cmp.Or(o.RolesClaim, "roles")
		if o.Scopes == nil {
			o.Scopes = []string{"profile"}
		}
	}
}

func (s *SignIn) paths() []*string {
	if s.OIDC == nil {
		return nil
	}
	return []*string{&s.OIDC.ClientSecretFile, &s.OIDC.CA}
}

// IsProtected reports whether what is sent to a URL is safe from the network.
func IsProtected(address string) bool {
	u, err := url.Parse(address)
	return err == nil && u.Hostname() != "" && (u.Scheme == "https" || u.Scheme == "http" && IsLoopback(u.Hostname()))
}

func (d *document) checkSignIn(s SignIn) {
	if s.IdleLimit < shortestSession {
		d.fail("listen.admin.idle_limit", "must be at least 5m")
	}
	if s.WallLimit < shortestSession {
		d.fail("listen.admin.wall_display_limit", "must be at least 5m")
	}
	o := s.OIDC
	if o == nil {
		return
	}
	const key = "listen.admin.oidc"
	d.checkSignInURL(key+".issuer", o.Issuer)
	if strings.Contains(o.Issuer, "/.well-known/") {
		d.fail(key+".issuer", "must be the issuer alone, without /.well-known/openid-configuration")
	}
	if u := d.checkSignInURL(key+".redirect_url", o.RedirectURL); u != nil && u.Path != CallbackPath {
		d.fail(key+".redirect_url", "must be the console's address followed by %s", CallbackPath)
	}
	if o.ClientID == "" {
		d.fail(key+".client_id", "is required")
	}
	d.checkVariable(key+".client_secret_env", o.ClientSecretEnv)
	if given(o.ClientSecretFile, o.ClientSecretEnv) > 1 {
		d.fail(key+".client_secret_env", "cannot be used together with client_secret_file")
	}
	if slices.Contains(o.Operators, "") || slices.Contains(o.Viewers, "") {
		d.fail(key, "has an empty item in operators or viewers")
	}
	for i, value := range o.Viewers {
		if slices.Contains(o.Operators, value) {
			d.fail(fmt.Sprintf("%s.viewers[%d]", key, i), "is in operators too")
		}
	}
}

func (d *document) checkSignInURL(key, address string) *url.URL {
	u, _ := url.Parse(address)
	if !IsProtected(address) || u.User != nil || strings.ContainsAny(address, "?#") {
		d.fail(key, "must be an https URL, or http on loopback, with no login, query or fragment")
		return nil
	}
	return u
}
