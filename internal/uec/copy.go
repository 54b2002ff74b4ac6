package uec

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
)

// copyChildren copies whatever is left of an element and fits the other release.
func (t *translation) copyChildren(rule string, to, from *fhir.Element) {
	if from == nil {
		return
	}
	for _, child := range from.Children {
		// An activity's detail can forbid it, in ways that differ between the releases.
		// The rest of a part that has been mapped would mislead as a part of its own.
		if !oneOf(child.Name, "id contained detail") && (child.Type() != "BackboneElement" || !t.takenAny(child)) {
			t.copy(rule, to, cmp.Or(t.translate(renames[from.ResourceType], child.Name), child.Name), child)
		}
	}
}

// copyNamed copies the children that have these names.
func (t *translation) copyNamed(rule string, to, from *fhir.Element, names string) {
	for name := range strings.FieldsSeq(names) {
		for _, child := range from.All(name) {
			t.copy(rule, to, name, child)
		}
	}
}

// copy adds what is left of an element to parent, and returns the copy. It
// takes nothing and returns nil if the copy would be empty, unlawful or misleading.
func (t *translation) copy(rule string, parent *fhir.Element, name string, from *fhir.Element) (to *fhir.Element) {
	if !t.Left(from) || from.ResourceType != "" || !t.hasRoom(parent, name) {
		return nil
	}
	if name == "extension" && parent.Type() != "Extension" && t.translate(knownExtensions, from.Get("url")) == "" {
		return nil
	}
	copied := t.attempt(parent, func() bool {
		if to = parent.Add(name); to.Type() == "" {
			return false
		}
		if from.Value != "" && !t.Taken(from) && !t.copyValue(rule, to, from) {
			return false
		}
		if t.copyChildren(rule, to, from); to.Type() == "Extension" && t.Left(from) {
			return false
		}
		return (to.Value != "" || len(to.Children) > 0) && t.faithful(to, from)
	})
	if !copied {
		return nil
	}
	return to
}

// hasRoom reports whether parent can take another child of a name.
func (t *translation) hasRoom(parent *fhir.Element, name string) bool {
	first := parent.Child(name)
	if first == nil {
		return true
	}
	if _, known := t.repeats[first]; !known {
		t.repeats[first] = strings.HasSuffix(first.Path(), "]")
	}
	return t.repeats[first]
}

// faithful reports whether a copy is lawful, and has everything that could change its meaning.
func (t *translation) faithful(to, from *fhir.Element) bool {
	return len(fhir.Validate(to)) == 0 && !slices.ContainsFunc(from.Children, func(e *fhir.Element) bool {
		vital := narrate.IsModifier(e) || oneOf(e.Name, "comparator subject focus dataAbsentReason abatementBoolean") || e == from.Choice("value")
		if e.Name == "modifierExtension" {
			return t.Left(e)
		}
		return vital && t.Left(e) && !t.takenAny(e)
	})
}

func (t *translation) takenAny(e *fhir.Element) bool {
	return t.Taken(e) || slices.ContainsFunc(e.Children, t.takenAny)
}

func (t *translation) copyValue(rule string, to, from *fhir.Element) bool {
	parent := from.Parent()
	to.Value = from.Value
	switch element := parent.Type() + "." + from.Name; {
	case statuses[element] != nil:
		to.Value = t.translate(statuses[element], from.Value)
	case element == "Coding.system":
		to.Value = t.system(from.Value)
	case element == "Coding.code" && strings.Contains(parent.Get("system"), "NHSNumberVerificationStatus"):
		to.Value = t.translate(verifications, from.Value)
	case element == "Coding.code" && outcomeKind(parent.Get("system")) == arp:
		to.Value = t.category(from.Value)
	case element == "Extension.url":
		to.Value = cmp.Or(t.translate(knownExtensions, from.Value), from.Value)
	case !t.toBaRS && oneOf(element+"="+from.Value, "Address.use=billing Identifier.use=old"):
		return false
	case oneOf(to.Type(), "dateTime instant") && len(fhir.Validate(to)) > 0:
		if when, err := hl7v3.ParseTime(from.Value, t.Zone); err == nil && when.Digits > len("20060102") {
			to.Value = instant(when.Instant)
			if elsewhere, _ := hl7v3.ParseTime(from.Value, time.FixedZone("", 60)); !elsewhere.Instant.Equal(when.Instant) {
				t.Warn(finding.Time, from, "has no offset, and was taken as local time")
			}
		}
	}
	if len(fhir.Validate(to)) > 0 {
		t.Warn(finding.Invalid, from, "is no valid "+to.Type()+"; it travels as text")
		return false
	}
	t.mapTo(rule, to, from)
	return to.Value != ""
}

