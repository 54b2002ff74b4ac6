package anonymise

import (
	"encoding/base64"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
)

// element rewrites a tree. Nothing stays that is not standard: outside the
// release's definitions, or inside an extension that no public body defines.
func (a *Anonymiser) element(e *fhir.Element, standard bool) {
	kind := e.Type()
	standard = standard && kind != "" && (kind != "Extension" || isKnownExtension(e))
	// A value is judged by its siblings as they were, so they change together.
	values := make([]string, len(e.Children))
	for i, child := range e.Children {
		if values[i] = strings.TrimSpace(child.Value); values[i] != "" {
			values[i] = a.primitive(child, values[i], standard && child.Type() != "")
		}
	}
	for _, child := range e.Children {
		a.element(child, standard)
	}
	for i, child := range e.Children {
		if child.Value = values[i]; standard && child.Type() == "code" && child.Value != "" && !isFixedCode(child) {
			a.code(&child.Value)
		}
	}
}

func isKnownExtension(e *fhir.Element) bool {
	url := strings.TrimSpace(e.Get("url"))
	return isPublicURI(url) || e.Parent().Type() == "Extension" && oneOf(strings.ToLower(url), nestedExtensions)
}

// isFixedCode holds for a word that FHIR itself defines, such as "home", which a name may happen to repeat.
func isFixedCode(e *fhir.Element) bool {
	return oneOf(e.Name, "status intent use gender system type") && e.Value == strings.ToLower(e.Value) && isCode(e.Value)
}

func (a *Anonymiser) primitive(e *fhir.Element, value string, standard bool) string {
	parent := e.Parent()
	switch kind := e.Type(); {
	case e.Name == "div":
		return `<div xmlns="http://www.w3.org/1999/xhtml">` + a.text("div "+value) + `</div>`
	case oneOf(kind, "date dateTime instant"):
		return a.time(value, e.Name == "birthDate" || strings.HasSuffix(parent.Get("url"), "birthTime"))
	case kind == "time":
		return "12:00:00"
	case kind == "base64Binary":
		return base64.StdEncoding.EncodeToString([]byte(a.text("data " + value)))
	case kind == "boolean" && !standard:
		return "true"
	case !standard && kind == "string":
		return "Text " + a.replace("text", value, inventWord)
	case !standard && !oneOf(kind, "uri url canonical"):
		return a.scramble(value)
	case kind == "code", kind == "boolean" && booleanShape.MatchString(value):
		return value
	case oneOf(e.Name, "latitude longitude"):
		return a.coordinates(value, false)
	case smallNumber.MatchString(value) && (e.Name == "rank" || strings.HasSuffix(parent.Get("url"), "ContactRank")),
		e.Name == "versionId" && versionShape.MatchString(value):
		return value
	case e.Name == "fullUrl", e.Name == "reference":
		return a.reference(value)
	case oneOf(kind, "uri url canonical oid uuid"):
		if standard && e.Name == "url" && parent.Type() == "Extension" {
			return value
		}
		return a.uri(value)
	case e.Name == "id", e.Name == "linkId", !oneOf(kind, "string markdown"):
		return a.scramble(value)
	}
	return a.fhirString(e, value)
}

func (a *Anonymiser) fhirString(e *fhir.Element, value string) string {
	parent := e.Parent()
	switch owner, url := parent.Type(), strings.ToLower(parent.Get("url")); {
	case owner == "Identifier":
		system := strings.ToLower(parent.Get("system"))
		if strings.HasSuffix(system, "/nhs-number") || strings.HasSuffix(system, hl7v3.OIDNHSNumberUnverified) {
			return a.nhsNumber(value)
		}
		return a.id(value)
	case owner == "ContactPoint":
		return a.telecom(value)
	case e.Name == "postalCode":
		return a.postcode(value)
	case owner == "HumanName", owner == "Address", e.Name == "name":
		return a.name(value)
	case url == "eastings", url == "northings":
		return a.coordinates(value, url == "northings")
	case oneOf(url, "uprn paf what3words accuracy"):
		return a.id(value)
	}
	return a.text(value)
}

// reference keeps the type in Type/id, and changes the id as it changes in its resource.
func (a *Anonymiser) reference(value string) string {
	value, version, versioned := strings.Cut(value, "/_history/")
	parts := strings.Split(value, "/")
	last := len(parts) - 1
	if last == 0 {
		return a.scramble(value)
	}
	if name := parts[last-1]; !oneOf(name, resourceTypes) {
		parts[last-1] = a.scramble(name)
	}
	value = parts[last-1] + "/" + a.scramble(parts[last])
	if last > 1 {
		value = "https://example.org/" + a.replace("url", strings.Join(parts[:last-1], "/"), inventWord) + "/" + value
	}
	if versioned {
		value += "/_history/" + a.scramble(version)
	}
	return value
}
