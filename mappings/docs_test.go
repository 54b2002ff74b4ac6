package mappings

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the generated part of docs/mapping.md")

func generatedDocs(t *testing.T) string {
	var doc strings.Builder
	doc.WriteString("\n## Field rules\n\nPaths leave out wrappers and role templates.\n\n| Rule | HL7 v3 | FHIR | Direction | Reason |\n|---|---|---|---|---|\n")
	for _, r := range Rules() {
		fmt.Fprintf(&doc, "| `%s` | %s | %s | %s | %s |\n", r.ID, r.V3, r.FHIR, r.Direction, r.Reason)
	}
	doc.WriteString("\n## Code tables\n")
	for _, l := range layouts {
		data, _ := builtIn.ReadFile(l.name)
		f, err := parseFile(l.name, data, l.sections, l.optional...)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&doc, "\n### %s\n\n| Section | Rows |\n|---|---|\n", l.name)
		lines := strings.Split(string(data), "\n")
		for _, name := range l.sections {
			var rows []string
			for _, r := range f.sections[name].rows {
				key, _, _ := strings.Cut(lines[r.line-1], ":")
				rows = append(rows, strings.Trim(key, ` "`)+" → "+r.value)
			}
			fmt.Fprintf(&doc, "| `%s` | %s |\n", name, strings.Join(rows, "; "))
		}
	}
	return doc.String()
}

func TestMappingDocIsCurrent(t *testing.T) {
	const path, marker = "../docs/mapping.md", "go test ./mappings -update -->\n"
	data, err := os.ReadFile(path)
	head, tail, found := strings.Cut(strings.ReplaceAll(string(data), "\r", ""), marker)
	if err != nil || !found {
		t.Fatalf("%s has no marker (%v)", path, err)
	}
	if want := generatedDocs(t); *update {
		err = os.WriteFile(path, []byte(head+marker+want), 0o644)
	} else if tail != want {
		err = fmt.Errorf("%s is stale: run go test ./mappings -update", path)
	}
	if err != nil {
		t.Error(err)
	}
}

func TestCatalogueIsWellFormed(t *testing.T) {
	seen := map[string]bool{}
	for _, r := range Rules() {
		if seen[r.ID] || slices.Contains([]string{r.ID, r.V3, r.FHIR, r.Reason}, "") || !strings.HasPrefix(r.Direction, "to-") && r.Direction != "both" {
			t.Errorf("repeated or incomplete: %+v", r)
		}
		seen[r.ID] = true
	}
}
