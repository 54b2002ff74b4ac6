package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
)

func (s *site) reload() answer { return s.api(http.MethodPost, "/reload", "") }

func TestHangUpReloadsPeersAndSenders(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no SIGHUP")
	}
	t.Parallel()
	s := newSite(t)
	s.editConfig("ods: AMB123", "ods: AMB456", `itk:   \{`, "itk:   {senders: [RX9], ")
	s.process.Process.Signal(syscall.SIGHUP)
	eventually(t, "the reload", func() bool { return strings.Contains(s.log.String(), "configuration reloaded") })
	r := newRequest()
	contains(t, string(s.postITK("/itk/AMB456", wrap(t, r.XML(), "RYD", "AMB456")).body), "may call here")
	s.editConfig(`senders: \[RX9\], `, "")
	s.reload().want(200, `"need_restart": []`)
	s.send(r, "AMB456").wantReference("BARS-0001")
}

func TestBadReloadChangesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	file := filepath.Join(s.dir, "itkbars.yaml")
	good := strings.Replace(string(testkit.Read(t, file)), "ods: AMB123", "ods: AMB456", 1)
	for fault, words := range map[string]string{
		"pears: []":                    "line 13: pears: unknown key",
		"mappings: nowhere":            "nowhere",
		"notify: {url_file: lost.url}": "notify.url_file",
	} {
		os.WriteFile(file, []byte(good+fault), 0o600)
		s.reload().want(400, words)
		s.send(separateCall("R2"), "AMB123").want(200, "BARS-")
	}
	equal(t, "metric", s.metric("itkbars_config_reload_failed"), 1)
}

func TestReloadNamesWhatNeedsARestartAndTakesTheRest(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.editConfig("store: itkbars.db", "store: other.db", `bars:  \{address: "127.0.0.1:0"`, `bars:  {address: "127.0.0.1:1"`, "cancel: note", "notes: {max_count: 1}")
	out, err := command(t, "reload", "--url", s.urls.Admin, "--token-file", filepath.Join(s.dir, "admin.token")).CombinedOutput()
	contains(t, string(out), "These need a restart: listen.bars, store")
	equal(t, "error", err, nil)
	s.refer(newReferral(t).Bundle).wantAccepted("CAD-0001")
	equal(t, "notes", len(s.cad.Accepted()[0].Request.Notes), 1)
}

func TestLedgerSaysWhenTheTablesHaveChanged(t *testing.T) {
	t.Parallel()
	s, tables := newSite(t), t.TempDir()
	s.refer(referralOf(t, separateCall("G4"), "a6t1").Bundle).wantAccepted("CAD-0001")
	d := s.signIn()
	d.get("/cases/CAD-0001/messages/1")
	equal(t, "a warning", strings.Contains(d.page, "may differ"), false)

	if out, err := command(t, "mappings", "export", tables).CombinedOutput(); err != nil {
		t.Fatal(err, string(out))
	}
	file := filepath.Join(tables, "priority.yaml")
	os.WriteFile(file, []byte(strings.Replace(string(testkit.Read(t, file)), "otherwise: C2", "otherwise: C1", 1)), 0o600)
	s.editConfig("store:", "mappings: '"+tables+"'\nstore:")
	s.reload().want(200, "tables_digest")
	d.get("/cases/CAD-0001/messages/1").want(200, "translated by other code tables")
}

func TestReloadDropsNoRequest(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	var done atomic.Bool
	var sending, reloading sync.WaitGroup
	reloading.Go(func() {
		for !done.Load() {
			s.reload().want(200, "")
		}
	})
	for range 4 {
		sending.Go(func() {
			for range 10 {
				s.send(separateCall("R2"), "AMB123").want(200, "BARS-")
			}
		})
	}
	sending.Wait()
	done.Store(true)
	reloading.Wait()
	equal(t, "referrals", len(s.peer.Accepted()), 40)
}
