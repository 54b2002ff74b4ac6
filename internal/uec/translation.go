package uec

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/itkbars/itkbars/bars"
	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/ids"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
	"github.com/itkbars/itkbars/mappings"
)

// parts are the resources that a request has one of. BaRS has no referral or episode.
type parts struct {
	bundle, header, encounter, plan, patient *fhir.Element
	request                                  *fhir.Element // the Task or the ServiceRequest
	referral, episode                        *fhir.Element
}

// A translation is what the two directions share.
type translation struct {
	fhirmap.Options
	*narrate.Narrator[*fhir.Element]
	targets   map[string]*fhir.Element // of references
	warnings  finding.List
	toBaRS    bool
	pivot     bool // see Pivot
	in, out   parts
	incidents []*fhir.Element // the source's Locations that are, or may be, that of the incident

	seed    string // of derived ids; the same throughout a case
	changed time.Time
	made    map[*fhir.Element]*fhir.Element // the resource that stands for each of the source's
	ids     map[string]int
	repeats map[*fhir.Element]bool
}

func newTranslation(bundle *fhir.Element, o fhirmap.Options, toBaRS bool) *translation {
	o.Tables, o.Zone = cmp.Or(o.Tables, mappings.Default()), cmp.Or(o.Zone, narrate.London())
	t := &translation{
		Options: o, targets: index(bundle), toBaRS: toBaRS,
		made: map[*fhir.Element]*fhir.Element{}, ids: map[string]int{}, repeats: map[*fhir.Element]bool{},
	}
	t.Narrator = narrate.New[*fhir.Element](narrate.Source{
		Bundle: bundle, Resources: slices.DeleteFunc(narrate.ResourcesOf(bundle), func(e *fhir.Element) bool { return e.ResourceType == "" }),
		Resolve: func(reference *fhir.Element) *fhir.Element { return t.lookUp(reference.Child("reference")) },
		Clock:   narrate.Clock{Zone: o.Zone, Warnings: &t.warnings}, Codes: o.Tables,
	})
	return t
}

const structure = "uec-structure"

// mapTo records that target, unless it is nil, stands for the sources.
func (t *translation) mapTo(rule string, target *fhir.Element, sources ...*fhir.Element) *fhir.Element {
	if target != nil {
		t.Map(rule, target, sources...)
	}
	return target
}

// attempt runs a step that adds children to parent, and leaves no trace of it if it fails.
func (t *translation) attempt(parent *fhir.Element, step func() bool) bool {
	children := len(parent.Children)
	done := t.Attempt(step)
	if !done {
		parent.Children = parent.Children[:children]
	}
	return done
}

func refusal(kind string, e *fhir.Element, message string) finding.Finding {
	return finding.New(kind, narrate.PathOf(e), message)
}

// begin makes the bundle and the resources that both standards have.
func (t *translation) begin(version fhir.Version, requestType string, timestamp *fhir.Element) {
	const rule = "uec-identity"
	in, out := t.in, &t.out
	t.Own = append([]*fhir.Element{in.header, in.request, in.referral, in.encounter, in.plan, in.patient}, t.incidents...)
	id := fhirx.Token(t.Bundle, "id")
	if id == "" {
		id = string(t.Bundle.AppendJSON(nil))
	}
	t.seed = cmp.Or(in.encounter.Get("identifier.value"), in.encounter.Get("id"), id)
	out.bundle = version.New("Bundle")
	t.derive(rule, out.bundle.AddValue("id", t.uuid(id)), t.Bundle.Child("id"))
	out.bundle.AddValue("type", "message")
	t.Ignore(structure, t.Bundle.Child("type"))
	t.IgnoreWhole(structure, t.Bundle.Child("signature"))

	stamps := []*fhir.Element{in.header.Find("meta.lastUpdated"), t.Bundle.Find("meta.lastUpdated")}
	var ok bool
	if t.Sent, ok = t.time(append([]*fhir.Element{timestamp}, stamps...)...); !ok {
		t.Sent = cmp.Or(t.Now, time.Unix(0, 0)).UTC()
		t.Warn(finding.Time, in.header, "the message has no usable time; that of its receipt was taken")
	}
	if t.changed, ok = t.time(stamps...); !ok {
		t.changed = t.Sent
	}
	t.meta(out.bundle, t.Bundle)
	out.header, out.request = t.add("MessageHeader", in.header), t.add(requestType, in.request)
	out.encounter, out.plan, out.patient = t.add("Encounter", in.encounter), t.add("CarePlan", in.plan), t.add("Patient", in.patient)
}

