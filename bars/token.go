package bars

import (
	"context"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/itkbars/itkbars/internal/words"
)

// ErrSignIn marks a failure to get a token that trying again will not mend.
var ErrSignIn = errors.New("cannot sign in to the proxy")

// assertionLife is half of the five minutes that the identity service allows, so
// that our clock may be as far fast as slow.
const assertionLife = 150 * time.Second

// tokenWait bounds the wait for a token, another caller's renewal included.
// Nothing has been sent by then, so the sender is better told to phone.
const tokenWait = 3 * time.Second

var errTokenSlow = fmt.Errorf("the token endpoint gave no access token within %s", tokenWait)

const maxTokenAnswer = 64 << 10 // bytes

// Tokens gets access tokens for the national proxy with a signed JWT, keeps
// each one, and renews it shortly before it expires. Set its fields before the
// first use. After that it is safe for concurrent use, and must not be copied.
type Tokens struct {
	URL    string // of the token endpoint, ending /oauth2/token
	APIKey string
	KeyID  string
	Key    *rsa.PrivateKey
	HTTP   *http.Client     // nil means [http.DefaultClient]; no redirect is followed
	Now    func() time.Time // nil means [time.Now]

	once sync.Once
	// held carries the current grant. Taking it is the lock, which lets a
	// caller give up waiting for another's renewal.
	held chan grant

	mu      sync.Mutex
	refused string // the last token that the proxy turned down
}

type grant struct {
	token         string
	renew, expiry time.Time
}

func (t *Tokens) get(ctx context.Context) (string, error) {
	t.once.Do(func() {
		t.held = make(chan grant, 1)
		t.held <- grant{}
	})
	ctx, cancel := context.WithTimeoutCause(ctx, tokenWait, errTokenSlow)
	defer cancel()
	var g grant
	select {
	case g = <-t.held:
		defer func() { t.held <- g }()
	case <-ctx.Done():
		return "", fmt.Errorf("waiting for an access token: %w", context.Cause(ctx))
	}
	t.mu.Lock()
	if g.token == t.refused {
		g, t.refused = grant{}, ""
	}
	t.mu.Unlock()

	now := time.Now()
	if t.Now != nil {
		now = t.Now()
	}
	if now.Before(g.renew) {
		return g.token, nil
	}
	usable := now.Before(g.expiry)
	if usable {
		// An early renewal must not hold up a message that the old token can carry.
		ctx, cancel = context.WithTimeout(ctx, time.Second)
		defer cancel()
	}
	fresh, err := t.fetch(ctx, now)
	switch {
	case err == nil:
		g = fresh
	case !usable && context.Cause(ctx) == errTokenSlow:
		return "", errTokenSlow
	case !usable:
		return "", err
	default:
		g.renew = now.Add(g.expiry.Sub(now) / 2)
	}
	return g.token, nil
}

func (t *Tokens) forget(token string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.refused = token
}

func (t *Tokens) fetch(ctx context.Context, now time.Time) (grant, error) {
	if t.Key == nil || !isHTTPURL(t.URL) {
		return grant{}, fmt.Errorf("%w: a private key and a token URL are required", ErrSignIn)
	}
	assertion := jwt.NewWithClaims(jwt.SigningMethodRS512, jwt.MapClaims{
		"iss": t.APIKey,
		"sub": t.APIKey,
		"aud": t.URL,
		"jti": uuid.NewString(),
		"exp": now.Add(assertionLife).Unix(),
	})
	assertion.Header["kid"] = t.KeyID
	signed, err := assertion.SignedString(t.Key)
	if err != nil {
		return grant{}, fmt.Errorf("%w: %v", ErrSignIn, err)
	}
	form := url.Values{
		"grant_type":            {"client_credentials"},
		"client_assertion_type": {"urn:ietf:params:oauth:client-assertion-type:jwt-bearer"},
		"client_assertion":      {signed},
	}
	r, err := http.NewRequestWithContext(ctx, http.MethodPost, t.URL, strings.NewReader(form.Encode()))
	if err != nil {
		return grant{}, fmt.Errorf("%w: %v", ErrSignIn, err)
	}
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := withoutRedirects(t.HTTP).Do(r)
	if err != nil {
		return grant{}, fmt.Errorf("cannot get an access token: %w", withoutURL(err))
	}
	defer response.Body.Close()
	switch status := response.StatusCode; {
	case status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout:
		return grant{}, fmt.Errorf("cannot get an access token: HTTP %d%s", status, t.describeRefusal(response, signed))
	case status != http.StatusOK:
		return grant{}, fmt.Errorf("%w: the token endpoint answered HTTP %d%s%s",
			ErrSignIn, status, t.describeRefusal(response, signed), describeSkew(response, now))
	}
	return readGrant(response, now)
}

// describeRefusal quotes the token endpoint's reason. It has been sent no patient
// data, but it may repeat our credentials, which are taken out.
func (t *Tokens) describeRefusal(response *http.Response, assertion string) string {
	var reply struct {
		Error       string `json:"error"`
		Description string `json:"error_description"`
	}
	body, unreadable := readBounded(response.Body, response.Header, maxTokenAnswer)
	if unreadable != nil || json.Unmarshal(body, &reply) != nil || reply.Error+reply.Description == "" {
		return ""
	}
	reason := words.Join(": ", reply.Error, reply.Description)
	for _, secret := range append(strings.Split(assertion, "."), t.APIKey) {
		if secret != "" {
			reason = strings.ReplaceAll(reason, secret, "[withheld]")
		}
	}
	return fmt.Sprintf(", %.300q", reason)
}

// describeSkew names a clock that is far enough out to be the cause of a refusal.
func describeSkew(response *http.Response, now time.Time) string {
	theirs, err := http.ParseTime(response.Header.Get("Date"))
	skew, side := now.Sub(theirs).Round(time.Second), "ahead of"
	if err != nil || skew.Abs() < assertionLife-10*time.Second {
		return ""
	}
	if skew < 0 {
		side = "behind"
	}
	return fmt.Sprintf("; this machine's clock is %s %s the token endpoint's, so set the clock", skew.Abs(), side)
}

func readGrant(response *http.Response, now time.Time) (grant, error) {
	var reply struct {
		Token   string      `json:"access_token"`
		Seconds json.Number `json:"expires_in"` // a number, or a string that holds one
	}
	body, unreadable := readBounded(response.Body, response.Header, maxTokenAnswer)
	if unreadable != nil || json.Unmarshal(body, &reply) != nil || reply.Token == "" ||
		strings.ContainsFunc(reply.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return grant{}, errors.New("cannot get an access token: the answer holds none")
	}
	life := time.Minute
	if seconds, err := reply.Seconds.Int64(); err == nil && seconds > 0 {
		life = time.Duration(min(seconds, 24*60*60)) * time.Second
	}
	expiry := now.Add(life)
	return grant{reply.Token, expiry.Add(-min(life/2, time.Minute)), expiry}, nil
}
