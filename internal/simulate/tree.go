package simulate

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/beevik/etree"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The parsers' own errors can quote a message, so they are not passed on.
var errMalformed = errors.New("the message is not well-formed XML or JSON")

// Parse reads XML, or FHIR JSON as the tree that its XML would give. It uses none of the gateway's
// parsers, so that a fault in one cannot hide itself.
func Parse(body []byte) (*etree.Element, error) {
	body, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), body)
	if err != nil {
		return nil, errMalformed
	}
	doc := etree.NewDocument()
	if bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")) && json.Valid(body) {
		decoder := json.NewDecoder(bytes.NewReader(body))
		decoder.UseNumber()
		addJSON(&doc.Element, "resource", decoder)
		if root := doc.FindElement("resource/*"); root != nil {
			return root, nil
		}
	}
	doc.ReadSettings.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) {
		if utf8.Valid(body) {
			return r, nil
		}
		return charmap.Windows1252.NewDecoder().Reader(r), nil
	}
	if doc.ReadFromBytes(body) != nil || len(doc.ChildElements()) != 1 {
		return nil, errMalformed
	}
	return doc.Root(), nil
}

// addJSON adds the next value of a valid document.
func addJSON(parent *etree.Element, name string, decoder *json.Decoder) {
	switch token, _ := decoder.Token(); token {
	case json.Delim('['):
		for decoder.More() {
			addJSON(parent, name, decoder)
		}
		decoder.Token()
	case json.Delim('{'):
		e := parent.CreateElement(name)
		for decoder.More() {
			key, _ := decoder.Token()
			addJSON(e, fmt.Sprint(key), decoder)
		}
		decoder.Token()
		if kind := value(e, "resourceType"); kind != "" {
			e.Tag = kind
			parent.CreateElement(name).AddChild(e)
		}
	default:
		parent.CreateElement(name).CreateAttr("value", fmt.Sprint(token))
	}
}

// payload returns what a DistributionEnvelope carries, or nil.
func payload(envelope *etree.Element) *etree.Element {
	holder := envelope.FindElement("payloads/payload")
	if holder == nil {
		return nil
	}
	if inline := holder.FindElement("*"); inline != nil {
		return inline
	}
	data, _ := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(holder.Text()), ""))
	if unzipped, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
		data, _ = io.ReadAll(io.LimitReader(unzipped, maxBody))
	}
	root, _ := Parse(data)
	return root
}

// attribute returns that of the first element on a path, or "".
func attribute(e *etree.Element, path, name string) string {
	if found := e.FindElement(path); found != nil {
		return strings.TrimSpace(found.SelectAttrValue(name, ""))
	}
	return ""
}

func value(e *etree.Element, path string) string { return attribute(e, path, "value") }
