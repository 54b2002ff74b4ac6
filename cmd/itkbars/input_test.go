package main

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
)

func TestOneMessageMayBeWrapped(t *testing.T) {
	request := string(sample.Request().XML())
	row := "17;\"" + strings.ReplaceAll(request, `"`, `""`) + "\"\r\n"
	other := strings.Replace(row, "Thorne", "Thorn", 1)
	key := filepath.Join(t.TempDir(), "key")
	os.WriteFile(key, []byte("a key that is long enough"), 0o600)
	for _, args := range [][]string{{"convert"}, {"explain"}, {"anonymise", "--key-file", key}} {
		_, want, _ := itkbars(request, args...)
		for _, input := range []string{"Id;Body\r\n" + row, row + row, "09:30 INFO " + request} {
			if status, got, stderr := itkbars(input, args...); status != 0 || got != want {
				t.Errorf("%s: exit %d, and not the result of the message alone: %s", args[0], status, stderr)
			}
		}
		for _, input := range []string{row + other, "\x1f\x8b"} {
			if status, stdout, stderr := itkbars(input, args...); status != 1 || stdout != "" || !strings.Contains(stderr, "itkbars bulk") {
				t.Errorf("%s: exit %d: %s", args[0], status, stderr)
			}
		}
	}
}

func TestAStrayTableStopsAllButServe(t *testing.T) {
	t.Chdir(t.TempDir())
	os.Mkdir("tables", 0o700)
	os.WriteFile("tables/priority.csv", []byte("G3,C2\n"), 0o600)
	os.WriteFile("site.yaml", []byte(`{service: {ods: RX9}, mappings: tables, listen: {itk: {address: "127.0.0.1:0"}}}`), 0o600)
	for _, args := range []string{"check --config site.yaml", "convert --config site.yaml", "convert --mappings tables"} {
		status, stdout, stderr := itkbars(string(sample.Request().XML()), strings.Fields(args)...)
		if status != 1 || !strings.Contains(stdout+stderr, "priority.csv: not read") {
			t.Errorf("%s: exit %d\n%s%s", args, status, stdout, stderr)
		}
	}
	if cfg, err := config.Load("site.yaml"); err != nil {
		t.Fatal(err)
	} else if _, _, err := cfg.Reload(); err == nil {
		t.Error("a reload passed over it")
	}
	if log, err := serveAndStop(t, "site.yaml"); err != nil || !regexp.MustCompile(`(?s)"WARN".*priority.csv.*"listening"`).MatchString(log) {
		t.Errorf("serve: %v\n%s", err, log)
	}
}

func TestYAMLAsPeopleTypeIt(t *testing.T) {
	t.Chdir(t.TempDir())
	for text, want := range map[string]string{
		"service:\n  name: x\n\tods: RX9\n": "site.yaml: line 3: it is indented with a tab",
		"service:\n\u00a0\u00a0ods: RX9\n":  "site.yaml: line 2: it has a no-break space",
	} {
		os.WriteFile("site.yaml", []byte(text), 0o600)
		if _, _, stderr := itkbars("", "check", "--config", "site.yaml"); !strings.Contains(stderr, want) {
			t.Errorf("got %s", stderr)
		}
	}
	itkbars(string(sample.Request().XML()), "test", "add", "cases/one", "-")
	spec := testkit.Read(t, "cases/one/case.yaml")
	os.WriteFile("cases/one/case.yaml", bytes.Replace(spec, []byte("format: 1"), []byte(`format: "1"`), 1), 0o600)
	if status, stdout, stderr := itkbars("", "test", "cases"); status != 0 || !bytes.Contains(spec, []byte("format: 1")) {
		t.Errorf("exit %d\n%s%s", status, stdout, stderr)
	}
}
