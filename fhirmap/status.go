package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/words"
)

// A standing says how far a resource can be taken at its word.
type standing int

const (
	plain     standing = iota
	doubtful           // provisional, or qualified in a way that is not understood
	withdrawn          // no longer true, or never was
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
	statusNames       = []string{"status", "clinicalStatus", "verificationStatus"}
)

// findModifiers notes whatever, at any depth, can change the meaning of a resource.
func (c *toV3) findModifiers(resource, e *fhir.Element) {
	for _, child := range e.Children {
		switch {
		case child.Name == "modifierExtension", child.Name == "implicitRules",
			child.Name == "doNotPerform" && !strings.EqualFold(fhirx.Value(child), "false"):
			c.addModifiers(resource, child)
		case len(child.Children) > 0 && child.ResourceType == "":
			c.findModifiers(resource, child)
		}
	}
}

func (c *toV3) addModifiers(resource *fhir.Element, modifiers ...*fhir.Element) {
	for _, e := range modifiers {
		if c.modifiers == nil {
			c.modifiers = map[*fhir.Element][]*fhir.Element{}
		}
		c.modifiers[resource] = append(c.modifiers[resource], e)
		c.warn(finding.Unexpected, e.Path, "this may change the meaning of its resource; it is shown as a caution")
	}
}

// statusOf reads a status, whether it is a code or a concept.
func statusOf(resource, e *fhir.Element) (string, standing) {
	status := strings.ToLower(cmp.Or(fhirx.Value(e), fhirx.Token(e, "coding.code"), fhirx.Token(e, "text"), fhirx.Token(e, "coding.display")))
	switch {
	case slices.Contains(plainStatuses, status), slices.Contains(plainFor[resource.ResourceType], status):
		return status, plain
	case slices.Contains(withdrawnStatuses, status):
		return status, withdrawn
	}
	return status, doubtful
}

func (c *toV3) standing(resource *fhir.Element) standing {
	worst := plain
	if resource == nil {
		return worst
	}
	if c.modifiers[resource] != nil {
		worst = doubtful
	}
	for _, e := range resource.Children {
		if slices.Contains(statusNames, e.Name) {
			_, s := statusOf(resource, e)
			worst = max(worst, s)
		}
	}
	return worst
}

// qualifier returns, in capitals, what a reader must know before reading the resource.
func (c *toV3) qualifier(resource *fhir.Element) string {
	var marks []string
	for _, e := range resource.Children {
		if !slices.Contains(statusNames, e.Name) {
			continue
		}
		code := e
		if e.Value == "" {
			code = cmp.Or(e.Find("coding.code"), e.Child("text"), e.Find("coding.display"))
		}
		if status, s := statusOf(resource, e); s == plain {
			c.ignore("status", code)
		} else if c.quote(code) != "" {
			if s == doubtful { // a code from another system, such as SNOMED CT's for refuted, says nothing by itself
				status = cmp.Or(withoutTag(c.quote(e.Find("coding.display"))), status)
			}
			marks = append(marks, strings.ToUpper(strings.ReplaceAll(status, "-", " ")))
		}
		c.ignore("code-wording", e.Find("coding.display"))
	}
	for _, e := range c.modifiers[resource] {
		switch {
		case c.taken[e] != 0:
		case e.Name == "doNotPerform":
			c.quote(e)
			marks = append(marks, "DO NOT PERFORM")
		default:
			name := cmp.Or(c.quote(e.Child("url")), c.quote(e))
			marks = append(marks, "MAY NOT MEAN WHAT IT SAYS ("+words.Join(": ", extensionLabel(name), c.say(e))+")")
			c.taken[e] = valueOnly
		}
	}
	slices.Sort(marks)
	return strings.Join(marks, ", ")
}
