package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/config"
)

func TestOperatorCommand(t *testing.T) {
	dir := t.TempDir()
	site, file := filepath.Join(dir, "itkbars.yaml"), filepath.Join(dir, "operators.txt")
	os.WriteFile(site, []byte(`{service: {ods: RX9}, listen: {admin: {address: "127.0.0.1:0"}}}`), 0o600)
	run := func(stdin, args string, wantStatus int, want string) {
		t.Helper()
		status, stdout, stderr := itkbars(stdin, append(strings.Fields("operator "+args), "--config", site)...)
		if status != wantStatus || !strings.Contains(stdout+stderr, want) {
			t.Errorf("%s: exit %d\n%s%s", args, status, stdout, stderr)
		}
	}
	run("short\n", "add asha", 1, "at least 12")
	run("", "add a:b", 2, "a name starts")
	run("\ufeffthree plain words\r\n", "add Asha", 0, "asha can now sign in")
	run("", "add asha", 1, "already")
	run("", "password ben", 1, "no operator")
	run("", "list", 0, "asha\n")

	if o, err := config.ReadOperators(file); err != nil || !o.Check("asha", "three plain words") {
		t.Fatalf("the password does not work: %v", err)
	}
	if info, _ := os.Stat(file); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file's mode is %v", info.Mode())
	}
	run("", "role asha admin", 2, "a role is")
	run("", "role ben viewer", 1, "no operator")
	run("", "role asha viewer", 0, "role viewer")
	run("four more plain words\n", "password asha", 0, "can now sign in")
	run("", "add o'hara@trust.example --oidc", 1, "set listen.admin.oidc")
	os.WriteFile(site, []byte(`{service: {ods: RX9}, listen: {admin: {address: "127.0.0.1:0", oidc:
  {issuer: "http://127.0.0.1", client_id: c, redirect_url: "http://127.0.0.1/sign-in/callback", viewers: [staff]}}}}`), 0o600)
	run("", "add O'Hara@trust.example --oidc --role none", 0, "role none")
	run("", "password o'hara@trust.example", 1, "no password here")
	run("", "list", 0, "asha\tviewer\no'hara@trust.example\tnone\toidc\n")
	run("", "remove o'hara@trust.example", 0, "whatever role the provider gives")
	run("", "remove asha", 0, "no longer")
	run("", "remove asha", 1, "no operator")
}
