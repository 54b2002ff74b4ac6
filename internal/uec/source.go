package uec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// A source is a bundle of either release, indexed for reading.
type source struct {
	bundle    *fhir.Element
	resources []*fhir.Element // contained ones too
	targets   map[string]*fhir.Element
}

func index(bundle *fhir.Element) source {
	s := source{bundle: bundle, targets: map[string]*fhir.Element{}}
	for _, resource := range bundle.All("entry.resource") {
		for _, key := range []string{fhirx.Token(resource.Parent(), "fullUrl"), strings.ToLower(resource.ResourceType) + "/" + fhirx.Token(resource, "id")} {
			s.targets[key] = cmp.Or(s.targets[key], resource)
		}
		s.resources = append(append(s.resources, resource), resource.All("contained")...)
	}
	s.resources = slices.DeleteFunc(s.resources, func(e *fhir.Element) bool { return e.ResourceType == "" })
	return s
}

// resolve returns the resource that a Reference points to, or nil.
func (s source) resolve(reference *fhir.Element) *fhir.Element {
	return s.lookUp(reference.Child("reference"))
}

func (s source) lookUp(url *fhir.Element) *fhir.Element {
	key, _, _ := strings.Cut(strings.ToLower(fhirx.Value(url)), "/_history/")
	if id, local := strings.CutPrefix(key, "#"); local {
		for e := url; e != nil; e = e.Parent() {
			for _, contained := range e.All("contained") {
				if fhirx.Token(contained, "id") == id {
					return contained
				}
			}
		}
	}
	if key == "" {
		return nil
	}
	parts := strings.Split(key, "/")
	return cmp.Or(s.targets[key], s.targets[strings.Join(parts[max(0, len(parts)-2):], "/")], s.targets[urn+parts[len(parts)-1]])
}

func (s source) all(resourceType string) []*fhir.Element {
	return slices.DeleteFunc(slices.Clone(s.resources), func(e *fhir.Element) bool { return e.ResourceType != resourceType })
}

func (s source) first(resourceType string) *fhir.Element { return cmp.Or(s.all(resourceType)...) }

// follow returns the first resource of a type that the references lead to.
func (s source) follow(resourceType string, references ...*fhir.Element) *fhir.Element {
	for _, reference := range references {
		if target := s.resolve(reference); target != nil && target.ResourceType == resourceType {
			return target
		}
	}
	return nil
}

// principal is follow, or else the first resource of the type.
func (s source) principal(resourceType string, references ...*fhir.Element) *fhir.Element {
	return cmp.Or(s.follow(resourceType, references...), s.first(resourceType))
}

// codeOf returns the element that holds a code, be it in a primitive, a Coding or a concept.
func codeOf(e *fhir.Element) *fhir.Element {
	return cmp.Or(e.Find("coding.code"), e.Child("code"), e.Child("text"), e)
}

// extensions returns those, modifiers too, whose URL holds a name in lower case.
// The guide gives few URLs, so senders will differ in the rest.
func extensions(e *fhir.Element, name string) []*fhir.Element {
	return slices.DeleteFunc(append(e.All("extension"), e.All("modifierExtension")...), func(extension *fhir.Element) bool {
		return !strings.Contains(fhirx.Token(extension, "url"), name)
	})
}

func extensionValue(e *fhir.Element, name string) *fhir.Element {
	return cmp.Or(extensions(e, name)...).Choice("value")
}

// nameOf returns what a resource, or a part of one, is called.
func nameOf(e *fhir.Element) string {
	name := e.Child("name")
	return words.OneLine(cmp.Or(fhirx.Value(name), words.Join(" ", name.Get("given"), name.Get("family")), name.Get("text"),
		e.Get("code.text"), e.Get("code.coding.display"), e.Get("text")))
}

func oneOf(word, list string) bool {
	for candidate := range strings.FieldsSeq(list) {
		if candidate == word {
			return true
		}
	}
	return false
}
