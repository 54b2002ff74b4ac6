package fhirmap

import (
	"cmp"
	"slices"

	"github.com/itkbars/itkbars/fhir"
	"github.com/itkbars/itkbars/hl7v3"
	"github.com/itkbars/itkbars/internal/fhirx"
	"github.com/itkbars/itkbars/internal/words"
)

// A Danger is a warning that outlives an update which is silent about it.
//
// For the five v3 flags there is one of each Kind: SC (scene unsafe), TM, FR,
// PL or TR. Text has the sender's own words, if there are any.
//
// For any other warning there is one for each Flag. Kind is its category: CW,
// IR, SG, or SS for a scene in doubt. Text is the dispatcher's line, with its
// heading. It leaves out the Flag's status, period and other details, so that it
// is the same once the Flag has ended.
type Danger struct{ Kind, Text string }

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
	// Saying an element takes it, so a copy does the saying.
	reader := *c
	reader.ledger, reader.links, reader.quoted, reader.taken = &Ledger{}, nil, nil, map[*fhir.Element]extent{}
	for _, resource := range slices.Concat(c.byType["Flag"], c.byType["Observation"]) {
		switch isFlag := resource.ResourceType == "Flag"; {
		case c.standing(resource) != withdrawn:
			reported = append(reported, reader.dangersIn(resource)...)
		case isFlag:
			ended = append(ended, reader.dangersIn(resource)...)
		}
	}
	reported = mergeDangers(reported)
	return reported, slices.DeleteFunc(mergeDangers(ended), func(d Danger) bool { return slices.Contains(reported, d) })
}

// dangersIn reads a Flag or an Observation as if it were active.
func (c *toV3) dangersIn(resource *fhir.Element) (found []Danger) {
	isFlag := resource.ResourceType == "Flag"
	for _, h := range hazards(&hl7v3.Flags{}) {
		coding := h.coding(resource)
		if coding != nil && !isFlag && fhirx.Token(resource, "valueBoolean") != "true" {
			continue
		}
		if coding = cmp.Or(coding, h.agency(resource)); coding != nil {
			found = append(found, Danger{h.code, c.ownWords(resource, coding, h.text+" flag")})
		}
	}
	if !isFlag {
		return found
	}
	if isSceneFlag(resource) {
		switch state, by := c.sceneState(resource); {
		case state == hl7v3.No:
			return append(found, Danger{"SC", c.ownWords(resource, by, stockUnsafe)})
		case state == hl7v3.Unknown && found == nil:
			if text := c.ownWords(resource, by, stockUnknown); text != "" {
				return []Danger{{"SS", labelled(sceneInDoubt, text)}}
			}
		}
	}
	for _, kind := range []string{"CW", "IR", "SG"} {
		if found == nil && fhirx.FindCoding(resource, "category.coding", kind) != nil {
			return []Danger{{kind, words.Join(": ", flagCategories[kind], c.ownWords(resource, nil, ""))}}
		}
	}
	return found
}

// ownWords says a resource's code, less a coding that is understood and its usual words.
func (c *toV3) ownWords(resource, understood *fhir.Element, usual string) string {
	clear(c.taken)
	c.ignore("code-wording", understood.Child("code"))
	c.stock(understood, usual)
	if text := resource.Find("code.text"); fhirx.Value(text) == unsafeText || repeats(fhirx.Value(text), usual) {
		c.ignore("code-wording", text)
	}
	return c.say(resource.Child("code"))
}

// mergeDangers sorts them, and leaves one for each v3 flag.
func mergeDangers(all []Danger) (merged []Danger) {
	slices.SortFunc(all, func(a, b Danger) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Text, b.Text)) })
	for _, d := range slices.Compact(all) {
		if last := len(merged) - 1; last >= 0 && merged[last].Kind == d.Kind && flagCategories[d.Kind] == "" {
			merged[last].Text = words.Join("; ", merged[last].Text, d.Text)
		} else {
			merged = append(merged, d)
		}
	}
	return merged
}
