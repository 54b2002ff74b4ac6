package narrate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// A style says how a type of resource is put into a note.
type style struct {
	rule      string
	topic     Topic
	heading   string
	principal string // the elements that are said first
	// record lists the elements, and the extensions, that are mere record-keeping. Any other is
	// said before the record, since nobody has judged it to be of no use.
	record []string
}

// recordOfAny is record-keeping in every type of resource.
var recordOfAny = strings.Fields("identifier recorder asserter author performer requester informationSource sender recipient" +
	" issued recordedDate assertedDate dateAsserted authored authoredOn lastModified created")

var partyRecord = strings.Fields("name code type specialty telecom address gender organization practitioner providedBy partOf location period qualification")

var styles = map[string]style{
	"Condition":             {"clinical", Clinical, "Condition", "code", nil},
	"Observation":           {"clinical", Clinical, "Observation", "code", strings.Fields("category")},
	"Procedure":             {"clinical", Clinical, "", "code", nil},
	"QuestionnaireResponse": {"answers", Clinical, "Answers", "", strings.Fields("source")},
	"Task":                  {"task", Clinical, "Task", "description", strings.Fields("owner performerType executionPeriod")},
	"AllergyIntolerance":    {"allergy", Clinical, "Allergy or intolerance", "code", nil},
	"MedicationStatement":   {"medication", Clinical, "Medication", "medicationCodeableConcept medicationReference", nil},
	"RelatedPerson":         {"other-contact", Contact, "Related person", "name relationship telecom", strings.Fields("gender")},
	"Flag":                  {"flag", Hazard, "Warning", "code", nil},
	"Patient":               {"leftover", Hazard, "Another patient", "name", nil},
	"ServiceRequest":        {"leftover", Caution, "Another request", "code", nil},
	"ProcedureRequest":      {"leftover", Clinical, "Next activity", "code", nil},
	"CarePlan":              {"leftover", Clinical, "Another triage outcome", "activity.outcomeCodeableConcept", nil},
	"Consent":               {"consent", Other, "Consent", "", strings.Fields("category scope policyRule policy dateTime period patient organization")},
	"Device":                {"leftover", Clinical, "Device", "deviceName type", strings.Fields("version manufacturer owner")},
	"Practitioner":          {"other-party", Other, "Staff", "", partyRecord},
	"PractitionerRole":      {"other-party", Other, "Role", "", partyRecord},
	"Organization":          {"other-party", Other, "Organisation", "", partyRecord},
	"HealthcareService":     {"other-party", Other, "Service", "", partyRecord},
	"EpisodeOfCare":         {"leftover", Other, "Journey", "", strings.Fields("period managingOrganization")},
}

// ownStyles are for the resources that a request has one of.
var ownStyles = map[string]style{
	"Bundle":          {"leftover", Other, "Message", "", strings.Fields("timestamp link")},
	"MessageHeader":   {"leftover", Other, "Message", "", strings.Fields("source destination receiver enterer responsible timestamp")},
	"ServiceRequest":  {"leftover", Other, "Request", "", strings.Fields("replaces")},
	"ReferralRequest": {"leftover", Other, "Ambulance referral", "", strings.Fields("replaces")},
	"Encounter":       {"leftover", Other, "Call", "", strings.Fields("period length statusHistory classHistory episodeOfCare location participant serviceProvider")},
	"CarePlan":        {"leftover", Clinical, "Triage", "", nil},
	"Patient": {"patient-details", Other, "Patient", "",
		strings.Fields("name address maritalStatus generalPractitioner managingOrganization ethniccategory religion religiousaffiliation birthplace")},
}

func (s *Source) styleOf(resource *fhir.Element) style {
	if own, ok := ownStyles[resource.ResourceType]; ok && (resource == s.Bundle || slices.Contains(s.Own, resource)) {
		return own
	}
	if found, ok := styles[resource.ResourceType]; ok {
		return found
	}
	return style{"leftover", Other, words.Capital(words.Split(resource.ResourceType)), "code name", nil}
}

// Leftovers gives a note to whatever no step has taken. This is what makes sure that an element
// nobody foresaw reaches the dispatcher.
func (n *Narrator[T]) Leftovers() {
	// An organisation comes last, since one that has only a name is said where it is named.
	for _, resource := range n.Resources {
		if resource.ResourceType != "Organization" {
			n.Describe(resource)
		}
	}
	for _, resource := range append(n.All("Organization"), n.Bundle) {
		n.Describe(resource)
	}
}

