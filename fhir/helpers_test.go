package fhir

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func mustParse(t testing.TB, doc string) *Element {
	t.Helper()
	e, _, err := Parse([]byte(doc))
	if err != nil {
		t.Fatalf("Parse: %v\n%s", err, doc)
	}
	return e
}

func check[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func patientJSON(members string) string { return `{"resourceType":"Patient",` + members + `}` }

func patientXML(children string) string {
	return `<Patient xmlns="http://hl7.org/fhir">` + children + `</Patient>`
}

func oneLine(e *Element) string { return string(e.AppendJSON(nil)) }

func compact(t testing.TB, doc string) string {
	t.Helper()
	var out bytes.Buffer
	if err := json.Compact(&out, []byte(doc)); err != nil {
		t.Fatalf("not JSON: %v\n%s", err, doc)
	}
	return out.String()
}

func texts(found []Finding) []string {
	var list []string
	for _, f := range found {
		list = append(list, f.Error())
	}
	return list
}

// outline lists a document's elements, attributes and text as encoding/xml sees them.
func outline(t testing.TB, doc []byte) []string {
	t.Helper()
	var lines, path []string
	// One official file declares XML 1.1, which encoding/xml refuses.
	doc = bytes.Replace(doc, []byte(`<?xml version="1.1"`), []byte(`<?xml version="1.0"`), 1)
	decoder := xml.NewDecoder(bytes.NewReader(doc))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return lines
		} else if err != nil {
			t.Fatalf("not XML: %v\n%s", err, doc)
		}
		switch token := token.(type) {
		case xml.StartElement:
			path = append(path, token.Name.Local)
			var attrs []string
			for _, a := range token.Attr {
				if a.Name.Local != "xmlns" && a.Name.Space != "xmlns" && a.Name.Space != instanceNamespace {
					attrs = append(attrs, a.Name.Local+"="+a.Value)
				}
			}
			slices.Sort(attrs)
			lines = append(lines, token.Name.Space+" "+strings.Join(append([]string{strings.Join(path, "/")}, attrs...), " "))
		case xml.EndElement:
			path = path[:len(path)-1]
		case xml.CharData:
			if slices.Contains(path, "div") || len(bytes.Trim(token, whiteSpace+"\uFEFF")) > 0 {
				lines = append(lines, string(token))
			}
		}
	}
}
