package openid

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/config"
)

// These tests have a provider give answers that a sound one never would. The flow itself is
// tested against a real provider, in internal/e2e.

var (
	noon   = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)
	encode = base64.RawURLEncoding.EncodeToString
	keys   = sync.OnceValue(func() (pair [2]*rsa.PrivateKey) {
		for i := range pair {
			pair[i], _ = rsa.GenerateKey(rand.Reader, 2048)
		}
		return pair
	})
)

// A script says how a sign-in differs from a good one. The first three are JSON, laid over the good answer.
type script struct {
	discovery, token, info string
	query                  string
	otherKey, unsigned     bool
	after                  time.Duration
}

func overlay(good, changes string) []byte {
	var all, changed claims
	json.Unmarshal([]byte(good), &all)
	json.Unmarshal([]byte("{"+changes+"}"), &changed)
	maps.Copy(all, changed)
	data, _ := json.Marshal(all)
	return data
}

func (s script) sign(payload []byte) string {
	if s.unsigned {
		return encode([]byte(`{"alg":"none"}`)) + "." + encode(payload) + "."
	}
	key, text := keys()[0], encode([]byte(`{"alg":"RS256"}`))+"."+encode(payload)
	if s.otherKey {
		key = keys()[1]
	}
	sum := sha256.Sum256([]byte(text))
	signature, _ := rsa.SignPKCS1v15(nil, key, crypto.SHA256, sum[:])
	return text + "." + encode(signature)
}

func (s script) play(t *testing.T) (Person, error) {
	var asked url.Values
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		switch issuer := "http://" + r.Host; r.URL.Path {
		case "/.well-known/openid-configuration":
			w.Write(overlay(fmt.Sprintf(`{"issuer": "%s", "authorization_endpoint": "%[1]s/auth", "token_endpoint": "%[1]s/token",
				"jwks_uri": "%[1]s/keys", "userinfo_endpoint": "%[1]s/info"}`, issuer), s.discovery))
		case "/keys":
			fmt.Fprintf(w, `{"keys": [{"kty": "RSA", "e": "AQAB", "n": %q}]}`, encode(keys()[0].N.Bytes()))
		case "/info":
			w.Write(overlay(`{"sub": "7"}`, s.info))
		case "/token":
			if sum := sha256.Sum256([]byte(r.FormValue("code_verifier"))); encode(sum[:]) != asked.Get("code_challenge") || r.FormValue("code") != "good" {
				w.WriteHeader(http.StatusBadRequest)
				fmt.Fprint(w, `{"error": "invalid_grant"}`)
				return
			}
			fmt.Fprintf(w, `{"access_token": "a", "token_type": "Bearer", "id_token": %q}`, s.sign(overlay(fmt.Sprintf(
				`{"iss": %q, "sub": "7", "aud": "us", "nonce": %q, "auth_time": %d, "exp": %d, "email": "olu@trust.example", "realm": {"roles": ["staff", "dispatch"]}}`,
				issuer, asked.Get("nonce"), noon.Unix(), noon.Add(time.Hour).Unix()), s.token)))
		}
	}))
	defer server.Close()
	settings := &config.OIDC{
		Issuer: server.URL, ClientID: "us", NameClaim: "email", RolesClaim: "realm.roles", Operators: []string{"dispatch"}, Viewers: []string{"staff"},
	}
	page, attempt, err := Begin(t.Context(), settings, noon)
	if err != nil {
		return Person{}, err
	}
	_, query, _ := strings.Cut(page, "?")
	asked, _ = url.ParseQuery(query)
	answer, _ := url.ParseQuery(s.query + "&code=good&state=" + asked.Get("state"))
	return Finish(t.Context(), settings, attempt, answer, noon.Add(s.after))
}

func TestRoleComesFromTheClaim(t *testing.T) {
	for s, want := range map[script]config.Role{
		{}: config.RoleOperator,
		{token: `"aud": ["us", "them"], "azp": "us"`}:                                          config.RoleOperator,
		{token: `"realm": {"roles": "staff"}`}:                                                 config.RoleViewer,
		{token: `"realm.roles": ["staff"]`}:                                                    config.RoleViewer,
		{token: `"realm": null`, info: `"realm": {"roles": ["staff"]}`}:                        config.RoleViewer,
		{token: `"email": null`, info: `"email": "olu@trust.example", "realm.roles": "staff"`}: config.RoleOperator,
		{token: `"realm": {"roles": ["Dispatch", "dispatchers"]}`}:                             config.RoleNone,
		{token: `"realm": {"roles": {"dispatch": false}}`}:                                     config.RoleNone,
		{token: `"realm": null`}:                                                               config.RoleNone,
	} {
		if got, err := s.play(t); err != nil || got != (Person{"7", "olu@trust.example", want}) {
			t.Errorf("%+v: got %+v, %v; want %s", s, got, err, want)
		}
	}
}

func TestUnsoundAnswerSignsNobodyIn(t *testing.T) {
	for s, want := range map[script]string{
		{discovery: `"issuer": "http://127.0.0.1"`}:                  "did not match",
		{discovery: `"code_challenge_methods_supported": ["plain"]`}: "PKCE",
		{discovery: `"authorization_endpoint": "javascript:0"`}:      "must be https",
		{query: "state=other"}:                                       "not begun in this browser",
		{after: 11 * time.Minute}:                                    "took too long",
		{query: "iss=other"}:                                         "another issuer",
		{query: "error=access_denied"}:                               "access_denied",
		{query: "code=used"}:                                         "invalid_grant",
		{otherKey: true}:                                             "signature",
		{unsigned: true}:                                             "none",
		{token: `"iss": "other"`}:                                    "different provider",
		{token: `"aud": "them"`}:                                     "audience",
		{token: `"aud": ["us", "them"]`}:                             "another client",
		{token: `"azp": "them"`}:                                     "another client",
		{token: `"exp": 1773489599`}:                                 "expired",
		{token: `"nonce": null`}:                                     "nonce",
		{token: `"sub": ""`}:                                         "no subject",
		{token: `"auth_time": null`}:                                 "no auth_time",
		{token: `"auth_time": 1773489000`}:                           "afresh",
		{token: `"email": null`}:                                     "no single email",
		{token: `"email": "olu\nasha"`}:                              "cannot be printed",
		{token: `"email_verified": false`}:                           "not verified",
		{token: `"realm": null`, info: `"sub": "8"`}:                 "someone else",
	} {
		if got, err := s.play(t); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %+v, %v; want an error with %q", s, got, err, want)
		}
	}
	if _, err := Finish(t.Context(), nil, Attempt{Began: noon}, url.Values{"state": {""}}, noon); !errors.Is(err, ErrNoAttempt) {
		t.Errorf("with no attempt and no state, got %v", err)
	}
}

func FuzzClaims(f *testing.F) {
	f.Add(`{"a": {"b": ["x", ""]}, "a.b": "y"}`, "a.b")
	f.Fuzz(func(t *testing.T, text, claim string) {
		var c claims
		json.Unmarshal([]byte(text), &c)
		if name, err := c.name(claim); err == nil && (name == "" || len(name) > longestName || strings.ContainsAny(name, "\r\n\x00")) {
			t.Errorf("%q is no name for the audit trail", name)
		}
	})
}
