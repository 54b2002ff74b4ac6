package testkit

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Postgres returns the URL of an empty schema, which is dropped when the test ends. Its connections
// have the schema's name as their application_name.
func Postgres(t testing.TB) string {
	t.Helper()
	server := os.Getenv("ITKBARS_POSTGRES")
	if server == "" {
		t.Skip("set ITKBARS_POSTGRES to the URL of a PostgreSQL database that tests may write to")
	}
	location, err := url.Parse(server)
	if err != nil {
		t.Fatal("ITKBARS_POSTGRES is not a URL")
	}
	schema := "test_" + strings.ToLower(rand.Text())
	ExecPostgres(t, server, "CREATE SCHEMA "+schema)
	t.Cleanup(func() { ExecPostgres(t, server, "DROP SCHEMA "+schema+" CASCADE") })
	settings := location.Query()
	settings.Set("search_path", schema)
	settings.Set("application_name", schema)
	location.RawQuery = settings.Encode()
	return location.String()
}

// ExecPostgres runs SQL on a connection of its own.
func ExecPostgres(t testing.TB, location, script string) {
	t.Helper()
	ctx := context.Background() // the test's own has ended by the time that it cleans up
	conn, err := pgx.Connect(ctx, location)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(ctx)
	if _, err := conn.Exec(ctx, script); err != nil {
		t.Fatal(err)
	}
}

// CutPostgres ends every connection made with a URL from Postgres, as a restart of the server would.
func CutPostgres(t testing.TB, location string) {
	t.Helper()
	ExecPostgres(t, location, `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
		WHERE application_name = current_setting('application_name') AND pid <> pg_backend_pid()`)
}
