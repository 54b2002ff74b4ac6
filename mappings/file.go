package mappings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/itkbars/itkbars/internal/yamlfile"
)

// tableFormat is the version of the files' layout.
const tableFormat = "1"

// A file is a table as it was read: named sections, each a list of rows.
type file struct {
	name     string
	source   *yamlfile.File
	sections map[string]*section
	faults   []error
}

type section struct {
	line int
	rows []row
}

type row struct {
	key, value string
	written    string // the key before it was folded
	line       int
}

func (f *file) fault(line int, format string, args ...any) {
	f.faults = append(f.faults, fmt.Errorf("%s:%d: %s", f.name, max(line, 1), fmt.Sprintf(format, args...)))
}

func (f *file) err() error {
	if f.faults == nil {
		return nil
	} else if cause := f.source.InvisibleFault(); cause != nil {
		return fmt.Errorf("%s: %w", f.name, cause)
	}
	return errors.Join(f.faults...)
}

// parseFile reads a table that must have the required sections, and may have the optional ones.
func parseFile(name string, data []byte, required []string, optional ...string) (*file, error) {
	sections := slices.Concat(required, optional)
	source, err := yamlfile.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	f := &file{name: name, source: source, sections: map[string]*section{}}
	if second := source.Second; second != nil && second.Tag != "!!null" {
		f.fault(second.Line, "a table is one YAML document")
	}
	if source.Root == nil || source.Root.Kind != yaml.MappingNode {
		f.fault(1, "expected the sections %s", strings.Join(required, ", "))
		return nil, f.err()
	}
	for pair := range slices.Chunk(source.Root.Content, 2) {
		key, value := pair[0], pair[1]
		switch {
		case key.Value == "format":
			if value.Value != tableFormat {
				f.fault(key.Line, "format %s is not known; this release reads format %s", value.Value, tableFormat)
			}
		case !slices.Contains(sections, key.Value):
			f.fault(key.Line, "unknown section %q; expected %s", key.Value, strings.Join(sections, ", "))
		case f.sections[key.Value] != nil:
			f.fault(key.Line, "the section %s is repeated", key.Value)
		default:
			f.sections[key.Value] = f.parseSection(key, value)
		}
	}
	for _, name := range required {
		if f.sections[name] == nil {
			f.fault(1, "the section %s is missing; a file replaces the whole built-in table", name)
		}
	}
	return f, f.err()
}

func (f *file) parseSection(name, node *yaml.Node) *section {
	s := &section{line: name.Line}
	if node.Kind != yaml.MappingNode {
		if node.Tag != "!!null" {
			f.fault(node.Line, "%s must hold rows of the form code: value", name.Value)
		}
		return s
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		r := row{fold(pair[0].Value), strings.TrimSpace(pair[1].Value), pair[0].Value, pair[0].Line}
		switch {
		case r.key == "" || r.value == "" || pair[1].Kind != yaml.ScalarNode || pair[1].Tag == "!!null":
			f.fault(r.line, "expected a row of the form code: value")
		case seen[r.key]:
			f.fault(r.line, "%s has a row already", pair[0].Value)
		default:
			seen[r.key], s.rows = true, append(s.rows, r)
		}
	}
	return s
}

// codes returns a section whose values are codes, each of which must pass a test.
func (f *file) codes(name, expected string, valid func(code string) bool) map[string]string {
	table := map[string]string{}
	for _, r := range f.sections[name].rows {
		if table[r.key] = fold(r.value); !valid(table[r.key]) {
			f.fault(r.line, "%s is not %s", r.value, expected)
		}
	}
	return table
}

// require reports keys that a section lacks. Without this, a forgotten row would quietly take the default.
func (f *file) require(name string, keys ...string) {
	s := f.sections[name]
	for _, key := range keys {
		if !slices.ContainsFunc(s.rows, func(r row) bool { return r.key == fold(key) }) {
			f.fault(s.line, "%s has no row for %s", name, key)
		}
	}
}

// exactly reports keys that a section lacks, and any others that it has.
func (f *file) exactly(name string, keys ...string) {
	f.require(name, keys...)
	for _, r := range f.sections[name].rows {
		if !slices.ContainsFunc(keys, func(key string) bool { return r.key == fold(key) }) {
			f.fault(r.line, "this row of %s is not one of %s", name, strings.Join(keys, ", "))
		}
	}
}
