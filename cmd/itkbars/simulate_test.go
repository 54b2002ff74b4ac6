package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
)

func TestSimulatePrintsALineForEachMessage(t *testing.T) {
	for kind, path := range map[string]string{"cad": "", "bars": "/$process-message"} {
		ctx, stop := context.WithCancel(t.Context())
		reader, writer := io.Pipe()
		command := newSimulateCommand()
		command.SetArgs([]string{kind, "--listen", ":0"})
		command.SetOut(writer)
		go func() { writer.CloseWithError(command.ExecuteContext(ctx)) }()

		lines := bufio.NewScanner(reader)
		lines.Scan()
		_, url, _ := strings.Cut(lines.Text(), " at ")
		if !strings.HasPrefix(url, "http://127.0.0.1:") {
			t.Fatalf("%s is not on loopback: %q, %v", kind, lines.Text(), lines.Err())
		}
		go func() {
			if response, err := http.Post(url+path, "text/xml", strings.NewReader("<nonsense/>")); err == nil {
				response.Body.Close()
			}
			stop()
		}()
		if lines.Scan(); !strings.Contains(lines.Text(), "not taken") {
			t.Errorf("%s printed %q", kind, lines.Text())
		}
		if lines.Scan() || lines.Err() != nil {
			t.Errorf("%s ended with %q, %v", kind, lines.Text(), lines.Err())
		}
	}
}

func TestSimulateUsage(t *testing.T) {
	for _, args := range [][]string{{}, {"fax"}, {"cad", "bars"}, {"cad", "--listen", "9001"}} {
		command := newSimulateCommand()
		command.SetArgs(args)
		command.SetOut(io.Discard)
		command.SetErr(io.Discard)
		if err := command.ExecuteContext(t.Context()); !errors.As(err, new(usageError)) {
			t.Errorf("%v: got %v, want a usage error", args, err)
		}
	}
}
