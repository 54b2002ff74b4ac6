package fhirmap_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/fhirmap"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/finding"
	"github.com/itkbars/itkbars/internal/sample"
	"github.com/itkbars/itkbars/internal/testkit"
)

const record = "For the record"

var oldCAD = fhirmap.NoteLimits{MaxCount: 5, MaxLength: 255}

func official(t *testing.T, name string) *fhir.Element {
	return reread(t, testkit.Read(t, testkit.Reference(t, "bars", "examples", name+".xml")))
}

// firstScreen returns the notes before the record.
func firstScreen(r *hl7v3.Request) string {
	var texts []string
	for _, n := range r.Notes {
		if !strings.HasPrefix(n.Text, record) {
			texts = append(texts, n.Text)
		}
	}
	return strings.Join(texts, "")
}

func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		_, after, found := strings.Cut(rest, part)
		if rest = after; !found {
			t.Fatalf("%q is missing, or out of order, in:\n%s", part, text)
		}
	}
}

func TestOfficialRequestsFitTheFirstScreen(t *testing.T) {
	for _, file := range testkit.Examples(t, "bars/examples/???REQ*.xml") {
		r, _ := toV3(t, reread(t, testkit.Read(t, file)), fhirmap.Options{})
		text := firstScreen(r)
		if size := utf8.RuneCountInString(text); size > 750 {
			t.Errorf("%s has %d characters before the record", file, size)
		}
		for _, noise := range []string{"N/A", "accuracy of coordinates", "location status", "Journey id", "thnic", "eligio", "(T0)"} {
			if strings.Contains(text, noise) {
				t.Errorf("%s has %q before the record", file, noise)
			}
		}
		if r.Notes[0].Kind != hl7v3.NoteComplaint || !strings.HasPrefix(r.Notes[len(r.Notes)-1].Text, record) {
			t.Errorf("%s does not run from the complaint to the record:\n%s", file, notes(r))
		}
	}
}

func TestAnOldCADKeepsWhatMatters(t *testing.T) {
	for name, wanted := range map[string][]string{
		"REFREQ04": {"CHECK PRIORITY", "SCENE UNSAFE", "knife", "Cardiopulmonary resuscitation"},
		"REFREQ8D": {"Cardiopulmonary resuscitation", "Rendezvous point: 425"},
	} {
		r, _ := toV3(t, official(t, name), fhirmap.Options{NoteLimits: oldCAD})
		if wantInOrder(t, notes(r), wanted...); !oldCAD.Allow(r) {
			t.Errorf("%s does not fit:\n%s", name, notes(r))
		}
	}
}

func TestNotesGoInTheOrderOfNeed(t *testing.T) {
	r, _ := toV3(t, reread(t, testkit.Read(t, "testdata/rich.json")), fhirmap.Options{})
	wantInOrder(t, notes(r), "Fall with head injury", "SCENE UNSAFE", "Rendezvous point", "07700 900789", "Penicillin", "Clock start", record, "Journey id")
}

func TestWhatNobodyForesawIsNotForTheRecord(t *testing.T) {
	const remark = `"extension":[{"url":"https://example.org/remark","valueString":"MARK"}]`
	for _, more := range []string{
		`"Practitioner","name":[{"family":"Voss"}],` + remark,
		`"Practitioner","name":[{"family":"Voss",` + remark + `}]`,
		`"Organization","name":"North","keySafe":"MARK"`,
		`"Device","deviceName":[{"name":"MARK","type":"other"}]`,
		`"NutritionOrder","note":[{"text":"MARK"}]`,
	} {
		if r, _ := toV3(t, referral(t, `{"resourceType":`+more+`}`), fhirmap.Options{}); !strings.Contains(firstScreen(r), "MARK") {
			t.Errorf("%s gives:\n%s", more, notes(r))
		}
	}
}

func TestTheComplaintComesEarly(t *testing.T) {
	bundle, plea := referral(t), strings.Repeat("Can you spare a crew? ", 11)
	patch(t, resource(bundle, "ServiceRequest"), `"category":[{"coding":[{"system":"https://fhir.nhs.uk/CodeSystem/usecases-categories-bars","code":"a6t3"}],"text":"`+plea+`"}]`)
	r, _ := toV3(t, bundle, fhirmap.Options{})
	if wantText(t, firstScreen(r), strings.TrimSpace(plea)); r.Complaint() != "MUTUAL AID REQUEST. Chest pain" {
		t.Errorf("the complaint is %q", r.Complaint())
	}
}

