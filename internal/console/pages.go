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

// pages is the part of the console that people use.
type pages struct {
	g        *gateway.Gateway
	sessions *sessions
	guard    *guard
}

func newPages(g *gateway.Gateway, token string) http.Handler {
	p := &pages{g, newSessions(token), newGuard()}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /static/{file}", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, files, "static/"+url.PathEscape(r.PathValue("file")))
	})
	routes.HandleFunc("GET /sign-in", p.signIn)
	routes.HandleFunc("POST /sign-in", p.signIn)
	for pattern, page := range map[string]func(*visit) error{
		"POST /sign-out":                            (*visit).signOut,
		"GET /{$}":                                  (*visit).list,
		"POST /search":                              (*visit).search,
		"GET /cases/{ref}":                          (*visit).showCase,
		"GET /cases/{ref}/audit":                    (*visit).showTrail,
		"GET /cases/{ref}/actions/{action}":         (*visit).act,
		"POST /cases/{ref}/actions/{action}":        (*visit).act,
		"GET /cases/{ref}/messages/{number}":        (*visit).showMessage,
		"GET /cases/{ref}/messages/{number}/ledger": (*visit).downloadLedger,
		"GET /cases/{ref}/messages/{number}/{part}": func(v *visit) error { return download(v.w, v.r, v.operator) },
		"GET /workbench":                            (*visit).workbench,
		"POST /workbench":                           (*visit).workbench,
	} {
		routes.Handle(pattern, p.signedIn(page))
	}
	return http.NewCrossOriginProtection().Handler(routes)
}

// operators reads the file each time, so that a removal takes effect at once.
func (p *pages) operators() (*config.Operators, error) {
	admin := cmp.Or(p.g.Config().Listen.Admin, &config.AdminListener{})
	operators, err := config.ReadOperators(admin.OperatorsFile)
	if err != nil {
		return nil, operatorsError{err}
	}
	return operators, nil
}

type operatorsError struct{ error }

// A visit is one request for a page.
type visit struct {
	*pages
	w        http.ResponseWriter
	r        *http.Request
	session  session
	operator gateway.Operator
}

func (p *pages) signedIn(page func(*visit) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v := &visit{pages: p, w: w, r: r}
		if err := v.serve(page); err != nil {
			v.fail(err)
		}
	}
}

func (v *visit) serve(page func(*visit) error) error {
	operators, err := v.operators()
	if err != nil {
		return err
	}
	cookie, _ := v.r.Cookie(cookieName)
	session, ok := v.sessions.resume(cmp.Or(cookie, &http.Cookie{}).Value, operators, v.g.Now())
	if !ok {
		if next := localPage.FindString(v.r.URL.Path); next != "" {
			return v.redirect("/sign-in?next=" + next)
		}
		return v.redirect("/sign-in")
	}
	v.session, v.operator = session, v.g.As(session.name)
	if v.r.Method != http.MethodPost {
		return page(v)
	}
	// The two limits are the same, so that no upload spills into a temporary file.
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, maxFormBytes)
	if err := v.r.ParseMultipartForm(maxFormBytes); err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return badRequest{errors.New("the form was cut short, or is too large: a message may have up to 4 MiB")}
	}
	if subtle.ConstantTimeCompare([]byte(v.r.PostFormValue("csrf")), []byte(session.id)) != 1 {
		return render(v, http.StatusForbidden, "problem", "Nothing was done", "This form is not from your present session. Go back, reload the page and try again.")
	}
	return page(v)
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
	Page                                     T
}

// render sends a whole page or none of it.
func render[T any](v *visit, status int, name, title string, page T) error {
	service := v.g.Config().Service
	var html bytes.Buffer
	err := templates().ExecuteTemplate(&html, name+".html", frame[T]{name, title, cmp.Or(service.Name, service.ODS), v.session.name, v.session.id, page})
	if err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	v.w.Write(html.Bytes())
	return nil
}