// time returns the first of the values that is a date and time.
func (t *translation) time(values ...*fhir.Element) (time.Time, bool) {
	for _, e := range values {
		if when, err := hl7v3.ParseTime(fhirx.Value(e), t.Zone); err == nil && when.Digits > len("20060102") {
			return when.Instant, true
		}
	}
	return time.Time{}, false
}

// putTime maps the first of the values that fits, or else gives the time of the message.
func (t *translation) putTime(rule string, parent *fhir.Element, name string, values ...*fhir.Element) {
	if t.put(rule, parent, name, values...) == nil {
		t.Supply(rule, narrate.Defaulted, parent.AddValue(name, instant(t.Sent)))
	}
}

// uuid keeps an id that is a UUID, and derives one from any other.
func (t *translation) uuid(id string) string {
	if ids.IsUUID(id) {
		return strings.ToLower(id)
	}
	return deriveID(t.seed, id)
}

// derive maps a value to target, or records that target was worked out if there is no such value.
func (t *translation) derive(rule string, target, from *fhir.Element) {
	if t.mapTo(rule, target, from); fhirx.Value(from) == "" {
		t.Supply(rule, narrate.Derived, target)
	}
}

// add appends a resource that stands for one of the source's, or for none.
func (t *translation) add(resourceType string, from *fhir.Element) *fhir.Element {
	name := strings.TrimPrefix(fhirx.Token(from.Parent(), "fullUrl"), urn)
	id := t.uuid(cmp.Or(name, fhirx.Token(from, "id"), resourceType))
	if t.ids[id]++; t.ids[id] > 1 {
		id = deriveID(id, strconv.Itoa(t.ids[id]))
	}
	entry := t.out.bundle.Add("entry")
	entry.AddValue("fullUrl", urn+id)
	to := entry.AddResource("resource", resourceType)
	if own := fhirx.Token(from, "id"); ids.IsUUID(own) && t.toBaRS {
		id = own
	}
	// A BaRS receiver issues most ids itself, so none is made up for it.
	if from.Child("id") != nil || !t.toBaRS || resourceType == "Encounter" {
		to.AddValue("id", id)
	}
	if fhirx.Token(from, "id") == id {
		t.Map(structure, to.Child("id"), from.Child("id"))
	}
	if t.meta(to, from); from != nil {
		t.made[from] = to
	}
	return to
}

var profiles = map[string]pair{
	"Bundle":                {hl7 + "StructureDefinition/Bundle", nhsProfile + "BARSBundleMessage"},
	"MessageHeader":         {stu3Profile + "Event-MessageHeader-1", nhsProfile + "BARSMessageHeader-servicerequest-request"},
	"ServiceRequest":        {"", nhsProfile + "BARSServiceRequest-request-validation"},
	"Flag":                  {careConnectProfile + "CareConnect-Flag-1", hl7 + "StructureDefinition/Flag"},
	"Questionnaire":         {"", ukProfile + "UKCore-Questionnaire"},
	"QuestionnaireResponse": {"", ukProfile + "UKCore-QuestionnaireResponse"},
}

