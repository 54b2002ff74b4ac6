package console

import (
	"bytes"
	"cmp"
	"crypto/subtle"
	"embed"
	"errors"
	"html/template"
	"net/http"
	"net/url"
	"sync"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/gateway"
	"github.com/itkbars/itkbars/internal/words"
)

//go:embed templates static
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(templateFuncs).ParseFS(files, "templates/*.html"))
})

// maxFormBytes has room for a pasted message, a file and the form around them.
const maxFormBytes = 2*convert.DefaultMaxBytes + maxBodyBytes

// automaticHeader marks a request that a page made by itself, which is not activity.
const automaticHeader = "X-Automatic"

// pages is the part of the console that people use.
type pages struct {
	g             *gateway.Gateway
	operatorsFile string
	sessions      *sessions
	guard         *guard
}

type pageFunc func(*visit) error

// signedInPages are by pattern, under the access that each needs.
var signedInPages = map[access]map[string]pageFunc{
	toWatch: {
		"POST /sign-out": (*visit).signOut,
		"GET /{$}":       (*visit).list,
		"GET /pulse":     (*visit).pulse,
	},
	toRead: {
		"POST /search":                              (*visit).search,
		"GET /cases/{ref}":                          (*visit).showCase,
		"GET /cases/{ref}/audit":                    (*visit).showTrail,
		"GET /cases/{ref}/messages/{number}":        (*visit).showMessage,
		"GET /cases/{ref}/messages/{number}/ledger": (*visit).downloadLedger,
		"GET /cases/{ref}/messages/{number}/{part}": func(v *visit) error { return download(v.w, v.r, v.operator) },
		"GET /workbench":                            (*visit).workbench,
		"POST /workbench":                           (*visit).workbench,
	},
	toAct: {
		"GET /cases/{ref}/actions/{action}":  (*visit).act,
		"POST /cases/{ref}/actions/{action}": (*visit).act,
	},
}

func newPages(g *gateway.Gateway, token string) http.Handler {
	admin := cmp.Or(g.Config().Listen.Admin, &config.AdminListener{}) // no reload changes it
	p := &pages{g, admin.OperatorsFile, newSessions(token, admin.SignIn), newGuard()}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /static/{file}", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, files, "static/"+url.PathEscape(r.PathValue("file")))
	})
	routes.Handle("GET /sign-in", p.handle((*visit).showSignIn))
	routes.Handle("POST /sign-in", p.handle((*visit).signInByPassword))
	if admin.OIDC != nil {
		routes.Handle("POST /sign-in/provider", p.handle((*visit).leaveForProvider))
		routes.Handle("GET "+config.CallbackPath, p.handle((*visit).returnFromProvider))
	}
	for needs, byPattern := range signedInPages {
		for pattern, page := range byPattern {
			routes.Handle(pattern, p.handle(func(v *visit) error { return v.serve(needs, page) }))
		}
	}
	return http.NewCrossOriginProtection().Handler(routes)
}

type operatorsError struct{ error }

// A visit is one request for a page.
type visit struct {
	*pages
	w         http.ResponseWriter
	r         *http.Request
	operators *config.Operators
	session   session
	operator  gateway.Operator
}

// handle reads the operators file each time, so that a removal or a new role takes effect at once.
func (p *pages) handle(page pageFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		operators, err := config.ReadOperators(p.operatorsFile)
		v := &visit{pages: p, w: w, r: r, operators: operators}
		if err != nil {
			v.fail(operatorsError{err})
		} else if err := page(v); err != nil {
			v.fail(err)
		}
	}
}

func (v *visit) resume() (session, error) {
	return v.sessions.resume(cookieValue(v.r, cookieName), v.operators, v.g.Now())
}

func (v *visit) serve(needs access, page pageFunc) error {
	session, err := v.resume()
	if err != nil {
		if next := localPage.FindString(v.r.URL.Path); next != "" {
			return v.redirect("/sign-in?next=" + next)
		}
		return v.redirect("/sign-in")
	}
	if v.r.Header.Get(automaticHeader) == "" {
		session.Active = v.g.Now()
		setSessionCookie(v.w, session.cookie(), session.Secure)
	}
	v.session, v.operator = session, v.g.As(session.actor())
	if !session.may(needs) {
		return v.refuse()
	}
	if v.r.Method != http.MethodPost {
		return page(v)
	}
	// The two limits are the same, so that no upload spills into a temporary file.
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, maxFormBytes)
	if err := v.r.ParseMultipartForm(maxFormBytes); err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return badRequest{errors.New("the form was cut short, or is too large: a message may have up to 4 MiB")}
	}
	if subtle.ConstantTimeCompare([]byte(v.r.PostFormValue("csrf")), []byte(session.ID)) != 1 {
		return render(v, http.StatusForbidden, "problem", "Nothing was done", "This form is not from your present session. Go back, reload the page and try again.")
	}
	return page(v)
}

// refuse audits an attempt to do something, by its route: the path itself may hold patient data.
func (v *visit) refuse() error {
	if v.r.Method == http.MethodPost {
		v.operator.Note(v.r.Context(), "not-allowed", "", v.r.Pattern)
	}
	why := "Your role is viewer, so you cannot act on a case. Ask an operator."
	if v.session.Wall {
		why = "A wall display shows only the list. To do more, sign out, and sign in as yourself."
	}
	return render(v, http.StatusForbidden, "problem", "Nothing was done", why)
}

func (v *visit) redirect(to string) error {
	http.Redirect(v.w, v.r, to, http.StatusSeeOther)
	return nil
}

func (v *visit) fail(err error) {
	status, text := explain(v.g, err)
	if _, ok := errors.AsType[operatorsError](err); ok {
		text = "the operators file cannot be read; the gateway's log says why"
	}
	render(v, status, "problem", "There is a problem", sentence(text))
}

func sentence(text string) string { return words.Sentence(words.Capital(text)) }

// frame is what every template is given.
type frame[T any] struct {
	Template, Title, Service, Operator, CSRF string
	Viewer, Wall                             bool
	Page                                     T
}

// render sends a whole page or none of it.
func render[T any](v *visit, status int, name, title string, page T) error {
	service := v.g.Config().Service
	var html bytes.Buffer
	err := templates().ExecuteTemplate(&html, name+".html", frame[T]{
		Template: name, Title: title, Service: cmp.Or(service.Name, service.ODS), Page: page,
		Operator: v.session.Name, CSRF: v.session.ID, Viewer: v.session.role == config.RoleViewer, Wall: v.session.Wall,
	})
	if err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	v.w.Write(html.Bytes())
	return nil
}
