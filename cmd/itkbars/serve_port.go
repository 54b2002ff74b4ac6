package main

import (
	"context"
	"crypto/tls"
	"log"
	"net"
	"net/http"
	"os"
	"strings"

	"github.com/itkbars/itkbars/internal/config"
)

// port is one listener.
type port struct {
	url      string
	listener net.Listener
	http     http.Server
}

// prepare gives a port its handler, its limits and its certificates.
func (s *server) prepare(name string, p *port, handler http.Handler) {
	p.url = "http://" + p.listener.Addr().String()
	if settings := s.gateway.ListenerTLS(name); settings != nil {
		p.url, p.listener = "https://"+p.listener.Addr().String(), tls.NewListener(p.listener, settings)
	}
	limits := s.cfg.Limits
	p.http.Handler, p.http.MaxHeaderBytes = handler, config.MaxHeaderBytes
	p.http.ReadHeaderTimeout, p.http.ReadTimeout, p.http.IdleTimeout = limits.ReadTime, 2*limits.ReadTime, limits.IdleTime
	p.http.WriteTimeout = max(s.cfg.Timeouts.ITK, s.cfg.Timeouts.BaRS) + 3*limits.ReadTime
	p.http.ErrorLog = log.New(serverLog{s, name}, "", 0)
}

// stop waits for the port's requests until ctx ends. The port may be nil.
func (p *port) stop(ctx context.Context) {
	if p == nil {
		return
	}
	if p.http.Shutdown(ctx) != nil {
		p.http.Close()
	}
	p.listener.Close() // in case it was never served
}

// consoleURL is a guess at how operators reach the admin listener, or "" if there is none.
func (s *server) consoleURL() string {
	admin := s.cfg.Listen.Admin
	if admin == nil {
		return ""
	}
	host, _, _ := net.SplitHostPort(admin.Address)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	_, port, _ := net.SplitHostPort(s.ports["admin"].listener.Addr().String())
	if admin.TLS != nil {
		return "https://" + net.JoinHostPort(host, port)
	}
	return "http://" + net.JoinHostPort(host, port)
}

// withMetrics completes the admin listener's handler.
func (s *server) withMetrics(admin http.Handler) http.Handler {
	metrics := s.gateway.Metrics()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := s.gateway.AdmitOperator(r.TLS); err != nil {
			http.Error(w, err.Error(), http.StatusForbidden)
		} else if r.URL.Path == "/metrics" {
			metrics.ServeHTTP(w, r)
		} else {
			admin.ServeHTTP(w, r)
		}
	})
}

// serverLog turns the lines of net/http into ours.
type serverLog struct {
	*server
	listener string
}

func (l serverLog) Write(p []byte) (int, error) {
	line := strings.TrimSpace(string(p))
	detail, handshake := strings.CutPrefix(line, "http: TLS handshake error ")
	switch {
	case handshake && strings.HasSuffix(detail, ": EOF"): // a load balancer has tested the port
	case handshake && strings.Contains(detail, "no cipher suite supported"):
		l.gateway.NoteFailedHandshake(l.listener, detail+"; if the caller has only old ciphers, set listen."+l.listener+".tls.legacy_ciphers")
	case handshake:
		l.gateway.NoteFailedHandshake(l.listener, detail)
	case strings.HasPrefix(line, "http: panic"):
		_, stack, _ := strings.Cut(line, "\ngoroutine ") // the panic's value may hold patient data
		l.log.Error("panic", "listener", l.listener, "stack", stack)
	default:
		l.log.Warn("HTTP server", "listener", l.listener, "error", line)
	}
	return len(p), nil
}
