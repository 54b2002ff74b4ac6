package regress

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const specFile = "case.yaml"

// A folder holds a case, or other folders. Its files are known by name.
type folder struct {
	dir                                    string
	spec, input, original, earlier, golden string
	subfolders                             []string
	fault                                  error // why it cannot be run
}

// isAside is true of what people and their tools leave in any folder.
func isAside(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "readme") || strings.HasSuffix(name, ".md") ||
		strings.HasSuffix(name, "~") || name == "thumbs.db" || name == "desktop.ini"
}

// findCases returns every folder that is a case or ought to be one, in order of name.
func findCases(dir string, skip []os.FileInfo) (cases []folder) {
	f := readFolder(dir, skip)
	if f.fault != nil || len(f.subfolders) == 0 || f.spec+f.input+f.original+f.golden != "" {
		cases = append(cases, f)
	}
	for _, sub := range f.subfolders {
		cases = append(cases, findCases(sub, skip)...)
	}
	return cases
}

func readFolder(dir string, skip []os.FileInfo) folder {
	entries, err := os.ReadDir(dir)
	f := folder{dir: dir, fault: err}
	for _, entry := range entries {
		name, file := strings.ToLower(entry.Name()), filepath.Join(dir, entry.Name())
		info, err := os.Stat(file) // through any link
		switch {
		case strings.HasPrefix(name, "."):
		case err != nil:
			f.fault = errors.Join(f.fault, err)
		case slices.ContainsFunc(skip, func(other os.FileInfo) bool { return os.SameFile(info, other) }):
		case info.IsDir():
			f.subfolders = append(f.subfolders, file)
		case !isAside(name):
			f.fault = errors.Join(f.fault, f.take(name, file))
		}
	}
	return f
}

func (f *folder) take(name, file string) error {
	var role *string
	switch stem := strings.TrimSuffix(name, filepath.Ext(name)); {
	case name == specFile:
		role = &f.spec
	case stem == "input":
		role = &f.input
	case stem == "original":
		role = &f.original
	case stem == "earlier":
		role = &f.earlier
	case name == "expected.json" || name == "expected.xml":
		role = &f.golden
	default:
		return fmt.Errorf("%q is not one of %s, input.*, original.*, earlier.*, expected.json and expected.xml", filepath.Base(file), specFile)
	}
	if *role != "" {
		return fmt.Errorf("a case cannot have both %q and %q", filepath.Base(*role), filepath.Base(file))
	}
	*role = file
	return nil
}

func (f *folder) readSpec() (s spec, err error) {
	switch {
	case f.fault != nil:
		return s, f.fault
	case f.input == "":
		return s, errors.New("there is no case here: the folder has no input.xml or input.json")
	case f.spec == "":
		return s, nil
	}
	data, err := os.ReadFile(f.spec)
	if err != nil {
		return s, err
	}
	if s, err = parseSpec(data); err != nil {
		return s, fmt.Errorf("%s: %w", specFile, err)
	}
	if s.Refused != nil && f.golden != "" {
		return s, fmt.Errorf("a refused message has no output, so refused cannot go with %s", filepath.Base(f.golden))
	}
	return s, nil
}

// writeGolden makes a file that only its owner can read, since it may hold patient data.
func (f *folder) writeGolden(output []byte) error {
	file := filepath.Join(f.dir, "expected"+extension(output))
	if f.golden != "" && f.golden != file {
		if err := os.Remove(f.golden); err != nil {
			return err
		}
	}
	return os.WriteFile(file, output, 0o600)
}

func extension(message []byte) string {
	if isXML(normal(message)) {
		return ".xml"
	}
	return ".json"
}
