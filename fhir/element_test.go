package fhir

import (
	"testing"

	"github.com/itkbars/itkbars/internal/testkit"
)

func TestNavigation(t *testing.T) {
	bundle := mustParse(t, string(testkit.Read(t, "testdata/bundle.json")))
	check(t, "a later repeat", bundle.Get("entry.resource.status"), "completed")
	check(t, "All", len(bundle.All("entry.resource.name.given")), 3)
	check(t, "Path", bundle.All("entry.resource.name.given")[2].Path(), "Bundle.entry[0].resource.name[0].given[2]")
	check(t, "Parent", bundle.Find("entry.resource.active").Parent().ResourceType, "Patient")
	check(t, "Choice", bundle.Find("entry.resource").Choice("multipleBirth").Value, "2")
	for path, want := range map[string]string{
		"timestamp": "instant", "entry": "BackboneElement", "entry.resource": "Patient",
		"entry.resource.name": "HumanName", "entry.resource.item.item.answer.valueDecimal": "decimal", "none": "",
	} {
		check(t, path, bundle.Find(path).Type(), want)
	}
	allocations := testing.AllocsPerRun(10, func() {
		bundle.Child("entry").Find("resource.name").Get("given")
	})
	check(t, "allocations", allocations, 0)
}

func TestGetSkipsElementsWithNoValue(t *testing.T) {
	e := mustParse(t, patientXML(`<name><given id="a"/><given value="B"/></name>`))
	check(t, "Get", e.Get("name.given"), "B")
	check(t, "Find", e.Find("name.given").Get("id"), "a")
}

func TestChoiceIgnoresOtherElements(t *testing.T) {
	e := New("MedicationRequest")
	e.Set("statusReason.text", "a")
	check(t, "statusReason", e.Choice("status") == nil, true)
	e.Set("medicationString", "b")
	check(t, "a type that is not allowed", e.Choice("medication").Value, "b")
}

func TestNilIsAnAbsentElement(t *testing.T) {
	var e *Element
	for _, got := range []*Element{
		e.Child("a"), e.Find("a"), e.Choice("a"), e.Parent(), e.Add("a"),
		e.AddValue("a", "b"), e.Set("a", "b"), e.AddResource("a", "B"), e.Clone(),
	} {
		check(t, "absent", got == nil, true)
	}
	e.Append(New("Flag"))
	e.Remove(nil)
	check(t, "text", e.Get("a")+e.Type()+e.Path()+string(e.JSON())+string(e.XML())+oneLine(e), "")
}
