package console

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/google/go-cmp/cmp"

	"github.com/itkbars/itkbars/internal/call"
	"github.com/itkbars/itkbars/internal/gateway"
)

// The end-to-end tests hold real answers against the file. These find what it leaves out.

func loadOpenAPI(t *testing.T) *openapi3.T {
	t.Helper()
	doc, err := openapi3.NewLoader().LoadFromFile("../../docs/openapi.yaml")
	if err == nil {
		err = doc.Validate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func sameSet(t *testing.T, what string, code, file []string) {
	t.Helper()
	if diff := cmp.Diff(slices.Sorted(slices.Values(code)), slices.Sorted(slices.Values(file))); diff != "" {
		t.Errorf("%s (-code +file):\n%s", what, diff)
	}
}

func TestOpenAPIHasEveryRoute(t *testing.T) {
	var described []string
	for path, item := range loadOpenAPI(t).Paths.Map() {
		for method := range item.Operations() {
			if strings.HasPrefix(path, "/api/") {
				described = append(described, method+" "+path)
			}
		}
	}
	sameSet(t, "routes", slices.Collect(maps.Keys(apiRoutes(nil))), described)
}

func TestOpenAPIHasEveryField(t *testing.T) {
	types := map[string]reflect.Type{
		"Page": reflect.TypeFor[Page](), "Case": reflect.TypeFor[Case](), "Patient": reflect.TypeFor[call.Patient](),
		"Message": reflect.TypeFor[Message](), "Trail": reflect.TypeFor[trail](), "Event": reflect.TypeFor[event](),
		"Status": reflect.TypeFor[call.Status](), "Cancellation": reflect.TypeFor[Cancellation](), "Problem": reflect.TypeFor[Problem](),
		"Reloaded": reflect.TypeFor[gateway.Reloaded](),
	}
	for name, schema := range loadOpenAPI(t).Components.Schemas {
		var fields, always []string
		for field := range types[name].Fields() {
			key, _, optional := strings.Cut(field.Tag.Get("json"), ",omit")
			if fields = append(fields, key); !optional {
				always = append(always, key)
			}
		}
		sameSet(t, name, fields, slices.Collect(maps.Keys(schema.Value.Properties)))
		sameSet(t, name+" requires", always, schema.Value.Required)
	}
}