func (t *translation) meta(to, from *fhir.Element) {
	const rule = "uec-copy"
	p, ok := profiles[to.ResourceType]
	if !ok {
		p = pair{careConnectProfile + "CareConnect-" + to.ResourceType + "-1", ukProfile + "UKCore-" + to.ResourceType}
	}
	meta := to.Add("meta")
	_, profile := t.sides(p)
	meta.AddValue("profile", profile)
	changed, ok := t.time(from.Find("meta.lastUpdated"))
	if stamp := meta.AddValue("lastUpdated", bars.Stamp(cmp.Or(changed, t.changed))); ok {
		t.Map(structure, stamp, from.Find("meta.lastUpdated"))
	}
	for _, label := range from.All("meta.security") {
		t.copy(rule, meta, "security", label)
	}
}

// ensure gives a required element its usual value, if the source had none for it.
func (t *translation) ensure(rule string, parent *fhir.Element, path, text string) {
	if parent.Get(path) == "" {
		t.Supply(rule, narrate.Defaulted, parent.Set(path, text))
	}
}

func ensureReference(from *fhir.Element, name string, to *fhir.Element) {
	if from.Child(name) == nil {
		fhirx.Refer(from, name, to)
	}
}

// written returns the result's resources of a type.
func (t *translation) written(resourceType string) []*fhir.Element {
	return slices.DeleteFunc(t.out.bundle.All("entry.resource"), func(e *fhir.Element) bool { return e.ResourceType != resourceType })
}

// finish runs once every resource has its place.
func (t *translation) finish() (*fhir.Element, *fhirmap.Ledger, error) {
	t.repoint()
	t.Leftovers()
	t.writeNotes()
	return t.out.bundle, fhirmap.NewLedger(t.warnings, func() (entries []fhirmap.Entry) {
		for _, e := range t.Entries(narrate.Values(t.out.bundle, structure)) {
			entries = append(entries, fhirmap.Entry{Source: e.Source, Target: e.Target, Value: e.Value, Fate: fhirmap.Fate(e.Fate), Rule: e.Rule})
		}
		return entries
	}), nil
}

var headings = map[narrate.Topic]string{
	narrate.Complaint: narrate.ComplaintHeading, narrate.Caution: narrate.RemarkHeading, narrate.Record: narrate.RecordHeading,
}

// writeNotes puts each in the plan, behind its heading, since neither standard has a place for notes.
func (t *translation) writeNotes() {
	narrate.Sort(t.Notes)
	for _, note := range t.Notes {
		if !strings.HasPrefix(note.Rule, "uec-") && note.Sources != nil {
			note.Rule = "uec-leftover"
		}
		t.Place(note, t.outcome().AddValue("text", cmp.Or(headings[note.Topic], narrate.LeftoverHeading)+": "+note.Text))
	}
}

// repoint makes each copied reference lead to the result's resource. Where
// there is none, it gives a name, since a message must hold what it refers to.
func (t *translation) repoint() {
	for i := range t.Links {
		l := &t.Links[i]
		if l.Source == nil || l.Target == nil || l.Rule == "uec-journey" || !oneOf(l.Target.Name, "reference questionnaire") {
			continue
		}
		reference, target := l.Target.Parent(), t.lookUp(l.Source)
		local := target != nil || strings.HasPrefix(l.Source.Value, urn) || strings.HasPrefix(l.Source.Value, "#")
		switch l.Rule = structure; {
		case t.made[target] != nil:
			l.Target.Value = t.made[t.sceneSubject(l.Source.Parent(), target)].Parent().Get("fullUrl")
		case !local || l.Target.Name == "questionnaire":
		case reference.Child("display") != nil:
			reference.Remove(l.Target)
			l.Target, l.Fate = nil, narrate.Ignored
		default:
			l.Target.Name, l.Target.Value, l.Fate = "display", describe(target), narrate.Narrative
		}
		if local && target == nil {
			t.Warn(finding.Missing, l.Source, "refers to something that is not in the message")
		}
	}
}

func describe(resource *fhir.Element) string {
	if resource == nil {
		return "not in the message"
	}
	return cmp.Or(fhirx.NameOf(resource), words.Split(resource.ResourceType))
}
