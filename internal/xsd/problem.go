//go:build libxml2 && cgo

package xsd

import (
	"fmt"
	"regexp"

	"github.com/itkbars/itkbars/internal/finding"
)

// A problem is an error as libxml2 reports it. Its message may quote patient
// data, so a finding takes from it only the parts known to hold none.
type problem struct {
	code, line    int
	file, message string
}

// structural lists the codes, from libxml2's xmlerror.h, whose messages hold names and no values.
var structural = map[int]bool{
	1841: true, // content in an empty element
	1842: true, // an element in simple content
	1843: true, // text in element-only content
	1845: true, // no declaration for the root
	1866: true, // attribute not allowed
	1867: true, // attribute not allowed by a wildcard
	1868: true, // attribute missing
	1871: true, // element missing or not expected
}

var (
	subject   = regexp.MustCompile(`(?s)^Element '(?:\{[^}]*\})?([^' ]+)'(?:, attribute '(?:\{[^}]*\})?([^' ]+)')?: (.*)`)
	namespace = regexp.MustCompile(`\{[^}]*\}`)
)

// valueRules reword the messages that quote a value. Each captures only what comes from the schema.
var valueRules = []struct {
	pattern *regexp.Regexp
	wording string
}{
	{regexp.MustCompile(`(?s)^\[facet 'pattern'\].*' is not accepted by the pattern '(.*)'\.$`), "the value does not match the pattern %s"},
	{regexp.MustCompile(`^\[facet '(\w+)'\]`), "the value breaks the schema's %s rule"},
	{regexp.MustCompile(`' is not a valid value of the \w+ type '(?:\{[^}]*\})?([^' ]+)'\.$`), "the value is not a valid %s"},
	{regexp.MustCompile(`' is not a valid value of the local (\w+) type\.$`), "the value is not valid for its %s type"},
	{regexp.MustCompile(`' does not match the fixed value constraint '([^']*)'\.$`), "the value must be %s"},
	{regexp.MustCompile(`' of the (xsi:type) attribute does not resolve to a type definition\.$`), "%s names no type in the schema"},
}

func (p problem) malformed() finding.Finding {
	message := fmt.Sprintf("not well-formed UTF-8 XML (libxml2 error %d)", p.code)
	return finding.New(finding.Malformed, fmt.Sprintf("line %d", p.line), message)
}

func (p problem) invalid() finding.Finding {
	path, text := fmt.Sprintf("line %d", p.line), ""
	if m := subject.FindStringSubmatch(p.message); m != nil {
		path, text = path+", "+m[1], m[3]
		if m[2] != "" {
			path += "/@" + m[2]
		}
	}
	return finding.New(finding.Invalid, path, p.rule(text))
}

func (p problem) rule(text string) string {
	if structural[p.code] && text != "" {
		return namespace.ReplaceAllString(text, "")
	}
	for _, rule := range valueRules {
		if m := rule.pattern.FindStringSubmatch(text); m != nil {
			return fmt.Sprintf(rule.wording, m[1])
		}
	}
	return fmt.Sprintf("breaks a rule of the schema (libxml2 error %d)", p.code)
}
