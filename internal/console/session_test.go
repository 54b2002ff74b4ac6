package console

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/config"
)

func signInSettings(oidc *config.OIDC) config.SignIn {
	return config.SignIn{IdleLimit: 24 * time.Hour, WallLimit: 48 * time.Hour, OIDC: oidc}
}

func TestSessions(t *testing.T) {
	asha, ben := config.Operator{Name: "asha", Role: config.RoleOperator, Hash: "one"}, config.Operator{Name: "ben", Role: config.RoleOperator, Hash: "one"}
	both := []config.Operator{asha, ben}
	begin := func(token string) string {
		return session{Name: "asha", Began: noon, Active: noon, key: newSessions(token, signInSettings(nil)).localKey(asha)}.cookie()
	}
	cookie := begin("token")
	for _, c := range []struct {
		what, token, cookie string
		operators           []config.Operator
		after               time.Duration
		want                error
	}{
		{"on another replica, late in the shift", "token", cookie, both, 12*time.Hour + 59*time.Minute, nil},
		{"expired", "token", cookie, both, 13 * time.Hour, errExpired},
		{"under another token", "other", cookie, both, 0, errWithdrawn},
		{"with no token", "", begin(""), both, 0, errWithdrawn},
		{"after a new password", "token", cookie, []config.Operator{{Name: "asha", Role: config.RoleOperator, Hash: "two"}}, 0, errWithdrawn},
		{"after removal", "token", cookie, []config.Operator{ben}, 0, errWithdrawn},
		{"under another name", "token", strings.Replace(cookie, "asha", "ben", 1), both, 0, errWithdrawn},
		{"as one of the provider's", "token", strings.TrimPrefix(cookie, "asha"), both, 0, errWithdrawn},
		{"cut short", "token", cookie[:12], both, 0, errWithdrawn},
		{"empty", "token", "", both, 0, errNoSession},
	} {
		_, err := newSessions(c.token, signInSettings(&config.OIDC{})).resume(c.cookie, &config.Operators{All: c.operators}, noon.Add(c.after))
		if !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", c.what, err, c.want)
		}
	}
}

func TestProvidersSessionEndsWithTheSettingsThatGaveItsRole(t *testing.T) {
	oidc := &config.OIDC{Issuer: "one", Operators: []string{"staff"}}
	key := newSessions("token", signInSettings(oidc)).providerKey()
	cookie := session{Name: "asha", ByProvider: true, Claimed: config.RoleViewer, Began: noon, Active: noon, key: key}.cookie()
	namesake := &config.Operators{All: []config.Operator{{Name: "asha", Role: config.RoleOperator, Hash: "one"}}}
	if s, err := newSessions("token", signInSettings(oidc)).resume(cookie, namesake, noon); err != nil || s.may(toAct) || !s.may(toRead) {
		t.Errorf("beside a local account of the same name, the role is %q, %v", s.role, err)
	}
	for _, changed := range []*config.OIDC{nil, {Issuer: "two", Operators: oidc.Operators}, {Issuer: "one", Viewers: oidc.Operators}} {
		if _, err := newSessions("token", signInSettings(changed)).resume(cookie, namesake, noon); err == nil {
			t.Errorf("the session outlives a change to %+v", changed)
		}
	}
}
