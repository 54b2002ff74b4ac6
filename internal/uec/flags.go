package uec

import (
	"cmp"
	"slices"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
)

const sceneCodes = nhsCodes + "scene-safety-codes-bars"

var sceneStates = map[string]string{"S": "The Scene is safe", "U": "The Scene is unsafe", "UNK": "Unknown"}

// prepareFlag keeps a warning that names no subject from being lost for that.
func (t *translation) prepareFlag(to, from *fhir.Element) {
	if t.toBaRS && narrate.IsSceneFlag(from) {
		t.ignoreWording("Scene Safety", from.Find("category.text"))
	}
	if from.Child("subject") == nil {
		fhirx.Refer(to, "subject", t.out.patient)
	}
}

// flag gives a scene safety Flag the code that BaRS reads, or the words that STU3
// receivers show. Words alone never make a scene safe.
func (t *translation) flag(to, from *fhir.Element) {
	const rule = "uec-scene"
	if fhirx.Token(from, "status") == "" {
		t.ensure(rule, to, "status", "active")
	}
	if !narrate.IsSceneFlag(from) || to.Child("code") == nil {
		return
	}
	coding := cmp.Or(slices.DeleteFunc(to.All("code.coding"), func(e *fhir.Element) bool { return !narrate.IsSceneCoding(e) })...)
	if !t.toBaRS {
		t.ensure(rule, to, "category.text", "Scene Safety")
		if coding != nil && coding.Child("display") == nil {
			t.Supply(rule, narrate.Derived, coding.AddValue("display", sceneStates[coding.Get("code")]))
		}
		return
	}
	if category := part(to, "category"); fhirx.FindCoding(category, "coding", "SS") == nil {
		t.Supply(rule, narrate.Derived, fhirx.Coding(category.Add("coding"), nhsCodes+"flag-categories-bars", "SS", "Scene Safety"))
	}
	if coding == nil {
		state := "UNK"
		if narrate.ReadScene(to).Safe == hl7v3.No {
			state = "U"
		}
		t.Supply(rule, narrate.Derived, fhirx.Coding(to.Child("code").Add("coding"), sceneCodes, state, sceneStates[state]))
	}
	to.Child("meta").AddValue("profile", nhsProfile+"BARSFlag-scene-safety")
	ensureReference(to, "encounter", t.out.encounter)
}

// sceneSubject returns what a reference should lead to. The guide lets scene
// safety be about the patient, where BaRS wants the place.
func (t *translation) sceneSubject(reference, target *fhir.Element) *fhir.Element {
	flag, incident := reference.Parent(), cmp.Or(t.incidents...)
	if t.toBaRS && target == t.in.patient && t.made[incident] != nil && flag.ResourceType == "Flag" &&
		reference.Name == "subject" && reference.Child("display") == nil && narrate.IsSceneFlag(flag) {
		return incident
	}
	return target
}

// ensureSceneFlag says that the scene's safety is unknown, if no Flag gave it or one had to go as text.
func (t *translation) ensureSceneFlag() {
	flags := slices.DeleteFunc(t.All("Flag"), func(e *fhir.Element) bool { return !narrate.IsSceneFlag(e) })
	incident := t.made[cmp.Or(t.incidents...)]
	if incident == nil || len(flags) > 0 && !slices.ContainsFunc(flags, func(e *fhir.Element) bool { return t.made[e] == nil }) {
		return
	}
	flag := t.add("Flag", nil)
	flag.Child("meta").AddValue("profile", nhsProfile+"BARSFlag-scene-safety")
	flag.AddValue("status", "active")
	fhirx.AddConcept(flag, "category", nhsCodes+"flag-categories-bars", "SS", "Scene Safety")
	t.Supply("uec-scene", narrate.Defaulted, fhirx.AddConcept(flag, "code", sceneCodes, "UNK", sceneStates["UNK"]))
	fhirx.Refer(flag, "subject", incident)
	fhirx.Refer(flag, "encounter", t.out.encounter)
}
