// Package console serves the admin listener: health checks, the pages on which operators see and
// act on cases, and the API for scripts. The rules are the gateway's; this package only speaks HTTP.
package console

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/itkbars/itkbars/internal/gateway"
)

// contentPolicy allows nothing inline and nothing from elsewhere.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// New returns the admin listener's handler. With no token, the API is closed.
func New(g *gateway.Gateway, token string) http.Handler {
	api := http.NewServeMux()
	for pattern, handler := range apiRoutes(g) {
		api.Handle(pattern, handler)
	}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", g.Health)
	routes.HandleFunc("GET /readyz", g.Ready)
	routes.Handle("/api/", requireToken(token, api))
	routes.Handle("/", newPages(g, token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("Cache-Control", "no-store")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		routes.ServeHTTP(w, r)
	})
}

func requireToken(token string, next http.Handler) http.Handler {
	want := sha256.Sum256([]byte(token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		got := sha256.Sum256([]byte(strings.TrimSpace(given)))
		switch {
		case token == "":
			writeJSON(w, http.StatusForbidden, Problem{"the admin API is off: set listen.admin.token_file"})
		case !strings.EqualFold(scheme, "Bearer") || subtle.ConstantTimeCompare(got[:], want[:]) != 1:
			w.Header().Set("WWW-Authenticate", "Bearer")
			writeJSON(w, http.StatusUnauthorized, Problem{"send the admin token, as Authorization: Bearer TOKEN"})
		default:
			next.ServeHTTP(w, r)
		}
	})
}
