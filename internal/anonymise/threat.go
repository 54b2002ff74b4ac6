package anonymise

import (
	"slices"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/threat"
	"github.com/itkbars/itkbars/internal/words"
)

// A threat to life can decide the priority, so the copy must read as the original did.
// It says so in the fixed words of this file, and never in the sender's.

// standIns are tried in order, since a site's tables may lack some.
var standIns = []string{"Life threatening", "Cardiac arrest", "Not breathing", "Loss of consciousness", "Noisy breathing"}

// withUrgency replaces a text, and adds any category that it names and the stand-in that reads as it does.
func (a *Anonymiser) withUrgency(original string) string {
	replacement := "Text " + a.replace("text", original, inventWord)
	for _, category := range words.Categories(original) {
		replacement += ". " + category
	}
	read := func(text string) threat.Reading { return threat.Read(a.tables, []threat.Answer{{Value: text}}) }
	if want := read(original); want != threat.NoSign {
		for _, standIn := range standIns {
			if text := replacement + ". " + standIn; read(text) == want {
				return text
			}
		}
	}
	return replacement
}

// A question is read together with its answers, as is a finding with its value.
type question struct {
	asked    *fhir.Element
	answers  []*fhir.Element
	original threat.Reading
}

// questionsIn must be called before the bundle is rewritten.
func (a *Anonymiser) questionsIn(bundle *fhir.Element) (all []question) {
	formTexts := map[string][]*fhir.Element{} // by linkId, for an item that leaves its wording to the form
	walk(bundle, func(e *fhir.Element) {
		if e.Name == "item" && e.Child("type") != nil {
			formTexts[e.Get("linkId")] = append(formTexts[e.Get("linkId")], e.All("text")...)
		}
	})
	add := func(asked *fhir.Element, answers ...*fhir.Element) {
		q := question{asked: asked, answers: answers}
		q.original = a.reading(q)
		all = append(all, q)
	}
	walk(bundle, func(e *fhir.Element) {
		if e.Child("code") != nil && (e.ResourceType != "" || e.Name == "component") {
			add(e.Child("code"), e.Choice("value"))
		}
		var answers []*fhir.Element
		for _, answer := range e.All("answer") {
			answers = append(answers, answer.Choice("value"))
		}
		texts := e.All("text")
		if len(texts) == 0 {
			texts = formTexts[e.Get("linkId")]
		}
		for i := 0; answers != nil && i < len(texts); i++ {
			add(texts[i], answers...)
		}
	})
	return all
}

func walk(e *fhir.Element, visit func(*fhir.Element)) {
	visit(e)
	for _, child := range e.Children {
		walk(child, visit)
	}
}

func (a *Anonymiser) reading(q question) threat.Reading {
	var pairs []threat.Answer
	for _, asked := range a.spellings(q.asked) {
		for _, answer := range q.answers {
			for _, value := range a.spellings(answer) {
				pairs = append(pairs, threat.Answer{Question: asked, Value: value})
			}
		}
	}
	return threat.Read(a.tables, pairs)
}

// spellings are an element's wordings, and its codes where they have a meaning of their own. There is at least one.
func (a *Anonymiser) spellings(e *fhir.Element) []string {
	texts := narrate.Wordings(e)
	for _, code := range append(e.All("coding.code"), e.All("code")...) {
		if texts == nil || threat.Read(a.tables, []threat.Answer{{Value: code.Value}}) != threat.NoSign {
			texts = append(texts, code.Value)
		}
	}
	if texts == nil {
		return []string{""}
	}
	return texts
}

// restore rewords a rewritten question, or its answers, until they read as they did.
func (a *Anonymiser) restore(q question) {
	const unchanged = ""
	askings := slices.Concat([]string{unchanged, "Text"}, standIns, []string{"Is the patient breathing?", "Is the patient awake?"})
	replies := slices.Concat([]string{unchanged, "Text", "No"}, standIns)
	for _, asking := range askings {
		for _, reply := range replies {
			undoAsking, undoReply := reword(asking, q.asked), reword(reply, q.answers...)
			if a.reading(q) == q.original {
				return
			}
			undoAsking()
			undoReply()
		}
	}
}

// reword puts a text, unless it is empty, in place of each wording of the elements.
func reword(text string, elements ...*fhir.Element) (undo func()) {
	before := map[*fhir.Element]string{}
	for _, e := range elements {
		for _, wording := range slices.Concat([]*fhir.Element{e}, e.All("text"), e.All("display"), e.All("coding.display")) {
			if text != "" && wording.Type() == "string" && wording.Value != "" {
				before[wording], wording.Value = wording.Value, text
			}
		}
	}
	return func() {
		for wording, value := range before {
			wording.Value = value
		}
	}
}
