//go:build libxml2 && cgo

package xsd

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

const caseSchema = `
<xs:element name="case"><xs:complexType>
  <xs:sequence>
    <xs:element name="age" type="xs:int"/>
    <xs:any namespace="##other" processContents="lax" minOccurs="0"/>
  </xs:sequence>
  <xs:attribute name="mood" fixed="RQO"/>
  <xs:attribute name="key" type="xs:ID"/>
  <xs:attribute name="id"><xs:simpleType>
    <xs:restriction base="xs:string"><xs:pattern value="[0-9]+"/></xs:restriction>
  </xs:simpleType></xs:attribute>
  <xs:attribute name="sex"><xs:simpleType>
    <xs:restriction base="xs:string"><xs:enumeration value="1"/></xs:restriction>
  </xs:simpleType></xs:attribute>
</xs:complexType></xs:element>`

func schemaFile(t *testing.T, namespace, content string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "my schéma & 100%.xsd")
	text := `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified" targetNamespace="` +
		namespace + `">` + content + `</xs:schema>`
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func load(t *testing.T) *Schema {
	t.Helper()
	schema, err := Load(schemaFile(t, "urn:case", caseSchema), schemaFile(t, "urn:flag", `<xs:element name="flag" type="xs:boolean"/>`))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(schema.Close)
	return schema
}

func TestFindingsNameThePlaceAndRuleButNoValue(t *testing.T) {
	schema := load(t)
	const open, age = `<case xmlns="urn:case"`, `<age>1</age>`
	for doc, want := range map[string]string{
		open + ">\n<age>O'Secret\nSecret</age></case>": "line 2, age: the value is not a valid xs:int",
		open + ` id="O'Secret">` + age + `</case>`:     "line 1, case/@id: the value does not match the pattern [0-9]+",
		open + ` sex="Secret">` + age + `</case>`:      "line 1, case/@sex: the value breaks the schema's enumeration rule",
		open + ` mood="Secret">` + age + `</case>`:     "line 1, case/@mood: the value must be RQO",
		open + ` key="1 Secret">` + age + `</case>`:    "line 1, case/@key: the value is not a valid xs:ID",
		open + ` extra="Secret">` + age + `</case>`:    "line 1, case/@extra: The attribute 'extra' is not allowed",
		open + `/>`:                        "line 1, case: Missing child element(s). Expected is ( age )",
		open + `>Secret` + age + `</case>`: "line 1, case: Character content",
		open + `>` + age + `<flag xmlns="urn:flag">Secret</flag></case>`: "line 1, flag: the value is not a valid xs:boolean",
		open + `>&Secret;</case>`: "line 1: not well-formed",
		`<!DOCTYPE case [<!ENTITY a "1">]>` + open + `><age>&a;</age></case>`: "document: has a DOCTYPE",
		``: "document: is empty",
	} {
		findings := schema.Validate([]byte(doc))
		if len(findings) == 0 || !strings.HasPrefix(findings[0].Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", doc, findings, want)
		}
		for _, f := range findings {
			if strings.Contains(f.Error(), "Secret") {
				t.Errorf("a value is quoted: %v", f)
			}
		}
	}
}

func TestConcurrentValidationKeepsFindingsApart(t *testing.T) {
	schema := load(t)
	good := []byte(`<?xml version="1.0" encoding="UTF-16"?><case xmlns="urn:case"><age>1</age></case>`)
	bad := []byte(`<case xmlns="urn:case"><age>x</age></case>`)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			for range 100 {
				if g, b := schema.Validate(good), schema.Validate(bad); len(g) != 0 || len(b) != 1 {
					t.Errorf("good: %v, bad: %v", g, b)
					return
				}
			}
		})
	}
	group.Wait()
	schema.Close()
	if len(schema.Validate(good)) == 0 {
		t.Error("a closed schema passed a document")
	}
}

func TestLoadRefusals(t *testing.T) {
	good := schemaFile(t, "urn:case", caseSchema)
	for want, files := range map[string][]string{
		"no schema file":        nil,
		"absent.xsd":            {filepath.Join(t.TempDir(), "absent.xsd")},
		"same target namespace": {good, good},
		"nonesuch":              {schemaFile(t, "urn:a", `<xs:element name="a" type="xs:nonesuch"/>`)},
	} {
		if _, err := Load(files...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLoadFetchesNothing(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		t.Error("libxml2 used the network")
	}))
	defer server.Close()
	if _, err := Load(schemaFile(t, "urn:a", `<xs:include schemaLocation="`+server.URL+`/b.xsd"/>`)); err == nil {
		t.Error("a schema with a remote part was loaded")
	}
}