func instant(when time.Time) string { return when.Format("2006-01-02T15:04:05-07:00") }

// put maps the first of the values that fits to a child of parent, even one that has been taken already.
func (t *translation) put(rule string, parent *fhir.Element, name string, values ...*fhir.Element) *fhir.Element {
	for _, from := range values {
		if fhirx.Value(from) != "" && parent.Child(name) == nil {
			t.attempt(parent, func() bool { return t.copyValue(rule, parent.Add(name), from) })
		}
	}
	return parent.Child(name)
}

// copyOthers copies the resources that no step has claimed and that both
// standards know. One that cannot be copied faithfully goes whole as text.
func (t *translation) copyOthers() {
	shared := "CarePlan Flag Location Observation Organization Patient Practitioner PractitionerRole"
	if t.pivot || !t.toBaRS {
		shared += " Condition Procedure Questionnaire QuestionnaireResponse"
	}
	for _, from := range t.Resources {
		if t.made[from] != nil || !oneOf(from.ResourceType, shared) || t.isOtherPlace(from) {
			continue
		}
		copied := t.attempt(t.out.bundle, func() bool {
			to := t.add(from.ResourceType, from)
			t.reshape(to, from)
			t.copyChildren("uec-copy", to, from)
			t.complete(to, from)
			return t.faithful(to, from)
		})
		if !copied {
			delete(t.made, from)
			t.Warn(finding.Unsupported, from, "cannot be written as it stands in the other release of FHIR; it travels as text")
		}
	}
	t.IgnoreWhole("questionnaire-form", t.All("Questionnaire")...)
}

// reshape maps the parts of a resource that a rename cannot.
func (t *translation) reshape(to, from *fhir.Element) {
	const rule = "uec-copy"
	switch from.ResourceType {
	case "Condition":
		t.conditionStatus(to, from, "clinicalStatus", "condition-clinical")
		t.conditionStatus(to, from, "verificationStatus", "condition-ver-status")
	case "Observation":
		source, target := t.sides(pair{"comment", "note.text"})
		t.mapTo(rule, to.Set(target, fhirx.Value(from.Find(source))), from.Find(source))
	case "QuestionnaireResponse":
		source, target := t.sides(pair{"questionnaire.reference", "questionnaire"})
		t.mapTo(rule, to.Set(target, fhirx.Value(from.Find(source))), from.Find(source))
	case "Procedure":
		if notDone := from.Child("notDone"); fhirx.Value(notDone) == "false" {
			t.Ignore("status", notDone)
		}
	case "Location":
		t.location(to, from)
	case "Flag":
		t.prepareFlag(to, from)
	}
}

// complete adds what the other standard expects of a copied resource.
func (t *translation) complete(to, from *fhir.Element) {
	switch from.ResourceType {
	case "Flag":
		t.flag(to, from)
	case "Location":
		t.position(to, from)
	}
}

// conditionStatus is a code in STU3 and a concept in R4.
func (t *translation) conditionStatus(to, from *fhir.Element, name, system string) {
	const rule = "uec-copy"
	status := from.Child(name)
	switch code := t.translate(statuses["Condition."+name], fhirx.Value(codeOf(status))); {
	case code == "":
	case t.toBaRS:
		t.mapTo(rule, fhirx.AddConcept(to, name, hl7Codes+system, code, ""), status)
	default:
		t.mapTo(rule, to.AddValue(name, code), codeOf(status))
		t.Known(rule, status.Child("coding"))
	}
}
