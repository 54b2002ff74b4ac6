package gateway

import (
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/store"
	"github.com/itkbars/itkbars/internal/testkit"
)

func TestTheDatabasesClockDecides(t *testing.T) {
	db, err := store.Open(t.Context(), testkit.Postgres(t), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	g, err := New(Options{Config: &config.Config{}, Store: db})
	if err != nil {
		t.Fatal(err)
	}
	g.clock.own = func() time.Time { return time.Now().Add(time.Hour) }
	if err := g.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	defer g.Close(t.Context())
	if wrong := time.Until(g.Now()).Round(time.Minute); wrong != 0 {
		t.Errorf("the gateway's time is out by %s", wrong)
	}
	if skew := g.process().ClockSkew.Round(time.Minute); skew != time.Hour {
		t.Errorf("the skew is %s, want an hour", skew)
	}
}
