package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/itkbars/itkbars/internal/store"
)

func TestAuditExport(t *testing.T) {
	dir := t.TempDir()
	config := filepath.Join(dir, "itkbars.yaml")
	os.WriteFile(config, []byte("service: {ods: RX9}\n"), 0o600)
	if status, stdout, stderr := itkbars("", "audit", "--config", config); status != 1 || stdout != "" || !strings.Contains(stderr, "itkbars.db") {
		t.Errorf("with no store: exit %d, %s%s", status, stdout, stderr)
	}
	db, err := store.Open(t.Context(), filepath.Join(dir, "itkbars.db"), store.Options{Key: make([]byte, store.KeySize)})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for day, actor := range []string{"asha", `=1+1,"x"`, "sam"} {
		event := store.Event{At: time.Date(2026, 3, day+1, 0, 0, 0, 0, time.UTC), Actor: actor, Action: "view", CaseID: "c"}
		if err := db.Audit(t.Context(), event); err != nil {
			t.Fatal(err)
		}
	}
	const heading = "at,actor,action,case,detail\n"
	for args, want := range map[string]string{
		"--from 2026-03-02 --until 2026-03-03":           heading + `2026-03-02T00:00:00.000000Z,"'=1+1,""x""",view,c,` + "\n",
		"--case other":                                   heading,
		"--format json --from 2026-03-03T01:00:00+01:00": `{"at":"2026-03-03T00:00:00.000000Z","actor":"sam","action":"view","case":"c","detail":""}` + "\n",
	} {
		if status, stdout, stderr := itkbars("", append(strings.Fields("audit "+args), "--config", config)...); status != 0 || stdout != want {
			t.Errorf("%s: exit %d\n%s%s", args, status, stdout, stderr)
		}
	}
	for _, args := range []string{"audit --from yesterday", "audit --format xml", "backup", "restore a b"} {
		if status, _, stderr := itkbars("", append(strings.Fields(args), "--config", config)...); status != 2 {
			t.Errorf("%s: exit %d, %s", args, status, stderr)
		}
	}
}
