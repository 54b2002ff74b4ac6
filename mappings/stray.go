package mappings

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// A StrayError is the error of [Load] for files that seem meant as tables, and are not read
// because of their ending or their folder. The built-in tables would be used in their place.
type StrayError struct {
	Tables *Tables // as they are without those files
	advice []string
}

func (e *StrayError) Error() string { return strings.Join(e.advice, "\n") }

// deepestStray bounds the search, which follows links.
const deepestStray = 3

// strays advises on each file in or below dir that is named after a table which top lacks.
func strays(top, dir string, depth int, overrides map[string]string) (advice []string) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read, such as lost+found, is not ours
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		info, err := os.Stat(path)
		switch table := tableMeant(entry.Name()); {
		case err != nil || strings.HasPrefix(entry.Name(), ".") || strings.HasPrefix(entry.Name(), "~$"):
		case info.IsDir() && depth < deepestStray:
			advice = append(advice, strays(top, path, depth+1, overrides)...)
		case info.IsDir() || table == "" || overrides[table] != "":
		case strings.EqualFold(entry.Name(), table):
			advice = append(advice, fmt.Sprintf("%s: not read, since it is in a subfolder; move it to %s, or remove it to use the built-in table", path, top))
		default:
			advice = append(advice, fmt.Sprintf("%s: not read; save the table as %s, in the YAML that 'itkbars mappings export' writes, "+
				"or remove this file to use the built-in table", path, filepath.Join(top, table)))
		}
	}
	return advice
}

// tableMeant returns the table that a file is named after, as in "Priorities (1).xlsx", or "".
func tableMeant(name string) string {
	name = strings.ToLower(name)
	ending := filepath.Ext(name)
	if slices.Contains([]string{".md", ".pdf", ".doc", ".docx", ".html"}, ending) {
		return "" // it is about the table
	}
	isData := slices.Contains([]string{".csv", ".tsv", ".xls", ".xlsx", ".ods", ".yaml", ".yml"}, ending)
	letters := func(text string) string {
		return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }), "")
	}
	name, _, _ = strings.Cut(name, ".")
	name = strings.ReplaceAll(letters(name), "ies", "y")
	for _, table := range fileNames() {
		if stem := letters(strings.TrimSuffix(table, ".yaml")); strings.TrimSuffix(name, "s") == stem || isData && strings.Contains(name, stem) {
			return table
		}
	}
	return ""
}
