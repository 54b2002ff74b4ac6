package bars

import (
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

var signingKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

// issuer returns Tokens whose endpoint checks each assertion and grants token1, token2...
func issuer(t *testing.T, down *atomic.Bool) *Tokens {
	var issued atomic.Int32
	tokens := &Tokens{APIKey: "key", KeyID: "test-1", Key: signingKey()}
	tokens.URL = serve(t, func(w http.ResponseWriter, r *http.Request) {
		if down != nil && down.Load() {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		equal(t, "grant", r.FormValue("grant_type"), "client_credentials")
		equal(t, "type", r.FormValue("client_assertion_type"), "urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
		_, err := jwt.Parse(r.FormValue("client_assertion"), func(token *jwt.Token) (any, error) {
			equal(t, "kid", token.Header["kid"], "test-1")
			return signingKey().Public(), nil
		}, jwt.WithValidMethods([]string{"RS512"}), jwt.WithIssuer("key"), jwt.WithSubject("key"),
			jwt.WithAudience("http://"+r.Host+"/oauth2/token"), jwt.WithExpirationRequired())
		equal(t, "assertion", err, nil)
		fmt.Fprintf(w, `{"access_token":"token%d","expires_in":"599"}`, issued.Add(1))
	}).URL + "oauth2/token"
	return tokens
}

func TestTokenIsKeptAndRenewed(t *testing.T) {
	var down atomic.Bool
	tokens, now := issuer(t, &down), time.Now()
	tokens.Now = func() time.Time { return now }
	var callers sync.WaitGroup
	for range 10 {
		callers.Go(func() { equal(t, "shared token", must(tokens.get(t.Context())), "token1") })
	}
	callers.Wait()
	now = now.Add(550 * time.Second)
	equal(t, "near expiry", must(tokens.get(t.Context())), "token2")
	down.Store(true)
	now = now.Add(550 * time.Second)
	equal(t, "while renewal fails", must(tokens.get(t.Context())), "token2")
	now = now.Add(50 * time.Second)
	if _, err := tokens.get(t.Context()); err == nil {
		t.Error("used an expired token")
	}
}

func TestThroughTheProxy(t *testing.T) {
	proxy := func(status int, issue, code string) http.HandlerFunc {
		return reply(status, status >= 500, outcomeJSON(issue, code))
	}
	renewed := func(w http.ResponseWriter, r *http.Request) {
		equal(t, "token", r.Header.Get("Authorization"), "Bearer token2")
		accept(w, r)
	}
	for name, c := range map[string]struct {
		first, then http.HandlerFunc
		want        Delivery
		attempts    int
	}{
		"expired token":   {proxy(401, "security", "SEND_UNAUTHORIZED"), renewed, Accepted, 2},
		"forbidden token": {proxy(403, "forbidden", "SEND_FORBIDDEN"), renewed, Accepted, 2},
		"never let in":    {proxy(401, "security", "SEND_UNAUTHORIZED"), proxy(401, "security", "SEND_UNAUTHORIZED"), Refused, 2},
		"unknown target":  {proxy(404, "not-found", "PROXY_NOT_FOUND"), accept, Refused, 1},
		"throttled":       {proxy(500, "429", "PROXY_TOO_MANY_REQUESTS"), accept, Accepted, 2},
		"proxy's 500":     {proxy(500, "exception", "REC_SERVER_ERROR"), accept, Unknown, 1},
	} {
		client := serve(t, c.first, c.then)
		client.Tokens = issuer(t, nil)
		got, _ := client.Send(t.Context(), message(t))
		equal(t, name, got.Delivery, c.want)
		equal(t, name+": attempts", got.Attempts, c.attempts)
	}
}

func TestNoTokenMeansNotDelivered(t *testing.T) {
	client := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("sent with no token") })
	client.Tokens = &Tokens{URL: serve(t, reply(401, false, "")).URL, Key: signingKey()}
	got, _ := client.Send(t.Context(), message(t))
	equal(t, "delivery", got.Delivery, NotDelivered)
	equal(t, "attempts", got.Attempts, 1)
}
