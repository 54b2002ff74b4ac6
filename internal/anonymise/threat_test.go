package anonymise

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/sample"
)

// untriaged is the sample with a complaint, and with nothing else that could give a priority.
func untriaged(complaint string) *hl7v3.Request {
	r := sample.Request()
	r.Priority, r.Disposition, r.Discriminators = hl7v3.Code{}, hl7v3.Code{}, nil
	r.Notes = []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: complaint}}
	return r
}

// untriagedBaRS has no priority either, and has the resources as well.
func untriagedBaRS(complaint string, resources ...string) []byte {
	r := untriaged("PLACEHOLDER")
	r.Priority.Code = "C2"
	bundle := read(must(read(r.XML()).Convert(convert.Options{To: convert.BaRS})).Body).Bundle
	for _, activity := range bundle.All("entry.resource.activity") {
		activity.Parent().Remove(activity)
	}
	entries := `"entry": [`
	for _, resource := range resources {
		entries += `{"resource": ` + resource + `},`
	}
	return []byte(strings.NewReplacer("PLACEHOLDER", complaint, `"entry": [`, entries, `"entry":[`, entries).Replace(string(bundle.JSON())))
}

func checkThreat(t *testing.T, in []byte, want bool, secrets ...string) {
	t.Helper()
	out := anonymised(in)
	for name, data := range map[string][]byte{"original": in, "copy": out} {
		if got := behaviour(data); strings.Contains(got, "R1") != want {
			t.Errorf("the %s gives %s", name, got)
		}
	}
	checkGone(t, out, secrets...)
}

func TestAComplaintKeepsItsThreatAndLosesItsWords(t *testing.T) {
	for complaint, want := range map[string]bool{
		"Mabel has gone blue":           true,
		"Mabel passed out, snoring":     true,
		"Mabel denies choking":          false,
		"Mabel, PMH: asthma, seizures":  false,
		"Mabel is snoring, has earache": false,
	} {
		t.Run(complaint, func(t *testing.T) {
			secrets := []string{"mabel", "blue", "snoring", "choking", "asthma"}
			checkThreat(t, untriaged(complaint).XML(), want, secrets...)
			checkThreat(t, untriagedBaRS(complaint), want, secrets...)
		})
	}
}

func TestAThreatCodeStays(t *testing.T) {
	r := untriaged("Unwell")
	const pair = `<pertinentInformation9><pertinentClinicalDiscriminator><value code="SG1010|SD4212"/>
		</pertinentClinicalDiscriminator></pertinentInformation9></AmbulanceRequest>`
	checkThreat(t, bytes.Replace(r.XML(), []byte("</AmbulanceRequest>"), []byte(pair), 1), true)
	r.Disposition.Code = "09E01"
	checkThreat(t, bytes.Replace(r.XML(), []byte("09E01"), []byte("09 E 01"), 1), true)
}

func TestACategoryInADispositionsWordingStays(t *testing.T) {
	r := untriaged("Unwell")
	r.Disposition = hl7v3.Code{Code: "Dx999", Display: "Category 1 ambulance for Mabel"}
	checkThreat(t, r.XML(), true, "mabel")
}

func TestANoteInAPlanKeepsItsHeading(t *testing.T) {
	const text = "Primary reason for call: Mabel is choking"
	plan := `{"resourceType":"CarePlan","activity":[{"outcomeCodeableConcept":[{"text":"` + text + `"}]}]}`
	out := anonymised(untriagedBaRS("Unwell", plan))
	if checkGone(t, out, "mabel", "choking"); !bytes.Contains(out, []byte("Primary reason for call: Text ")) {
		t.Error("the heading has gone, so the note is no longer the complaint")
	}
}

func TestAnswersKeepTheirThreat(t *testing.T) {
	response := func(items string) string {
		return `{"resourceType":"QuestionnaireResponse","status":"completed","item":[` + items + `]}`
	}
	item := func(question, answer string) string {
		return fmt.Sprintf(`{"linkId":"1","text":%q,"answer":[{%s}]}`, question, answer)
	}
	finding := func(code, value string) string {
		return `{"resourceType":"Observation","status":"final","code":{` + code + `},` + value + `}`
	}
	const yes, no = `"valueBoolean":true`, `"valueBoolean":false`
	const form = `{"resourceType":"Questionnaire","item":[{"linkId":"7","type":"boolean","text":"Is Mabel breathing?"}]}`
	for i, c := range []struct {
		want      bool
		resources []string
	}{
		{true, []string{response(item("Is she breathing, Mabel?", no))}},
		{true, []string{response(item("Is the patient breathing?", `"valueString":"Not sure, says Mabel"`))}},
		{true, []string{response(item("Is Mabel choking?", yes))}},
		{true, []string{response(item("Is she awake, Mabel?", no) + "," + item("Is Mabel snoring?", yes))}},
		{true, []string{form, response(`{"linkId":"7","answer":[{` + no + `}]}`)}},
		{true, []string{finding(`"text":"Mabel GCS"`, `"valueInteger":3`)}},
		{false, []string{response(item("Is Mabel choking?", no))}},
		{false, []string{response(item("Is she awake, Mabel?", no) + "," + item("Is Mabel snoring?", no))}},
		{false, []string{response(item("Choking", `"valueString":"No, says Mabel"`))}},
		{false, []string{response(item("Past medical history", `"valueString":"anaphylaxis, says Mabel"`))}},
		{false, []string{finding(`"coding":[{"system":"http://snomed.info/sct","code":"410429000"}]`, `"valueString":"ruled out by Mabel"`)}},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) { checkThreat(t, untriagedBaRS("Unwell", c.resources...), c.want, "mabel") })
	}
}
