package console

import (
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"maps"
	"net/http"
	"strconv"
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

// sessions keeps a session in its cookie, so that any replica with the same token and operators
// accepts it. The key rests on the operator's hash too, so a new password ends their sessions.
type sessions struct {
	secret string

	mu    sync.Mutex
	ended map[string]time.Time // by id, until they would have expired
}

type session struct {
	name    string
	id      string // also the token in each form, against cross-site requests
	expires time.Time
	key     cipher.AEAD
}

func newSessions(token string) *sessions {
	return &sessions{secret: cmp.Or(token, rand.Text()), ended: map[string]time.Time{}}
}

func (s *sessions) keyFor(operator config.Operator) cipher.AEAD {
	mac := hmac.New(sha256.New, []byte(s.secret))
	mac.Write([]byte("session\x00" + operator.Name + "\x00" + operator.Hash))
	block, _ := aes.NewCipher(mac.Sum(nil)) // neither call can fail with a 32-byte key
	key, _ := cipher.NewGCMWithRandomNonce(block)
	return key
}

// seal makes text unreadable and unforgeable, for one purpose.
func (s session) seal(purpose, text string) string {
	return base64.RawURLEncoding.EncodeToString(s.key.Seal(nil, nil, []byte(text), []byte(purpose)))
}

func (s session) unseal(purpose, sealed string) (string, bool) {
	data, err := base64.RawURLEncoding.DecodeString(sealed)
	if err == nil {
		data, err = s.key.Open(nil, nil, data, []byte(purpose))
	}
	return string(data), err == nil
}

// begin returns the value of a new session's cookie.
func (s *sessions) begin(operator config.Operator, now time.Time) string {
	content := rand.Text() + " " + strconv.FormatInt(now.Add(sessionLife).Unix(), 10)
	return operator.Name + ":" + session{key: s.keyFor(operator)}.seal("session", content)
}

// resume returns the session that a cookie's value holds, if it still stands.
func (s *sessions) resume(cookie string, operators *config.Operators, now time.Time) (session, bool) {
	name, sealed, _ := strings.Cut(cookie, ":")
	operator, known := operators.Find(name)
	found := session{name: operator.Name, key: s.keyFor(operator)}
	content, genuine := found.unseal("session", sealed)
	id, expires, _ := strings.Cut(content, " ")
	seconds, _ := strconv.ParseInt(expires, 10, 64)
	found.id, found.expires = id, time.Unix(seconds, 0)

	s.mu.Lock()
	defer s.mu.Unlock()
	_, ended := s.ended[id]
	return found, known && genuine && !ended && now.Before(found.expires)
}

func (s *sessions) end(ending session, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.ended, func(_ string, expires time.Time) bool { return expires.Before(now) })
	s.ended[ending.id] = ending.expires
}

// setCookie sets a cookie that ends with the browser, or removes it if there is no value.
func setCookie(w http.ResponseWriter, r *http.Request, value string) {
	cookie := &http.Cookie{
		Name: cookieName, Value: value, Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode,
		// The browser's Origin tells of TLS that ends at a load balancer.
		Secure: r.TLS != nil || strings.HasPrefix(r.Header.Get("Origin"), "https://"),
	}
	if value == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(w, cookie)
}
