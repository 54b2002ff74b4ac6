//go:build unix

package main

import (
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

const asProgram = "ITKBARS_TEST_AS_PROGRAM"

// TestMain lets a shell run this test binary as itkbars.
func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	m.Run()
}

// The commands run in one shell. Each line of a text block must be in the output of the commands above it.
func TestTutorialRuns(t *testing.T) {
	for _, tool := range []string{"curl", "sed", "grep"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip("the tutorial needs " + tool)
		}
	}
	const divider = "-- next step --"
	script, wanted := `trap 'kill $cad $peer $gateway 2>/dev/null || :' EXIT`+"\n", []string{}
	for _, block := range captures("(?s)```(\\w+\n.*?)```", onFreePorts(t, projectFile(t, "docs/tutorial.md"))) {
		if kind, text, _ := strings.Cut(block, "\n"); kind == "sh" {
			script, wanted = script+"echo "+divider+"\n"+text, append(wanted, "")
		} else {
			wanted[len(wanted)-1] = text
		}
	}

	dir := t.TempDir()
	self, err := os.Executable()
	if err == nil {
		err = errors.Join(os.Symlink(self, filepath.Join(dir, "itkbars")), os.CopyFS(filepath.Join(dir, "fixtures"), os.DirFS("../../fixtures")))
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithTimeout(t.Context(), 3*time.Minute)
	defer stop()
	shell := exec.CommandContext(ctx, "sh", "-ec", script)
	shell.Dir, shell.Env = dir, append(os.Environ(), asProgram+"=1", "PATH="+dir+":"+os.Getenv("PATH"), "no_proxy=127.0.0.1")
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	shell.Cancel = func() error { return syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) }
	output, err := shell.CombinedOutput()
	steps := strings.Split(string(output), divider)[1:]
	if err != nil || len(steps) != len(wanted) || len(steps) < 10 {
		t.Fatalf("%v after %d of %d steps:\n%s", err, len(steps), len(wanted), output)
	}
	for i, text := range wanted {
		for line := range strings.Lines(text) {
			if line = strings.TrimSpace(line); !strings.Contains(steps[i], line) {
				t.Errorf("%q is not in:%s", line, steps[i])
			}
		}
	}
}

// onFreePorts replaces each loopback address, since a test may take no fixed port.
func onFreePorts(t *testing.T, text string) string {
	var pairs []string
	for _, address := range captures(`(127\.0\.0\.1:\d+)`, text) {
		free, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer free.Close()
		pairs = append(pairs, address, free.Addr().String()) // the first pair for an address is the one used
	}
	return strings.NewReplacer(pairs...).Replace(text)
}
