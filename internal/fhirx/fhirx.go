// Package fhirx holds the shorthands for FHIR elements that the translations share.
package fhirx

import (
	"strings"

	"github.com/itkbars/itkbars/fhir"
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
	for _, found := range e.All(path) {
		if strings.EqualFold(Value(found.Child("code")), code) {
			return found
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
