package narrate

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// NationalQuestionnaire returns "pts" for the pre-triage sieve, "noc" for the nature of call, and otherwise "".
func NationalQuestionnaire(response *fhir.Element) string {
	name, _, _ := strings.Cut(fhirx.LastSegment(response.Get("questionnaire")), "|")
	if name == "pts" || name == "noc" {
		return name
	}
	return ""
}

// EachItem visits the items of a QuestionnaireResponse in order, each with its item in the form, which may be nil.
func (s *Source) EachItem(response *fhir.Element, visit func(item, asked *fhir.Element)) {
	form := s.formOf(response)
	var walk func(parent *fhir.Element)
	walk = func(parent *fhir.Element) {
		for _, item := range parent.All("item") {
			visit(item, formItem(form, item.Get("linkId")))
			for _, answer := range item.All("answer") {
				walk(answer)
			}
			walk(item)
		}
	}
	walk(response)
}

func (n *Narrator[T]) sayAnswers(response *fhir.Element) (heading, text string) {
	title := n.Say(fhirx.ExtensionValue(response, "questionnaireresponse-reason"))
	heading = strings.TrimSuffix(cmp.Or(title, words.OneLine(n.formOf(response).Get("title")), "Answers"), " Questionnaire")
	var answers []string
	n.EachItem(response, func(item, asked *fhir.Element) {
		if !n.Left(item) {
			return
		}
		given := n.sayAnswer(item, asked)
		// The national answers, such as "Not breathing", need no question.
		if NationalQuestionnaire(response) != "" && n.speaksForItself(item, given) {
			n.Ignore("answers", item.Child("text"))
			answers = append(answers, given)
			return
		}
		switch question := n.Quote(item.Child("text")); {
		case given != "":
			answers = append(answers, cmp.Or(question, words.OneLine(cmp.Or(item.Get("text"), asked.Get("text"))), "Question "+item.Get("linkId")+":")+" "+given)
		case item.Child("item") != nil || item.Child("answer") != nil:
			answers = append(answers, question)
		case question != "":
			answers = append(answers, question+" (not answered)")
		}
	})
	return heading, words.Join("; ", answers...)
}

func (n *Narrator[T]) sayAnswer(item, asked *fhir.Element) string {
	var given []string
	for _, answer := range item.All("answer") {
		text := n.Say(answer.Choice("value"))
		if code := answer.Get("valueCoding.code"); code != "" && strings.TrimPrefix(text, snomedLabel) == code {
			option := fhirx.FindCoding(asked, "answerOption.valueCoding", code)
			text = cmp.Or(WithoutTag(words.OneLine(option.Get("display"))), n.NationalAnswer(code), text)
		}
		given = append(given, text)
	}
	return words.Join(", ", given...)
}

// formOf returns the Questionnaire that was answered, if the bundle has it. STU3 names it by a reference, or not at all.
func (s *Source) formOf(response *fhir.Element) *fhir.Element {
	named, forms := response.Child("questionnaire"), s.All("Questionnaire")
	if named == nil && len(forms) == 1 {
		return forms[0]
	}
	url, _, _ := strings.Cut(fhirx.Value(named), "|")
	for _, form := range forms {
		if url != "" && (url == form.Get("url") || url == form.Parent().Get("fullUrl") || url == "#"+form.Get("id") ||
			fhirx.LastSegment(url) == fhirx.Token(form, "name") || fhirx.LastSegment(url) == fhirx.Token(form, "id")) {
			return form
		}
	}
	return s.Resolve(named)
}

func formItem(parent *fhir.Element, linkID string) *fhir.Element {
	for _, item := range parent.All("item") {
		if item.Get("linkId") == linkID {
			return item
		}
		if found := formItem(item, linkID); found != nil {
			return found
		}
	}
	return nil
}

// sieveFindings are the national answers, less the one that is a threat to life.
var sieveFindings = map[string]string{
	"78064003": "Breathing", "428913001": "No loss of consciousness", "419045004": "Loss of consciousness",
	"248573009": "Noisy breathing", "48348007": "Normal breath sounds",
}

// NationalAnswer returns the meaning of a sieve or nature-of-call code, or "".
func (s *Source) NationalAnswer(code string) string {
	return cmp.Or(sieveFindings[code], s.Codes.LifeThreat(code))
}

// speaksForItself is true of a national answer. Any other, such as "Absent", needs its question.
func (s *Source) speaksForItself(item *fhir.Element, text string) bool {
	switch strings.ToLower(text) {
	case "yes", "no":
		return false
	}
	return len(item.All("answer")) == 1 && s.NationalAnswer(item.Get("answer.valueCoding.code")) != ""
}
