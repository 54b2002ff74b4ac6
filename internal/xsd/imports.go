//go:build libxml2 && cgo

package xsd

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"github.com/itkbars/itkbars/internal/xmltree"
)

const schemaNamespace = "http://www.w3.org/2001/XMLSchema"

// importAll writes a schema that imports every file, since libxml2 compiles only one.
func importAll(files []string) ([]byte, error) {
	if len(files) == 0 {
		return nil, errors.New("no schema file was given")
	}
	all := xmltree.New("schema", "targetNamespace", "urn:itkbars:schemas").Declare("", schemaNamespace)
	seen := map[string]string{}
	for _, file := range files {
		namespace, err := targetNamespace(file)
		if err != nil {
			return nil, err
		}
		// libxml2 would silently skip a second import of a namespace.
		if other, ok := seen[namespace]; ok {
			return nil, fmt.Errorf("schemas %s and %s have the same target namespace: load them separately", other, file)
		}
		seen[namespace] = file
		path, err := filepath.Abs(file)
		if err != nil {
			return nil, err
		}
		location := url.URL{Path: filepath.ToSlash(path)}
		all.Add("import", "namespace", namespace, "schemaLocation", location.EscapedPath())
	}
	return all.Document(), nil
}

func targetNamespace(file string) (string, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return "", fmt.Errorf("schema: %w", err)
	}
	root, _, err := xmltree.Parse(data, xmltree.Limits{})
	if err != nil {
		return "", fmt.Errorf("schema %s: %w", file, err)
	}
	if root.Space != schemaNamespace || root.Name != "schema" {
		return "", fmt.Errorf("%s is not an XML Schema", file)
	}
	return root.Attr("targetNamespace"), nil
}
