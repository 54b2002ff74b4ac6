package config

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestTokenIsCreatedOnceAndKeptPrivate(t *testing.T) {
	admin := AdminListener{TokenFile: filepath.Join(t.TempDir(), "admin.token")}
	first, err := admin.Token()
	if err != nil || len(first) < 26 {
		t.Fatalf("got a token of %d characters, %v", len(first), err)
	}
	if second, _ := admin.Token(); second != first {
		t.Error("the token changed")
	}
	if info, _ := os.Stat(admin.TokenFile); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
	if err := os.WriteFile(admin.TokenFile, []byte("\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := admin.Token(); err == nil {
		t.Error("an empty token was accepted")
	}
}
