package uec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// ToBaRS translates a validation request, update, cancellation or deletion into
// BaRS Application 4. It refuses any other message, one that leaves in doubt
// whether it is live, and a live one with no incident location.
func ToBaRS(bundle *fhir.Element, o fhirmap.Options) (*fhir.Element, *fhirmap.Ledger, error) {
	return toBaRS(bundle, o, false)
}

// Pivot is ToBaRS for a bundle that is only on its way to another format. It
// keeps as resources the answers, conditions and procedures that Application 4
// has no place for, and leaves a missing priority to the next step.
func Pivot(bundle *fhir.Element, o fhirmap.Options) (*fhir.Element, *fhirmap.Ledger, error) {
	return toBaRS(bundle, o, true)
}

func toBaRS(bundle *fhir.Element, o fhirmap.Options, pivot bool) (*fhir.Element, *fhirmap.Ledger, error) {
	t := newTranslation(bundle, o, true)
	t.pivot = pivot
	if err := t.findParts(); err != nil {
		return nil, nil, err
	}
	stage, err := t.readStage()
	if err != nil {
		return nil, nil, err
	}
	t.findIncidents(t.in.encounter.All("location.location"))

	timestamp := t.in.header.Child("timestamp")
	t.begin(fhir.R4, "ServiceRequest", timestamp)
	t.putTime("uec-identity", t.out.bundle, "timestamp", timestamp)
	t.made[t.in.referral], t.made[t.in.episode], t.made[nil] = t.out.request, t.out.encounter, nil

	t.stageToBaRS(stage)
	t.serviceRequest()
	t.contactsToBaRS()
	t.encounterToBaRS()
	t.triageToBaRS()
	if t.copyOthers(); stage.live() && !slices.ContainsFunc(t.written("Location"), saysWhere) {
		return nil, nil, refusal(finding.Missing, t.in.encounter, "there is no incident location: no address, gazetteer id, coordinates or place name")
	}
	if stage.live() && !pivot {
		t.settlePriority(func() mappings.Category {
			whole, _, _ := Pivot(bundle, o)
			category, _ := t.urgency(whole)
			return category
		})
	}
	t.complaintToBaRS()
	t.partiesToBaRS()
	for _, location := range t.incidents {
		fhirx.Refer(t.out.request, "locationReference", t.made[location])
	}
	t.ensureSceneFlag()
	t.addConsent()
	t.out.bundle.Set("meta.versionId", versionFor(t.out.patient))
	t.ignoreLists()
	return t.finish()
}

// versionFor returns the first version of Application 4 that allows the status of the patient's NHS number.
func versionFor(patient *fhir.Element) string {
	if fhirx.FindCoding(patient, "identifier.extension.valueCodeableConcept.coding", notTraced) != nil {
		return "2.0.0"
	}
	return "1.1.0"
}

func taskWords(task *fhir.Element) string {
	return strings.ToLower(words.Join(". ", task.Get("code.text"), task.Get("code.coding.display"), task.Get("code.coding.code"), task.Get("description")))
}

func isValidationTask(task *fhir.Element) bool { return strings.Contains(taskWords(task), "validat") }

func (t *translation) findParts() error {
	in := &t.in
	in.header = t.first("MessageHeader")
	if event := fhirx.Token(in.header, "event.code"); event != "referral-1" {
		return refusal(finding.Unsupported, in.header, "is an STU3 message header, but its event is not referral-1, so this is no validation request")
	}
	tasks := slices.DeleteFunc(t.All("Task"), func(e *fhir.Element) bool { return !isValidationTask(e) })
	if len(tasks) == 0 {
		tasks = t.All("Task")
	}
	if len(tasks) > 1 {
		return refusal(finding.Ambiguous, tasks[1], "is a second Task that may be the validation")
	}
	if in.request = cmp.Or(tasks...); in.request != nil && !isValidationTask(in.request) {
		t.Warn(finding.Unexpected, in.request, "does not say that it is a validation, but was taken as one")
	}
	in.referral = t.principal("ReferralRequest", in.request.Child("focus"))
	in.encounter = t.principal("Encounter", in.header.Child("focus"), in.request.Child("context"))
	in.episode = t.principal("EpisodeOfCare", in.encounter.Child("episodeOfCare"), in.referral.Child("context"))
	plans := t.All("CarePlan")
	if i := slices.IndexFunc(plans, func(e *fhir.Element) bool { return fhirx.Token(e, "status") == "active" }); i >= 0 {
		plans = plans[i:]
	}
	in.plan = cmp.Or(plans...)

	for _, subject := range []*fhir.Element{in.encounter.Child("subject"), in.request.Child("for"), in.referral.Child("subject")} {
		patient := t.follow("Patient", subject)
		if in.patient = cmp.Or(in.patient, patient); patient != nil && patient != in.patient {
			return refusal(finding.Ambiguous, subject, "names another patient than the Encounter or the Task does")
		}
	}
	if patients := t.All("Patient"); in.patient == nil && len(patients) > 1 {
		return refusal(finding.Ambiguous, patients[1], "is a second Patient, and nothing says which the request is for")
	}
	in.patient = cmp.Or(in.patient, t.first("Patient"))
	return nil
}

