package testkit

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
)

// Relay stands between a store and PostgreSQL, as a network that can lose connections without a
// word to either end.
type Relay struct {
	URL string // to use in place of the server's; only NewRelay sets it

	listener net.Listener
	era      atomic.Int64 // connections from an earlier one carry nothing
	trigger  atomic.Pointer[[]byte]
	mu       sync.Mutex
	open     []net.Conn
}

// NewRelay returns a relay to a URL from Postgres.
func NewRelay(t testing.TB, location string) *Relay {
	t.Helper()
	u, err := url.Parse(location)
	if err != nil || u.Port() == "" || u.Query().Get("sslmode") != "disable" {
		t.Skip("ITKBARS_POSTGRES must give a host, a port and sslmode=disable")
	}
	r, err := StartRelay("tcp", "127.0.0.1:0", u.Host)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	u.Host = r.listener.Addr().String()
	r.URL = u.String()
	return r
}

// StartRelay passes what comes to an address on to a server, until Close.
func StartRelay(network, address, server string) (*Relay, error) {
	listener, err := net.Listen(network, address)
	if err != nil {
		return nil, err
	}
	r := &Relay{listener: listener}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial(network, server)
			if err != nil {
				near.Close()
				continue
			}
			r.mu.Lock()
			r.open = append(r.open, near, far)
			r.mu.Unlock()
			go r.carry(near, far, r.era.Load())
			go r.carry(far, near, r.era.Load())
		}
	}()
	return r, nil
}

// Close ends every connection.
func (r *Relay) Close() {
	r.listener.Close()
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.open {
		conn.Close()
	}
}

// Silence loses every connection that is open. New ones work.
func (r *Relay) Silence() { r.era.Add(1) }

// SilenceAt calls Silence when some text next comes by, and does not pass it on.
func (r *Relay) SilenceAt(text string) { r.trigger.Store(new([]byte(text))) }

// Silenced reports whether any connection has been lost.
func (r *Relay) Silenced() bool { return r.era.Load() > 0 }

func (r *Relay) carry(from, to net.Conn, era int64) {
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		if text := r.trigger.Load(); text != nil && bytes.Contains(buffer[:n], *text) && r.trigger.CompareAndSwap(text, nil) {
			r.Silence()
		}
		if r.era.Load() != era {
			return
		}
		if to.Write(buffer[:n]); err != nil {
			to.Close()
			return
		}
	}
}
