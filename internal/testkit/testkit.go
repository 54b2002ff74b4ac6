// Package testkit gives tests the official files and the independent checkers,
// and skips a test, with the reason, where they are not to be had.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/itkbars/itkbars/internal/xsd"
)

// Reference returns a path below the folder of official schemas and examples.
func Reference(t testing.TB, parts ...string) string {
	t.Helper()
	root := os.Getenv("ITKBARS_REFERENCE")
	if root == "" {
		t.Skip("set ITKBARS_REFERENCE to the folder of official schemas and examples")
	}
	return filepath.Join(append([]string{root}, parts...)...)
}

// Examples returns the official files that match a pattern; none is a failure.
func Examples(t testing.TB, pattern string) []string {
	t.Helper()
	files, err := filepath.Glob(Reference(t, pattern))
	if err != nil || len(files) == 0 {
		t.Fatalf("no official file matches %s (%v)", pattern, err)
	}
	return files
}

// Read returns a file's content.
func Read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// CheckFHIR runs the independent FHIR checker on documents, keyed by file name.
// It takes seconds to start, so pass many at once.
func CheckFHIR(t testing.TB, docs map[string][]byte) {
	t.Helper()
	checker, dir := Reference(t, "..", "fhircheck", "run"), t.TempDir()
	var files []string
	for name, doc := range docs {
		file := filepath.Join(dir, filepath.Base(name))
		if err := os.WriteFile(file, doc, 0o600); err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	if report, err := exec.Command("bash", append([]string{checker}, files...)...).CombinedOutput(); err != nil {
		t.Errorf("the FHIR checker failed: %v\n%s", err, report)
	}
}

var requestSchema = sync.OnceValues(func() (*xsd.Schema, error) {
	return xsd.Load(filepath.Join(os.Getenv("ITKBARS_REFERENCE"), "nhs111-2.1", "Schemas", "REPC_MT200001GB02.xsd"))
})

// V3Schema returns the official release 2.1 schema of the Ambulance Request.
func V3Schema(t testing.TB) *xsd.Schema {
	t.Helper()
	Reference(t)
	if !xsd.Available {
		t.Skip("schema checks need -tags libxml2")
	}
	schema, err := requestSchema()
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// CheckV3 validates a bare request against the official schema.
func CheckV3(t testing.TB, doc []byte) {
	t.Helper()
	for _, fault := range V3Schema(t).Validate(doc) {
		t.Errorf("not valid against the official schema: %v", fault)
	}
}
