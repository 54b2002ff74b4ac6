package console

import (
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/itkbars/itkbars/internal/config"
)

const (
	cookieName = "itkbars_session"
	// sessionLife outlasts a 12-hour shift and its handover.
	sessionLife = 13 * time.Hour
)

// Why a cookie gives no session.
var (
	errNoSession = errors.New("there is no session")
	errWithdrawn = errors.New("the session is no longer accepted")
	errExpired   = errors.New("the session reached its time limit")
	errIdle      = errors.New("nobody used the console for a while")
)

// sessions keeps a session in its cookie, so that any replica with the same token and operators
// accepts it.
type sessions struct {
	secret   string
	settings config.SignIn

	mu    sync.Mutex
	ended map[string]time.Time // by id, until they would have expired
}

// A session's exported fields are those in its cookie.
type session struct {
	ID            string // also the token in each form, against cross-site requests
	Name          string
	ByProvider    bool
	Claimed       config.Role // by the provider, at sign-in
	Wall          bool        // an unattended display
	Secure        bool        // the browser reaches us by HTTPS
	Began, Active time.Time

	role config.Role // as it is now
	key  sealer
}

// actor is the name in the audit trail. No local account's has a colon, so the two cannot be confused.
func (s session) actor() string {
	if s.ByProvider {
		return "oidc:" + s.Name
	}
	return s.Name
}

// access is how much of the console a session may use. Each level includes those before it.
type access int

const (
	toWatch access = iota // the first page of the list
	toRead
	toAct
)

func (s session) may(a access) bool {
	switch {
	case s.Wall:
		return a == toWatch
	case s.role == config.RoleViewer:
		return a <= toRead
	}
	return s.role == config.RoleOperator
}

func newSessions(token string, settings config.SignIn) *sessions {
	return &sessions{secret: cmp.Or(token, rand.Text()), settings: settings, ended: map[string]time.Time{}}
}

// localKey rests on the account's hash, so a new password ends its sessions.
func (s *sessions) localKey(operator config.Operator) sealer {
	return newSealer(s.secret, "session\x00"+operator.Name+"\x00"+operator.Hash)
}

// providerKey rests on the settings that gave a name and a role, so a change to them ends the sessions.
func (s *sessions) providerKey() sealer {
	o := cmp.Or(s.settings.OIDC, &config.OIDC{})
	return newSealer(s.secret, fmt.Sprintf("provider %q", [][]string{{o.Issuer, o.ClientID, o.NameClaim, o.RolesClaim}, o.Operators, o.Viewers}))
}

// cookie returns the value of a session's cookie. It is led by a local account's name, which finds the key.
func (s session) cookie() string {
	content, _ := json.Marshal(s) // it has nothing that JSON cannot hold
	sealed := ":" + s.key.seal("session", string(content))
	if s.ByProvider {
		return sealed
	}
	return s.Name + sealed
}

// resume returns the session that a cookie's value holds, if it still stands.
func (s *sessions) resume(cookie string, operators *config.Operators, now time.Time) (session, error) {
	if cookie == "" {
		return session{}, errNoSession
	}
	name, sealed, _ := strings.Cut(cookie, ":")
	account, known := operators.Find(name)
	found := session{key: s.localKey(account), role: account.Role}
	known = known && account.IsLocal()
	if name == "" {
		found.key, known = s.providerKey(), s.settings.OIDC != nil
	}
	content, genuine := found.key.unseal("session", sealed)
	if !known || !genuine || json.Unmarshal([]byte(content), &found) != nil {
		return session{}, errWithdrawn
	}
	if found.ByProvider {
		found.role = operators.ProviderRole(found.Name, found.Claimed)
	}
	switch {
	case found.role == config.RoleNone || s.hasEnded(found):
		return session{}, errWithdrawn
	case !now.Before(s.expiry(found)):
		return session{}, errExpired
	case !now.Before(s.deadline(found)):
		return session{}, errIdle
	}
	return found, nil
}

// expiry is when a session ends, however much it is used.
func (s *sessions) expiry(of session) time.Time {
	if of.Wall {
		return of.Began.Add(s.settings.WallLimit)
	}
	return of.Began.Add(sessionLife)
}

// deadline is when a session ends if nobody uses it.
func (s *sessions) deadline(of session) time.Time {
	if idle := of.Active.Add(s.settings.IdleLimit); !of.Wall && idle.Before(s.expiry(of)) {
		return idle
	}
	return s.expiry(of)
}

func (s *sessions) hasEnded(of session) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, ended := s.ended[of.ID]
	return ended
}

func (s *sessions) end(ending session, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.ended, func(_ string, expires time.Time) bool { return expires.Before(now) })
	s.ended[ending.ID] = s.expiry(ending)
}

// setSessionCookie sets a cookie that ends with the browser, or removes it if there is no value.
// It is Lax so that a link from the webhook opens its case. No GET acts on one, and each form has a token.
func setSessionCookie(w http.ResponseWriter, value string, secure bool) {
	cookie := &http.Cookie{Name: cookieName, Value: value, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: secure}
	if value == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(w, cookie)
}

func cookieValue(r *http.Request, name string) string {
	cookie, _ := r.Cookie(name)
	return cmp.Or(cookie, &http.Cookie{}).Value
}

// A sealer makes text unreadable and unforgeable, for one purpose.
type sealer struct{ key cipher.AEAD }

func newSealer(secret, label string) sealer {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(label))
	block, _ := aes.NewCipher(mac.Sum(nil)) // neither call can fail with a 32-byte key
	key, _ := cipher.NewGCMWithRandomNonce(block)
	return sealer{key}
}

func (s sealer) seal(purpose, text string) string {
	return base64.RawURLEncoding.EncodeToString(s.key.Seal(nil, nil, []byte(text), []byte(purpose)))
}

func (s sealer) unseal(purpose, sealed string) (string, bool) {
	data, err := base64.RawURLEncoding.DecodeString(sealed)
	if err == nil {
		data, err = s.key.Open(nil, nil, data, []byte(purpose))
	}
	return string(data), err == nil
}
