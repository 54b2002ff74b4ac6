package uec_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/convert"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/uec"
)

const request = "uec-in/new"

func TestSTU3IsNeverGivenAsABaRSBundle(t *testing.T) {
	m, err := convert.Read(fixture(t, request), convert.Limits{})
	if err != nil || m.Format != convert.UEC || m.Bundle != nil {
		t.Fatalf("%+v, %v", m, err)
	}
	if faults, warnings := m.Validate(); len(faults)+len(warnings) > 0 {
		t.Errorf("the guide's form has faults %v and warnings %v", faults, warnings)
	}
	fromJSON, fromXML := mustTranslate(t, fixture(t, request), convert.BaRS), mustTranslate(t, m.STU3.XML(), convert.BaRS)
	if get(fromXML, outcomeCodes) != "SG1011 | Dx0122 | C3" || !bytes.Equal(fromJSON.Body, fromXML.Body) {
		t.Error("XML and JSON give different results")
	}
}

func TestEachStageInEachFormat(t *testing.T) {
	const eventType = "MessageHeader.extension.valueCodeableConcept.coding.code"
	for name, want := range map[string]struct{ request, event, task, notice string }{
		"new":    {"active", "new", "requested", "FOR VALIDATION BY 14:40"},
		"update": {"active", "update", "requested", "UPDATE: changes not known. FOR VALIDATION BY 14:30"},
		"cancel": {"revoked", "update", "cancelled", "CANCELLED BY SENDER: Taken to hospital"},
		"delete": {"entered-in-error", "delete", "entered-in-error", "CANCELLED BY SENDER: Sent in error"},
	} {
		t.Run(name, func(t *testing.T) {
			input := fixture(t, "uec-in/"+name)
			r := mustTranslate(t, input, convert.BaRS)
			expect(t, r, map[string]string{"ServiceRequest.status": want.request})
			r = mustTranslate(t, r.Body, convert.UEC)
			expect(t, r, map[string]string{
				eventType: want.event, "Task.status": want.task, "EpisodeOfCare.id": "7c1e0008-52b6-4f0a-8d3e-6a9b0c4d2e1f",
				"ReferralRequest.occurrencePeriod.end": "2026-06-09T16:08:00+01:00", "Observation.comment": "Tried twice",
			})
			if strays := uec.Check(r.Bundle); len(strays) > 0 {
				t.Errorf("strays from the guide: %v", strays)
			}
			r = mustTranslate(t, input, convert.V3)
			if expectText(t, r, "<text>"+want.notice); r.Request.Priority.Code != "G2" {
				t.Errorf("the priority is %s", r.Request.Priority.Code)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for name, c := range map[string]struct {
		edits      []string
		kind, path string
	}{
		"another event":       {[]string{"referral-1", "vaccinations-1"}, finding.Unsupported, "Bundle.entry[0].resource"},
		"unknown event type":  {[]string{`"code": "new"`, `"code": "remove"`}, finding.Invalid, "Bundle.entry[0].resource.extension[0].valueCodeableConcept.coding[0].code"},
		"two event types":     {[]string{`"code": "new"`, `"code": "new"}, {"code": "delete"`}, finding.Ambiguous, "Bundle.entry[0].resource.extension[0].valueCodeableConcept.coding[1].code"},
		"misspelt cancelled":  {[]string{`"requested"`, `"canceled"`}, finding.Unsupported, "Bundle.entry[1].resource.status"},
		"completed Task":      {[]string{`"requested"`, `"completed"`}, finding.Unsupported, "Bundle.entry[1].resource.status"},
		"withdrawn Encounter": {[]string{`"triaged"`, `"entered-in-error"`}, finding.Ambiguous, "Bundle.entry[6].resource.status"},
		"no Task":             {[]string{`"Task"`, `"Basic"`}, finding.Unsupported, "Bundle.entry"},
		"no Location":         {[]string{`"Location"`, `"Basic"`}, finding.Missing, "Bundle.entry[6].resource"},
	} {
		for _, to := range convert.Targets {
			_, err := translate(t, fixture(t, request, c.edits...), to)
			if f, _ := errors.AsType[finding.Finding](err); f.Kind != c.kind || f.Path != c.path {
				t.Errorf("%s, to %s: %s %v", name, to, f.Kind, err)
			}
		}
	}
	for _, name := range []string{"to-v3/do-not-perform", "to-v3/validation-upgrade"} {
		if _, err := translate(t, fixture(t, name), convert.UEC); err == nil {
			t.Errorf("%s was written as a live request", name)
		}
	}
}

func TestNeverLessUrgent(t *testing.T) {
	noCodes := []string{"pathways-arp-code", "other", "pathways-dx-code", "other"}
	for name, c := range map[string]struct {
		edits   []string
		arp, v3 string
	}{
		"the referral is more urgent than the plan": {[]string{`"reasonCode": [`, `"reasonCode": [{"coding": [{"system": "https://fhir.nhs.uk/Id/pathways-arp-code", "code": "CAT2"}]}, `}, "C2", "R2"},
		"a second plan is more urgent":              {with("CarePlan", `"status": "active", "intent": "plan", "activity": [{"outcomeCodeableConcept": [{"coding": [{"system": "https://fhir.nhs.uk/Id/pathways-arp-code", "code": "C1"}]}]}]`), "C1", "R1"},
		"an unknown category, with a disposition":   {[]string{`"C3"`, `"C9"`}, "C3", "G2"},
		"no codes":         {noCodes, "C2", "R2"},
		"no codes and CPR": {append(with("Procedure", `"status": "in-progress", "code": {"coding": [{"system": "http://snomed.info/sct", "code": "89666000"}]}`), noCodes...), "C1", "R1"},
	} {
		t.Run(name, func(t *testing.T) {
			input := fixture(t, request, c.edits...)
			for _, to := range []convert.Format{convert.BaRS, convert.UEC} {
				r := mustTranslate(t, input, to)
				codings := r.Bundle.All("entry.resource.activity.outcomeCodeableConcept.coding")
				first := slices.IndexFunc(codings, func(e *fhir.Element) bool { return strings.Contains(e.Get("system"), "arp-") })
				if first < 0 || codings[first].Get("code") != c.arp || !slices.ContainsFunc(r.Ledger.Warnings, func(f finding.Finding) bool { return f.Kind == finding.Priority }) {
					t.Errorf("%s has codes %s and warnings %v; want %s first", to, get(r, outcomeCodes), r.Ledger.Warnings, c.arp)
				}
			}
			if got := mustTranslate(t, input, convert.V3).Request.Priority.Code; got != c.v3 {
				t.Errorf("v3 has %s, want %s", got, c.v3)
			}
		})
	}
}

func TestNeverSaferThanStated(t *testing.T) {
	const text = `"text": "Scene unsafe: loose dog"`
	const safe = `"coding": [{"system": "https://fhir.nhs.uk/CodeSystem/scene-safety-codes-bars", "code": "S"}]`
	for name, c := range map[string]struct {
		edits []string
		want  hl7v3.Flag
	}{
		"unsafe in words":       {nil, hl7v3.No},
		"not safe":              {[]string{text, `"text": "Patient violent, scene not safe"`}, hl7v3.No},
		"safe in words":         {[]string{text, `"text": "The scene is safe"`}, hl7v3.Unknown},
		"unsafe denied":         {[]string{text, `"text": "No sign that the scene is unsafe"`}, hl7v3.Unknown},
		"safe by code":          {[]string{text, safe}, hl7v3.Yes},
		"safe, but in error":    {[]string{text, safe, `"active", "category": {`, `"entered-in-error", "category": {`}, hl7v3.Unknown},
		"unsafe with no status": {[]string{`"status": "active", "category": {`, `"category": {`}, hl7v3.No},
		"safe, and a Flag with no code": {
			append(with("Flag", `"status": "active", "category": {"text": "Scene safety"}, "code": "knife"`), text, safe), hl7v3.Unknown,
		},
	} {
		t.Run(name, func(t *testing.T) {
			input := fixture(t, request, c.edits...)
			for _, input := range [][]byte{input, mustTranslate(t, input, convert.BaRS).Body, mustTranslate(t, input, convert.UEC).Body} {
				if got := mustTranslate(t, input, convert.V3).Request.Flags.SceneSafe; got != c.want {
					t.Errorf("scene safe is %q, want %q", got, c.want)
				}
			}
		})
	}
}

func TestModifiersLeadTheirText(t *testing.T) {
	for want, edits := range map[string][]string{
		"NOT DONE: Splint":                             with("Procedure", `"status": "completed", "notDone": true, "code": {"text": "Splint"}`),
		"NOT TAKEN: Medication: Warfarin":              with("MedicationStatement", `"status": "active", "taken": "n", "medicationCodeableConcept": {"text": "Warfarin"}`),
		"DO NOT PERFORM: Next activity":                with("ProcedureRequest", `"status": "active", "intent": "plan", "doNotPerform": true, "code": {"text": "Ambulance Dispatch"}`),
		"REFUTED: Allergy or intolerance: Latex":       with("AllergyIntolerance", `"verificationStatus": "refuted", "code": {"text": "Latex"}`),
		"NOT ACTIVE: Related person":                   {`"relationship":`, `"active": false, "relationship":`},
		"REJECTED: Consent":                            with("Consent", `"status": "rejected"`),
		"MAY NOT MEAN WHAT IT SAYS (negated: yes): Ba": with("Basic", `"modifierExtension": [{"url": "https://east.example/negated", "valueBoolean": true}], "code": {"text": "Fever"}`),
	} {
		for _, to := range []convert.Format{convert.BaRS, convert.V3, convert.UEC} {
			r := mustTranslate(t, fixture(t, request, edits...), to)
			if expectText(t, r, want); r.Bundle != nil && get(r, "Procedure.status") != "" {
				t.Errorf("a procedure that was not done is a resource in %s", to)
			}
		}
	}
	refused := mustTranslate(t, fixture(t, request, with("Consent", `"status": "rejected"`)...), convert.BaRS)
	expect(t, refused, map[string]string{"Consent.status": "proposed"})

	// STU3 has no whole-number result, and the Observation without it would say that there is pain.
	r4 := mustTranslate(t, fixture(t, request), convert.BaRS).Body
	r := mustTranslate(t, bytes.Replace(r4, []byte(`"valueBoolean": false`), []byte(`"valueInteger": 0`), 1), convert.UEC)
	expect(t, r, map[string]string{"Observation.status": ""})
	expectText(t, r, "Can stand: 0")
}

func TestDoubtfulValuesAreRepairedOrTravelAsText(t *testing.T) {
	r := mustTranslate(t, fixture(t, request, "1954-07-02", "1954-02-30", "14:40:00+01:00", "14:40:00", `"gender"`, `"keySafe": "by the bins", "gender"`), convert.BaRS)
	expect(t, r, map[string]string{"Patient.birthDate": "", "ServiceRequest.occurrencePeriod.end": "2026-06-09T14:40:00+01:00"})
	if expectText(t, r, "date of birth 1954-02-30", "key safe by the bins"); len(fhir.Validate(r.Bundle)) > 0 {
		t.Error(fhir.Validate(r.Bundle))
	}
}

func TestWarningsOfTheSecondStepNameTheInput(t *testing.T) {
	r := mustTranslate(t, fixture(t, request, "9990000018", "9990000019"), convert.V3)
	if w := r.Ledger.Warnings; len(w) != 1 || w[0].Path != "Bundle.entry[5].resource.identifier[0].value" {
		t.Error(w)
	}
}

func BenchmarkIsSTU3(b *testing.B) {
	bundle, _, _ := fhir.Parse(fixture(b, "to-v3/complete"))
	for b.Loop() {
		if uec.IsSTU3(bundle) {
			b.Fatal("BaRS was taken for STU3")
		}
	}
}
