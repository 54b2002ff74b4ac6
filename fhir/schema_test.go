package fhir

import "testing"

func TestTablesAreComplete(t *testing.T) {
	for version, wantResources := range map[Version]int{R4: 146, STU3: 117} {
		resources := 0
		for name, def := range version.schema() {
			if def.is(kindResource) {
				resources++
			}
			if def.primitive() && formats[name].valid == nil {
				t.Errorf("%s has no format", name)
			}
			def.once.Do(def.load)
			for _, f := range def.fields {
				if f != nil && f.typ == nil {
					t.Errorf("%s.%s has no type", name, f.name)
				}
			}
		}
		check(t, "resources", resources, wantResources)
	}
}

func TestExtensionOrder(t *testing.T) {
	for _, version := range []Version{R4, STU3} {
		e := version.New("Patient")
		e.Set("extension.valueMeta.versionId", "1")
		e.Set("extension.url", "urn:a")
		e.Set("extension.extension.url", "urn:b")
		check(t, "JSON", oneLine(e), patientJSON(`"extension":[{"extension":[{"url":"urn:b"}],"url":"urn:a","valueMeta":{"versionId":"1"}}]`))
	}
}

func TestResourceTypeAsAnOrdinaryElement(t *testing.T) {
	doc := `{"resourceType":"ExampleScenario","instance":[{"resourceId":"a","resourceType":"Patient"}]}`
	e := mustParse(t, string(mustParse(t, doc).XML()))
	check(t, "type", e.Find("instance.resourceType").Type(), "code")
	check(t, "JSON", oneLine(e), doc)
}
