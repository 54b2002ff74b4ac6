package fhirmap

import (
	"cmp"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// nationalQuestionnaire returns "pts" for the pre-triage sieve, "noc" for the nature of call, and otherwise "".
func nationalQuestionnaire(response *fhir.Element) string {
	name, _, _ := strings.Cut(lastSegment(response.Get("questionnaire")), "|")
	if name == "pts" || name == "noc" {
		return name
	}
	return ""
}

func (c *toV3) describeAnswers(response *fhir.Element) {
	form, national := c.formOf(response), nationalQuestionnaire(response)
	title := c.say(extensionValue(response, "questionnaireresponse-reason"))
	heading := strings.TrimSuffix(cmp.Or(title, words.OneLine(form.Get("title")), "Answers"), " Questionnaire")

	var answers []string
	var walk func(parent *fhir.Element)
	walk = func(parent *fhir.Element) {
		for _, item := range parent.All("item") {
			asked, given := formItem(form, item.Get("linkId")), c.sayAnswers(item, form)
			// The national answers, such as "Not breathing", need no question.
			if national != "" && c.speaksForItself(item, given) {
				c.ignore("answers", item.Child("text"))
				answers = append(answers, given)
			} else if question := cmp.Or(c.quote(item.Child("text")), words.OneLine(asked.Get("text"))); given != "" {
				answers = append(answers, cmp.Or(question, "Question "+item.Get("linkId")+":")+" "+given)
			} else if item.Child("item") != nil {
				answers = append(answers, question)
			} else {
				answers = append(answers, words.Join(" ", question, "(not answered)"))
			}
			for _, answer := range item.All("answer") {
				walk(answer)
			}
			walk(item)
		}
	}
	walk(response)
	c.note("answers", rankClinical, c.statementOf(response, heading, words.Join("; ", answers...)))
}

func (c *toV3) sayAnswers(item, form *fhir.Element) string {
	var given []string
	for _, answer := range item.All("answer") {
		text := c.say(answer.Choice("value"))
		if code := answer.Get("valueCoding.code"); code != "" && strings.TrimPrefix(text, snomedLabel) == code {
			option := fhirx.FindCoding(formItem(form, item.Get("linkId")), "answerOption.valueCoding", code)
			text = cmp.Or(withoutTag(words.OneLine(option.Get("display"))), c.nationalAnswer(code), text)
		}
		given = append(given, text)
	}
	return words.Join(", ", given...)
}

// formOf returns the Questionnaire that was answered, if the bundle has it.
func (c *toV3) formOf(response *fhir.Element) *fhir.Element {
	url, _, _ := strings.Cut(response.Get("questionnaire"), "|")
	for _, form := range c.all("Questionnaire") {
		if url != "" && (url == form.Get("url") || url == form.Parent().Get("fullUrl") || url == "#"+form.Get("id") ||
			lastSegment(url) == fhirx.Token(form, "name") || lastSegment(url) == fhirx.Token(form, "id")) {
			return form
		}
	}
	return nil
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

// nationalAnswer returns the meaning of a sieve or nature-of-call code, or "".
func (c *toV3) nationalAnswer(code string) string {
	return cmp.Or(sieveFindings[code], c.Tables.LifeThreat(code))
}

// speaksForItself is true of a national answer. Any other, such as "Absent", needs its question.
func (c *toV3) speaksForItself(item *fhir.Element, text string) bool {
	switch strings.ToLower(text) {
	case "yes", "no":
		return false
	}
	return len(item.All("answer")) == 1 && c.nationalAnswer(item.Get("answer.valueCoding.code")) != ""
}
