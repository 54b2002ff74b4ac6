package e2e

import (
	"context"
	"log/slog"
	"net/http/httptest"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/console"
	"github.com/itkbars/itkbars/internal/gateway"
)

// morning is a little after the sample request was made.
var morning = time.Date(2026, 3, 14, 9, 31, 0, 0, time.UTC)

// clock starts at morning, and moves only when it is told to.
type clock struct{ elapsed atomic.Int64 }

func (c *clock) now() time.Time { return morning.Add(time.Duration(c.elapsed.Load())) }

func (c *clock) advance(d time.Duration) { c.elapsed.Add(int64(d)) }

// newClockedSite is newSite with the gateway inside the test, on the site's own clock.
func newClockedSite(t *testing.T, edits ...string) *site {
	t.Helper()
	return startSite(t, &clock{}, edits)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (s *site) startInProcess() {
	cfg := must(config.Load(filepath.Join(s.dir, "itkbars.yaml")))
	db := must(cfg.OpenStore(s.t.Context()))
	s.log = &output{}
	g := must(gateway.New(gateway.Options{Config: cfg, Store: db, Log: slog.New(slog.NewJSONHandler(s.log, nil)), Now: s.clock.now, Console: "http://console.example"}))
	if err := g.Start(s.t.Context()); err != nil {
		s.t.Fatal(err)
	}
	itk, bars := httptest.NewServer(g.ITK()), httptest.NewServer(g.BaRS())
	admin := httptest.NewServer(console.New(g, must(cfg.Listen.Admin.Token())))
	s.urls.ITK, s.urls.BaRS, s.urls.Admin = itk.URL, bars.URL, admin.URL
	s.closeInProcess = sync.OnceFunc(func() {
		itk.Close()
		bars.Close()
		admin.Close()
		now, cancel := context.WithCancel(context.Background())
		cancel()
		g.Close(now)
		db.Close()
	})
}
