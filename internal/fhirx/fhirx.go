// Package fhirx holds the shorthands for FHIR elements that the translations share.
package fhirx

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/words"
)

// Value returns an element's value without padding, or "" for nil.
func Value(e *fhir.Element) string {
	if e == nil {
		return ""
	}
	return strings.TrimSpace(e.Value)
}

// Token returns the value at a path in lower case, for comparing with a code.
func Token(e *fhir.Element, path string) string {
	return strings.ToLower(strings.TrimSpace(e.Get(path)))
}

// FindCoding returns the first coding at path with the given code, in any case.
func FindCoding(e *fhir.Element, path, code string) *fhir.Element {
	if e == nil {
		return nil
	}
	name, rest, deeper := strings.Cut(path, ".")
	for _, child := range e.Children {
		switch {
		case child.Name != name:
		case deeper:
			if found := FindCoding(child, rest, code); found != nil {
				return found
			}
		case strings.EqualFold(Value(child.Child("code")), code):
			return child
		}
	}
	return nil
}

// EachLeaf visits every element that has a value, in the order of the document.
func EachLeaf(e *fhir.Element, visit func(*fhir.Element)) {
	if e == nil {
		return
	}
	if e.Value != "" {
		visit(e)
	}
	for _, child := range e.Children {
		EachLeaf(child, visit)
	}
}

// Coding fills in a Coding and returns its code.
func Coding(e *fhir.Element, system, code, display string) *fhir.Element {
	e.AddValue("system", system)
	e.AddValue("display", display)
	return e.AddValue("code", code)
}

// AddConcept adds a CodeableConcept with one coding, and returns its code.
func AddConcept(parent *fhir.Element, name, system, code, display string) *fhir.Element {
	return Coding(parent.Add(name).Add("coding"), system, code, display)
}

// AddExtension adds an extension with no value yet, and returns it.
func AddExtension(parent *fhir.Element, url string) *fhir.Element {
	e := parent.Add("extension")
	e.AddValue("url", url)
	return e
}

// Refer adds a reference to a resource of the same bundle. It does nothing for nil.
func Refer(from *fhir.Element, name string, to *fhir.Element) {
	if to != nil {
		from.Add(name).AddValue("reference", to.Parent().Get("fullUrl"))
	}
}

// LastSegment returns the end of a URL in lower case. The sources disagree on the rest.
func LastSegment(url string) string { return words.LowerASCII(lastSegment(url)) }

func lastSegment(url string) string {
	url = strings.TrimRight(strings.TrimSpace(url), "/")
	return url[strings.LastIndexByte(url, '/')+1:]
}

// Extensions returns those whose URL ends in a name, in any case.
func Extensions(parent *fhir.Element, name string) (found []*fhir.Element) {
	if parent != nil {
		for _, e := range parent.Children {
			if e.Name == "extension" && strings.EqualFold(lastSegment(e.Get("url")), name) {
				found = append(found, e)
			}
		}
	}
	return found
}

// ExtensionValue returns the value of the first such extension, whatever its type.
func ExtensionValue(parent *fhir.Element, name string) *fhir.Element {
	return cmp.Or(Extensions(parent, name)...).Choice("value")
}

// NameOf returns what a resource is called.
func NameOf(resource *fhir.Element) string {
	name := resource.Child("name")
	said := cmp.Or(Value(name), words.Join(" ", name.Get("given"), name.Get("family")), name.Get("text"))
	for _, path := range [...]string{"code.text", "code.coding.display", "type.coding.display", "address.line"} {
		if said == "" {
			said = resource.Get(path)
		}
	}
	return words.OneLine(said)
}
