package main

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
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
			// The run has a server of its own. The variable only says that PostgreSQL is wanted.
			if _, err := findPostgres(); postgres && (err != nil || os.Getenv("ITKBARS_POSTGRES") == "") {
				t.Skip("install PostgreSQL's server, and set ITKBARS_POSTGRES")
			}
			v, err := runCrashes(t.Context(), binary, t.TempDir(), crashPlan{
				seed: 1, postgres: postgres, kills: 4, callers: len(flows), restartEvery: 4, longestStall: 300 * time.Millisecond, breach: 2 * time.Second,
			})
			if err != nil {
				t.Fatal(err)
			}
			if t.Log(v); len(v.faults) > 0 || v.requests == 0 || v.statuses == 0 {
				t.Fail()
			}
		})
	}
	t.Run("load", func(t *testing.T) {
		var report strings.Builder
		err := runLoad(t.Context(), binary, t.TempDir(), loadPlan{rate: 20, length: 300 * time.Millisecond}, &report)
		if err != nil || strings.Count(report.String(), "requests 6  errors 0") != 2 {
			t.Errorf("%v\n%s", err, &report)
		}
	})
}

func TestJudgeFindsEachKindOfFault(t *testing.T) {
	atPeer := func(what, id, reference string) arrival { return arrival{"AMB123", what, id, reference} }
	original, update := atPeer(version(0), "a", "1"), atPeer(version(1), "b", "1")
	held := arrival{"CAS01", version(0), "a", "1"}
	for want, c := range map[string]struct {
		call
		arrivals []arrival
	}{
		"":                                       {call{flow: toBaRS, acknowledged: []int{0, 1}}, []arrival{original, original, update}},
		"version 1 did not reach AMB123":         {call{flow: toBaRS, acknowledged: []int{0, 1}}, []arrival{original}},
		"version 0 did not reach RYD":            {call{flow: forwarded, acknowledged: []int{0}}, []arrival{original}},
		"version 0 reached AMB123 under two ids": {call{flow: toBaRS}, []arrival{original, atPeer(version(0), "c", "1")}},
		"it made 2 incidents":                    {call{flow: toBaRS}, []arrival{original, atPeer(version(1), "b", "2")}},
		"version 1 overtook version 0":           {call{flow: toBaRS}, []arrival{update, original}},
		"finished overtook arrived":              {call{flow: fromBaRS}, []arrival{atPeer("finished", "f", ""), atPeer("arrived", "g", "")}},
		"arrived did not reach AMB123":           {call{flow: fromBaRS, statuses: []string{"arrived"}}, nil},
		"the fail-safe did not reach our CAD":    {call{flow: breached}, []arrival{held}},
		"the outcome did not reach our CAD":      {call{flow: validated, outcome: true}, []arrival{held, {"our CAD", failSafe, "n", ""}}},
		"its sender gave up: refused":            {call{flow: toBaRS, err: errors.New("refused")}, nil},
	} {
		v := judge([]*call{&c.call}, records{byNumber: map[int][]arrival{0: c.arrivals}})
		if _, got, _ := strings.Cut(strings.Join(v.faults, "; "), "): "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
