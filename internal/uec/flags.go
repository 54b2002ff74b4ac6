package uec

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/fhirx"
)

const sceneCodes = nhsCodes + "scene-safety-codes-bars"

var (
	sceneStates = map[string]string{"S": "The Scene is safe", "U": "The Scene is unsafe", "UNK": "Unknown"}
	saysUnsafe  = regexp.MustCompile(`^(the )?(scene (is )?)?(unsafe|not safe)\b`)
)

func sceneCoding(flag *fhir.Element) *fhir.Element {
	for _, coding := range flag.All("code.coding") {
		if strings.Contains(fhirx.Token(coding, "system"), "scene-safety") {
			return coding
		}
	}
	return nil
}

func isSceneFlag(flag *fhir.Element) bool {
	category := fhirx.Token(flag, "category.text") + fhirx.Token(flag, "category.coding.display") + fhirx.Token(flag, "category.coding.code")
	return strings.Contains(category, "scene") || fhirx.FindCoding(flag, "category.coding", "SS") != nil || sceneCoding(flag) != nil
}

// prepareFlag keeps a warning that names no subject from being lost for that.
func (t *translation) prepareFlag(to, from *fhir.Element) {
	if t.toBaRS && isSceneFlag(from) {
		t.ignoreWording("Scene Safety", from.Find("category.text"))
	}
	if from.Child("subject") == nil {
		refer(to, "subject", t.out.patient)
	}
}

// flag gives a scene safety Flag the code that BaRS reads, or the words that STU3
// receivers show. Words alone never make a scene safe.
func (t *translation) flag(to, from *fhir.Element) {
	const rule = "uec-scene"
	if fhirx.Token(from, "status") == "" {
		t.ensure(rule, to, "status", "active")
	}
	if !isSceneFlag(from) || to.Child("code") == nil {
		return
	}
	coding := sceneCoding(to)
	if !t.toBaRS {
		t.ensure(rule, to, "category.text", "Scene Safety")
		if coding != nil && coding.Child("display") == nil {
			t.supply(rule, fhirmap.Derived, coding.AddValue("display", sceneStates[coding.Get("code")]))
		}
		return
	}
	if category := part(to, "category"); fhirx.FindCoding(category, "coding", "SS") == nil {
		t.supply(rule, fhirmap.Derived, fhirx.Coding(category.Add("coding"), nhsCodes+"flag-categories-bars", "SS", "Scene Safety"))
	}
	if coding == nil {
		state := "UNK"
		if saysUnsafe.MatchString(fhirx.Token(to, "code.text")) || saysUnsafe.MatchString(fhirx.Token(to, "code.coding.display")) {
			state = "U"
		}
		t.supply(rule, fhirmap.Derived, fhirx.Coding(to.Child("code").Add("coding"), sceneCodes, state, sceneStates[state]))
	}
	to.Child("meta").AddValue("profile", nhsProfile+"BARSFlag-scene-safety")
	ensureReference(to, "encounter", t.out.encounter)
}

// sceneSubject returns what a reference should lead to. The guide lets scene
// safety be about the patient, where BaRS wants the place.
func (t *translation) sceneSubject(reference, target *fhir.Element) *fhir.Element {
	flag, incident := reference.Parent(), cmp.Or(t.incidents...)
	if t.toBaRS && target == t.in.patient && t.made[incident] != nil && flag.ResourceType == "Flag" &&
		reference.Name == "subject" && reference.Child("display") == nil && isSceneFlag(flag) {
		return incident
	}
	return target
}

// ensureSceneFlag says that the scene's safety is unknown, if no Flag gave it or one had to go as text.
func (t *translation) ensureSceneFlag() {
	flags := slices.DeleteFunc(t.all("Flag"), func(e *fhir.Element) bool { return !isSceneFlag(e) })
	incident := t.made[cmp.Or(t.incidents...)]
	if incident == nil || len(flags) > 0 && !slices.ContainsFunc(flags, func(e *fhir.Element) bool { return t.made[e] == nil }) {
		return
	}
	flag := t.add("Flag", nil)
	flag.Child("meta").AddValue("profile", nhsProfile+"BARSFlag-scene-safety")
	flag.AddValue("status", "active")
	fhirx.AddConcept(flag, "category", nhsCodes+"flag-categories-bars", "SS", "Scene Safety")
	t.supply("uec-scene", fhirmap.Defaulted, fhirx.AddConcept(flag, "code", sceneCodes, "UNK", sceneStates["UNK"]))
	refer(flag, "subject", incident)
	refer(flag, "encounter", t.out.encounter)
}
