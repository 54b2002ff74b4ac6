package fhirmap

import (
	"cmp"
	"slices"
	"strings"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/narrate"
	"github.com/itkbars/itkbars/internal/words"
)

// A Danger is a warning that outlives an update which is silent about it.
//
// For the five v3 flags there is one of each Kind: SC (scene unsafe), TM, FR, PL or TR. Text has
// the sender's own words, if there are any. For any other warning there is one for each Flag: Kind
// is its category, and Text the dispatcher's line.
type Danger = narrate.Danger

// Dangers returns those that a BaRS message reports, and those whose Flags it
// withdraws, sorted by Kind and Text. None is in both. They may hold patient
// data. It reads the source, so call it before changing that.
func (l *Ledger) Dangers() (reported, ended []Danger) {
	if l.dangers == nil {
		return nil, nil
	}
	return l.dangers()
}

func (c *toV3) dangers() (reported, ended []Danger) {
	for _, resource := range slices.Concat(c.All("Flag"), c.All("Observation")) {
		switch isFlag := resource.ResourceType == "Flag"; {
		case c.Standing(resource) != narrate.Withdrawn:
			reported = append(reported, c.dangersIn(resource)...)
		case isFlag:
			ended = append(ended, c.dangersIn(resource)...)
		}
	}
	for _, line := range c.toldOf {
		switch {
		case slices.ContainsFunc(reported, func(d Danger) bool { return d.Text != "" && strings.Contains(line, d.Text) }):
		case c.r.Flags.SceneSafe == hl7v3.No: // so it ends when the scene is said to be safe
			reported = append(reported, Danger{Kind: "SC", Text: line})
		default:
			reported = append(reported, Danger{Kind: "CW", Text: line})
		}
	}
	reported = mergeDangers(reported)
	return reported, slices.DeleteFunc(mergeDangers(ended), func(d Danger) bool { return slices.Contains(reported, d) })
}

// raiseDangers brings forward whatever the sender says that names a danger, in whichever element.
// A question that names one may have been answered with no.
func (c *toV3) raiseDangers() {
	for _, note := range c.Notes {
		if note.Sources == nil || note.Topic < narrate.Hazard || note.Topic >= narrate.Start || !words.NameDanger(note.Text) {
			continue
		}
		resource := resourceOf(note.Sources[0])
		if resource.ResourceType == "QuestionnaireResponse" || c.Standing(resource) == narrate.Withdrawn {
			continue
		}
		if note.Topic >= narrate.Clinical || note.Topic == narrate.Caution {
			note.Topic = narrate.Hazard
		}
		for line := range strings.SplitSeq(note.Text, "\n") {
			if note.Topic == narrate.Hazard && narrate.DoubtsScene(line) && line != "SCENE UNSAFE" && !c.isEcho(line) {
				c.toldOf = append(c.toldOf, line)
			}
		}
	}
}

func resourceOf(e *fhir.Element) *fhir.Element {
	for e.ResourceType == "" {
		e = e.Parent()
	}
	return e
}

// dangersIn reads a Flag or an Observation as if it were active.
func (c *toV3) dangersIn(resource *fhir.Element) (found []Danger) {
	isFlag := resource.ResourceType == "Flag"
	for _, h := range hazards {
		coding := h.coding(resource)
		if coding != nil && !isFlag && fhirx.Token(resource, "valueBoolean") != "true" {
			continue
		}
		if coding = cmp.Or(coding, h.agency(resource)); coding != nil {
			found = append(found, Danger{Kind: h.Code, Text: c.ownWords(resource, coding, h.Warning+" flag")})
		}
	}
	if !isFlag {
		return found
	}
	if narrate.IsSceneFlag(resource) {
		scene := narrate.ReadScene(resource)
		switch state, by := scene.Safe, scene.By; {
		case state == hl7v3.No:
			return append(found, Danger{Kind: "SC", Text: c.ownWords(resource, by, usualUnsafe)})
		case state == hl7v3.Unknown && found == nil:
			if text := c.ownWords(resource, by, usualUnknown); text != "" {
				return []Danger{{Kind: "SS", Text: words.Labelled(sceneInDoubt, text)}}
			}
		}
	}
	for _, kind := range []string{"CW", "IR", "SG"} {
		if found == nil && fhirx.FindCoding(resource, "category.coding", kind) != nil {
			return []Danger{{Kind: kind, Text: words.Join(": ", flagCategories[kind], c.ownWords(resource, nil, ""))}}
		}
	}
	return found
}

// ownWords says a resource's code, less a coding that is understood and its usual words.
func (c *toV3) ownWords(resource, understood *fhir.Element, usual string) string {
	c = &toV3{Narrator: c.Scratch()} // to say an element is to take it
	c.Ignore("code-wording", understood.Child("code"))
	c.usualWords(understood, usual)
	if text := resource.Find("code.text"); fhirx.Value(text) == unsafeText || words.Repeats(fhirx.Value(text), usual) {
		c.Ignore("code-wording", text)
	}
	return c.Say(resource.Child("code"))
}

// mergeDangers sorts them, and leaves one for each v3 flag.
func mergeDangers(all []Danger) (merged []Danger) {
	slices.SortFunc(all, func(a, b Danger) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Text, b.Text)) })
	for _, d := range slices.Compact(all) {
		if last := len(merged) - 1; last >= 0 && merged[last].Kind == d.Kind && flagCategories[d.Kind] == "" {
			merged[last].Text = words.Join("\n", merged[last].Text, d.Text)
		} else {
			merged = append(merged, d)
		}
	}
	return merged
}
