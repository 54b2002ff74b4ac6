package uec

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// A stage is a message's place in the life of a request, as each standard spells it.
type stage struct{ event, task, reason, request string }

var (
	fresh     = stage{"new", "requested", "new", "active"}
	updated   = stage{"update", "requested", "update", "active"}
	held      = stage{"update", "on-hold", "update", "on-hold"}
	cancelled = stage{"update", "cancelled", "update", "revoked"}
	deleted   = stage{"delete", "entered-in-error", "update", "entered-in-error"}
)

func (s stage) live() bool { return s != cancelled && s != deleted }

func eventTypes(header *fhir.Element) (codes []*fhir.Element) {
	for _, extension := range extensionsLike(header, "messageeventtype") {
		if all := extension.All("valueCodeableConcept.coding.code"); all != nil {
			codes = append(codes, all...)
		} else if e := extension.Choice("value"); e != nil {
			codes = append(codes, codeOf(e))
		}
	}
	return codes
}

// agreed returns the one code that the elements hold, in lower case.
func agreed(elements []*fhir.Element) (string, error) {
	code := strings.ToLower(fhirx.Value(cmp.Or(elements...)))
	if i := slices.IndexFunc(elements, func(e *fhir.Element) bool { return strings.ToLower(fhirx.Value(e)) != code }); i >= 0 {
		return "", refusal(finding.Ambiguous, elements[i], "contradicts the one before, so it is unclear whether the request stands")
	}
	return code, nil
}

var respondingTask = regexp.MustCompile(`validat\w*[ -]*(interim|completed|response)|interim[ -]*(validation|response)`)

// readStage never guesses between a live request and a withdrawn one.
func (t *translation) readStage() (stage, error) {
	header, task := t.in.header, t.in.request
	events := eventTypes(header)
	event, eventErr := agreed(events)
	status, statusErr := agreed(task.All("status"))
	switch err := cmp.Or(eventErr, statusErr); {
	case err != nil:
		return stage{}, err
	case event == "delete", status == "entered-in-error":
		return deleted, nil
	case task == nil:
		return stage{}, refusal(finding.Unsupported, nil, "there is no Task, so this is no validation request")
	case status == "cancelled":
		return cancelled, nil
	case len(events) > 0 && !oneOf(event, "new update"):
		return stage{}, refusal(finding.Invalid, events[0], "must be new, update or delete")
	case header.Child("response") != nil || oneOf(status, "received accepted in-progress") || respondingTask.MatchString(taskWords(task)):
		return stage{}, refusal(finding.Unsupported, task, "is a validator's response, which would read as a new request; only requests are translated from STU3")
	case !oneOf(status, "requested ready on-hold"):
		return stage{}, finding.New(finding.Unsupported, task.Path()+".status", "must be requested or cancelled; this Task asks for no validation")
	}
	for _, e := range append(t.in.referral.All("status"), t.in.encounter.All("status")...) {
		if oneOf(strings.ToLower(e.Value), "cancelled revoked entered-in-error") {
			return stage{}, refusal(finding.Ambiguous, e, "withdraws the request, but the Task does not; cancel the Task, or send a delete")
		}
	}
	switch {
	case status == "on-hold":
		return held, nil
	case event == "update":
		return updated, nil
	case event == "":
		t.Warn(finding.Missing, header, "there is no message event type; the request was taken as new")
	}
	return fresh, nil
}

func (t *translation) stageToBaRS(s stage) {
	const rule = "uec-stage"
	header, task, request := t.out.header, t.in.request, t.out.request
	fhirx.Coding(header.Add("eventCoding"), nhsCodes+"message-events-bars", "servicerequest-request", "Service Request - Request")
	t.Known(rule, t.in.header.Child("event"))
	fhirx.Refer(header, "focus", request)
	reason := fhirx.AddConcept(header, "reason", nhsCodes+"message-reason-bars", s.reason, words.Capital(s.reason))
	status := request.AddValue("status", s.request)
	for _, code := range eventTypes(t.in.header) {
		if t.mapTo(rule, reason, code); s == deleted {
			t.mapTo(rule, status, code)
		}
		t.Known(rule, code.Parent())
	}
	for _, extension := range extensionsLike(t.in.header, "messageeventtype") {
		t.Ignore(structure, extension.Child("url"))
	}
	if oneOf(fhirx.Token(task, "status"), "requested "+s.task) {
		t.mapTo(rule, status, task.Child("status"))
	}
	if s != fresh {
		t.Warn(finding.History, t.in.header, "converted alone, an update or cancellation lacks the ids that a BaRS receiver issued")
	}
	const definition = nhs + "MessageDefinition/bars-message-servicerequest-request-"
	if s.live() {
		header.AddValue("definition", definition+"validation")
		return
	}
	header.AddValue("definition", definition+"cancelled")
	t.copy(rule, request, "reasonCode", task.Child("statusReason"))
	if s == deleted {
		t.ensure(rule, request, "reasonCode.text", "Sent in error")
	}
	t.ensure(rule, request, "reasonCode.text", cmp.Or(request.Get("reasonCode.coding.display"), "No reason was given"))
}

func stageOf(m *bars.Message) (stage, error) {
	request := m.ServiceRequest
	status, err := agreed(request.All("status"))
	switch {
	case err != nil:
		return stage{}, err
	case m.Kind == bars.Response:
		return stage{}, refusal(finding.Unsupported, m.Header, "a response has no form in the UEC Connect validation request")
	case m.Kind == bars.Cancellation && status == "revoked":
		return cancelled, nil
	case m.Kind == bars.Cancellation:
		return deleted, nil
	case request.Child("doNotPerform") != nil && fhirx.Token(request, "doNotPerform") != "false":
		return stage{}, refusal(finding.Unsupported, request.Child("doNotPerform"), "has no form in STU3, where the request would read as its opposite")
	case status == "on-hold":
		return held, nil
	case status != "active":
		return stage{}, finding.New(finding.Unsupported, request.Path()+".status", "must be active, on-hold, revoked or entered-in-error")
	case m.Kind == bars.Update:
		return updated, nil
	}
	return fresh, nil
}

func (t *translation) stageFromBaRS(s stage) {
	const rule = "uec-stage"
	from, header, task := t.in.header, t.out.header, t.out.request
	fhirx.Coding(header.Add("event"), stu3Codes+"EventType-1", "referral-1", "Referral")
	t.Known(rule, from.Child("eventCoding"))
	t.Ignore(structure, from.Child("definition"))
	fhirx.Refer(header, "focus", t.out.encounter)
	event := fhirx.AddConcept(fhirx.AddExtension(header, stu3Profile+"Extension-MessageEventType-1"), "valueCodeableConcept",
		stu3Codes+"MessageEventType-1", s.event, words.Capital(s.event)+" event message")
	if reason := from.Find("reason.coding"); oneOf(fhirx.Token(reason, "code"), "new update delete") {
		t.mapTo(rule, event, reason.Child("code"))
		t.Known(rule, reason)
	} else {
		t.Supply(rule, narrate.Defaulted, event)
	}
	if t.mapTo(rule, task.AddValue("status", s.task), t.in.request.Child("status")); !s.live() {
		t.copy(rule, task, "statusReason", t.in.request.Child("reasonCode"))
	}
}
