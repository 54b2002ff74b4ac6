package regress

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/yamlfile"
	"github.com/itkbars/itkbars/mappings"
)

// specFormat is the version of case.yaml. Every later release must go on reading each earlier one.
const specFormat = "1"

// now stands in for the clock. Stored outputs depend on it, so it is part of the format.
var now = time.Date(2026, time.January, 1, 12, 0, 0, 0, time.UTC)

// A spec is the content of case.yaml.
type spec struct {
	Format      version            `yaml:"format"`
	Description string             `yaml:"description,omitempty"`
	Options     options            `yaml:"options,omitempty"`
	Refused     *expectedFinding   `yaml:"refused,omitempty"`
	Warnings    *[]expectedFinding `yaml:"warnings,omitempty,flow"` // nil is not checked
	Assert      []assertion        `yaml:"assert,omitempty"`
}

// A version may be quoted. checkDocument has checked it.
type version int

func (v *version) UnmarshalYAML(node *yaml.Node) error {
	n, err := strconv.Atoi(node.Value)
	*v = version(n)
	return err
}

type options struct {
	To       convert.Format `yaml:"to,omitempty"`
	Format   string         `yaml:"format,omitempty"`
	UseCase  string         `yaml:"use_case,omitempty"`
	Strict   bool           `yaml:"strict,omitempty"`
	Sender   service        `yaml:"sender,omitempty,flow"`
	Receiver service        `yaml:"receiver,omitempty,flow"`
	Services []service      `yaml:"services,omitempty"`
	History  *history       `yaml:"history,omitempty"`
	Notes    noteLimits     `yaml:"notes,omitempty,flow"`
}

type noteLimits struct {
	MaxCount  int `yaml:"max_count,omitempty"`
	MaxLength int `yaml:"max_length,omitempty"`
}

type service struct {
	ODS       string `yaml:"ods,omitempty"`
	Name      string `yaml:"name,omitempty"`
	ServiceID string `yaml:"service_id,omitempty"`
	Phone     string `yaml:"phone,omitempty"`
}

type history struct {
	RequestIDs []string `yaml:"request_ids"`
	ClockStart string   `yaml:"clock_start"`
}

func (o options) check() error {
	switch {
	case o.To != "" && !slices.Contains(convert.Targets, o.To):
		return fmt.Errorf("options.to must be one of %v", convert.Targets)
	case o.Format != "" && o.Format != "json" && o.Format != "xml":
		return errors.New("options.format must be json or xml")
	case o.UseCase != "" && bars.UseCaseDisplay(o.UseCase) == "":
		return errors.New("options.use_case must be one of a6t1 to a6t3 or a4t1 to a4t4")
	}
	return nil
}

func (o options) conversion(tables *mappings.Tables) convert.Options {
	m := fhirmap.Options{
		Tables: tables, Now: now, UseCase: o.UseCase, NoteLimits: fhirmap.NoteLimits(o.Notes),
		Sender: fhirmap.Service(o.Sender), Receiver: fhirmap.Service(o.Receiver),
	}
	if h := o.History; h != nil {
		m.History = &fhirmap.History{RequestIDs: h.RequestIDs, ClockStart: h.ClockStart}
	}
	for _, s := range o.Services {
		m.Directory = append(m.Directory, fhirmap.Service(s))
	}
	return convert.Options{To: o.To, XML: o.Format == "xml", Strict: o.Strict, Mapping: m}
}

// parseSpec is strict, since a misspelt key would be a check that is never made.
func parseSpec(data []byte) (s spec, err error) {
	file, err := yamlfile.Parse(data)
	if err != nil {
		return s, err
	}
	if s, err = decodeSpec(file); err != nil {
		err = cmp.Or(file.InvisibleFault(), err)
	}
	return s, err
}

func decodeSpec(file *yamlfile.File) (s spec, err error) {
	if err := checkDocument(file); err != nil {
		return s, plainError(err)
	}
	decoder := yaml.NewDecoder(strings.NewReader(file.Text))
	decoder.KnownFields(true)
	if err := decoder.Decode(&s); err != nil {
		return s, plainError(err)
	}
	if s.Refused != nil && (s.Warnings != nil || s.Assert != nil) {
		return s, errors.New("a refused message has no output, so refused cannot go with warnings or assert")
	}
	for i := range s.Assert {
		if err := s.Assert[i].prepare(); err != nil {
			return s, fmt.Errorf("assertion %d: %w", i+1, err)
		}
	}
	return s, s.Options.check()
}

// checkDocument comes before the keys are read, so that a newer file is refused for its version.
func checkDocument(file *yamlfile.File) error {
	if second := file.Second; second != nil && second.Tag != "!!null" {
		return fmt.Errorf("line %d: a case is one YAML document", second.Line)
	}
	var head struct{ Format string }
	if file.Root == nil || file.Root.Decode(&head) != nil || head.Format == "" {
		return errors.New("the file must have the line format: " + specFormat + ", and each key once")
	}
	if head.Format != specFormat {
		return fmt.Errorf("format %q is not known; this release reads case files of format %s", head.Format, specFormat)
	}
	return findNull(file.Root)
}

func findNull(n *yaml.Node) (err error) {
	if n.Tag == "!!null" {
		return fmt.Errorf("line %d: a value is missing", n.Line)
	}
	for _, child := range n.Content {
		err = cmp.Or(err, findNull(child))
	}
	return err
}

var (
	unknownKey = regexp.MustCompile(`field (.*) not found in type \S+`)
	wrongShape = regexp.MustCompile(`cannot unmarshal .*`)
)

// plainError takes the names of Go types out of the YAML library's errors.
func plainError(err error) error {
	text := strings.TrimPrefix(strings.TrimPrefix(err.Error(), "yaml: "), "unmarshal errors:\n  ")
	text = unknownKey.ReplaceAllString(text, `unknown key "$1"`)
	text = wrongShape.ReplaceAllString(text, "this is not the sort of value that the key takes")
	return errors.New(strings.ReplaceAll(text, "\n  ", "; "))
}
