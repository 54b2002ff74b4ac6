package fhir

import "testing"

func TestBuildInAnyOrder(t *testing.T) {
	e := New("Patient")
	e.Set("gender", "other")
	e.Set("name.family", "Ash")
	e.Add("address").Add("period")
	e.Add("name").AddValue("given", "Bo")
	e.Set("name.use", "usual")
	e.Set("gender", "male")
	check(t, "no value", e.Set("meta.source", "") == nil && e.AddValue("id", "") == nil && e.Child("meta") == nil, true)
	check(t, "JSON", oneLine(e), patientJSON(`"name":[{"use":"usual","family":"Ash"},{"given":["Bo"]}],"gender":"male"`))
	check(t, "findings", texts(Validate(e)), nil)
}

func TestAppendGivesNewDefinitions(t *testing.T) {
	source := mustParse(t, `{"resourceType":"Bundle","identifier":{"value":"1"}}`)
	patient := New("Patient")
	patient.Append(source.Child("identifier"))
	patient.Append(&Element{Name: "active", Value: "true"})
	patient.Set("identifier.value", "2")
	entry := source.Add("entry")
	entry.Append(patient)
	check(t, "JSON", oneLine(source), `{"resourceType":"Bundle","identifier":{"value":"1"},"entry":[{"resource":`+
		patientJSON(`"identifier":[{"value":"2"}],"active":true`)+`}]}`)
	check(t, "Path", patient.Find("identifier.value").Path(), "Bundle.entry[0].resource.identifier[0].value")
}

func TestCloneAndRemove(t *testing.T) {
	doc := patientJSON(`"active":true,"name":[{"text":"A"},{"text":"B"}]`)
	e := mustParse(t, doc)
	clone := e.Clone()
	for _, child := range clone.Children {
		if child.Name == "name" {
			clone.Remove(child)
		}
	}
	clone.Set("active", "false")
	check(t, "clone", oneLine(clone), patientJSON(`"active":false`))
	check(t, "original", oneLine(e), doc)
}

func TestChildListsDoNotOverlap(t *testing.T) {
	e := mustParse(t, patientJSON(`"name":[{"text":"A"},{"text":"B"}]`))
	first := e.Child("name")
	first.Children = append(first.Children, &Element{Name: "given", Value: "C"})
	check(t, "JSON", oneLine(e), patientJSON(`"name":[{"text":"A","given":["C"]},{"text":"B"}]`))
}

func TestWritersKeepTextAsText(t *testing.T) {
	e := New("Patient")
	e.Set("text.div", `</div><active value="true"/>`)
	e.Set("multipleBirthInteger", `1,"active":true`)
	e.Set("gender", "a\x00\xff")
	e.AddValue(`b "c"`, "d")
	check(t, "JSON", oneLine(e), patientJSON(`"text":{"div":"</div><active value=\"true\"/>"},"gender":"a`+"\uFFFD\uFFFD"+
		`","multipleBirthInteger":"1,\"active\":true","b \"c\"":"d"`))
	check(t, "XML", outline(t, e.XML()), outline(t, []byte(patientXML(
		`<text><div xmlns="http://www.w3.org/1999/xhtml">&lt;/div>&lt;active value="true"/></div></text>`+
			`<gender value="a&#xFFFD;&#xFFFD;"/><multipleBirthInteger value='1,"active":true'/><b__c_ value="d"/>`))))
}

func TestForeignElementsKeepTheirNamespace(t *testing.T) {
	doc := patientXML(`<v:risk xmlns:v="urn:v"><v:dog value="yes"/></v:risk>`)
	check(t, "XML", outline(t, mustParse(t, doc).Clone().XML()), outline(t, []byte(doc)))
}
