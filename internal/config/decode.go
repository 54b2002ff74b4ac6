package config

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/itkbars/itkbars/internal/yamlfile"
)

// document remembers the line of each key, so that a fault found later can name it.
type document struct {
	file   string
	source *yamlfile.File
	lines  map[string]int // by key path, such as peers[1].bars.url
	faults []error
}

func (d *document) err() error {
	if d.faults != nil && d.source != nil {
		if cause := d.source.InvisibleFault(); cause != nil {
			return fmt.Errorf("%s: %w", d.file, cause)
		}
	}
	return errors.Join(d.faults...)
}

// fail records a fault at a key, or at its nearest ancestor if the key is missing.
func (d *document) fail(key, format string, args ...any) {
	at := key
	for d.lines[at] == 0 && at != "" {
		at = at[:max(strings.LastIndexAny(at, ".["), 0)]
	}
	message := fmt.Sprintf(format, args...)
	if key != "" {
		message = key + ": " + message
	}
	d.faults = append(d.faults, fmt.Errorf("%s: line %d: %s", d.file, max(d.lines[at], 1), message))
}

func (d *document) decode(data []byte, c *Config) {
	var err error
	switch d.source, err = yamlfile.Parse(data); {
	case err != nil:
		d.faults = append(d.faults, fmt.Errorf("%s: %w", d.file, err))
	case d.source.Root == nil:
		d.fail("", "the file is empty")
	case d.source.Second != nil:
		d.lines[""] = d.source.Second.Line
		d.fail("", "the file must hold one YAML document")
	default:
		d.value("", d.source.Root, reflect.ValueOf(c).Elem())
	}
}

// value decodes by hand because the library's errors name Go types, not keys.
func (d *document) value(key string, node *yaml.Node, into reflect.Value) {
	if node.Alias != nil {
		node = node.Alias
	}
	// An empty section still counts: "tls:" alone must be an error, not plain HTTP.
	if into.Kind() == reflect.Pointer {
		into.Set(reflect.New(into.Type().Elem()))
		into = into.Elem()
	}
	switch {
	case node.Tag == "!!null":
	case into.Kind() == reflect.Struct:
		d.section(key, node, into)
	case into.Kind() == reflect.Slice:
		d.list(key, node, into)
	case node.Kind != yaml.ScalarNode:
		d.fail(key, "must be a single value")
	case into.Type() == reflect.TypeFor[time.Duration]():
		duration, err := time.ParseDuration(node.Value)
		if err != nil || duration <= 0 {
			d.fail(key, "must be a positive duration with a unit, such as 30s or 20m")
		}
		into.SetInt(int64(duration))
	case into.Type() == reflect.TypeFor[Size]():
		size, ok := parseSize(node.Value)
		if !ok {
			d.fail(key, "must be a size from 1KiB to 256MiB, such as 4MiB")
		}
		into.SetInt(int64(size))
	case into.Kind() == reflect.Int:
		number, err := strconv.ParseInt(node.Value, 10, 32)
		if err != nil || number <= 0 {
			d.fail(key, "must be a positive whole number")
		}
		into.SetInt(number)
	case into.Kind() == reflect.Bool:
		if node.Decode(into.Addr().Interface()) != nil {
			d.fail(key, "must be true or false")
		}
	default:
		into.SetString(strings.TrimSpace(node.Value)) // as written, so an unquoted id keeps its leading zeros
	}
}

func (d *document) list(key string, node *yaml.Node, into reflect.Value) {
	if node.Kind != yaml.SequenceNode {
		d.fail(key, "must be a list")
		return
	}
	into.Set(reflect.MakeSlice(into.Type(), len(node.Content), len(node.Content)))
	for i, item := range node.Content {
		itemKey := fmt.Sprintf("%s[%d]", key, i)
		d.lines[itemKey] = item.Line
		d.value(itemKey, item, into.Index(i))
	}
}

func (d *document) section(key string, node *yaml.Node, into reflect.Value) {
	var names []string
	fields := map[string]reflect.Value{}
	for _, field := range reflect.VisibleFields(into.Type()) {
		if name := field.Tag.Get("yaml"); name != "" {
			names = append(names, name)
			fields[name] = into.FieldByIndex(field.Index)
		}
	}
	if node.Kind != yaml.MappingNode {
		d.fail(key, "must be a section with the keys %s", strings.Join(names, ", "))
		return
	}
	for i := 0; i < len(node.Content); i += 2 {
		name := node.Content[i]
		childKey := strings.TrimPrefix(key+"."+name.Value, ".")
		earlier := d.lines[childKey]
		d.lines[childKey] = name.Line
		switch field, known := fields[name.Value]; {
		case !known:
			d.fail(childKey, "unknown key; the keys here are %s", strings.Join(names, ", "))
		case earlier != 0:
			d.fail(childKey, "already given on line %d", earlier)
		default:
			d.value(childKey, node.Content[i+1], field)
		}
	}
}
