package testkit

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/itkbars/itkbars/internal/xsd"
)

// CheckWellFormed has other parsers than ours read a document: encoding/xml, and libxml2 in a
// build that has it.
func CheckWellFormed(t testing.TB, doc []byte) {
	t.Helper()
	if err := readStrictly(doc); err != nil && !KnowsNoSuchName(err) {
		t.Fatalf("encoding/xml: %v\n%q", err, doc)
	}
	if !xsd.Available {
		return
	}
	schema, err := emptySchema()
	if err != nil {
		t.Fatal(err)
	}
	for _, fault := range schema.Validate(doc) {
		if fault.Kind == "malformed" && !noMatterOfForm.MatchString(fault.Message) {
			t.Fatalf("libxml2: %v\n%q", fault, doc)
		}
	}
}

// KnowsNoSuchName is true of encoding/xml's refusal of a name, since it knows fewer letters than XML's fifth edition.
func KnowsNoSuchName(err error) bool {
	return err != nil && strings.Contains(err.Error(), "invalid XML name")
}

// noMatterOfForm are libxml2's complaints of a namespace that is no URI, and of the value of an xml:id.
var noMatterOfForm = regexp.MustCompile(`\b(99|513|539)\b`)

var emptySchema = sync.OnceValues(func() (*xsd.Schema, error) {
	dir, err := os.MkdirTemp("", "itkbars-schema-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	file := filepath.Join(dir, "empty.xsd")
	if err := os.WriteFile(file, []byte(`<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:empty"/>`), 0o600); err != nil {
		return nil, err
	}
	return xsd.Load(file)
})

var surrogate = regexp.MustCompile(`&#x0*[dD][89a-fA-F][0-9a-fA-F]{2};`)

// readStrictly adds two rules that encoding/xml leaves out.
func readStrictly(doc []byte) error {
	for decoder := xml.NewDecoder(bytes.NewReader(doc)); ; {
		start := decoder.InputOffset()
		token, err := decoder.Token()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		switch source := doc[start:decoder.InputOffset()]; token := token.(type) {
		case xml.ProcInst:
			if start > 0 && strings.EqualFold(token.Target, "xml") {
				return errors.New("a declaration is not at the start")
			}
		case xml.StartElement, xml.CharData:
			if !bytes.HasPrefix(source, []byte("<![CDATA[")) && surrogate.Match(source) {
				return errors.New("a reference is to a surrogate")
			}
		}
	}
}
