package console

import (
	"cmp"
	"crypto/rand"
	"errors"
	"net"
	"net/http"
	"regexp"
	"strings"

	"github.com/itkbars/itkbars/internal/config"
)

const maxSignInBytes = 4 << 10

// A wish is what someone asks for on the sign-in page.
type wish struct {
	Next string // a page of ours
	Wall bool
}

type signInPage struct {
	wish
	Local, Provider bool // the ways in that there are
	Name, Problem   string
	Ended           string // why this browser's session is over
}

// localPage matches the pages that a sign-in may lead on to.
var localPage = regexp.MustCompile(`^/(workbench|cases/[\w/-]{1,200})$`)

func (v *visit) readWish() wish {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, maxSignInBytes)
	if v.r.PostFormValue("wall") != "" {
		return wish{Next: "/", Wall: true}
	}
	return wish{Next: cmp.Or(localPage.FindString(v.r.FormValue("next")), "/")}
}

func (v *visit) address() string {
	address, _, _ := net.SplitHostPort(v.r.RemoteAddr)
	return address
}

func (v *visit) offerSignIn(status int, page signInPage) error {
	page.Local, page.Provider = len(v.operators.Local()) > 0, v.sessions.settings.OIDC != nil
	title := "Sign in"
	if page.Ended != "" {
		title = "Signed out"
	}
	return render(v, status, "signin", title, page)
}

func (v *visit) showSignIn() error {
	page := signInPage{wish: v.readWish()}
	if _, err := v.resume(); err != nil && !errors.Is(err, errNoSession) {
		page.Ended = err.Error()
	}
	return v.offerSignIn(http.StatusOK, page)
}

func (v *visit) refuseFlood(page signInPage) error {
	v.w.Header().Set("Retry-After", "60")
	page.Problem = "Too many sign-ins have failed. Wait a minute, then try again."
	return v.offerSignIn(http.StatusTooManyRequests, page)
}

func (v *visit) signInByPassword() error {
	ctx, page := v.r.Context(), signInPage{wish: v.readWish()}
	if len(v.operators.Local()) == 0 {
		return v.offerSignIn(http.StatusOK, page)
	}
	page.Name = strings.ToLower(strings.TrimSpace(v.r.PostFormValue("name")))
	password := v.r.PostFormValue("password")
	passed, tried := v.guard.try(ctx, v.g.Now(), v.address(), page.Name, func() bool { return v.operators.Check(page.Name, password) })
	account, _ := v.operators.Find(page.Name)
	switch {
	case !tried:
		return v.refuseFlood(page)
	case !passed:
		// A name that is nobody's stays out of the trail: it may be a password in the wrong box.
		v.g.As(cmp.Or(account.Name, unknownActor)).Note(ctx, "sign-in-failed", "", "from "+v.address())
		page.Problem = "The name or the password is wrong."
		return v.offerSignIn(http.StatusForbidden, page)
	}
	// The browser's Origin tells of TLS that ends at a load balancer.
	secure := v.r.TLS != nil || strings.HasPrefix(v.r.Header.Get("Origin"), "https://")
	return v.admit(session{Name: account.Name, Secure: secure, role: account.Role, key: v.sessions.localKey(account)}, page.wish, "", v.redirect)
}

const unknownActor = "(unknown)"

// admit begins a session for someone who has proved who they are, if they have a role.
func (v *visit) admit(s session, w wish, detail string, leadTo func(page string) error) error {
	ctx, actor := v.r.Context(), v.g.As(s.actor())
	detail = "from " + v.address() + detail
	if s.role == config.RoleNone {
		actor.Note(ctx, "sign-in-failed", "", detail+", with no role")
		return v.offerSignIn(http.StatusForbidden, signInPage{wish: w, Problem: "The account " + s.Name + " has no role in this console. Ask whoever runs the gateway for one."})
	}
	if w.Wall {
		detail += ", as a wall display"
	} else if s.role != config.RoleOperator {
		detail += ", as a " + string(s.role)
	}
	actor.Note(ctx, "sign-in", "", detail)
	s.ID, s.Wall, s.Began, s.Active = rand.Text(), w.Wall, v.g.Now(), v.g.Now()
	setSessionCookie(v.w, s.cookie(), s.Secure)
	return leadTo(w.Next)
}

func (v *visit) signOut() error {
	v.operator.Note(v.r.Context(), "sign-out", "", "")
	v.sessions.end(v.session, v.g.Now())
	v.w.Header().Del("Set-Cookie") // the renewal
	setSessionCookie(v.w, "", v.session.Secure)
	return v.redirect("/sign-in")
}
