package store

import (
	"fmt"
	"net"
	"net/url"
	"os"
	osexec "os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/itkbars/itkbars/internal/testkit"
)

// throughPgBouncer starts one with some settings, and returns its URL.
func throughPgBouncer(t *testing.T, settings string) string {
	server, err := pgx.ParseConfig(testkit.Postgres(t))
	if err != nil {
		t.Fatal(err)
	}
	program, err := osexec.LookPath("pgbouncer")
	if err != nil {
		if program, err = osexec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			t.Skip("install pgbouncer")
		}
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	free.Close()
	target := fmt.Sprintf("host=%s port=%d dbname=%s user=%s", server.Host, server.Port, server.Database, server.User)
	if server.Password != "" {
		target += " password=" + server.Password
	}
	if os.Geteuid() == 0 {
		settings += "\nuser = nobody"
	}
	file := filepath.Join(t.TempDir(), "pgbouncer.ini")
	succeed(t, os.WriteFile(file, fmt.Appendf(nil, "[databases]\npooled = %s\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = %d\n"+
		"unix_socket_dir =\nauth_type = any\n%s\n", target, free.Addr().(*net.TCPAddr).Port, settings), 0o600))
	pooler := osexec.CommandContext(t.Context(), program, file)
	if err := pooler.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { pooler.Wait() })
	for range 1000 {
		if conn, err := net.Dial("tcp", free.Addr().String()); err == nil {
			conn.Close()
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	return "postgres://any@" + free.Addr().String() + "/pooled?sslmode=disable"
}

func TestCheckNamesPgBouncerInTransactionMode(t *testing.T) {
	t.Parallel()
	for _, settings := range []string{"pool_mode = transaction", "pool_mode = transaction\nserver_round_robin = 1", "pool_mode = statement"} {
		location := throughPgBouncer(t, settings)
		for range 2 {
			_, err := Check(t.Context(), location, Options{})
			wantError(t, err, "PgBouncer in transaction mode")
		}
	}
	_, err := checkServer(t.Context(), throughPgBouncer(t, "pool_mode = session"), Options{})
	succeed(t, err)
}

func TestCheckWarnsOfAStandbyThatCommitsDoNotWaitFor(t *testing.T) {
	t.Parallel()
	location := testkit.Postgres(t) + "&synchronous_commit=local"
	u, err := url.Parse(location)
	if err != nil || u.Host == "" {
		t.Skip("ITKBARS_POSTGRES must give a host")
	}
	pending, err := Check(t.Context(), strings.Replace(location, u.Host, u.Host+",127.0.0.1:1", 1), Options{})
	same(t, pending, err, Pending{Creation: true, Asynchronous: true})
}
