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
	if log, err := serveAndStop(t, file); err != nil || !strings.Contains(log, `"msg":"stopping"`) {
		t.Errorf("got the error %v, and the log\n%s", err, log)
	}
}

// serveAndStop ends the context once the gateway is listening, and returns its log.
func serveAndStop(t *testing.T, file string) (string, error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	log, logged := io.Pipe()
	root := newRootCommand()
	root.SetArgs([]string{"serve", "--config", file})
	root.SetErr(logged)
	go func() { logged.CloseWithError(root.ExecuteContext(ctx)) }()

	lines, text := bufio.NewScanner(log), ""
	for lines.Scan() {
		if strings.Contains(lines.Text(), `"msg":"listening"`) {
			cancel()
		}
		text += lines.Text() + "\n"
	}
	return text, lines.Err()
}
