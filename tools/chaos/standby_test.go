package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// testLostStandby has the server wait for a standby that is not there. Each commit then reaches the
// server's own disk and is never confirmed, so the journal holds requests that were refused.
func testLostStandby(t *testing.T, binary string) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, dir := t.Context(), t.TempDir()
	database, err := startPostgres()
	must(err)
	defer database.remove()
	admin, err := pgx.Connect(ctx, database.url(serverPort))
	must(err)
	defer func() { admin.Close(ctx) }()
	until := func(query string) {
		t.Helper()
		for done, end := false, time.Now().Add(settleLimit); !done; time.Sleep(20 * time.Millisecond) {
			if must(admin.QueryRow(ctx, query).Scan(&done)); time.Now().After(end) {
				t.Fatalf("never true: %s", query)
			}
		}
	}
	waitFor := func(standby string) {
		_, err := admin.Exec(ctx, fmt.Sprintf(`ALTER SYSTEM SET synchronous_standby_names = '%s'`, standby))
		must(err)
		must(database.restart("fast"))
		admin, err = pgx.Connect(ctx, database.url(serverPort))
		must(err)
	}

	var delivered atomic.Int32
	far := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			delivered.Add(1)
		}
		if r.URL.Path == "/itk" {
			quickCAD(w, r)
		} else {
			quickPeer(w, r)
		}
	}))
	defer far.Close()
	must(writeSite(dir, loadConfig(far.URL, far.URL)+fmt.Sprintf("store: %q\n", database.url(serverPort))))
	gateway := &replica{binary: binary, dir: dir, name: "gateway"}
	defer gateway.kill()
	must(gateway.start(ctx))
	traffic, err := newTraffic()
	must(err)

	waitFor("lost")
	until(`SELECT count(*) > 0 FROM pg_locks WHERE locktype = 'advisory'`)
	time.Sleep(time.Second) // for which a gateway that has reconnected takes no new lock
	// One of each protocol, and the first again at once.
	for _, n := range []int64{0, 0, 1} {
		traffic.sent.Store(n)
		began := time.Now()
		err := traffic.send(ctx, *gateway.at.Load())
		if t.Logf("refused after %s", time.Since(began)); err == nil || !strings.Contains(err.Error(), "could not process or record") {
			t.Errorf("want a refusal that leaves no doubt, got %v", err)
		}
	}
	waitFor("")
	until(`SELECT count(*) >= 2 AND bool_and(outcome NOT IN ('sending', 'queued', 'delivered')) FROM messages`)
	if n := delivered.Load(); n != 0 {
		t.Errorf("%d refused requests were delivered", n)
	}
	traffic.sent.Store(0)
	if err := traffic.send(ctx, *gateway.at.Load()); err != nil || delivered.Load() != 1 {
		t.Errorf("the sender's retry: %v, with %d delivered", err, delivered.Load())
	}
}
