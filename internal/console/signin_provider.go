package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/console/openid"
)

const (
	attemptCookie = "itkbars_attempt"
	// providerTime is the longest that the provider may keep someone from turning to a local account.
	providerTime = 10 * time.Second
)

// An attempt waits in a cookie while the browser is at the provider.
type attempt struct {
	openid.Attempt
	Wish wish
}

func (v *visit) providerIsSecure() bool {
	return strings.HasPrefix(strings.ToLower(v.sessions.settings.OIDC.RedirectURL), "https:")
}

// setAttemptCookie sets a cookie that is Lax, as it must come back with a request that the provider begins.
func (v *visit) setAttemptCookie(value string, seconds int) {
	http.SetCookie(v.w, &http.Cookie{
		Name: attemptCookie, Value: value, Path: config.CallbackPath, MaxAge: seconds,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: v.providerIsSecure(),
	})
}

func (v *visit) leaveForProvider() error {
	a := attempt{Wish: v.readWish()}
	if !v.guard.allowProvider(v.g.Now(), v.address()) {
		return v.refuseFlood(signInPage{wish: a.Wish})
	}
	ctx, cancel := context.WithTimeout(v.r.Context(), providerTime)
	defer cancel()
	page, begun, err := openid.Begin(ctx, v.sessions.settings.OIDC, v.g.Now())
	if err != nil {
		return v.providerFailed(a.Wish, "Single sign-on is not available.", err)
	}
	a.Attempt = begun
	content, _ := json.Marshal(a) // it has nothing that JSON cannot hold
	v.setAttemptCookie(v.sessions.providerKey().seal("attempt", string(content)), int(openid.AttemptLife.Seconds()))
	return v.leadOn(page)
}

func (v *visit) returnFromProvider() error {
	a, key := attempt{Wish: wish{Next: "/"}}, v.sessions.providerKey()
	if content, genuine := key.unseal("attempt", cookieValue(v.r, attemptCookie)); genuine {
		json.Unmarshal([]byte(content), &a) // we wrote it
	}
	if !v.guard.allowProvider(v.g.Now(), v.address()) {
		return v.refuseFlood(signInPage{wish: a.Wish})
	}
	ctx, cancel := context.WithTimeout(v.r.Context(), providerTime)
	defer cancel()
	person, err := openid.Finish(ctx, v.sessions.settings.OIDC, a.Attempt, v.r.URL.Query(), v.g.Now())
	if errors.Is(err, openid.ErrNoAttempt) {
		// The cookie stays, since it may be for an attempt in another tab.
		return v.offerSignIn(http.StatusBadRequest, signInPage{wish: a.Wish, Problem: sentence(err.Error()) + " Try again."})
	}
	v.setAttemptCookie("", -1)
	if err != nil {
		v.g.As(unknownActor).Note(v.r.Context(), "sign-in-failed", "", "from "+v.address()+", by the provider")
		return v.providerFailed(a.Wish, "Single sign-on did not sign you in.", err)
	}
	return v.admit(session{
		Name: person.Name, ByProvider: true, Claimed: person.Role, Secure: v.providerIsSecure(),
		role: v.operators.ProviderRole(person.Name, person.Role), key: key,
	}, a.Wish, fmt.Sprintf(", subject %.255q", person.Subject), v.leadOn)
}

// providerFailed gives the cause only to the log, since whoever reads the page is still a stranger.
func (v *visit) providerFailed(w wish, problem string, cause error) error {
	v.g.Explain(errors.New("single sign-on: " + cause.Error()))
	advice := " Try again."
	if len(v.operators.Local()) > 0 {
		advice = " Try again, or use a local account."
	}
	return v.offerSignIn(http.StatusBadGateway, signInPage{wish: w, Problem: problem + advice + " The gateway's log has the cause."})
}

// leadOn sends the browser on by a page, since the content policy lets no form redirect to another origin.
func (v *visit) leadOn(to string) error {
	v.w.Header().Set("Refresh", "0; url="+to)
	return render(v, http.StatusOK, "onward", "Signing in", to)
}
