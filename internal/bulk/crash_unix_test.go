//go:build linux || darwin

package bulk

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// The test binary is also the process that is killed, or runs out of room.
func TestMain(m *testing.M) {
	if len(os.Args) < 2 || os.Args[1] != "crash" {
		os.Exit(m.Run())
	}
	how, limit := os.Args[5], must(strconv.ParseUint(os.Args[6], 10, 64))
	o := Options{Sources: os.Args[2:3], Out: os.Args[3], NDJSON: os.Args[4] == "true", checkpointEvery: time.Nanosecond}
	o.Progress = func(p Progress) {
		switch {
		case how == "kill "+string(p.Stage) && p.Messages >= int64(limit):
			syscall.Kill(os.Getpid(), syscall.SIGKILL)
		case how == "fill "+string(p.Stage):
			// A write past this limit stops part of the way, as on a full disk.
			must(0, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: limit, Max: limit}))
		}
	}
	must(Run(context.Background(), o))
}

func TestAKillOrAFullDiskChangesNothing(t *testing.T) {
	source := archive(t, 300)
	for ndjson, room := range map[bool]string{false: "9000", true: "2000000"} {
		want, out := runOn(t, source, Options{NDJSON: ndjson, Workers: 2}), t.TempDir()
		results := want.messages()
		for _, crash := range [][2]string{{"kill reading", "40"}, {"fill reading", "100000"}, {"kill converting", "40"}, {"fill converting", room}, {"kill converting", "250"}} {
			cmd := exec.Command(must(os.Executable()), "crash", source, out, strconv.FormatBool(ndjson), crash[0], crash[1])
			cmd.Env = append(os.Environ(), "GOMAXPROCS=1") // so that the workers cannot be far ahead
			log, err := cmd.CombinedOutput()
			if err == nil || strings.HasPrefix(crash[0], "fill") != strings.Contains(string(log), "again to resume") {
				t.Fatalf("%s: %v\n%s", crash, err, log)
			}
			for name, content := range tree(filepath.Join(out, messagesFolder)) {
				if content != results[name] {
					t.Fatalf("%s left half of %s", crash, name)
				}
			}
		}
		sameTree(t, runOn(t, source, Options{Out: out, NDJSON: ndjson}).dir, want.dir)
	}
}
