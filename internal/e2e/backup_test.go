package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/testkit"
)

// run runs a command with the site's configuration.
func (s *site) run(args ...string) (string, error) {
	text, err := command(s.t, append(args, "--config", filepath.Join(s.dir, "itkbars.yaml"))...).CombinedOutput()
	return string(text), err
}

func (s *site) mustRun(args ...string) string {
	s.t.Helper()
	text, err := s.run(args...)
	if err != nil {
		s.t.Fatalf("%v: %s", err, text)
	}
	return text
}

// encrypted is the edit that gives a site a key file.
func encrypted(t *testing.T) []string {
	keyFile := filepath.Join(t.TempDir(), "store.key")
	if err := os.WriteFile(keyFile, []byte(strings.Repeat("5a", 32)+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return []string{"peers:", "store_key_file: " + keyFile + "\npeers:"}
}

func TestRestoredSiteCarriesOn(t *testing.T) {
	t.Parallel()
	for _, engine := range []string{"sqlite", "postgres"} {
		t.Run(engine, func(t *testing.T) {
			t.Parallel()
			elsewhere := "restored.db"
			if engine == "postgres" {
				elsewhere = testkit.Postgres(t)
			}
			s, r, file := newClockedSite(t, encrypted(t)...), newRequest(), filepath.Join(t.TempDir(), "backup.db")
			s.send(r, "AMB123").wantReference("BARS-0001")
			waiting := s.askCAS()
			contains(t, s.mustRun("backup", file), "Cases: 2.")
			s.send(newRequest(), "AMB123").wantReference("BARS-0002")
			text, _ := s.run("restore", file)
			contains(t, text, "a running gateway is using it")
			s.stop()

			configFile := filepath.Join(s.dir, "itkbars.yaml")
			moved := strings.NewReplacer(onPostgres(elsewhere)...).Replace(string(testkit.Read(t, configFile)))
			if err := os.WriteFile(configFile, []byte(moved), 0o600); err != nil {
				t.Fatal(err)
			}
			contains(t, s.mustRun("restore", file), "Cases: 2.")
			s.start()
			s.send(r, "AMB123").wantReference("BARS-0001")
			equal(t, "a repeat was not sent on", len(s.peer.Received()), 2)
			s.send(replacementOf(r, "R1"), "AMB123").wantReference("BARS-0001")
			s.api(http.MethodGet, "/cases?q=9990000018", "").want(200, "BARS-0001")
			s.clock.advance(time.Hour)
			equal(t, "the timer's notice replaces", s.notice(1).Replaces, waiting.ID)
		})
	}
}

func TestRetentionPurgesAndTheAuditTrailStays(t *testing.T) {
	t.Parallel()
	s, old, recent := newClockedSite(t, "peers:", "retention_days: 30\npeers:"), newRequest(), newRequest()
	s.send(old, "AMB123").wantReference("BARS-0001")
	kase, _ := s.journal(old.ID)
	s.clock.advance(48 * time.Hour)
	s.send(recent, "AMB123").wantReference("BARS-0002")
	s.stop()
	s.clock.advance(29 * 24 * time.Hour)
	s.start()
	eventually(t, "the purge", func() bool { return strings.Contains(s.log.String(), `"msg":"purged","cases":1`) })
	s.api(http.MethodGet, "/cases/"+old.ID, "").want(404, "")
	equal(t, "the recent case", s.settled(recent.ID), "new delivered")

	message := "1 new itk/AMB123/" + strings.ToLower(old.ID)
	equal(t, "trail", s.mustRun("audit", "--case", kase.ID), "at,actor,action,case,detail\n"+
		"2026-03-14T09:31:00.000000Z,Y99001,message sending,"+kase.ID+","+message+"\n"+
		"2026-03-14T09:31:00.000000Z,Y99001,message delivered,"+kase.ID+","+message+"\n"+
		"2026-04-14T09:31:00.000000Z,retention,purge,"+kase.ID+",\n")
}
