package narrate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// A Standing says how far a resource can be taken at its word.
type Standing int

const (
	Plain     Standing = iota
	Doubtful           // provisional, or qualified in a way that is not understood
	Withdrawn          // no longer true, or never was
)

var (
	plainStatuses = []string{"", "active", "final", "amended", "corrected", "confirmed", "current"}
	// plainFor holds the statuses that are unremarkable for one type only.
	plainFor = map[string][]string{
		"Communication": {"completed"}, "QuestionnaireResponse": {"completed"}, "Task": {"requested"},
		"CarePlan": {"completed", "complete"}, "ServiceRequest": {"completed", "complete"},
		"Encounter": {"in-progress", "triaged", "finished", "complete"},
	}
	withdrawnStatuses = strings.Fields("entered-in-error inactive refuted resolved remission not-done not-taken cancelled revoked stopped rejected")
)

// switches are the elements that turn a resource into its opposite, unless they have their usual value.
var switches = map[string]struct{ usual, otherwise string }{
	"doNotPerform": {"false", "DO NOT PERFORM"}, "notDone": {"false", "NOT DONE"}, "taken": {"y", "NOT TAKEN"}, "active": {"true", "NOT ACTIVE"},
}

func isStatus(e *fhir.Element) bool {
	return e.Name == "status" || e.Name == "clinicalStatus" || e.Name == "verificationStatus"
}

// IsModifier reports whether an element can change the meaning of the one that holds it.
func IsModifier(e *fhir.Element) bool {
	switch e.Name {
	case "modifierExtension", "implicitRules", "doNotPerform", "notDone", "taken", "active":
		return true
	}
	return isStatus(e)
}

func isUsual(e *fhir.Element) bool {
	s, isSwitch := switches[e.Name]
	return isSwitch && strings.EqualFold(fhirx.Value(e), s.usual)
}

// Modifiers returns whatever, at any depth and short of a status, changes the meaning of a resource.
func (n *Narrator[T]) Modifiers(resource *fhir.Element) []*fhir.Element {
	found, known := n.modifiers[resource]
	if known {
		return found
	}
	var search func(e *fhir.Element)
	search = func(e *fhir.Element) {
		for _, child := range e.Children {
			switch {
			case IsModifier(child) && !isStatus(child) && !isUsual(child) && (e == resource || child.Name != "active"):
				found = append(found, child)
			case len(child.Children) > 0 && child.ResourceType == "" && resource != n.Bundle:
				search(child)
			}
		}
	}
	if search(resource); resource.Name == "resource" {
		found = append(found, resource.Parent().All("modifierExtension")...)
	}
	if n.modifiers == nil {
		n.modifiers = make(map[*fhir.Element][]*fhir.Element, len(n.Resources)+1)
	}
	n.modifiers[resource] = found
	return found
}

// statusOf reads a status, whether it is a code or a concept.
func statusOf(resource, e *fhir.Element) (string, Standing) {
	status := strings.ToLower(fhirx.Value(e))
	if status == "" {
		status = cmp.Or(fhirx.Token(e, "coding.code"), fhirx.Token(e, "text"), fhirx.Token(e, "coding.display"))
	}
	switch {
	case slices.Contains(plainStatuses, status), slices.Contains(plainFor[resource.ResourceType], status):
		return status, Plain
	case slices.Contains(withdrawnStatuses, status):
		return status, Withdrawn
	}
	return status, Doubtful
}

// Standing is Plain for nil.
func (n *Narrator[T]) Standing(resource *fhir.Element) Standing {
	worst := Plain
	if resource == nil {
		return worst
	}
	if n.Modifiers(resource) != nil {
		worst = Doubtful
	}
	for _, e := range resource.Children {
		if isStatus(e) {
			_, s := statusOf(resource, e)
			worst = max(worst, s)
		}
	}
	return worst
}

// Qualifier returns, in capitals, what a reader must know before reading the resource, and has not been told.
func (n *Narrator[T]) Qualifier(resource *fhir.Element) string {
	fresh, _ := n.qualifiers(resource)
	return fresh
}

// qualifiers also returns all that has been shown elsewhere, so that no note can read as its opposite.
func (n *Narrator[T]) qualifiers(resource *fhir.Element) (fresh, all string) {
	var marks, earlier []string
	add := func(e *fhir.Element, mark func() string) {
		switch use := n.uses.of(e); {
		case use == 0:
			n.Quote(e)
			marks = append(marks, mark())
		case use&shown != 0:
			earlier = append(earlier, mark())
		}
	}
	for _, e := range resource.Children {
		if !isStatus(e) {
			continue
		}
		code := e
		if e.Value == "" {
			code = cmp.Or(e.Find("coding.code"), e.Child("text"), e.Find("coding.display"))
		}
		if status, s := statusOf(resource, e); s == Plain {
			n.Ignore("status", code)
		} else {
			add(code, func() string {
				if s == Doubtful { // a code from another system, such as SNOMED CT's for refuted, says nothing by itself
					status = cmp.Or(WithoutTag(n.Quote(e.Find("coding.display"))), status)
				}
				return strings.ToUpper(strings.ReplaceAll(status, "-", " "))
			})
		}
		n.Ignore("code-wording", e.Find("coding.display"))
	}
	for _, e := range n.Modifiers(resource) {
		if n.uses.of(e) == 0 && len(e.Children) > 1 && !n.Left(e) {
			continue // a step has understood it
		}
		add(e, func() string { return n.sayModifier(e) })
		*n.uses.at(e) |= shown
	}
	earlier = append(earlier, marks...)
	slices.Sort(marks)
	slices.Sort(earlier)
	return strings.Join(marks, ", "), strings.Join(earlier, ", ")
}

func (n *Narrator[T]) sayModifier(e *fhir.Element) string {
	value := strings.ToLower(fhirx.Value(e))
	if s, isSwitch := switches[e.Name]; isSwitch && (e.Name != "taken" || value == "n") {
		return s.otherwise
	} else if isSwitch {
		return "MAY NOT BE TAKEN"
	}
	n.Quote(e.Child("url"))
	name := ExtensionLabel(cmp.Or(e.Get("url"), fhirx.Value(e)))
	return "MAY NOT MEAN WHAT IT SAYS (" + words.Join(": ", name, n.Say(e)) + ")"
}
