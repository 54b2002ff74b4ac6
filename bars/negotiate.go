package bars

import (
	"iter"
	"net/http"
	"strconv"
	"strings"

	"github.com/itkbars/itkbars/fhir"
)

// Format is a way of writing FHIR.
type Format int

// The formats that every BaRS system supports.
const (
	JSON Format = iota
	XML
)

// ContentType returns the format's media type.
func (f Format) ContentType() string {
	if f == XML {
		return "application/fhir+xml"
	}
	return "application/fhir+json"
}

// Encode writes a resource in the format.
func (f Format) Encode(resource *fhir.Element) []byte {
	if f == XML {
		return resource.XML()
	}
	return append(resource.AppendJSON(nil), '\n') // indenting would add half as many bytes again
}

func formatOf(mediaType string) (Format, bool) {
	switch mediaType {
	case "application/fhir+json", "application/json+fhir", "application/json", "json":
		return JSON, true
	case "application/fhir+xml", "application/xml+fhir", "application/xml", "text/xml", "xml":
		return XML, true
	}
	return JSON, false
}

// Negotiate chooses the format of the answer: by the _format parameter, else
// by Accept, else that of the request's body, else JSON. It gives
// [NotAcceptable] if the request wants another format, or another major version
// of BaRS Core, and then still returns the best format for that error.
func Negotiate(r *http.Request) (Format, error) {
	sent, _ := formatOf(readItem(r.Header.Get("Content-Type")).name)
	var (
		chosen, fallback   = sent, sent
		best               float64
		listed, anyVersion bool
		goodVersion        bool
	)
	for wanted := range items(r.Header.Values("Accept")) {
		listed = true
		format, named := formatOf(wanted.name)
		if wanted.version != "" {
			anyVersion = true
			if majorVersion(wanted.version) != majorVersion(coreVersion) {
				fallback = format
				continue
			}
			goodVersion = true
		}
		if wanted.name == "*/*" || wanted.name == "application/*" {
			// A named type wins over a wildcard of the same weight.
			format, named, wanted.weight = sent, true, wanted.weight*0.9999
		}
		if named && wanted.weight > best {
			chosen, best = format, wanted.weight
		}
	}
	if override := r.URL.Query().Get("_format"); override != "" {
		// An unescaped plus in the media type arrives as a space.
		name := strings.ReplaceAll(readItem(override).name, " ", "+")
		format, known := formatOf(name)
		if !known {
			return chosen, NotAcceptable.At("_format", "must be json or xml")
		}
		chosen, fallback, best = format, format, 1
	}
	if anyVersion && !goodVersion {
		return fallback, NotAcceptable.At("Accept", "only major version 1 of BaRS Core is supported")
	}
	if listed && best == 0 {
		return fallback, NotAcceptable.At("Accept", "must allow application/fhir+json or application/fhir+xml")
	}
	return chosen, nil
}

func acceptsGzip(h http.Header) bool {
	for wanted := range items(h.Values("Accept-Encoding")) {
		if wanted.name == "gzip" {
			return wanted.weight > 0
		}
	}
	return false
}

// item is one member of a header such as Accept.
type item struct {
	name, version string
	weight        float64
}

func items(values []string) iter.Seq[item] {
	return func(yield func(item) bool) {
		for _, value := range values {
			for text := range strings.SplitSeq(value, ",") {
				if it := readItem(text); it.name != "" && !yield(it) {
					return
				}
			}
		}
	}
}

func readItem(text string) item {
	name, parameters, _ := strings.Cut(text, ";")
	it := item{name: fold(name), weight: 1}
	for parameter := range strings.SplitSeq(parameters, ";") {
		key, value, _ := strings.Cut(parameter, "=")
		value = strings.Trim(value, "\" \t")
		switch fold(key) {
		case "version":
			it.version = value
		case "q":
			if weight, err := strconv.ParseFloat(value, 64); err == nil && weight >= 0 && weight <= 1 {
				it.weight = weight
			}
		}
	}
	return it
}
