// Package console serves the admin listener: health checks, and the API through which operators
// and scripts see and act on cases. The rules are the gateway's; this package only speaks HTTP.
package console

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/itkbars/itkbars/internal/gateway"
)

// New returns the admin listener's handler. With no token, the API is closed.
func New(g *gateway.Gateway, token string) http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", g.Health)
	routes.HandleFunc("GET /readyz", g.Ready)
	routes.Handle("/api/", requireToken(token, api{g}.routes()))
	return routes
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
