package mappings

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func builtInText(name string) string {
	data, _ := builtIn.ReadFile(name)
	return strings.ReplaceAll(string(data), "\r", "")
}

func loadOne(t *testing.T, name, text string) (*Tables, error) {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(dir)
}

func TestAnOverrideReplacesOneTable(t *testing.T) {
	text := strings.NewReplacer("G3: C3", "G3: C4\n  P1: C1", "C1: R1", "C1: P1").Replace(builtInText("priority.yaml"))
	tables, err := loadOne(t, "priority.yaml", text)
	if err != nil {
		t.Fatal(err)
	}
	if _, got := tables.Priority("green 3"); got != "C4" || tables.V3Priority("C1") != "P1" || tables.Disposition("DX010") != "C1" {
		t.Errorf("G3 is %s, C1 is %s, Dx010 is %s", got, tables.V3Priority("C1"), tables.Disposition("DX010"))
	}
	if tables.Digest() == Default().Digest() {
		t.Error("other rows must give another digest")
	}
}

func TestAFileReadsTheSameHoweverItIsSaved(t *testing.T) {
	text := builtInText("priority.yaml")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for _, saved := range []string{"\uFEFF" + text, strings.ReplaceAll(text, "\n", "\r\n"), utf16, "---\n" + text + "\n\n", strings.ToLower(text)} {
		if tables, err := loadOne(t, "Priority.yaml", saved); err != nil || tables.Digest() != Default().Digest() {
			t.Errorf("%.20q differs (%v)", saved, err)
		}
	}
}

func TestAFaultNamesFileAndLine(t *testing.T) {
	for _, c := range []struct{ file, old, new, want string }{
		{"priority.yaml", "R2: C2", "R2: C7", "C7 is not an ARP category"},
		{"priority.yaml", "R2: C2", "r1: C2", "r1 has a row already"},
		{"priority.yaml", "R2: C2", "R2:", "expected a row"},
		{"priority.yaml", "R2: C2", "C1: C4", "always stands for itself"},
		{"priority.yaml", "C3: G2", "C3: G1", "G1 is not a code in v3_to_arp"},
		{"priority.yaml", "C5: G4", "C6: G4", "not one of C1"},
		{"priority.yaml", "arp_to_v3:\n  C1: R1", "arp_to_v3:", "arp_to_v3 has no row for C1"},
		{"priority.yaml", "RED1: R1", "R1: G4", "a priority of its own"},
		{"priority.yaml", "spellings:", "speling:", "unknown section"},
		{"priority.yaml", "format: 1", "format: 2", "format 2 is not known"},
		{"disposition.yaml", "Dx010", "D010", "is not a Dx code"},
		{"relationship.yaml", "MTH mother", "MTH", "a RoleCode and its meaning"},
	} {
		text := builtInText(c.file)
		place := fmt.Sprintf("%s:%d: ", c.file, 1+strings.Count(text[:strings.Index(text, c.old)], "\n"))
		_, err := loadOne(t, c.file, strings.Replace(text, c.old, c.new, 1))
		if err == nil || !strings.Contains(err.Error(), place) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s%s", c.new, err, place, c.want)
		}
	}
	for name, text := range map[string]string{"priority.yml": "", "priority.yaml.txt": "", "disposition.yaml": "dx_to_arp:\n\tDx1: C1", "life-threat.yaml": ""} {
		if _, err := loadOne(t, name, text); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestExportLoadsAndNeverOverwrites(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "site")
	if paths, err := Export(dir); err != nil || len(paths) != len(layouts) {
		t.Fatal(paths, err)
	}
	if tables, err := Load(dir); err != nil || tables.Digest() != Default().Digest() {
		t.Errorf("the export differs from the built-in tables (%v)", err)
	}
	if _, err := Export(dir); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second export gave %v", err)
	}
}

func FuzzPriorities(f *testing.F) {
	f.Add(builtInText("priority.yaml"))
	f.Fuzz(func(t *testing.T, text string) {
		tables := &Tables{}
		if tables.read(layouts[0], "priority.yaml", []byte(text)) != nil {
			return
		}
		for category := range categoryNames {
			if _, back := tables.Priority(tables.V3Priority(category)); back.Level() == 0 {
				t.Errorf("%s has no usable v3 priority", category)
			}
		}
	})
}

func ExampleTables_Priority() {
	spelling, category := Default().Priority("Red 2")
	fmt.Println(spelling, category, category.Display())
	// Output: R2 C2 Cat2 Emergency
}

func TestATableThatWouldNotBeReadIsAnError(t *testing.T) {
	for name, want := range map[string]string{
		"priority.csv": "save the table as", "Priorities (1).xlsx": "priority.yaml", "life_threat": "life-threat.yaml", "disposition.yaml.bak": "disposition.yaml",
		"site/priority.yaml": "in a subfolder; move it", "a/b/Relationship.yml": "relationship.yaml",
		"priority.md": "", "notes.csv": "", "..data/priority.yaml": "", "cases/priority-g2/case.yaml": "",
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, nil, 0o600)); err != nil {
			t.Fatal(err)
		}
		_, err := Load(dir)
		stray, ok := errors.AsType[*StrayError](err)
		if want == "" && err != nil || want != "" && (!ok || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) || stray.Tables.Digest() != Default().Digest()) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
		if _, err := Export(dir); err != nil {
			t.Fatal(err)
		} else if _, err := Load(dir); err != nil {
			t.Errorf("%s beside the real table: %v", name, err)
		}
	}
}

func TestAnInvisibleCharacterInATableIsNamed(t *testing.T) {
	text := builtInText("priority.yaml")
	line := strings.Count(text[:strings.Index(text, "  G3: C3")], "\n") + 1
	for row, cause := range map[string]string{"\tG3: C3": "tab", "  G3:\u00a0C3": "no-break space", "\u00a0\u00a0G3: C3": "no-break space"} {
		_, err := loadOne(t, "priority.yaml", strings.Replace(text, "  G3: C3", row, 1))
		if got := fmt.Sprint(err); !strings.Contains(got, fmt.Sprintf("priority.yaml: line %d: ", line)) || !strings.Contains(got, cause) {
			t.Errorf("%q: got %v", row, err)
		}
	}
}
