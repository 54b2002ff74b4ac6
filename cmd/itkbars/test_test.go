package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestASitePinsItsPriorityTable(t *testing.T) {
	cases := t.TempDir()
	tables, junit := filepath.Join(cases, "tables"), filepath.Join(cases, "report.xml")
	expect := func(status int, want string, args ...string) {
		t.Helper()
		var out strings.Builder
		if got := run(args, strings.NewReader(""), &out, &out); got != status || !strings.Contains(out.String(), want) {
			t.Fatalf("%v: exit %d, want %d and %q in\n%s", args, got, status, want, &out)
		}
	}
	expect(2, "Run 'itkbars test --help'", "test")
	expect(1, "there is no case here", "test", cases)
	add := []string{"test", "add", filepath.Join(cases, "green"), "../../fixtures/to-bars/priority-g2/input.xml"}
	expect(0, "Added", add...)
	expect(1, "exists already", add...)
	expect(0, "allergy              NO CASE", "test", cases, "--coverage")

	expect(0, "priority.yaml", "mappings", "export", tables)
	table, err := os.ReadFile(filepath.Join(tables, "priority.yaml"))
	if err == nil {
		err = os.WriteFile(filepath.Join(tables, "priority.yaml"), []byte(strings.Replace(string(table), "G2: C3", "G2: C2", 1)), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	site := []string{"test", cases, "--mappings", tables, "--junit", junit}
	expect(1, "CarePlan.activity.outcomeCodeableConcept[0].coding.code\n    expected: \"C3\"\n    actual:   \"C2\"", site...)
	if report, err := os.ReadFile(junit); err != nil || !strings.Contains(string(report), `tests="1" failures="1"`) {
		t.Errorf("%v\n%s", err, report)
	}
	expect(1, "1 failed (1 changed, 0 to read, 0 in wording only)\n", append(site, "--update-wording")...)
	expect(2, "give either", append(site, "--update", "--update-wording")...)
	expect(0, "1 updated", append(site, "--update")...)
	expect(0, "1 passed, 0 failed\n", site...)
}
