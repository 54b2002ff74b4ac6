package e2e

import (
	"bytes"
	"database/sql"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/uuid"

	"github.com/itkbars/itkbars/internal/simulate"
	"github.com/itkbars/itkbars/itk"
)

func TestHealthAndPrivateFiles(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, path := range []string{"/healthz", "/readyz"} {
		equal(t, path, call(t, http.MethodGet, s.urls.Admin+path, nil).status, http.StatusOK)
	}
	for _, name := range []string{"admin.token", "itkbars.db"} {
		if info, err := os.Stat(filepath.Join(s.dir, name)); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("%s: %v, %v", name, info, err)
		}
	}
}

func TestStopFinishesWhatIsInFlight(t *testing.T) {
	t.Parallel()
	s, release, answered := newSite(t), make(chan struct{}), make(chan answer)
	s.peer.Script(simulate.Step{Action: simulate.AnswerLate, Until: release})
	go func() { answered <- s.send(newRequest(), "AMB123") }()
	eventually(t, "the referral", func() bool { return len(s.peer.Accepted()) == 1 })
	s.process.Process.Signal(syscall.SIGTERM)
	eventually(t, "the stop", func() bool { return strings.Contains(s.log.String(), `"msg":"stopping"`) })
	close(release)
	(<-answered).wantReference("BARS-0001")
	if err := s.process.Wait(); err != nil {
		t.Error(err)
	}
}

func TestStoreThatCannotBeWritten(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	db, err := sql.Open("sqlite", filepath.Join(s.dir, "itkbars.db")+"?_pragma=busy_timeout(5000)")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	failOn := func(event string) {
		t.Helper()
		_, err := db.Exec(`DROP TRIGGER IF EXISTS full_disk;
			CREATE TRIGGER full_disk BEFORE ` + event + ` ON messages BEGIN SELECT RAISE(ABORT, 'disk full'); END`)
		if err != nil {
			t.Fatal(err)
		}
	}
	r, id, referral := newRequest(), uuid.NewString(), newReferral(t).Bundle.JSON()

	failOn("INSERT")
	s.send(r, "AMB123").wantFault(itk.RetryableFailure, "could not process or record")
	s.postBaRS(id, referral).wantOutcome(500, "no-store", "")
	equal(t, "sent without being journalled", len(s.peer.Received())+len(s.cad.Received()), 0)

	failOn("UPDATE")
	s.send(r, "AMB123").wantFault(itk.RetryableFailure, "may have the request")
	s.postBaRS(id, referral).wantOutcome(408, "timeout", "may have the request")
	checkFHIR(t, s)
}

func TestServeNamesTheLineOfABadConfig(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "bad.yaml")
	if err := os.WriteFile(file, []byte("service: {ods: RX9}\nlisen: {}\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := command(t, "serve", "--config", file)
	text, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != 1 || !bytes.Contains(text, []byte("bad.yaml: line 2: lisen: unknown key")) {
		t.Errorf("%v: %s", cmd.ProcessState, text)
	}
}

func TestDemo(t *testing.T) {
	t.Parallel()
	cmd, dir := command(t, "demo"), t.TempDir()
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "TMPDIR="+dir)
	text, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	for _, words := range []string{
		`priority C2, "Chest pain", at LS99 1ZZ, scene UNSAFE`, "BARS-0001",
		`priority R1, "Cardiac arrest", at LS99 1ZZ, scene safe`, "CAD-0001",
		"FHIR validation", "priority C3", "CAS-0001", "outcome   HL7 v3 in SOAP: priority R2",
	} {
		if !bytes.Contains(text, []byte(words)) {
			t.Errorf("%q is not in:\n%s", words, text)
		}
	}
	left, _ := os.ReadDir(dir)
	equal(t, "files left behind", len(left), 0)
}

func TestDemoCommandsWorkAsPasted(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("curl is not installed")
	}
	cmd, text := command(t, "demo", "--stay"), &output{}
	cmd.Stdout, cmd.Env = text, append(os.Environ(), "TMPDIR="+t.TempDir())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the commands", func() bool { return strings.Contains(text.String(), "Ctrl-C") })
	wanted := []string{"BARS-0002", "CAD-0003", `"state": "active"`}
	for line := range strings.Lines(text.String()) {
		if !strings.HasPrefix(line, "  curl ") {
			continue
		}
		got, err := exec.Command("sh", "-c", line).CombinedOutput()
		if err != nil || !bytes.Contains(got, []byte(wanted[0])) {
			t.Errorf("%s: %v\n%.600s", line, err, got)
		}
		wanted = wanted[1:]
	}
	equal(t, "commands missing", len(wanted), 0)
	cmd.Process.Signal(os.Interrupt)
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
}