// serviceRequest merges the Task and the ReferralRequest.
func (t *translation) serviceRequest() {
	const rule = "uec-request"
	task, referral, request := t.in.request, t.in.referral, t.out.request
	useCase := strings.ToLower(cmp.Or(t.UseCase, "a4t1"))
	if !strings.HasPrefix(useCase, "a4") || bars.UseCaseDisplay(useCase) == "" {
		useCase = "a4t1"
		t.Warn(finding.Unsupported, task, "a validation request stays one, so its use case is a4t1")
	}
	category := request.Add("category")
	fhirx.Coding(category.Add("coding"), nhsCodes+"message-category-servicerequest", "validation", "For Validation")
	t.Supply(rule, narrate.Defaulted, fhirx.Coding(category.Add("coding"), nhsCodes+"usecases-categories-bars", useCase, bars.UseCaseDisplay(useCase)))
	for _, e := range []*fhir.Element{task.Find("code.text"), task.Child("description")} {
		if slices.Contains([]string{strings.ToLower(taskWording), "validation", "referred for validation"}, strings.ToLower(fhirx.Value(e))) {
			t.mapTo(rule, category.Find("coding.code"), e)
		}
	}
	request.AddValue("intent", "plan")
	fhirx.Refer(request, "subject", t.out.patient)
	fhirx.Refer(request, "encounter", t.out.encounter)
	fhirx.Refer(request, "basedOn", t.out.plan)
	t.putTime(rule, request, "authoredOn", task.Child("authoredOn"), referral.Child("authoredOn"))
	t.Ignore(structure, task.Child("lastModified"))
	for _, from := range []*fhir.Element{task, referral} {
		if fhirx.Token(from, "priority") == "routine" {
			t.Ignore(rule, from.Child("priority"))
		}
		t.copyNamed(rule, request, from, "implicitRules modifierExtension identifier priority replaces note")
	}
	t.breachTime(request.Add("occurrencePeriod"), task.Find("restriction.period"))
}

func (t *translation) encounterToBaRS() {
	from, to := t.in.encounter, t.out.encounter
	t.journeyToBaRS()
	if !oneOf(fhirx.Token(from, "status"), "in-progress triaged") {
		t.ensure("uec-encounter", to, "status", "triaged")
	}
	fhirx.Coding(to.Add("class"), hl7Codes+"v3-ActCode", "EMER", "emergency")
	t.Known("uec-encounter", fhirx.FindCoding(from, "class", "EMER"))
	t.copyEncounter()
	if id := from.Child("id"); to.Child("identifier") == nil {
		t.mapTo("uec-encounter", to.Set("identifier.value", fhirx.Value(id)), id) // the earlier examples keep the case id there
	}
}

// addConsent adds the implied consent to direct care, which BaRS requires. The
// source's own Consents go as text, and one that holds anything back leaves it only proposed.
func (t *translation) addConsent() {
	const rule = "uec-consent"
	consent, status := t.add("Consent", nil), "active"
	for _, e := range t.All("Consent") {
		if fhirx.Token(e, "status") != "active" || e.Child("except") != nil || e.Child("modifierExtension") != nil || strings.Contains(fhirx.Token(e, "policyRule"), "out") {
			status = "proposed"
			t.Warn(finding.Unexpected, e, "may withhold consent, so the consent that BaRS requires is only proposed; this one travels as text")
		}
	}
	t.ensure(rule, consent, "status", status)
	fhirx.AddConcept(consent, "scope", hl7Codes+"consentscope", "patient-privacy", "Privacy Consent")
	t.Supply(rule, narrate.Defaulted, fhirx.AddConcept(consent, "category", nhsCodes+"consent-categories-bars", "DRC", "Direct Care"))
	t.Supply(rule, narrate.Defaulted, fhirx.AddConcept(consent, "policyRule", hl7Codes+"v3-ActCode", "IMPLIED", "implied consent"))
	fhirx.Refer(consent, "patient", t.out.patient)
	consent.AddValue("dateTime", instant(t.Sent))
}

// ignoreLists passes over a List's index of what the message holds anyway.
func (t *translation) ignoreLists() {
	for _, list := range t.All("List") {
		if fhirx.Token(list, "status") != "current" || fhirx.Token(list, "mode") == "changes" {
			continue
		}
		t.IgnoreWhole("uec-list", append(list.All("identifier"), list.Child("mode"), list.Child("date"))...)
		for _, entry := range list.All("entry") {
			if t.Resolve(entry.Child("item")) != nil && entry.Child("deleted") == nil && entry.Child("flag") == nil {
				t.Ignore("uec-list", entry.Child("date"), entry.Find("item.reference"))
			}
		}
	}
}