// Describe adds a note of what is left of a resource.
func (n *Narrator[T]) Describe(resource *fhir.Element) *Note {
	if n.uses.of(resource)&whole != 0 {
		return &Note{}
	}
	s, principal := n.styleOf(resource), ""
	switch resource.ResourceType {
	case "Questionnaire":
		n.IgnoreWhole("questionnaire-form", resource)
		return &Note{}
	case "QuestionnaireResponse":
		s.heading, principal = n.sayAnswers(resource)
	case "Observation":
		finding, result := n.Say(resource.Child("code")), n.Say(resource.Choice("value"))
		if principal = finding; result != "" || resource.Child("dataAbsentReason") != nil {
			s.heading, principal = cmp.Or(finding, fhirx.NameOf(resource), s.heading), result
		}
	case "Task":
		if principal = n.SayAll(resource, s.principal); principal == "" {
			principal = n.SayAll(resource, "code")
		} else {
			n.Aside(s.rule, s.heading, func() string { return n.SayForeseen(resource, "code") })
		}
	case "Consent":
		n.passOverImpliedConsent(resource)
	default:
		principal = n.SayAll(resource, s.principal)
	}
	if principal == "" && !slices.Contains([]string{"Patient", "MessageHeader"}, resource.ResourceType) {
		n.keepRecord(resource)
		s.heading = n.named(s.heading, resource, "")
	}
	note := n.Note(s.rule, s.topic, n.StatementOf(resource, s.heading, principal))
	if s.rule == "allergy" || s.rule == "medication" {
		note.Kind = hl7v3.NotePatient
	}
	return note
}

// passOverImpliedConsent ignores the consent to direct care that every BaRS request has.
func (n *Narrator[T]) passOverImpliedConsent(consent *fhir.Element) {
	if n.Standing(consent) == Plain && consent.Child("provision") == nil {
		n.Known("consent", fhirx.FindCoding(consent, "scope.coding", "patient-privacy"))
		n.Known("consent", fhirx.FindCoding(consent, "category.coding", "DRC"))
		n.Known("consent", fhirx.FindCoding(consent, "policyRule.coding", "IMPLIED"))
		n.Ignore("consent", consent.Child("dateTime"))
	}
}

// Statement says what is left of a resource: its qualifier, the heading, the principal elements
// and the details. It is "" if nothing is left. Its record-keeping gets a note of its own.
func (n *Narrator[T]) Statement(resource *fhir.Element, heading, principal string) string {
	return n.StatementOf(resource, heading, n.SayAll(resource, principal))
}

// StatementOf is Statement for a principal part that is in words already.
func (n *Narrator[T]) StatementOf(resource *fhir.Element, heading, principal string) string {
	n.keepRecord(resource)
	fresh, all := n.qualifiers(resource)
	stray := n.Quote(resource)
	*n.uses.at(resource) |= whole // before the details, so that it is said once
	body := words.Join("; ", principal, stray, words.Join("; ", n.Details(resource)...))
	if body == "" && fresh == "" && len(n.quoted) == 0 {
		return ""
	}
	return words.Join(": ", all, heading, body)
}

// keepRecord takes a resource's record-keeping. One that is in any doubt is said whole, behind its qualifier.
func (n *Narrator[T]) keepRecord(resource *fhir.Element) {
	if !n.Left(resource) || n.Standing(resource) != Plain {
		return
	}
	s := n.styleOf(resource)
	n.Aside(s.rule, "", func() string {
		text := n.SayForeseen(resource, append(append(make([]string, 0, 32), s.record...), recordOfAny...)...)
		if text == "" {
			return ""
		}
		return words.Labelled(n.named(s.heading, resource, text), text)
	})
}

// Aside adds a note for the record while another is being made.
func (n *Narrator[T]) Aside(rule, heading string, say func() string) {
	quoted := n.quoted
	n.quoted = nil
	text := say()
	if heading != "" {
		text = words.Labelled(heading, text)
	}
	if text != "" || n.quoted != nil {
		n.Note(rule, Record, text)
	}
	n.quoted = quoted
}

// named adds to a heading what the resource is called, unless the text says that.
func (n *Narrator[T]) named(heading string, resource *fhir.Element, text string) string {
	name := cmp.Or(fhirx.NameOf(n.Resolve(resource.Child("practitioner"))), fhirx.NameOf(resource))
	if resource.ResourceType == "Patient" || strings.Contains(heading+"\n"+text, name) || n.Left(resource.Child("name")) {
		return heading
	}
	return words.Join(" ", heading, words.Shorten(WithoutTag(name), 60))
}

// SayForeseen says the children that have these names, or are extensions that do. It leaves any
// that holds something unforeseen.
func (n *Narrator[T]) SayForeseen(e *fhir.Element, names ...string) string {
	if e == nil {
		return ""
	}
	type named struct {
		*fhir.Element
		at int // in names
	}
	left := make([]named, 0, 8)
	for _, child := range e.Children {
		if !n.Left(child) {
			continue
		}
		at := slices.Index(names, child.Name)
		if child.Name == "extension" {
			label := strings.ReplaceAll(labelOf(child), " ", "")
			at = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, label) })
		}
		if at >= 0 {
			left = append(left, named{child, at})
		}
	}
	slices.SortStableFunc(left, func(a, b named) int { return a.at - b.at })
	var texts []string
	for _, child := range left {
		if child.Type() == "" || slices.ContainsFunc(child.Children, n.holdsUnforeseen) {
			continue
		}
		if text := n.Say(child.Element); text != "" {
			texts = append(texts, words.Join(" ", labelOf(child.Element), text))
		}
	}
	return strings.Join(texts, "; ")
}

func (n *Narrator[T]) holdsUnforeseen(e *fhir.Element) bool {
	return n.Left(e) && (e.Type() == "" || e.Type() == "Extension" || slices.ContainsFunc(e.Children, n.holdsUnforeseen))
}
