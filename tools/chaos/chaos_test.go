package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestShortRuns(t *testing.T) {
	// Go's test cache sees only the files that the test itself touches.
	filepath.WalkDir("../..", func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.Name() == ".git" {
			return fs.SkipDir
		}
		os.Stat(path)
		return nil
	})
	binary := filepath.Join(t.TempDir(), "itkbars.exe")
	if output, err := exec.Command("go", "build", "-o", binary, "../../cmd/itkbars").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for engine, postgres := range map[string]bool{"sqlite": false, "postgres": true} {
		t.Run("crashes on "+engine, func(t *testing.T) {
			t.Parallel()
			if postgres {
				needPostgres(t)
			}
			v, err := runCrashes(t.Context(), binary, t.TempDir(), crashPlan{
				seed: 1, postgres: postgres, kills: 4, callers: 6, restartEvery: 4, troubleEvery: 4, rekeys: 1,
				longestStall: 300 * time.Millisecond, breach: 2 * time.Second,
			})
			if err != nil {
				t.Fatal(err)
			}
			if t.Log(v); v.count() > 0 || v.checks["Honest OK"] == 0 || v.checks["Outcomes"] == 0 {
				t.Fail()
			}
		})
	}
	t.Run("lost standby", func(t *testing.T) {
		t.Parallel()
		needPostgres(t)
		testLostStandby(t, binary)
	})
	t.Run("load", func(t *testing.T) {
		var report strings.Builder
		err := runLoad(t.Context(), binary, t.TempDir(), loadPlan{rate: 20, length: 300 * time.Millisecond, stored: 20, release: binary}, &report)
		rows := regexp.MustCompile(`(?m)^(direct|release|empty|full) +6 |^slowest console search`).FindAllString(report.String(), -1)
		if err != nil || len(rows) != 5 {
			t.Errorf("%v\n%s", err, &report)
		}
	})
}

// A run has a server of its own. The variable only says that PostgreSQL is wanted.
func needPostgres(t *testing.T) {
	if _, err := findPostgres(); err != nil || os.Getenv("ITKBARS_POSTGRES") == "" {
		t.Skip("install PostgreSQL's server, and set ITKBARS_POSTGRES")
	}
}
