package console

import (
	"cmp"
	"context"
	"maps"
	"net"
	"net/http"
	"regexp"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

// guard limits failed sign-ins. A name is limited only from the address that failed, so that
// nobody elsewhere can lock a dispatcher out.
type guard struct {
	turn     chan struct{} // one check at a time, so that hashing cannot starve the messages of CPU
	failures map[string]*rate.Limiter
}

func newGuard() *guard {
	return &guard{turn: make(chan struct{}, 1), failures: map[string]*rate.Limiter{}}
}

// try calls check, unless there have been too many failures.
func (g *guard) try(ctx context.Context, now time.Time, address, name string, check func() bool) (passed, tried bool) {
	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
	case <-ctx.Done():
		return false, false
	}
	maps.DeleteFunc(g.failures, func(_ string, l *rate.Limiter) bool { return l.TokensAt(now) >= float64(l.Burst()) })
	limit := func(key string, burst int, every time.Duration) *rate.Limiter {
		g.failures[key] = cmp.Or(g.failures[key], rate.NewLimiter(rate.Every(every), burst))
		return g.failures[key]
	}
	byAddress, byName := limit(address, 30, 10*time.Second), limit(address+" "+name, 5, time.Minute)
	if byAddress.TokensAt(now) < 1 || byName.TokensAt(now) < 1 {
		return false, false
	}
	if check() {
		delete(g.failures, address+" "+name)
		return true, true
	}
	byAddress.AllowN(now, 1)
	byName.AllowN(now, 1)
	return false, true
}

type signInPage struct {
	NoOperators         bool
	Name, Next, Problem string
}

// localPage matches the pages that a sign-in may lead on to.
var localPage = regexp.MustCompile(`^/(workbench|cases/[\w/-]+)$`)

func (p *pages) signIn(w http.ResponseWriter, r *http.Request) {
	v := &visit{w: w, r: r, pages: p}
	operators, err := p.operators()
	if err != nil {
		v.fail(err)
		return
	}
	r.Body = http.MaxBytesReader(w, r.Body, 4<<10)
	page := signInPage{NoOperators: len(operators.All) == 0, Next: cmp.Or(localPage.FindString(r.FormValue("next")), "/")}
	if r.Method != http.MethodPost || page.NoOperators {
		render(v, http.StatusOK, "signin", "Sign in", page)
		return
	}

	page.Name = strings.ToLower(strings.TrimSpace(r.PostFormValue("name")))
	address, _, _ := net.SplitHostPort(r.RemoteAddr)
	password := r.PostFormValue("password")
	passed, tried := p.guard.try(r.Context(), p.g.Now(), address, page.Name, func() bool { return operators.Check(page.Name, password) })
	// A name that is nobody's stays out of the trail: it may be a password in the wrong box.
	operator, _ := operators.Find(page.Name)
	actor := p.g.As(cmp.Or(operator.Name, "(unknown)"))
	switch {
	case passed:
		actor.Note(r.Context(), "sign-in", "", "from "+address)
		setCookie(w, r, p.sessions.begin(operator, p.g.Now()))
		v.redirect(page.Next)
	case tried:
		actor.Note(r.Context(), "sign-in-failed", "", "from "+address)
		page.Problem = "The name or the password is wrong."
		render(v, http.StatusForbidden, "signin", "Sign in", page)
	default:
		w.Header().Set("Retry-After", "60")
		page.Problem = "Too many sign-ins have failed. Wait a minute, then try again."
		render(v, http.StatusTooManyRequests, "signin", "Sign in", page)
	}
}

func (v *visit) signOut() error {
	v.operator.Note(v.r.Context(), "sign-out", "", "")
	v.sessions.end(v.session, v.g.Now())
	setCookie(v.w, v.r, "")
	return v.redirect("/sign-in")
}
