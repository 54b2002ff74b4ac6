package uec

import (
	"cmp"
	"errors"
	"slices"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
)

const taskWording = "Validation of triage outcome"

// FromBaRS writes a BaRS request, update or cancellation as a validation request
// in the guide's form. It refuses a response, and what [fhirmap.ToV3] refuses of
// a live request: one with no incident location, or with a patient in doubt.
func FromBaRS(bundle *fhir.Element, o fhirmap.Options) (*fhir.Element, *fhirmap.Ledger, error) {
	m, err := bars.ReadMessage(bundle)
	if e, ok := errors.AsType[*bars.Error](err); ok {
		return nil, nil, finding.New(finding.Unsupported, e.Path, e.Message)
	} else if err != nil {
		return nil, nil, err
	}
	t := newTranslation(bundle, o, false)
	t.in = parts{header: m.Header, request: m.ServiceRequest, encounter: m.SenderEncounter(), plan: m.CarePlan(), patient: m.Patient()}
	stage, err := stageOf(m)
	if err != nil {
		return nil, nil, err
	}
	category, err := t.urgency(bundle)
	if err != nil && stage.live() {
		return nil, nil, err
	}
	t.findIncidents(append(t.in.request.All("locationReference"), t.in.encounter.All("location.location")...))

	timestamp := bundle.Child("timestamp")
	t.begin(fhir.STU3, "Task", timestamp)
	t.putTime("uec-identity", t.out.header, "timestamp", timestamp)
	t.out.referral = t.add("ReferralRequest", nil)
	t.journeyFromBaRS()

	t.stageFromBaRS(stage)
	if stage.live() {
		t.cautionUrgency(m, category)
	}
	t.task(m)
	t.encounterFromBaRS()
	t.contactsFromBaRS()
	t.triageFromBaRS(stage, category)
	t.copyOthers()
	t.complaintFromBaRS()
	t.partiesFromBaRS()
	t.placeEncounter()
	t.ignoreImpliedConsent()
	t.addList()
	return t.finish()
}

// task splits the ServiceRequest into the Task and the ReferralRequest.
func (t *translation) task(m *bars.Message) {
	const rule = "uec-request"
	request, task, referral := t.in.request, t.out.request, t.out.referral
	wording := task.Set("code.text", taskWording)
	for _, coding := range request.All("category.coding") {
		if m.Validation && oneOf(fhirx.Token(coding, "code"), "validation a4t1") {
			t.mapTo(rule, wording, coding.Child("code"))
			t.Known(rule, coding)
		}
	}
	task.AddValue("description", "validation of triage outcome")
	task.AddValue("intent", "order")
	task.AddValue("priority", "routine")
	fhirx.Refer(task, "focus", referral)
	fhirx.Refer(task, "for", t.out.patient)
	fhirx.Refer(task, "context", t.out.encounter)
	t.putTime(rule, task, "authoredOn", request.Child("authoredOn"))
	t.copyNamed(rule, task, request, "implicitRules modifierExtension identifier note")

	referral.AddValue("status", "active")
	referral.AddValue("intent", "plan")
	fhirx.Refer(referral, "subject", t.out.patient)
	fhirx.Refer(referral, "context", t.out.episode)
	t.copyNamed(rule, referral, request, "priority replaces reasonReference")

	var period *fhir.Element
	if m.Validation {
		period = request.Child("occurrencePeriod")
	}
	t.breachTime(task.Add("restriction").Add("period"), period)
}

func (t *translation) encounterFromBaRS() {
	from, to := t.in.encounter, t.out.encounter
	// The guide allows only triaged. Another ordinary status goes as text; one that withdraws the call is kept.
	if !oneOf(fhirx.Token(from, "status"), "triaged cancelled entered-in-error") {
		t.ensure("uec-encounter", to, "status", "triaged")
	}
	if t.copyEncounter(); to.Child("identifier") == nil {
		t.Warn(finding.Missing, cmp.Or(from, t.in.request), "there is no case id, by which the receiver would match later messages")
	}
}

// ignoreImpliedConsent passes over the consent to direct care that every BaRS request has.
func (t *translation) ignoreImpliedConsent() {
	const rule = "uec-consent"
	for _, e := range t.All("Consent") {
		category := fhirx.FindCoding(e, "category.coding", "DRC")
		if category != nil && fhirx.Token(e, "status") == "active" && e.Child("provision") == nil && e.Child("modifierExtension") == nil {
			t.Known(rule, category)
			t.Known(rule, fhirx.FindCoding(e, "scope.coding", "patient-privacy"))
			t.Known(rule, fhirx.FindCoding(e, "policyRule.coding", "IMPLIED"))
			t.Ignore(rule, e.Child("dateTime"))
		}
	}
}

// addList gathers what the triage produced, from which a receiver builds its report.
func (t *translation) addList() {
	items := slices.Concat(t.written("Questionnaire"), t.written("QuestionnaireResponse"), t.written("Flag"), t.written("Observation"))
	if len(items) == 0 {
		return
	}
	list := t.add("List", nil)
	list.AddValue("status", "current")
	list.AddValue("mode", "working")
	fhirx.Refer(list, "subject", t.out.patient)
	fhirx.Refer(list, "encounter", t.out.encounter)
	for _, item := range items {
		fhirx.Refer(list.Add("entry"), "item", item)
	}
}
