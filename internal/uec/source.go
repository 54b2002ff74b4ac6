package uec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
)

// index makes each resource findable by its fullUrl, and by its type and id.
func index(bundle *fhir.Element) map[string]*fhir.Element {
	targets := map[string]*fhir.Element{}
	for _, resource := range bundle.All("entry.resource") {
		for _, key := range []string{fhirx.Token(resource.Parent(), "fullUrl"), strings.ToLower(resource.ResourceType) + "/" + fhirx.Token(resource, "id")} {
			targets[key] = cmp.Or(targets[key], resource)
		}
	}
	return targets
}

func (t *translation) lookUp(url *fhir.Element) *fhir.Element {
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
	return cmp.Or(t.targets[key], t.targets[strings.Join(parts[max(0, len(parts)-2):], "/")], t.targets[urn+parts[len(parts)-1]])
}

func (t *translation) first(resourceType string) *fhir.Element { return cmp.Or(t.All(resourceType)...) }

// follow returns the first resource of a type that the references lead to.
func (t *translation) follow(resourceType string, references ...*fhir.Element) *fhir.Element {
	for _, reference := range references {
		if target := t.Resolve(reference); target != nil && target.ResourceType == resourceType {
			return target
		}
	}
	return nil
}

// principal is follow, or else the first resource of the type.
func (t *translation) principal(resourceType string, references ...*fhir.Element) *fhir.Element {
	return cmp.Or(t.follow(resourceType, references...), t.first(resourceType))
}

// codeOf returns the element that holds a code, be it in a primitive, a Coding or a concept.
func codeOf(e *fhir.Element) *fhir.Element {
	return cmp.Or(e.Find("coding.code"), e.Child("code"), e.Child("text"), e)
}

// extensionsLike returns those, modifiers too, whose URL holds a name in lower case.
// The guide gives few URLs, so senders will differ in the rest.
func extensionsLike(e *fhir.Element, name string) []*fhir.Element {
	return slices.DeleteFunc(append(e.All("extension"), e.All("modifierExtension")...), func(extension *fhir.Element) bool {
		return !strings.Contains(fhirx.Token(extension, "url"), name)
	})
}

func valueOfExtensionLike(e *fhir.Element, name string) *fhir.Element {
	return cmp.Or(extensionsLike(e, name)...).Choice("value")
}

func oneOf(word, list string) bool {
	for candidate := range strings.FieldsSeq(list) {
		if candidate == word {
			return true
		}
	}
	return false
}
