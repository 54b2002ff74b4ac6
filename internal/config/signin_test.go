package config

import (
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const withProvider = `service: {ods: RX9}
listen:
  admin:
    address: "127.0.0.1:8080"
    oidc:
      issuer: https://login.example/trust
      client_id: itkbars
      client_secret_file: client.secret
      redirect_url: https://gateway.example/sign-in/callback
      operators: [dispatchers]
`

func TestSignInDefaults(t *testing.T) {
	c, dir, err := load(t, withProvider)
	if err != nil {
		t.Fatal(err)
	}
	admin := c.Listen.Admin
	if o := admin.OIDC; admin.IdleLimit != 30*time.Minute || o.NameClaim != "preferred_username" || o.ClientSecretFile != filepath.Join(dir, "client.secret") {
		t.Errorf("got %s and %+v", admin.IdleLimit, o)
	}
	if role := admin.OIDC.Role(nil); role != RoleNone {
		t.Errorf("someone with no claim is %s", role)
	}
}

func TestSignInFaults(t *testing.T) {
	for _, tc := range []struct{ old, new, want string }{
		{"    oidc:", "    idle_limit: 1m\n    oidc:", "line 5: listen.admin.idle_limit: must be at least 5m"},
		{"https://login", "http://login", "line 6: listen.admin.oidc.issuer: must be an https URL"},
		{"/trust", "/trust/.well-known/openid-configuration", "line 6: listen.admin.oidc.issuer: must be the issuer alone"},
		{"client_id: itkbars", "", "line 5: listen.admin.oidc.client_id: is required"},
		{"client.secret", "a\n      client_secret_env: B", "line 9: listen.admin.oidc.client_secret_env: cannot be used together"},
		{"/sign-in/callback", "", "line 9: listen.admin.oidc.redirect_url: must be the console's address followed by"},
		{"[dispatchers]", "[a]\n      viewers: [a]", "line 11: listen.admin.oidc.viewers[0]: is in operators too"},
	} {
		if _, _, err := load(t, strings.Replace(withProvider, tc.old, tc.new, 1)); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%q: got %v, want %q", tc.new, err, tc.want)
		}
	}
}
