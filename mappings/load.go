package mappings

import (
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

//go:embed *.yaml
var builtIn embed.FS

// A layout says what one file holds and how it is checked.
type layout struct {
	name     string
	sections []string
	read     func(*Tables, *file)
	optional []string // sections that are taken from the built-in file if a site's lacks them
}

var layouts = []layout{
	{"priority.yaml", []string{"v3_to_arp", "arp_to_v3", "spellings", "defaults"}, (*Tables).readPriorities, nil},
	{"disposition.yaml", []string{"dx_to_arp"}, (*Tables).readDispositions, nil},
	{"life-threat.yaml", []string{"nature_of_call", "findings"}, (*Tables).readLifeThreats, threatSections},
	{"relationship.yaml", []string{"v3_to_role"}, (*Tables).readRelationships, nil},
}

var defaultTables = sync.OnceValue(func() *Tables {
	t, err := load(nil)
	if err != nil {
		panic(err)
	}
	return t
})

// Default returns the built-in tables.
func Default() *Tables { return defaultTables() }

// Load returns the tables, with each file in dir in place of the built-in one
// of its name. An error names the file and the line. A YAML file of any other
// name is an error too, since a misspelt override would do nothing. So is a
// table that was saved with another ending, or in a subfolder: see [StrayError].
func Load(dir string) (*Tables, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("read the mappings: %w", err)
	}
	overrides := map[string]string{}
	for _, entry := range entries {
		name, path := strings.ToLower(entry.Name()), filepath.Join(dir, entry.Name())
		switch ending := filepath.Ext(strings.TrimSuffix(name, ".txt")); {
		case slices.Contains(fileNames(), name) && overrides[name] == "":
			overrides[name] = path
		case (ending == ".yaml" || ending == ".yml") && name[0] != '.':
			return nil, fmt.Errorf("%s: not a table; the tables are %s", path, strings.Join(fileNames(), ", "))
		}
	}
	tables, err := load(overrides)
	if advice := strays(dir, dir, 0, overrides); err == nil && advice != nil {
		return nil, &StrayError{tables, advice}
	}
	return tables, err
}

func fileNames() (names []string) {
	for _, l := range layouts {
		names = append(names, l.name)
	}
	return names
}

func load(overrides map[string]string) (*Tables, error) {
	t := &Tables{}
	var faults []error
	for _, l := range layouts {
		name := l.name
		data, err := builtIn.ReadFile(name)
		if path, ok := overrides[name]; ok {
			name = path
			data, err = os.ReadFile(path)
		}
		if err == nil {
			err = t.read(l, name, data)
		}
		faults = append(faults, err)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	// fmt prints a map in the order of its keys, but a pointer as its address.
	rows := *t
	rows.threats = nil
	t.digest = fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, rows)))
	return t, nil
}

func (t *Tables) read(l layout, name string, data []byte) error {
	f, err := parseFile(name, data, l.sections, l.optional...)
	if err != nil {
		return err
	}
	if len(f.sections) < len(l.sections)+len(l.optional) {
		data, _ = builtIn.ReadFile(l.name)
		defaults, err := parseFile(l.name, data, l.sections, l.optional...)
		if err != nil {
			return err
		}
		maps.Copy(defaults.sections, f.sections)
		f.sections = defaults.sections
	}
	l.read(t, f)
	return f.err()
}

// Export writes the built-in tables into dir, as a starting point for [Load],
// and returns their paths. It writes nothing if any of them is there already.
func Export(dir string) ([]string, error) {
	var paths []string
	for _, name := range fileNames() {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err == nil {
			return nil, &fs.PathError{Op: "export", Path: path, Err: fs.ErrExist}
		}
		paths = append(paths, path)
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	for _, path := range paths {
		data, err := builtIn.ReadFile(filepath.Base(path))
		if err = errors.Join(err, os.WriteFile(path, data, 0o644)); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

const aCategory = "an ARP category, such as C2"

func isCategory(code string) bool { return Category(code).Level() > 0 }

func (t *Tables) readPriorities(f *file) {
	const aPriority = "a code in v3_to_arp or an ARP category"
	t.v3ToARP = f.codes("v3_to_arp", aCategory, isCategory)
	isPriority := func(code string) bool { return t.v3ToARP[code] != "" || isCategory(code) }
	t.arpToV3 = f.codes("arp_to_v3", aPriority, isPriority)
	t.spellings = f.codes("spellings", aPriority, isPriority)
	t.defaults = f.codes("defaults", aCategory, isCategory)

	f.require("v3_to_arp", "R1", "R2", "G2", "G3", "G4")
	f.exactly("defaults", "life_threat", "otherwise")
	var categories []string
	for _, c := range slices.Sorted(maps.Keys(categoryNames)) {
		categories = append(categories, string(c))
	}
	f.exactly("arp_to_v3", categories...)
	for _, r := range f.sections["v3_to_arp"].rows {
		if isCategory(r.key) {
			f.fault(r.line, "%s is an ARP category, which always stands for itself", r.key)
		}
	}
	for _, r := range f.sections["spellings"].rows {
		if isPriority(r.key) {
			f.fault(r.line, "%s is a priority of its own, so it cannot be a spelling of another", r.key)
		}
	}
}

func (t *Tables) readDispositions(f *file) {
	t.dxToARP = f.codes("dx_to_arp", aCategory, isCategory)
	for _, r := range f.sections["dx_to_arp"].rows {
		if number, ok := strings.CutPrefix(r.key, "DX"); !ok || number == "" || strings.Trim(number, "0123456789") != "" {
			f.fault(r.line, "%s is not a Dx code, such as Dx0112", r.key)
		}
	}
}

func (t *Tables) readRelationships(f *file) {
	t.v3ToRole, t.roleToV3 = map[string]string{}, map[string]string{}
	for _, r := range f.sections["v3_to_role"].rows {
		role, meaning, _ := strings.Cut(r.value, " ")
		if meaning == "" {
			f.fault(r.line, "expected a RoleCode and its meaning, such as MTH mother")
		}
		t.v3ToRole[r.key] = r.value
		if lowest := t.roleToV3[fold(role)]; lowest == "" || r.key < lowest {
			t.roleToV3[fold(role)] = r.key
		}
	}
}