func TestAnyNotesFitAnyCAD(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count, sent := 0, sample.Request()
		text := func(most int) string {
			var words []string
			for range rapid.IntRange(1, most).Draw(t, "words") {
				count++
				words = append(words, fmt.Sprintf("w%dx%s", count, strings.Repeat("é", count%7)))
			}
			return strings.Join(words, " ")
		}
		danger := "knife " + text(30)
		sent.Notes = []*hl7v3.Note{{Kind: hl7v3.NoteComplaint, Text: text(60)}}
		for range rapid.IntRange(0, 8).Draw(t, "notes") {
			sent.Notes = append(sent.Notes, &hl7v3.Note{Kind: pick(t, hl7v3.NoteOther, hl7v3.NoteAccess), Text: text(50)})
		}
		sent.Flags.SceneSafe, sent.Notes = hl7v3.Unknown, append(sent.Notes, &hl7v3.Note{Kind: hl7v3.NoteOther, Text: danger})
		limits := fhirmap.NoteLimits{MaxCount: rapid.IntRange(1, 9).Draw(t, "count"), MaxLength: rapid.IntRange(60, 400).Draw(t, "length")}
		bundle, _ := toBaRS(t, sent, configured)
		r, ledger := toV3(t, bundle, fhirmap.Options{NoteLimits: limits})

		shown, cut := strings.Fields(notes(r)), strings.Fields(strings.Join(ledger.Cut, " "))
		for _, note := range sent.Notes {
			for word := range strings.FieldsSeq(note.Text) {
				if !slices.Contains(shown, word) && (note.Text == danger || !slices.Contains(cut, word)) {
					t.Fatalf("%s is lost from:\n%s", word, notes(r))
				}
			}
		}
		if saysMore := strings.Contains(r.Notes[len(r.Notes)-1].Text, "MORE:"); saysMore != (ledger.Cut != nil) {
			t.Fatalf("%d notes were cut from:\n%s", len(ledger.Cut), notes(r))
		}
		if !(fhirmap.NoteLimits{MaxLength: limits.MaxLength}).Allow(r) || len(r.Notes) > limits.MaxCount && !warned(ledger, finding.Limit) {
			t.Fatalf("it does not fit:\n%s", notes(r))
		}
	})
}

func TestADangerDeepInALongTextIsNotCut(t *testing.T) {
	long := strings.Repeat("Caller gave more detail. ", 60) + "Son has a knife. " + strings.Repeat("More was said. ", 20)
	for _, kind := range []string{hl7v3.NoteComplaint, hl7v3.NoteOther, hl7v3.NoteAccess} {
		sent := sample.Request()
		sent.Notes = append(sent.Notes, &hl7v3.Note{Kind: kind, Text: long})
		o := fhirmap.Options{NoteLimits: fhirmap.NoteLimits{MaxCount: 3, MaxLength: 200}}
		bundle, _ := toBaRS(t, sent, configured)
		translated, _ := toV3(t, bundle, o)
		amended, _ := fhirmap.Amend(sent, o)
		for _, r := range []*hl7v3.Request{translated, amended} {
			if !o.NoteLimits.Allow(r) || !strings.Contains(notes(r), "Son has a knife.") {
				t.Errorf("in a long %s note:\n%s", kind, notes(r))
			}
		}
	}
}

func TestADangerOrAThreatInAnyElementIsNotCut(t *testing.T) {
	for words, resource := range map[string]string{
		"Son has a knife": `{"resourceType":"Observation","status":"final","code":{"text":"Son has a knife"}}`,
		"keeps a gun":     `{"resourceType":"Device","note":[{"text":"keeps a gun"}]}`,
		"A machete":       `{"resourceType":"QuestionnaireResponse","status":"completed","item":[{"linkId":"1","text":"What else?","answer":[{"valueString":"A machete"}]}]}`,
		"CPR started":     `{"resourceType":"Communication","status":"completed","payload":[{"contentString":"Zero pulse, CPR started"}]}`,
	} {
		bundle, _ := toBaRS(t, sample.Request(), configured)
		for _, text := range append(slices.Repeat([]string{`{"resourceType":"AllergyIntolerance","code":{"text":"%d of many routine entries that fill the screen"}}`}, 30), resource) {
			bundle.Add("entry").Append(reread(t, []byte(strings.Replace(text, "%d", fmt.Sprint(len(bundle.All("entry"))), 1))))
		}
		r, _ := toV3(t, bundle, fhirmap.Options{NoteLimits: fhirmap.NoteLimits{MaxCount: 3, MaxLength: 255}})
		if wantText(t, notes(r), words); words == "CPR started" {
			wantText(t, r.Complaint(), "CHECK PRIORITY")
		}
	}
}
