// Package yamlfile reads YAML that a person has typed or pasted, and names the characters in it that cannot be seen.
package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/itkbars/itkbars/internal/xmltree"
)

// A File is a parsed file.
type File struct {
	Text   string
	Root   *yaml.Node // nil if the file is empty
	Second *yaml.Node // a second document, with the line of its "---", or nil
}

// oddSpace is any Unicode space but the plain one, or a character of no width.
const oddSpace = `[\x{A0}\x{1680}\x{2000}-\x{200B}\x{202F}\x{205F}\x{2060}\x{3000}\x{FEFF}]`

var (
	indentingTab = regexp.MustCompile(`^[ -]*\t[ \t]*`)
	// Inside a value or a comment, such a space is only text.
	misplacedSpace = regexp.MustCompile(strings.ReplaceAll(`^[ \t-]*~|^[^#:]*~:|^[^#]*[:,\[{]~|^[^#]*~#`, "~", oddSpace))
	lineEnd        = regexp.MustCompile(`\r\n?|\n`)
)

// Parse reads a file in any encoding that editors save. An error begins with the line, if that is known.
func Parse(data []byte) (*File, error) {
	text, _ := xmltree.Decode(data)
	f, err := parse(text)
	if err == nil {
		return f, nil
	}
	// A tab is allowed in places, so it is the cause only if spaces would do better.
	lines := lineEnd.Split(text, -1)
	first := 0
	for i, line := range lines {
		lines[i] = indentingTab.ReplaceAllStringFunc(line, strings.NewReplacer("\t", "  ").Replace)
		if first == 0 && lines[i] != line {
			first = i + 1
		}
	}
	if _, without := parse(strings.Join(lines, "\n")); first > 0 && (without == nil || without.Error() != err.Error()) {
		return nil, fmt.Errorf("line %d: it is indented with a tab, which YAML does not allow; use spaces", first)
	} else if cause := f.InvisibleFault(); cause != nil {
		return nil, cause
	}
	return nil, errors.New(strings.TrimPrefix(err.Error(), "yaml: "))
}

func parse(text string) (*File, error) {
	f, decoder := &File{Text: text}, yaml.NewDecoder(strings.NewReader(text))
	for _, node := range []**yaml.Node{&f.Root, &f.Second} {
		var document yaml.Node
		if err := decoder.Decode(&document); err == io.EOF {
			break
		} else if err != nil {
			return f, err
		}
		if *node = document.Content[0]; f.Second != nil {
			f.Second.Line = document.Line
		}
	}
	return f, nil
}

// InvisibleFault names a character that looks like a space where YAML needs one, or returns nil.
// Such a file may parse, with other keys than it seems to have. So this explains any fault found in it.
func (f *File) InvisibleFault() error {
	for i, line := range lineEnd.Split(f.Text, -1) {
		if misplacedSpace.MatchString(line) {
			return fmt.Errorf("line %d: it has a no-break space or another invisible character, as text pasted from "+
				"a document or web page may; type ordinary spaces", i+1)
		}
	}
	return nil
}
