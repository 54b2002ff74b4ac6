package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A Windows service is stopped in this way.
func TestServeStopsCleanlyWhenItsContextEnds(t *testing.T) {
	file := filepath.Join(t.TempDir(), "itkbars.yaml")
	if err := os.WriteFile(file, []byte(`{service: {ods: RX9}, listen: {itk: {address: "127.0.0.1:0"}}}`), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	log, logged := io.Pipe()
	root := newRootCommand()
	root.SetArgs([]string{"serve", "--config", file})
	root.SetErr(logged)
	go func() { logged.CloseWithError(root.ExecuteContext(ctx)) }()

	lines, stopped := bufio.NewScanner(log), false
	for lines.Scan() {
		if strings.Contains(lines.Text(), `"msg":"listening"`) {
			cancel()
		}
		stopped = stopped || strings.Contains(lines.Text(), `"msg":"stopping"`)
	}
	if !stopped || lines.Err() != nil {
		t.Errorf("stopped is %v, with the error %v", stopped, lines.Err())
	}
}
