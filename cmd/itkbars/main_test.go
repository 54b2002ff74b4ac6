package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/itkbars/itkbars/internal/config"
)

func TestEveryCommandHasAnExample(t *testing.T) {
	var check func(cmd *cobra.Command)
	check = func(cmd *cobra.Command) {
		if !cmd.Hidden && (cmd.Short == "" || !strings.Contains(cmd.Example, "itkbars ")) {
			t.Errorf("%s lacks a summary or an example", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check(newRootCommand())
}

func TestVersionAndCompletion(t *testing.T) {
	for args, want := range map[string]string{"version": "itkbars devel (go", "--version": "devel", "completion bash": "__start_itkbars"} {
		if status, stdout, stderr := itkbars("", strings.Fields(args)...); status != 0 || !strings.Contains(stdout, want) {
			t.Errorf("%s: exit %d\n%.200s%s", args, status, stdout, stderr)
		}
	}
}

func TestInitWritesAConfigThatLoadsAndNeverOverwrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "site.yaml")
	if status, _, stderr := itkbars("", "init", path); status != 0 {
		t.Fatal(stderr)
	}
	if cfg, err := config.Load(path); err != nil || cfg.Peer("AMB123") == nil {
		t.Errorf("the starter configuration does not load: %v", err)
	}
	if status, _, stderr := itkbars("", "init", path); status != 1 || !strings.Contains(stderr, "exists") {
		t.Errorf("a second init: exit %d, %s", status, stderr)
	}
}
