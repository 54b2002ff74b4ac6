package main

import (
	"database/sql"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/store"
)

func TestCommandsLeaveEvidence(t *testing.T) {
	t.Chdir(t.TempDir())
	const site = "service: {ods: RX9}\nlisten: {admin: {address: \"127.0.0.1:0\"}}\n"
	for name, content := range map[string]string{
		"old.key": strings.Repeat("00", 32), "new.key": strings.Repeat("01", 32), "short.key": "abc",
		"old.yaml": site + "store_key_file: old.key\n", "new.yaml": site + "store_key_file: new.key\n",
		"restored.yaml": site + "store_key_file: old.key\nstore: restored.db\n", "keyless.yaml": site + "store_key_file: lost.key\n",
	} {
		os.WriteFile(name, []byte(content), 0o600)
	}
	want := func(wantStatus int, args, words string) string {
		t.Helper()
		status, stdout, stderr := itkbars("a long enough password\n", strings.Fields(args)...)
		if status != wantStatus || !regexp.MustCompile(words).MatchString(stdout+stderr) {
			t.Fatalf("%s: exit %d\n%s%s", args, status, stdout, stderr)
		}
		return stdout
	}
	want(1, "rekey --config old.yaml --new-key-file new.key", "itkbars.db")
	db, err := store.Open(t.Context(), filepath.Join(".", "itkbars.db"), store.Options{Key: make([]byte, store.KeySize)})
	if err != nil {
		t.Fatal(err)
	}
	db.Close()

	want(0, "operator add asha --config old.yaml", "password.\n$")
	want(0, "backup --config old.yaml monday.db", "Cases: 0.\n$")
	want(0, "backup --config keyless.yaml tuesday.db", "Cases: 0.\n$")
	want(0, "operator password asha --config keyless.yaml", "warning: this is done, but is not in the audit trail: store_key_file")
	want(0, "operator remove asha --config old.yaml", "sign in.\n$")
	want(1, "rekey --config old.yaml --new-key-file short.key", "the new key: short.key must hold 32")
	want(0, "rekey --config old.yaml --new-key-file new.key", "Changed the key")
	export := want(0, "audit --config new.yaml",
		`(?s),command:\S+,operator add,,asha operator\n.*,backup,,monday.db\n.*tuesday.db; recorded without the key\n.*operator remove,,asha\n.*,rekey,,\n.*,chain head,,5:`)
	head := strings.TrimSpace(export[strings.LastIndex(export, ",")+1:])
	want(0, "audit verify --config new.yaml --head "+head, "Sealed events: 5")
	want(1, "audit verify --config old.yaml", "another key")
	want(2, "audit verify --config new.yaml --head 5", "--head: a head is")

	want(0, "restore --config restored.yaml monday.db", "Restored")
	want(0, "audit --config restored.yaml", ",restore,,monday.db\n")
	want(0, "audit verify --config restored.yaml", "is whole")
	want(1, "audit verify --config restored.yaml --head "+head, "no longer has the head 5:")

	raw, err := sql.Open("sqlite", "itkbars.db")
	if err != nil {
		t.Fatal(err)
	}
	defer raw.Close()
	if _, err := raw.Exec(`INSERT OR REPLACE INTO audit SELECT at, id, actor, action, case_id, 'sam', sequence, hash FROM audit WHERE sequence = 1`); err != nil {
		t.Fatal(err)
	}
	want(1, "audit verify --config new.yaml", `altered:\n  event 1, of \S+, has been changed\n$`)
}
