package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/itkbars/itkbars/internal/config"
	"github.com/itkbars/itkbars/internal/testkit"
)

var project = os.DirFS("../..")

func projectFile(t *testing.T, path string) string {
	return strings.ReplaceAll(string(testkit.Read(t, filepath.Join("../..", path))), "\r", "")
}

// captures returns the first group of each match.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func manualPages() []string {
	pages, _ := fs.Glob(project, "docs/*.md")
	return append(pages, "README.md", "CONTRIBUTING.md", "SECURITY.md")
}

func eachGoFile(t *testing.T, visit func(path string)) {
	err := fs.WalkDir(project, ".", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") {
			visit(path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestREADMECommandsRun(t *testing.T) {
	blocks := strings.Join(captures("(?s)```sh\n(.*?)```", projectFile(t, "README.md")), "")
	commands := captures(`(?m)^(?:go run \./cmd/)?itkbars (.*)$`, blocks)
	if len(commands) < 8 {
		t.Fatalf("found only %q", commands)
	}
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "fixtures"), os.DirFS("../../fixtures")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for _, command := range commands {
		// It would take fixed ports, which a test may not.
		if path, serves := strings.CutPrefix(command, "serve --config "); serves {
			if _, err := config.Load(path); err != nil {
				t.Error(err)
			}
		} else if status, stdout, stderr := itkbars("", strings.Fields(command)...); status != 0 {
			t.Errorf("itkbars %s: exit %d\n%s%s", command, status, stdout, stderr)
		}
	}
}

func TestManualsLinksLeadSomewhere(t *testing.T) {
	anchor := strings.NewReplacer(" ", "-", ",", "", "'", "", "`", "", ":", "")
	for _, page := range manualPages() {
		for _, link := range captures(`\]\(([^):]+)\)`, projectFile(t, page)) {
			file, heading, _ := strings.Cut(link, "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			headings := captures(`(?m)^#+ (.*)$`, projectFile(t, target))
			if heading != "" && !slices.ContainsFunc(headings, func(h string) bool { return anchor.Replace(strings.ToLower(h)) == heading }) {
				t.Errorf("%s links to %s, which has no such heading", page, link)
			}
		}
	}
}

func TestManualCitesTestsThatExist(t *testing.T) {
	var tests []string
	eachGoFile(t, func(path string) { tests = append(tests, captures(`(?m)^func (Test\w+)`, projectFile(t, path))...) })
	for _, page := range manualPages() {
		for _, name := range captures("`(Test[A-Z]\\w+)`", projectFile(t, page)) {
			if !slices.Contains(tests, name) {
				t.Errorf("%s cites %s, which does not exist", page, name)
			}
		}
	}
}

func TestImportsRunOneWay(t *testing.T) {
	_, table, _ := strings.Cut(projectFile(t, "docs/architecture.md"), "| Package |")
	table, _, _ = strings.Cut(table, "\n\n")
	order := captures("(?m)^\\| `([a-z0-9/.]+)`", table)
	place := func(dir string) int { return slices.Index(order, filepath.ToSlash(filepath.Clean(dir))) }
	eachGoFile(t, func(path string) {
		file, err := parser.ParseFile(token.NewFileSet(), path, projectFile(t, path), parser.ImportsOnly)
		own := place(filepath.Dir(path))
		if err != nil || own < 0 {
			t.Fatalf("%s is in no package of docs/architecture.md (%v)", path, err)
		}
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/itkbars/itkbars")
			if ours && !strings.HasSuffix(path, "_test.go") && place("."+imported) < own {
				t.Errorf("%s imports %s, which is above it", path, spec.Path.Value)
			}
		}
	})
}

func TestSidecarsConfigurationLoads(t *testing.T) {
	var configMap struct{ Data map[string]string }
	if err := yaml.Unmarshal([]byte(projectFile(t, "deploy/kubernetes/sidecar.yaml")), &configMap); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "itkbars.yaml")
	os.WriteFile(path, []byte(configMap.Data["itkbars.yaml"]), 0o600)
	if _, err := config.Load(path); err != nil {
		t.Error(err)
	}
}
