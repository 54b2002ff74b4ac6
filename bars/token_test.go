package bars

import (
	"crypto/rand"
	"crypto/rsa"
	"errors"
	"fmt"
	"net/http"
	"strings"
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

// strictIssuer refuses an exp that has passed or is over 310 s ahead, as the identity service does.
func strictIssuer(t *testing.T, skew time.Duration) *Tokens {
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		var claims jwt.RegisteredClaims
		jwt.NewParser().ParseUnverified(r.FormValue("client_assertion"), &claims)
		if left := time.Until(claims.ExpiresAt.Time); left < 0 || left > 310*time.Second {
			w.WriteHeader(http.StatusBadRequest)
			fmt.Fprintf(w, `{"error": "invalid_request", "error_description": "Invalid exp\nfor %s in %s"}`, claims.Issuer, r.FormValue("client_assertion"))
			return
		}
		fmt.Fprint(w, `{"access_token": "token"}`)
	}).URL
	return &Tokens{URL: url, APIKey: "our-api-key", Key: signingKey(), Now: func() time.Time { return time.Now().Add(skew) }}
}

func TestSignInAllowsForAWrongClock(t *testing.T) {
	for _, skew := range []time.Duration{12 * time.Second, 2 * time.Minute, -90 * time.Second} {
		_, err := strictIssuer(t, skew).get(t.Context())
		equal(t, skew.String(), err, nil)
	}
}

func TestRefusedSignInSaysWhy(t *testing.T) {
	for skew, side := range map[time.Duration]string{time.Hour: "ahead of", -time.Hour: "behind"} {
		_, err := strictIssuer(t, skew).get(t.Context())
		for _, want := range []string{`"invalid_request: Invalid exp\nfor [withheld] in [withheld].[withheld].[withheld]"`, "s " + side + " the token endpoint's"} {
			if !errors.Is(err, ErrSignIn) || !strings.Contains(err.Error(), want) {
				t.Errorf("want %s in: %v", want, err)
			}
		}
	}
}
